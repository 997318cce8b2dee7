"""Large neighbourhood search: a MILP on a linear model of one part chooses its integers."""

from dataclasses import dataclass

import numpy as np

from evominlp.metaheur._core.pool import GREEDY
from evominlp.metaheur._local.linearisation import Linearisation, Step, cover
from evominlp.metaheur._tactics.parts import (
    LEAST_BUDGET,
    Part,
    integers_around,
    part_within,
    settle,
)
from evominlp.metaheur._tactics.tactic import SLOW_TO_START, Tactic
from evominlp.translate._jit.arrays import Flags, Indices


@dataclass
class Linearise(Tactic):
    name = "linearise"
    on_a_part = True
    share: float = 0.8
    greed: float = GREEDY
    size: float = 40.0  # how many integers are set free; it adapts, down to the next
    least_size: int = 4
    growth: float = 1.25  # after a step that was finished cheaply
    shrinkage: float = 0.8  # after any other
    cheap: float = 0.1  # work
    operand_work: float = 3e-5  # about what the root of its MILP takes, which cannot be cut short
    anchors: int = 5  # the best optima, at which convex terms get planes too
    guided: float = 0.4  # the chance that those are free on which another optimum differs
    # How far the nonconvex variables may move, as a share of their range. Only at 0 is the MILP
    # exact, but an infeasible point must usually move them.
    trusts: tuple[float, ...] = (0.0, 0.0, 0.1, 1.0)
    infeasible_trusts: tuple[float, ...] = (0.0, 0.3, 1.0)
    moving_on: float = 0.5  # the chance that the parent's own binaries are then forbidden

    def applies(self) -> bool:
        search = self.search
        return search.by_parts and len(search.integers) > 0 and not search.context.problem.callbacks

    def is_ready(self) -> bool:
        context = self.search.context
        begun = len(self.search.pool) > 0 and context.accounts.work >= SLOW_TO_START
        return begun and context.evaluations_left >= LEAST_BUDGET

    def take_turn(self) -> float:
        search, accounts = self.search, self.search.context.accounts
        parent = search.pool.choose(1, search.generator, self.greed)
        x, began = search.pool.x[parent[0]].copy(), accounts.work
        part = part_within(search, x, search.rounding.bounds_with(x, ~self._free(parent)))
        if part is None or not part.context.problem.space.integer.any():
            self._resize(self.growth)
            return 0.0
        cheap = max(self.cheap, 2 * (accounts.work - began))
        if self.operand_work * len(part.context.problem.source.graph.operands) > cheap:
            self._resize(0.5)
            return 0.0
        points, finished = self._step(part, parent, 2 * cheap)
        self._resize(self.growth if finished and accounts.work - began < cheap else self.shrinkage)
        return settle(search, part.way_back.expand(points), parent) if len(points) else 0.0

    def _resize(self, factor: float) -> None:
        self.size = float(np.clip(factor * self.size, self.least_size, len(self.search.integers)))

    def _step(self, part: Part, parent: Indices, work: float) -> Step:
        """Its points all differ from the parent in some integer."""
        pool, generator, problem = self.search.pool, self.search.generator, part.context.problem
        space, feasible = problem.space, pool.is_feasible(parent[0])
        known = part.way_back.restrict(pool.x[np.append(parent, pool.ranking()[: self.anchors])])
        linearisation = Linearisation(problem, self.search.context)
        planes = linearisation.at(known)
        trust = generator.choice(self.trusts if feasible else self.infeasible_trusts)
        radius = trust * np.maximum(space.box_upper - space.box_lower, np.abs(known[0]))
        radius = np.where(space.integer, np.ceil(radius), radius)
        radius[~cover(problem, planes.bending, generator)] = np.inf
        move_on = feasible and generator.random() < self.moving_on
        points, finished = linearisation.step(known[0], planes, radius, move_on, work)
        return Step(points[(points != known[0])[:, space.integer].any(axis=1)], finished)

    def _free(self, parent: Indices) -> Flags:
        search, generator, count = self.search, self.search.generator, round(self.size)
        x, differing = search.pool.x[parent[0]], search.integers[:0]
        if generator.random() < self.guided:
            other = search.pool.x[search.pool.choose(1, generator, 1.0)[0]]
            differing = generator.permutation(np.flatnonzero((x != other)[search.integers]))[:count]
        free = integers_around(search, x, max(count - len(differing), 2))
        free[differing] = True
        return free
