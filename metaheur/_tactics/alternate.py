"""On a large bilinear model, holds one factor of every product and solves the LP that is left.

Holding the factors in turn improves a pooling or blending design far sooner than a barrier method.
"""

from dataclasses import dataclass

import numpy as np

from evominlp.metaheur._core.points import nearest_allowed
from evominlp.metaheur._local.linearisation import Linearisation, cover
from evominlp.metaheur._tactics.parts import LEAST_BUDGET, part_within
from evominlp.metaheur._tactics.tactic import SLOW_TO_START, Tactic
from evominlp.translate._jit.arrays import Flags, Vector
from evominlp.translate._runtime.problem import row_of


@dataclass
class Alternate(Tactic):
    name = "alternate"
    on_a_part = True
    share: float = 3.0
    least_variables: int = 300  # with fewer, local solves are as quick
    greed: float = 6.0
    steps: int = 4  # in one turn
    shaken: tuple[float, float] = (0.02, 0.3)  # the share of the factors that start afresh

    def applies(self) -> bool:
        search, problem = self.search, self.search.context.problem
        large = problem.variables >= self.least_variables and not len(search.integers)
        return search.by_parts and problem.is_bilinear and large and not problem.callbacks

    def opens(self) -> bool:
        return self.search.start is None or self.search.refiner is None

    def is_ready(self) -> bool:
        context = self.search.context
        return context.accounts.work >= SLOW_TO_START and context.evaluations_left >= LEAST_BUDGET

    def take_turn(self) -> float:
        search, context, space = self.search, self.search.context, self.search.space
        problem, generator = context.problem, search.generator
        pairs = np.array([row_of(problem.hessian), problem.hessian.columns])
        coupled = np.isin(np.arange(problem.variables), pairs)
        held = cover(problem, coupled, generator)
        x = nearest_allowed(space, np.zeros(problem.variables))
        if len(search.pool):
            x = search.pool.x[search.pool.choose(1, generator, self.greed)[0]]
            fresh = generator.random(len(x)) < search.log_uniform(*self.shaken, 1)
            x = np.where(fresh & held, generator.uniform(space.box_lower, space.box_upper), x)
        reward = 0.0
        for _ in range(self.steps):
            if (found := self._solved(x, held)) is not None:
                x = found
                reward += search.offer(x[None], context.record(x[None]))
            held = coupled & ~held
        return reward

    def _solved(self, x: Vector, held: Flags) -> Vector | None:
        search, space = self.search, self.search.space
        part = part_within(
            search, x, (np.where(held, x, space.lower), np.where(held, x, space.upper))
        )
        if part is None:
            return None
        points = part.way_back.restrict(x[None])
        if points.size:
            linearisation = Linearisation(part.context.problem, search.context)
            planes, none = linearisation.at(points), np.zeros(points.size, bool)
            points = linearisation.step(points[0], planes, none, 1.0).points
        return part.way_back.expand(points)[0] if len(points) else None
