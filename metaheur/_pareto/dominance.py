"""Sorts points into fronts, each dominated by the one before."""

import numpy as np

from evominlp.translate._jit.arrays import Indices, Matrix
from evominlp.translate._jit.compilation import kernel


def front_numbers(objectives: Matrix) -> Indices:
    """0 for the non-dominated rows, 1 for the next front, and so on. All are minimised.

    Of equal rows only the first counts: the others come after every front.
    """
    order = np.lexsort(objectives.T[::-1])
    ordered = objectives[order]
    first = np.ones(len(order), bool)
    first[1:] = (ordered[1:] != ordered[:-1]).any(axis=1)
    found = np.zeros(first.sum(), np.int64)
    _number_fronts(np.ascontiguousarray(ordered[first]), found)
    numbers = np.full(len(order), len(order))
    numbers[order[first]] = found
    return numbers


@kernel
def _number_fronts(objectives: Matrix, numbers: Indices) -> None:
    """The rows are distinct and in lexicographic order, so only earlier ones can dominate."""
    for i in range(len(numbers)):
        number = 0
        for earlier in range(i):
            dominates = numbers[earlier] >= number
            for k in range(1, objectives.shape[1]):
                dominates &= objectives[earlier, k] <= objectives[i, k]
            if dominates:
                number = numbers[earlier] + 1
        numbers[i] = number
