"""A program's LP relaxation: one HiGHS model that is kept, and solved again from its last basis."""

import contextlib
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from evominlp.metaheur._core.archive import margin
from evominlp.metaheur._core.context import Context
from evominlp.metaheur._linear.highs import run_highs_within
from evominlp.metaheur._linear.program import Program
from evominlp.translate._intervals.probing import Implications
from evominlp.translate._jit.arrays import Vector

# The work of the first solve, of a later one and of a simplex iteration: fixed, for each row,
# column and entry, and for the square root of their number.
_WORK = np.array([[1.5e-3, 5e-7, 0.0], [5e-4, 7e-8, 0.0], [0.0, 0.0, 4e-7]])
_CUT_ROUNDS, _CUT_GAIN = 6, 2e-3  # at most; of the objective, for another to follow
_VIOLATED = 0.01  # of a variable's range: a cut that gains less is not worth its row


class Vertex(NamedTuple):
    objective: float  # in the problem's units
    z: Vector


class Relaxation:
    def __init__(self, program: Program, context: Context) -> None:
        self._program, self._context, matrix = program, context, program.matrix
        self._solver = program.loaded({}, relaxed=True)
        self._size, self.solves = matrix.nnz + sum(matrix.shape), 0
        self._whole = np.flatnonzero(program.columns.integer)
        self._bounds = np.array(program.columns[:2])[:, self._whole]
        self.gave_up = False  # some solve has ended with no verdict

    def solve(self, lower: Vector, upper: Vector, cutoff: float, work: float) -> Vertex | None:
        """Within those bounds on the integers. None unless it has an optimum below the cutoff."""
        solver, program, prices = self._solver, self._program, self._prices()
        bounds = np.array([lower[self._whole], upper[self._whole]])
        changed = (bounds != self._bounds).any(axis=0)
        solver.changeColsBounds(changed.sum(), self._whole[changed], *bounds[:, changed])
        self._bounds = bounds
        solver.setOptionValue("objective_bound", float((cutoff - program.offset) * program.scale))
        solver.setOptionValue("simplex_iteration_limit", int(min(work / prices[2], 1e9)) + 1)
        run_highs_within(solver, self._context, work)
        iterations = max(solver.getInfoValue("simplex_iteration_count")[1], 0)
        self._context.spend(0, prices[min(self.solves, 1)] + prices[2] * iterations)
        self.solves += 1
        status = solver.getModelStatus().name
        if status not in ("kOptimal", "kModelEmpty"):
            self.gave_up |= status not in ("kInfeasible", "kObjectiveBound")
            return None
        objective = solver.getObjectiveValue() / program.scale + program.offset
        z = np.array(solver.getSolution().col_value)
        return Vertex(objective, z) if objective < cutoff else None

    @contextlib.contextmanager
    def aside(self) -> Iterator[None]:
        """After these solves, the next one starts from the basis that it has now."""
        basis = self._solver.getBasis()
        yield
        self._solver.setBasis(basis)

    def _prices(self) -> Vector:
        return _WORK @ (1, self._size, self._size**0.5)

    def tightened(
        self, root: Vertex, implied: Implications, cutoff: float, work: float, most: float
    ) -> Vertex | None:
        """The root's optimum after some rounds of cuts, of which none begins after `work`.

        `most` is the work for one solve.
        """
        accounts, bounds = self._context.accounts, self._program.columns[:2]
        end = accounts.work + work
        for _ in range(_CUT_ROUNDS):
            if accounts.work > end or not self._cut_off(root.z, implied):
                break
            before, after = root.objective, self.solve(*bounds, cutoff, most)
            if after is None or after.objective < before + margin(before, _CUT_GAIN):
                return after
            root = after
        return root

    def _cut_off(self, z: Vector, implied: Implications) -> bool:
        """For each variable, adds the implied bound that z breaks most. Says if there is one.

        These rows give a big-M sum much of the strength of a disjunction's convex hull.
        """
        columns, column_of = self._program.columns, self._program.column_of
        y, j = column_of[implied.switches], column_of[implied.nodes]
        live = (y >= 0) & (j >= 0)
        y, j, value, side, bound = (
            each[live] for each in (y, j, implied.values, implied.sides, implied.bounds)
        )
        reach = np.where(side > 0, columns.upper[j], -columns.lower[j]) - side * bound
        slope = np.where(value == columns.lower[y], reach, -reach)
        excess = (side * (z[j] - bound) - slope * (z[y] - value)) / reach
        chosen = np.flatnonzero((excess > _VIOLATED) & (reach > 0) & (reach < np.inf))
        chosen = chosen[np.lexsort((-excess[chosen], j[chosen]))]
        chosen = chosen[np.unique(j[chosen], return_index=True)[1]]
        if count := len(chosen):
            self._solver.addRows(
                *(count, np.full(count, -np.inf), (side * bound - slope * value)[chosen]),
                *(2 * count, 2 * np.arange(count), np.column_stack([j, y])[chosen].ravel()),
                np.column_stack([side, -slope])[chosen].ravel(),
            )
            self._size += 3 * count
        return count > 0
