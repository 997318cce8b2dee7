"""The stochastic ranking of Runarsson and Yao, on parents and trials together."""

from typing import NamedTuple

import numpy as np

from evominlp.metaheur._core.random import uniform
from evominlp.translate._jit.arrays import LANES, Indices, Matrix, Vector, lane_matrix
from evominlp.translate._jit.compilation import subroutine
from evominlp.translate._jit.lanes import item, lanes, spread, where

# A point is one word, so that a comparison and a swap need no branch: they are coin tosses, which
# no processor predicts. From the top: its place by objective, its place by violation, its number.
_BITS = 20
_NUMBER = (1 << _BITS) - 1
_BY_VIOLATION = _NUMBER << _BITS


class Ranking(NamedTuple):
    points: Matrix  # objective, violation, and room for two more rows
    draws: Vector
    words: Indices
    places: Indices  # the result: the parents', then the trials'; 0 is best
    shuffled: bool  # or else the sort starts with the parents in front


def new_ranking(size: int) -> Ranking:
    words, places = np.zeros((2, 2 * size), np.int64)
    return Ranking(lane_matrix(4, 2 * size), lane_matrix(1, 2 * size)[0], words, places, True)


@subroutine
def rank(work: Ranking, chance: float, streams: Matrix) -> None:
    """A bubble sort which with this chance compares by the objective."""
    count, points, words = len(work.words), work.points, work.words
    for first in range(0, count, LANES):
        own = lanes(points, first)
        objective, violation, by_objective, by_violation = own[0], own[1], spread(0.0), spread(0.0)
        for i in range(count):
            lower, other = objective > item(points, i), item(points, points.shape[1] + i)
            by_objective += where(lower, 1.0, 0.0)
            # Two feasible points compare by the objective whatever the draw.
            ahead = violation > other if other else (violation > 0.0) | lower
            by_violation += where(ahead, 1.0, 0.0)
        own[2], own[3] = by_objective, by_violation
        lanes(work.draws, first)[0] = uniform(streams)
    for i in range(count):
        place = int(work.draws[i] * (i + 1)) if work.shuffled else i
        words[i] = words[place]
        words[place] = int(points[2, i]) << 2 * _BITS | int(points[3, i]) << _BITS | i
    sign = 63 + (count >> _BITS)  # which is 63, but LLVM would turn a known shift into a branch
    for _ in range(count):
        for first in range(0, count, LANES):
            lanes(work.draws, first)[0] = where(uniform(streams) < chance, _BITS, 0.0)
        held, swapped = words[0], 0
        for i in range(1, count):
            field = _BY_VIOLATION << int(item(work.draws, i))
            following = item(words, i)
            change = (held ^ following) & ((following & field) - (held & field) >> sign)
            words[np.uint64(i - 1)], held = held ^ change, following ^ change
            swapped |= change
        words[count - 1] = held
        if not swapped:
            break
    for i in range(count):
        work.places[words[i] & _NUMBER] = i
