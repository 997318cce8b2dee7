"""A mixed-integer linear program while it is being written."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from evominlp.translate._jit.arrays import Flags, Indices, Vector

Entries = tuple[Indices, Indices, ArrayLike]  # rows, columns and weights


class Columns(NamedTuple):
    lower: Vector
    upper: Vector
    start: Vector  # at the point that the model is made around
    integer: Flags
    cost: Vector
    follows: Indices  # a column that a dive must round before this one, or -1


class Draft:
    def __init__(self, columns: Columns, offset: float) -> None:
        self.offset = offset  # of the objective
        self.own = columns  # the first ones, which may still be changed
        self._columns, self._width, self._height = [columns], len(columns.lower), 0
        self._limits: list[tuple[Vector, Vector]] = []
        self._entries: list[tuple[Indices, Indices, Vector]] = []
        self.loose = np.zeros(len(columns.lower), bool)
        self.is_exact = True  # its points and their values are the problem's, and no others
        self.is_complete = True  # it leaves none of the problem's points out

    def loosen(self, terms: Indices) -> None:
        """These follow a line or a plane, which may leave the range of the term itself."""
        self.own.lower[terms], self.own.upper[terms], self.loose[terms] = -np.inf, np.inf, True

    def add_columns(
        self,
        start: Vector,
        upper: ArrayLike,
        integer: ArrayLike = False,
        cost: ArrayLike = 0.0,
        chained: ArrayLike = False,
    ) -> Indices:
        """Each is at least zero. One that is `chained` follows the one before it."""
        new = np.arange(self._width, self._width + len(start))
        parts = 0.0, upper, start, integer, cost, np.where(chained, new - 1, -1)
        self._columns.append(Columns(*np.broadcast_arrays(*parts)))
        self._width += len(start)
        return new

    def add_rows(self, lower: ArrayLike, upper: ArrayLike, *entries: Entries) -> None:
        """One of the limits must be an array. The entries count these rows from zero."""
        lower, upper = np.broadcast_arrays(lower, upper)
        for rows, columns, weights in entries:
            self._entries.append(
                (self._height + rows, columns, np.broadcast_to(weights, len(rows)))
            )
        self._limits.append((lower, upper))
        self._height += len(lower)

    def add_each(
        self, lower: ArrayLike, upper: ArrayLike, *terms: tuple[ArrayLike, Indices]
    ) -> None:
        """Rows of one shape: each term has a weight and a column for every row."""
        if count := len(terms[0][1]):
            entries = ((np.arange(count), columns, weights) for weights, columns in terms)
            self.add_rows(np.broadcast_to(lower, count), upper, *entries)

    def gathered(self) -> tuple[Columns, Vector, Vector, Indices, Indices, Vector]:
        """The columns, the rows' two limits, and the entries."""
        columns = Columns(*map(np.concatenate, zip(*self._columns, strict=True)))
        lower, upper = map(np.concatenate, zip(*self._limits, strict=True))
        rows, places, weights = map(np.concatenate, zip(*self._entries, strict=True))
        return columns, lower, upper, rows, places, weights
