"""A problem's values and slopes at one point, and the sizes that they are measured against."""

import copy
import dataclasses
import functools
import time
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from evominlp.metaheur._linalg.ordering import Pattern, analyse
from evominlp.translate._jit.arrays import LANES, Flags, Vector
from evominlp.translate._runtime.problem import Problem, row_of
from evominlp.translate._runtime.program import Evaluator

if TYPE_CHECKING:
    from scipy.sparse import coo_array

ROUNDING = float(np.finfo(float).eps)
TINY = (
    1e-6  # of a variable's usual size: this near to a bound or to zero, it may be meant to be on it
)
LEANING = 1e-6  # of a row's terms: a larger violation could change the design


class Expansion(NamedTuple):
    x: Vector
    values: Vector  # per output
    slopes: Vector  # per entry of the Jacobian; zero where there is none
    steep: Flags  # per variable: one of its slopes has no value

    @property
    def defined(self) -> bool:
        return bool(np.isfinite(self.values).all())


class Site:
    """A problem, with each variable's origin and its usual distance from there."""

    def __init__(self, problem: Problem, origins: Vector, sizes: Vector) -> None:
        self.problem, self.space, self.origins, self.sizes = problem, problem.space, origins, sizes
        self.rows, self.columns = row_of(problem.rows.jacobian), problem.rows.jacobian.columns
        self.equality = problem.rows.equality
        self.is_row = np.arange(problem.outputs) >= problem.rows.objectives
        self.values = Evaluator(problem.values)
        self.first_order = Evaluator(problem.first_order, LANES)
        self._second_order = Evaluator(problem.second_order, LANES)
        self.halt = np.zeros(1, bool)
        self.deadline = np.inf  # on `time.perf_counter`

    @property
    def seconds_left(self) -> float:
        return -1.0 if self.halt[0] else self.deadline - time.perf_counter()

    def within(self, lower: Vector, upper: Vector) -> "Site":
        """The same programs, with other bounds."""
        other = copy.copy(self)
        other.space = self.space._replace(lower=lower, upper=upper)
        other.problem = dataclasses.replace(self.problem, space=other.space)
        return other

    @functools.cached_property
    def pattern(self) -> Pattern | None:
        """The ordering for the interior-point method."""
        return analyse(self.problem, with_hessian=True)

    def relaxed(self, shares: Vector) -> "Site":
        """With each bound of a continuous variable moved out by its share of itself."""
        lower, upper, integer, *_ = self.space
        shares = shares * (~integer & (lower < upper))
        return self.within(
            np.fmin(lower - shares * np.abs(lower), lower),
            np.fmax(upper + shares * np.abs(upper), upper),
        )

    def expand(self, x: Vector) -> Expansion:
        values, slopes = np.split(self.first_order.point(x), [self.problem.outputs])
        finite = np.isfinite(slopes)
        return Expansion(x, values, np.where(finite, slopes, 0.0), self.by_column(~finite) > 0)

    def hessian(self, x: Vector, multipliers: Vector) -> "coo_array":
        """Of the outputs with these weights; empty if the problem has none."""
        from scipy.sparse import coo_array

        rows, columns = row_of(self.problem.hessian), self.problem.hessian.columns
        outputs = self._second_order.point(np.append(x, multipliers)) if len(rows) else x
        entries = np.nan_to_num(outputs[len(outputs) - len(rows) :], posinf=0.0, neginf=0.0)
        below = rows != columns
        places = np.append(rows, columns[below]), np.append(columns, rows[below])
        return coo_array((np.append(entries, entries[below]), places), shape=(len(x), len(x)))

    def by_row(self, entries: Vector) -> Vector:
        return np.bincount(self.rows, entries, self.problem.outputs).astype(float)

    def by_column(self, entries: Vector) -> Vector:
        return np.bincount(self.columns, entries, self.problem.variables).astype(float)

    def entered_by(self, variables: Flags) -> Flags:
        """The outputs that hold one of these variables."""
        return self.by_row(variables[self.columns]) > 0

    def gradient(self, at: Expansion) -> Vector:
        return self.by_column(at.slopes * (self.rows == 0))

    def own_sizes(self, x: Vector) -> Vector:
        return np.abs(x - self.origins)

    def room(self, x: Vector) -> Vector:
        """The distance to the nearer bound."""
        return np.minimum(x - self.space.lower, self.space.upper - x)

    def violations(self, values: Vector) -> Vector:
        return np.where(self.equality, np.abs(values), np.maximum(values, 0.0)) * self.is_row

    def terms(self, at: Expansion, sizes: Vector) -> Vector:
        """Per output, how much it changes if each variable moves by its size."""
        return self.by_row(np.abs(at.slopes) * sizes[self.columns])

    def variation(self, at: Expansion, reach: Vector) -> float:
        """The most that the objective is seen to change, when each variable moves within reach."""
        steps = np.random.default_rng(0).uniform(-1, 1, (len(reach), LANES)) * reach[:, None]
        points = np.clip(at.x + steps.T, self.space.lower, self.space.upper)
        changes = np.abs(self.values.columns(points.T)[0] - at.values[0])
        return float(changes[np.isfinite(changes)].max(initial=0.0))

    def missed(self, at: Expansion, share: float) -> Flags:
        """The rows that are missed by more than rounding and this share of their terms."""
        sizes = share * self.own_sizes(at.x) + 4 * ROUNDING * np.abs(at.x)
        return ~(self.violations(at.values) <= self.terms(at, sizes))

    def leaning_rows(self, x: Vector) -> Flags:
        """The rows that hold only because their terms are smaller than a tolerance.

        Those are not counted that would hold if what is nearly zero were zero.
        """
        at = self.expand(x)
        leaning = self.missed(at, LEANING)
        if leaning.any():
            cleaned = np.where(np.abs(x) <= TINY * self.sizes, 0.0, x)
            if not self.missed(self.expand(cleaned), LEANING).any():
                return np.zeros_like(leaning)
            # A row that no variable can change has only the rounding of its constants left.
            leaning &= self.entered_by(~self.space.integer)
        return leaning
