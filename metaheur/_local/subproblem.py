"""A problem in the form that a library's local solver wants."""

from collections.abc import Callable

import numpy as np

from evominlp.translate._jit.arrays import LANES, Flags, Matrix, Vector
from evominlp.translate._runtime.problem import Problem, row_of
from evominlp.translate._runtime.program import Evaluator

# The objective is scaled by its slope, but to within these multiples of its value,
_OBJECTIVE_RANGE = (1e-2, 1e3)
_STEEPEST = 1e-6  # unless that value is so near zero that the slope would then exceed one over this
_FLAT = 1e-8  # a row with a smaller slope is left as it is


class OutOfBudgetError(Exception):
    """The evaluations or the time have run out."""


def varying_outputs(problem: Problem, free: Flags) -> Flags:
    """The objective, and the rows that a free variable enters."""
    jacobian = problem.rows.jacobian
    varying = np.bincount(row_of(jacobian)[free[jacobian.columns]], minlength=problem.outputs) > 0
    varying[0] = True
    return varying


class Subproblem:
    """The problem around a point: fixed variables and constant rows dropped, all scaled to 1."""

    def __init__(
        self,
        problem: Problem,
        x: Vector,
        bounds: tuple[Vector, Vector],
        budget: int,
        halt: Flags,
        sizes: Vector | float = 1.0,
    ) -> None:
        (lower, upper), jacobian = bounds, problem.rows.jacobian
        self.problem, self._x, self._budget, self._halt = problem, x.copy(), budget, halt
        self.evaluations = 0
        self._first_order = Evaluator(problem.first_order, LANES)
        self._second_order = Evaluator(problem.second_order, LANES)
        self._free = lower < upper
        scale = np.minimum(upper - lower, np.maximum(np.abs(x), sizes))
        self._scale = scale[self._free]
        self.start, self.lower, self.upper = (
            values[self._free] / self._scale for values in (x, lower, upper)
        )
        self.latest = self.start

        rows, self._entries = row_of(jacobian), self._free[jacobian.columns]
        self._kept = varying_outputs(problem, self._free)
        self.equality = problem.rows.equality[self._kept][1:]
        self._column = np.cumsum(self._free) - 1
        self.rows = (np.cumsum(self._kept) - 1)[rows[self._entries]]
        self.columns = self._column[jacobian.columns[self._entries]]
        self._weights = np.ones(self._kept.sum())
        self._cached: tuple[bytes | None, Vector, Vector] = None, x, x

    def scale_rows(self) -> None:
        values, slopes = self.evaluate(self.start)
        norms = np.zeros(len(values))
        np.maximum.at(norms, self.rows, np.abs(slopes))
        least, most = (multiple * abs(values[0]) for multiple in _OBJECTIVE_RANGE)
        norms[0] = max(min(norms[0], most), least, _STEEPEST * norms[0])
        self._weights = 1.0 / np.where((norms > _FLAT) & (norms < np.inf), norms, 1.0)
        self._cached = None, values, slopes

    def point(self, scaled: Vector) -> Vector:
        x = self._x.copy()
        x[self._free] = scaled * self._scale
        return np.clip(x, self.problem.space.lower, self.problem.space.upper)

    def evaluate(self, scaled: Vector) -> tuple[Vector, Vector]:
        """The outputs, objective first, and the Jacobian's entries at `rows` and `columns`."""
        if scaled.tobytes() != self._cached[0]:
            if self.exhausted():
                raise OutOfBudgetError
            self.evaluations += 1
            outputs, count = self._first_order.point(self.point(scaled)), self.problem.outputs
            slopes = outputs[count:][self._entries] * self._scale[self.columns]
            slopes = np.where(np.isfinite(slopes), slopes, 0.0) * self._weights[self.rows]
            self._cached = scaled.tobytes(), outputs[:count][self._kept] * self._weights, slopes
        return self._cached[1:]

    def dense(self, scaled: Vector) -> Matrix:
        matrix = np.zeros((len(self._weights), len(scaled)))
        matrix[self.rows, self.columns] = self.evaluate(scaled)[1]
        return matrix

    def exhausted(self) -> bool:
        return bool(self._halt[0]) or self.evaluations >= self._budget

    def hessian(self) -> tuple[Matrix, Callable[[Vector, Vector], Vector]]:
        """The places of the lower triangle, and its entries as a function of x and multipliers."""
        places = np.array([row_of(self.problem.hessian), self.problem.hessian.columns])
        used = self._free[places].all(axis=0)
        places = self._column[places[:, used]]
        scale = self._scale[places].prod(axis=0)

        def entries(scaled: Vector, multipliers: Vector) -> Vector:
            weights = np.zeros(self.problem.outputs)
            weights[self._kept] = multipliers * self._weights
            outputs = self._second_order.point(np.concatenate([self.point(scaled), weights]))
            curvatures = outputs[len(outputs) - len(used) :][used] * scale
            return np.where(np.isfinite(curvatures), curvatures, 0.0)

        return places, entries
