"""Gives HiGHS a linear model of the whole problem, for a first design or a far better one."""

from dataclasses import dataclass

import numpy as np

from evominlp.metaheur._linear.view import Style
from evominlp.metaheur._tactics.linear_step import Engine, LinearStep, Plan
from evominlp.translate._jit.arrays import Vector


@dataclass
class Skeleton(LinearStep):
    name = "skeleton"
    share: float = 0.7
    greed: float = 3.0
    # The work of a step: fixed, for each entry of the Jacobian, and at most.
    least_work: float = 0.03
    entry_work: float = 1e-5
    most_work: float = 0.5
    patience: float = 1.0  # times that work; it grows while steps are cut short
    growth: float = 1.3
    stuck: float = 4.0  # in place of that, while not even a relaxation has been solved
    peers: float = 0.3  # a switch with this share of the greatest influence is an outermost one

    def prior(self) -> float:
        return LinearStep.prior(self) * self.search.favour

    def cost(self) -> float:
        return self._cost_of(max(self._length(), self.last_work))

    def _length(self) -> float:
        entries = len(self.search.context.problem.rows.jacobian.columns)
        return self.patience * min(self.least_work + self.entry_work * entries, self.most_work)

    def take_turn(self) -> float:
        search, space, pool = self.search, self.search.space, self.search.pool
        x, style, engine = search.core.switches.rest, Style.RELAXED, Engine.DIVES
        lower, upper = space.lower, space.upper
        drawn = self._length() >= self.most_work  # too large to be left wholly to a dive
        if self.last_work:
            style = self._draw_style()
            if search.relaxed is not None:  # HiGHS cannot be stopped in its first LP
                engine = self._draw("engine", list(Engine))
            x = pool.x[pool.choose(1, search.generator, self.greed)[0]] if len(pool) else x
            drawn = self._draw("structure", (False, True))
        if drawn and search.core.switches.binary.any():
            lower, upper = self._with_a_structure()
        plan = Plan(
            x, lower, upper, np.ones(len(x), bool), style, engine, self._length() * engine.value
        )
        reward, found = self._step(plan)
        search.relaxed = search.relaxed if found.relaxed is None else found.relaxed
        if not found.finished:
            self.patience *= self.growth if search.relaxed is not None else self.stuck
        return reward

    def _with_a_structure(self) -> tuple[Vector, Vector]:
        """Bounds that settle the outermost choices, on which a big-M relaxation is weakest."""
        search, switches, generator = self.search, self.search.core.switches, self.search.generator
        influence = switches.influence * switches.binary
        outer = influence >= self.peers * influence.max()
        # Switches of equal influence are one option of like disjunctions, and take the lead.
        leading = influence == influence[generator.choice(np.flatnonzero(outer))]
        turned = leading & (generator.random(len(outer)) < generator.uniform(0.3, 1.2))
        wanted = np.where(
            turned, search.space.lower + search.space.upper - switches.rest, switches.rest
        )
        priority = np.where(outer, generator.random(len(outer)) - turned, np.inf)
        lower, upper = search.space.lower[None].copy(), search.space.upper[None].copy()
        search.rounding(wanted[None], priority[None, search.integers], lower, upper)
        return lower[0], upper[0]
