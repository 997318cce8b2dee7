"""Gives HiGHS a linear model of the whole problem, for a first feasible design or a far better one.

Where all terms are convex this is outer approximation: each answer adds planes to the next step.
"""

from dataclasses import dataclass, field

import numpy as np

from evominlp.metaheur._core.points import nearest_allowed
from evominlp.metaheur._local.linearisation import Linearisation, cover
from evominlp.metaheur._tactics.parts import LEAST_BUDGET, settle
from evominlp.metaheur._tactics.tactic import Tactic
from evominlp.translate._jit.arrays import Vector


@dataclass
class Skeleton(Tactic):
    name = "skeleton"
    on_a_part = True
    share: float = 1.0
    least_integers: int = 50  # with fewer, dives do as well
    wait: float = 1.0  # work, before its first turn
    length: float = 0.5  # the work of a step; it grows while steps are cut short
    growth: float = 1.5
    most_terms: float = 4.0  # lifted ones for each variable; more make a weak and slow model
    holding: float = 0.5  # the chance that nonconvex terms are made exact by holding variables
    convex: bool = True  # as far as is known
    visited: list[Vector] = field(default_factory=list)  # where planes are laid: the latest few
    memory: int = 12

    def applies(self) -> bool:
        search, problem = self.search, self.search.context.problem
        plain = len(problem.hessian.columns) <= self.most_terms * problem.variables
        return (
            search.by_parts
            and len(search.integers) >= self.least_integers
            and plain
            and not problem.callbacks
        )

    def is_ready(self) -> bool:
        context = self.search.context
        useful = self.convex or not context.archive.feasible
        return (
            useful
            and context.accounts.work >= self.wait
            and context.evaluations_left >= LEAST_BUDGET
        )

    def take_turn(self) -> float:
        search, context, space = self.search, self.search.context, self.search.space
        x, linearisation = context.archive.best.x, Linearisation(context.problem, context)
        if not self.visited and not context.archive.feasible:
            x = nearest_allowed(space, np.zeros(len(x)))
        planes = linearisation.at(np.array([x, *self.visited]))
        self.convex = not planes.bending.any()
        if not self.is_ready():
            context.spend(0, 0.0)
            return 0.0
        held = cover(context.problem, planes.bending, search.generator) & ~space.integer
        held &= search.generator.random() < self.holding
        points, finished = linearisation.step(x, planes, held, self.length)
        self.length *= 1.0 if finished else self.growth
        self.visited = [*points[:1], x, *self.visited][: self.memory]
        return settle(search, points)
