"""Orders the points of one front by how much each adds to its spread."""

import math

import numpy as np

from evominlp.translate._jit.arrays import IndexMatrix, Indices, Matrix, Vector
from evominlp.translate._jit.compilation import kernel

_END = 1e6  # the gap beyond an end of the front, which is 1 wide


def by_spread(objectives: Matrix) -> Indices:
    """The rows in an order of which every beginning is well spread: the ends come first.

    The most crowded point is dropped, and its neighbours' distances are measured again, until none
    is left. Dropping many by their first distances, as NSGA-II does, would tear gaps in the front.
    """
    count, columns = len(objectives), np.arange(objectives.shape[1])
    widths = np.ptp(objectives, axis=0)
    scaled = np.ascontiguousarray(objectives / np.where(widths > 0, widths, 1.0))
    order = np.argsort(scaled, axis=0, kind="stable")
    below, above = np.full((2, *scaled.shape), -1)
    below[order[1:], columns], above[order[:-1], columns] = order[:-1], order[1:]
    dropped = np.zeros(count, np.int64)
    _drop_in_turn(scaled, below, above, np.full(count, -1.0), dropped)
    return dropped[::-1]


@kernel
def _drop_in_turn(
    objectives: Matrix, below: IndexMatrix, above: IndexMatrix, distance: Vector, dropped: Indices
) -> None:
    """`below` and `above` link the neighbours in each objective. A negative distance is stale."""
    count, width = objectives.shape
    for turn in range(count):
        crowded, least = 0, math.inf
        for i in range(count):
            if distance[i] < 0.0:
                distance[i] = 0.0
                for k in range(width):
                    if below[i, k] < 0:  # the best in an objective outlasts the worst in one
                        distance[i] += width * _END
                    elif above[i, k] < 0:
                        distance[i] += _END
                    else:
                        distance[i] += objectives[above[i, k], k] - objectives[below[i, k], k]
            if distance[i] < least:
                crowded, least = i, distance[i]
        dropped[turn], distance[crowded] = crowded, math.inf
        for k in range(width):
            lower, upper = below[crowded, k], above[crowded, k]
            if lower >= 0:
                above[lower, k], distance[lower] = upper, -1.0
            if upper >= 0:
                below[upper, k], distance[upper] = lower, -1.0
