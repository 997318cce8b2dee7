"""Looks for any feasible design of a tight schedule, where rounding always ends at a dead end.

With the objective put aside, and as few switches on as may be, HiGHS meets the linear rows. From
there it walks by neighbourhoods, in which those stay met and the others are missed less and less.
"""

import functools
from dataclasses import dataclass

import numpy as np

from evominlp.metaheur._linear.branching import first_point
from evominlp.metaheur._linear.core import Request
from evominlp.metaheur._linear.view import Style
from evominlp.metaheur._tactics.linear_step import Engine, LinearStep
from evominlp.metaheur._tactics.orders import Orders
from evominlp.metaheur._tactics.settling import solve_what_is_alive
from evominlp.metaheur._tactics.tactic import NOT_NOW
from evominlp.translate._jit.arrays import Flags, Vector
from evominlp.translate._runtime.problem import row_of


@dataclass
class Foothold(LinearStep):
    name = "foothold"
    share: float = 100.0  # it has no turn unless the dives have failed
    entry_work: float = 1.5e-4  # for each entry of the Jacobian: what a first point usually takes
    allowance: float = 3.0  # times that, at most; a fresh attempt is better than a long one
    growth: float = 1.15
    step_work: float = 0.04
    sizes: tuple[float, float] = (0.05, 0.25)  # the share of the integers that a step sets free
    corrections: int = 2  # LPs after a step, each along the tangents at the last one's point
    worsening: float = 1.4  # a step is kept unless it multiplies the misses by more
    patience: int = 12  # steps that do not divide them by as much, before it begins afresh
    idle: int = 0
    lead: Vector | None = None  # it meets the linear rows

    def applies(self) -> bool:
        search = self.search
        return search.has_linear_core and len(search.integers) > 0

    def cost(self) -> float:
        search = self.search
        # HiGHS cannot be stopped in the first LP of its own search, so that must have proved easy.
        if search.context.archive.feasible or search.relaxed is None:
            return NOT_NOW
        if len(search.core.lifted.surfaces):  # their planes say too little of where a design lies
            return NOT_NOW
        return self._cost_of(self._first_work() if self.lead is None else self.step_work)

    def take_turn(self) -> float:
        search = self.search
        x = self._first() if self.lead is None else self._stepped(self.lead)
        for _ in range(self.corrections):
            corrected = None if x is None else self._nearer(x, ~search.space.integer)
            x = x if corrected is None else corrected
        self._follow(x)
        if x is None:
            return 0.0
        reward = search.offer(x[None], search.context.record(x[None]))
        return reward + solve_what_is_alive(search, x, None)[0]

    def _follow(self, x: Vector | None) -> None:
        """Takes x as the lead unless it is much worse, and drops a lead that has stalled."""
        before, after = (np.inf if p is None else self._misses(p).sum() for p in (self.lead, x))
        self.idle = 0 if self.worsening * after <= before else self.idle + 1
        if self.idle > self.patience:
            self.lead = None
        elif after < self.worsening * before:
            self.lead = x

    def _first_work(self) -> float:
        return self.entry_work * len(self.search.context.problem.rows.jacobian.columns)

    def _first(self) -> Vector | None:
        search, space, x = self.search, self.search.space, self.search.core.switches.rest
        rank = search.core.ranking(search.generator)
        prices = space.integer * search.generator.uniform(0.5, 1.0, len(x))
        request = Request(x, *space[:2], Style.RELAXED, rank, prices=prices)
        program = search.core.model(request, search.context)
        work, self.allowance = self.allowance * self._first_work(), self.growth * self.allowance
        return first_point(program, search.context, work) if program else None

    def _stepped(self, x: Vector) -> Vector | None:
        search, generator, integer = self.search, self.search.generator, self.search.space.integer
        missed = self._misses(x) > search.context.archive.tolerance
        orders = Orders(search, x, missed if missed.any() else None)
        kinds = ["rows", *orders.kinds]
        order = orders.of_kind(kinds[generator.integers(len(kinds))])[0]
        free = order <= np.quantile(order[integer], generator.uniform(*self.sizes), method="lower")
        free |= orders.on & (generator.random() < 0.5)
        return self._nearer(x, search.core.switches.with_partners(free & integer, x) | ~integer)

    def _nearer(self, x: Vector, free: Flags) -> Vector | None:
        search, core, context = self.search, self.search.core, self.search.context
        lower, upper = np.where(free, search.space[:2], x)
        rank = core.ranking(search.generator)
        request = Request(x, lower, upper, Style.TANGENT, rank, elastic=self._curved, prices=0 * x)
        program = core.model(request, context)
        if program is None:
            return None
        columns, cutoff = program.columns, np.inf
        if columns.integer.any():  # so that a dive which is going astray ends soon
            cutoff = self.worsening * (
                columns.cost @ columns.start / program.scale + program.offset
            )
        engine = Engine.DIVES if search.generator.random() < 0.5 else Engine.BRANCH_AND_CUT
        points = self._solved(program, engine, engine.value * self.step_work, cutoff).points
        return points[0] if points else None

    @functools.cached_property
    def _curved(self) -> Flags:
        """Per output, like the next."""
        problem = self.search.context.problem
        rows = row_of(problem.rows.jacobian)
        return np.bincount(rows, ~problem.constant_entries & (rows > 0), problem.outputs) > 0

    def _misses(self, x: Vector) -> Vector:
        return np.where(self._curved, self.search.misses(x), 0.0)
