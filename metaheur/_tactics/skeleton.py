"""Solves the whole linearised model with HiGHS, which needs no local solve to be feasible.

With one factor of every product held, a bilinear model is exactly linear. Holding the factors in
turn improves a large pooling or blending design far sooner than a barrier method does.
"""

from dataclasses import dataclass

import numpy as np

from evominlp.metaheur._core.points import nearest_allowed
from evominlp.metaheur._local.linearisation import Linearisation
from evominlp.metaheur._tactics.state import BEST_REWARD
from evominlp.metaheur._tactics.tactic import SLOW_TO_START, Tactic
from evominlp.translate._runtime.problem import row_of


@dataclass
class Skeleton(Tactic):
    name = "skeleton"
    share: float = 3.0
    least_variables: int = 300  # with fewer, local solves are as quick
    steps: int = 4  # in one turn, on a bilinear model
    turns: int = 0

    def __post_init__(self) -> None:
        context = self.search.context
        self._linearisation = Linearisation(context.problem, context.monitor.halt)
        hessian = context.problem.hessian
        products = len(hessian.columns) and (row_of(hessian) != hessian.columns).all()
        self._bilinear = bool(products) and not len(self.search.integers)

    def applies(self) -> bool:
        search, settings = self.search, self.search.context.settings
        wanted = (
            settings.method == "auto" and settings.polish and not search.context.problem.callbacks
        )
        large = len(search.space.lower) >= self.least_variables
        return wanted and large and (self._bilinear or len(search.integers) > 0)

    def opens(self) -> bool:
        return self.search.refiner is None or (self._bilinear and self.search.start is None)

    def is_ready(self) -> bool:
        context = self.search.context
        needed = self._bilinear or not context.archive.feasible
        return needed and context.accounts.work >= SLOW_TO_START

    def take_turn(self) -> float:
        search, context, space = self.search, self.search.context, self.search.space
        x, reward, self.turns = context.archive.best.x, 0.0, self.turns + 1
        if self.turns == 1:
            x = nearest_allowed(space, np.zeros(len(x)))
        elif self._bilinear and len(search.pool):  # a few of the factors start afresh
            x = search.pool.x[search.pool.choose(1, search.generator, 3.0)[0]]
            fresh = search.generator.random(len(x)) < search.log_uniform(0.01, 0.5, 1)
            x = np.where(fresh, search.generator.uniform(space.box_lower, space.box_upper), x)
        held = self._linearisation.cover(search.generator) & ~space.integer
        held &= self._bilinear or self.turns % 2 == 0
        nonlinear, points = self._linearisation.coupled(), x[None][:0]
        for _ in range(min(self.steps if self._bilinear else 1, context.evaluations_left)):
            lower, upper = np.where(held, x, space.lower), np.where(held, x, space.upper)
            seconds = max(context.monitor.remaining(), 0.0)
            points, _, work = self._linearisation.step(x, lower, upper, False, seconds)
            context.spend(1, work)
            if len(points):
                x = points[0]
                gains, new_best = search.pool.offer(points[:1], context.record(points[:1]), None)
                reward += gains.sum() + BEST_REWARD * new_best
            held = nonlinear & ~held
        context.spend(0, 0.0)
        if search.refiner and len(points) and not self._bilinear:
            reward += search.refine(search.keeping_integers(points[:2]))[0]
        return float(reward)
