"""Large neighbourhood search: a MILP on the linearised model chooses one region's integers."""

from dataclasses import dataclass

import numpy as np

from evominlp.metaheur._core.pool import GREEDY
from evominlp.metaheur._local.linearisation import Linearisation
from evominlp.metaheur._tactics.tactic import SLOW_TO_START, Tactic
from evominlp.translate._jit.arrays import LANES, Vector


@dataclass
class Linearise(Tactic):
    name = "linearise"
    share: float = 1.5
    greed: float = GREEDY
    neighbourhood: float = 40.0  # how many integers are set free; it adapts, down to the next
    least_neighbourhood: int = 4
    growth: float = 1.1  # after a step that was finished cheaply
    shrinkage: float = 0.8  # after any other
    cheap: float = 0.08  # work
    infeasible_widening: int = 3  # more must change to reach feasibility than to improve on it
    scattering: float = 0.3  # the chance that they are taken from all over the model
    # How far the nonlinear variables may move, as a share of their range. Only at 0 is the MILP
    # exact, but an infeasible point must usually move them.
    trusts: tuple[float, ...] = (0.0, 0.0, 0.1, 1.0)
    infeasible_trusts: tuple[float, ...] = (0.0, 0.3, 1.0)
    moving_on: float = 0.5  # the chance that the parent's own binaries are forbidden

    def __post_init__(self) -> None:
        context = self.search.context
        self._linearisation = Linearisation(context.problem, context.monitor.halt)

    def applies(self) -> bool:
        return self.search.memetic and len(self.search.integers) > 0

    def is_ready(self) -> bool:
        return len(self.search.pool) > 0 and self.search.context.accounts.work >= SLOW_TO_START

    def take_turn(self) -> float:
        search, context = self.search, self.search.context
        if not context.evaluations_left:
            context.spend(0, 0.0)
            return 0.0
        parent = search.pool.choose(1, search.generator, self.greed)
        x, feasible = search.pool.x[parent[0]], search.pool.is_feasible(parent[0])
        radius = self._radius(x, feasible)
        lower = np.maximum(x - radius, search.space.lower)
        upper = np.minimum(x + radius, search.space.upper)
        move_on = feasible and search.generator.random() < self.moving_on
        seconds = max(context.monitor.remaining(), 0.0)
        points, finished, work = self._linearisation.step(x, lower, upper, move_on, seconds)
        context.spend(1, work)
        size = self.neighbourhood * (
            self.growth if finished and work < self.cheap else self.shrinkage
        )
        self.neighbourhood = float(np.clip(size, self.least_neighbourhood, len(search.integers)))
        if len(points):
            points = points[np.arange(LANES) % len(points)]
        return search.refine(search.keeping_integers(points), np.repeat(parent, len(points)))[0]

    def _radius(self, x: Vector, feasible: bool) -> Vector:
        """How far each variable may move."""
        search = self.search
        generator, space, integers = search.generator, search.space, search.integers
        ranks = search.regions(generator.choice(integers, 1), len(x), len(x))[0, integers]
        order = np.argsort(np.where(ranks > 0, ranks, len(x) + generator.random(len(ranks))))
        if generator.random() < self.scattering:
            generator.shuffle(order)
        radius = np.full(len(x), np.inf)
        trust = generator.choice(self.trusts if feasible else self.infeasible_trusts)
        covered = self._linearisation.cover(generator)
        radius[covered] = trust * np.maximum(space.box_upper - space.box_lower, np.abs(x))[covered]
        free = order[radius[integers[order]] > 0]
        count = round(self.neighbourhood * (1 if feasible else self.infeasible_widening))
        radius[integers[free[count:]]] = 0.0
        return np.where(space.integer, np.ceil(radius), radius)
