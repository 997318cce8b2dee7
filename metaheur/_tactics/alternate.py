"""Solves a large bilinear model, such as a pooling network, by a sequence of linear programs.

It is the refiners' distributive recursion, with a penalty: each LP follows the products' tangents
and may leave them at a price, and then the shares or qualities are made to fit its flows. The price
starts low, so that the first steps can go anywhere, and rises until the products hold. Holding each
factor in turn, by contrast, soon stalls.
"""

from dataclasses import dataclass

import numpy as np

from evominlp.metaheur._linear.core import Request
from evominlp.metaheur._linear.diving import dive
from evominlp.metaheur._linear.view import Style
from evominlp.metaheur._tactics.parts import LEAST_BUDGET
from evominlp.metaheur._tactics.settling import settle
from evominlp.metaheur._tactics.tactic import NOT_NOW, Tactic
from evominlp.translate._jit.arrays import Vector


@dataclass
class Alternate(Tactic):
    name = "alternate"
    share: float = 6.0
    least_variables: int = 300  # with fewer, local solves are as quick
    steps: int = 18  # at most, in one turn
    between_designs: int = 6
    penalties: tuple[float, float] = (0.05, 0.5)  # the range of the first, against the dearest flow
    growth: float = 1.3
    lp_work: float = 0.3
    entry_work: float = 2e-5

    def applies(self) -> bool:
        search, problem = self.search, self.search.context.problem
        large = problem.variables >= self.least_variables and not len(search.integers)
        return search.has_linear_core and problem.is_bilinear and large

    def prior(self) -> float:
        return self.share * self.search.linearity

    def cost(self) -> float:
        search, entries = self.search, len(self.search.context.problem.rows.jacobian.columns)
        if search.context.evaluations_left < LEAST_BUDGET:
            return NOT_NOW
        return self.last_work or search.core_work + self.entry_work * entries

    def set_up(self) -> bool:
        return self.search.set_up_core()

    def take_turn(self) -> float:
        search, context, generator = self.search, self.search.context, self.search.generator
        rank = search.core.ranking(generator, narrow_first=True)
        penalty, reward = search.log_uniform(*self.penalties, 1)[0], 0.0
        _, x = self._solved(search.core.switches.rest, Style.RELAXED, rank, np.inf)
        for step in range(1, self.steps + 1):
            before, (design, x) = (
                x,
                self._solved(x, Style.TANGENT, rank, penalty * self.growth**step),
            )
            ending = context.monitor.halt[0] or context.evaluations_left < LEAST_BUDGET / 2
            ending = ending or step == self.steps or np.allclose(x, before)
            if ending or step % self.between_designs == 0:
                reward += settle(search, design[None], rank=rank)
            if ending:
                break
        return reward

    def _solved(
        self, x: Vector, style: Style, rank: Vector, penalty: float
    ) -> tuple[Vector, Vector]:
        """The LP's point, which meets the linear rows; and that point made to fit. Or else x."""
        search = self.search
        request = Request(x, *search.space[:2], style, rank, penalty=penalty)
        program = search.core.model(request, search.context)
        found = program and dive(
            program, search.core.switches, search.context, np.inf, self.lp_work
        )
        if not found or found.nodes is None:
            return x, x
        return found.points[0], search.core.fitted(found.nodes, rank)
