"""A tabu search for models whose variables are all integers. It needs no local solve.

Each step scores single changes, and exchanges within a row, by the objective and the weighted
violations. A row that stays violated gains weight, as in Feasibility Jump.
"""

from dataclasses import dataclass

import numpy as np

from evominlp.metaheur._core.accounts import work_of
from evominlp.metaheur._core.points import sample_uniformly
from evominlp.metaheur._tactics.state import BEST_REWARD
from evominlp.metaheur._tactics.tactic import SLOW_TO_START, Tactic
from evominlp.translate._jit.arrays import Indices, Matrix, Vector
from evominlp.translate._runtime.problem import row_of

_POINT = (0.4, 0.4, 6.0)  # nanoseconds for each instruction, term, and variable or row


@dataclass
class Walk(Tactic):
    name = "walk"
    share: float = 3.0
    moves: int = 128  # scored in one step, at most
    turn: float = 0.02  # work
    tenure: float = 0.15  # of the variables: for up to so many steps a change is not undone
    patience: int = 8  # steps for each variable without a gain, before it starts elsewhere
    x: Vector | None = None
    _idle: int = 0

    def applies(self) -> bool:
        search = self.search
        whole = bool(search.space.integer.all()) and not search.context.problem.callbacks
        return whole and search.memetic and len(search.integers) > 1

    def is_ready(self) -> bool:
        return self.search.context.accounts.work >= SLOW_TO_START / 2

    def take_turn(self) -> float:
        search, context = self.search, self.search.context
        problem, end = context.problem, context.accounts.work + self.turn
        sizes = (
            len(problem.values.code),
            len(problem.values.terms),
            problem.variables + problem.outputs,
        )
        if self.x is None or self._idle > self.patience * problem.variables:
            self._restart()
        found = []
        context.spend(0, 0.0)
        while context.accounts.work < end and context.evaluations_left > 2 * self.moves:
            points, columns = self._neighbours()
            context.spend(len(points), len(points) * work_of(_POINT, sizes))
            found += self._step(points, columns)
            if context.monitor.halt[0]:
                break
        if not found:
            return 0.0
        best = found[-1][None]
        gains, new_best = search.pool.offer(best, context.record(best), None)
        return int(gains.sum()) + BEST_REWARD * new_best

    def _restart(self) -> None:
        search, problem = self.search, self.search.context.problem
        self.x = sample_uniformly(search.space, 1, search.generator)[0]
        if len(search.pool) and (problem.outputs > 1 or search.generator.random() < 0.5):
            self.x = search.pool.x[search.pool.choose(1, search.generator, 2.0)[0]].copy()
        self._weights, self._scale = np.ones(problem.outputs - 1), 0.0
        self._until, self._steps, self._idle, self._best = np.zeros(len(self.x)), 0, 0, np.inf
        self._row_of = row_of(problem.rows.jacobian)

    def _neighbours(self) -> tuple[Matrix, Indices]:
        """Points, and for each the two columns that it changes."""
        assert self.x is not None
        generator, space, x = self.search.generator, self.search.space, self.x
        starts, columns = self.search.context.problem.rows.jacobian
        first = second = generator.permutation(len(x))[: self.moves]
        steps = np.where(generator.random(len(first)) < 0.5, 1.0, -1.0)
        steps = np.where(x[first] <= space.lower[first], 1.0, steps)
        steps = np.where(x[first] >= space.upper[first], -1.0, steps)
        raised = starts[1] + np.flatnonzero((x > space.lower)[columns[starts[1] :]])
        if len(raised):  # one goes down, and another in the same row goes up
            entries = generator.choice(raised, self.moves - 1)
            rows = self._row_of[entries]
            others = columns[generator.integers(starts[rows], starts[rows + 1])]
            useful = (others != columns[entries]) & (x[others] < space.upper[others])
            first, second = (
                np.append(first, columns[entries][useful]),
                np.append(second, others[useful]),
            )
            steps = np.append(steps, np.full(useful.sum(), -1.0))
        points, each = np.tile(x, (len(first), 1)), np.arange(len(first))
        points[each, first] += steps
        points[each, second] += first != second
        return points, np.array([first, second])

    def _step(self, points: Matrix, columns: Indices) -> list[Vector]:
        """Moves on. Returns the new point if it is the best of this walk."""
        context = self.search.context
        outputs = context.scorer.outputs(points)
        equality = context.problem.rows.equality[1:, None]
        misses = np.where(equality, np.abs(outputs[1:]), np.maximum(outputs[1:], 0.0))
        feasible = misses.max(axis=0, initial=0.0) <= context.archive.tolerance
        defined = np.isfinite(outputs).all(axis=0)
        if not defined.any():
            self._idle += len(points)
            return []
        self._scale = self._scale or float(np.std(outputs[0, defined])) or 1.0
        merit = outputs[0] / self._scale + self._weights @ misses
        record = feasible & (outputs[0] < self._best)
        allowed = defined & (record | (self._until[columns].max(axis=0) <= self._steps))
        chosen = int(np.argmin(np.where(record if record.any() else allowed, merit, np.inf)))
        self.x, self._steps, self._idle = points[chosen].copy(), self._steps + 1, self._idle + 1
        longest = 2 + self.tenure * min(len(self.x), self.moves)
        self._until[columns[:, chosen]] = self._steps + 1 + context.generator.uniform(0, longest)
        self._weights *= np.where(misses[:, chosen] > context.archive.tolerance, 1.3, 0.98)
        np.clip(self._weights, 1e-6, 1e9, out=self._weights)
        if not record[chosen]:
            return []
        self._best, self._idle = outputs[0, chosen], 0
        return [self.x]
