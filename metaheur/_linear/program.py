"""A linear model as HiGHS gets it: without what is fixed, and with its big-M values tightened."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from evominlp.metaheur._linear.draft import Columns, Draft
from evominlp.metaheur._linear.highs import new_highs
from evominlp.translate._jit.arrays import Indices, Vector

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_IMPLIED = 1e-9  # a row that the bounds meet so nearly is left out
_MISSED = 1e-6  # of its fixed terms: by more, a row cannot be met
_LARGEST_COST = 1e3  # HiGHS's tolerances are absolute
_LEAST_WEIGHT, _LARGEST_WEIGHT = 1e-9, 1e12  # HiGHS drops smaller ones


class Found(NamedTuple):
    points: list[Vector]  # of the problem, the best first; there may be none
    finished: bool  # the program has no better one
    relaxed: Vector | None = None  # the optimum with the integers relaxed
    nodes: Vector | None = None  # the best point's values of all the lifted problem's nodes


class Program:
    def __init__(self, draft: Draft, variables: int) -> None:
        """So many of the draft's first columns are the problem's variables."""
        from scipy.sparse import csr_array

        self.is_exact, self.is_complete = draft.is_exact, draft.is_complete
        whole, lower, upper, rows, places, weights = draft.gathered()
        weights = np.nan_to_num(weights).clip(-_LARGEST_WEIGHT, _LARGEST_WEIGHT)
        start = np.clip(np.nan_to_num(whole.start), whole.lower, whole.upper)
        free = (whole.lower < whole.upper)[places] & (np.abs(weights) > _LEAST_WEIGHT)
        rest = np.bincount(rows[~free], weights[~free] * start[places[~free]], len(lower))
        lower, upper = np.fmax(lower - rest, -np.inf), np.fmin(upper - rest, np.inf)
        rows, places, weights = rows[free], places[free], weights[free]
        ends = weights * np.array([whole.lower[places], whole.upper[places]])
        least, most = (np.bincount(rows, side, len(lower)) for side in (ends.min(0), ends.max(0)))
        room = _MISSED * (1 + np.abs(rest))
        self.is_consistent = not ((least > upper + room) | (most < lower - room)).any()
        lower[least >= lower - _IMPLIED], upper[most <= upper + _IMPLIED] = -np.inf, np.inf
        kept = (np.isfinite(lower) | np.isfinite(upper)) & (least < most)
        rows, places, weights = (each[kept[rows]] for each in (rows, places, weights))
        _tighten(whole, (rows, places, weights), upper, np.where(lower > -np.inf, np.inf, most))

        used = (np.bincount(places, minlength=len(start)) > 0) | (whole.cost != 0)
        self.places = np.flatnonzero(used & (whole.lower < whole.upper))  # in the draft
        self.columns = Columns(*(each[self.places] for each in whole._replace(start=start)))
        self.scale = _LARGEST_COST / (np.abs(self.columns.cost).max(initial=0.0) or 1.0)
        self.columns.cost[:] *= self.scale
        self.column_of = np.full(len(start), -1)
        self.column_of[self.places] = np.arange(len(self.places))
        self.columns.follows[:] = np.append(self.column_of, -1)[self.columns.follows]
        self.offset = draft.offset + whole.cost[self.column_of < 0] @ start[self.column_of < 0]
        entries = weights, ((np.cumsum(kept) - 1)[rows], self.column_of[places])
        self.matrix = csr_array(entries, (int(kept.sum()), len(self.places)))
        self.matrix, self.lower, self.upper = _merged(self.matrix, lower[kept], upper[kept])
        self.drafted = len(free)  # entries
        self._start, self._variables = start, variables

    def values(self, solution: Vector, rounded: bool = True) -> Vector:
        """Of all the draft's columns."""
        columns, z = self.columns, self._start.copy()
        values = np.where(columns.integer & rounded, np.rint(solution), solution)
        z[self.places] = np.clip(values, columns.lower, columns.upper)
        return z

    def found(
        self, solutions: list[Vector], finished: bool, relaxed: Vector | None = None
    ) -> Found:
        """For solutions in the order in which they were met, each better than the last."""
        values = [self.values(each) for each in solutions[::-1]]
        relaxed = None if relaxed is None else self.values(relaxed, False)[: self._variables]
        return Found([z[: self._variables] for z in values], finished, relaxed, *values[:1])

    def loaded(self, options: dict[str, Any], relaxed: bool = False) -> Any:
        solver, columns, matrix = new_highs(options), self.columns, self.matrix
        by_rows, minimise = 2, 1
        solver.passModel(
            *(*matrix.shape[::-1], matrix.nnz, by_rows, minimise, 0.0),
            *(columns.cost, columns.lower, columns.upper, self.lower, self.upper),
            *(matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data),
            (columns.integer & (not relaxed)).astype(np.int32),
        )
        return solver


def _tighten(
    columns: Columns, entries: tuple[Indices, Indices, Vector], upper: Vector, most: Vector
) -> None:
    """An integer's weight need be no more than its row can exceed its upper limit by."""
    rows, places, weights = entries
    excess = (most - upper)[rows]
    loose = np.flatnonzero(columns.integer[places] & (np.abs(weights) > excess) & (excess > 0))
    new = np.sign(weights[loose]) * excess[loose]
    ends = np.where(new > 0, columns.upper[places[loose]], columns.lower[places[loose]])
    upper += np.bincount(rows[loose], (new - weights[loose]) * ends, len(upper))
    weights[loose] = new


def _merged(
    matrix: "csr_array", lower: Vector, upper: Vector
) -> tuple["csr_array", Vector, Vector]:
    """Rows that are equal or opposite become one, as the two sides of a disjunct's equality do."""
    marks = matrix @ np.random.default_rng(0).uniform(1.0, 2.0, matrix.shape[1])
    _, first, group = np.unique(np.abs(marks), return_index=True, return_inverse=True)
    lower, upper = np.where(
        (marks < 0) == (marks[first[group]] < 0), [lower, upper], [-upper, -lower]
    )
    least, most = lower[first], upper[first]
    np.maximum.at(least, group, lower)
    np.minimum.at(most, group, upper)
    order = np.argsort(first)
    crossed = (least > most) & (least < most + _IMPLIED * (1 + np.abs(most)))
    return matrix[first[order]], np.where(crossed, most, least)[order], most[order]
