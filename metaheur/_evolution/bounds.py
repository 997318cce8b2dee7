"""What becomes of a gene that a move has taken past a bound."""

from enum import IntEnum

import numpy as np

from evominlp.metaheur._core.random import uniform
from evominlp.translate._jit.arrays import Matrix
from evominlp.translate._jit.compilation import inlined
from evominlp.translate._jit.lanes import Lanes, any_lane, item, larger, smaller, where
from evominlp.translate._runtime.problem import Space

_LARGEST_GENE = 1e20  # keeps the arithmetic finite where a variable has no bound
_MARGIN = 0.499  # so that the end values of an integer are as likely as others


class BoundHandling(IntEnum):
    REBOUND = 0  # a trial lands on the bound or halfway there; a particle turns back
    CLIP = 1
    RESET = 2  # to anywhere in the sampling box
    CONSTRAINT = 3  # it stays outside, and counts as a violation
    HALFWAY = 4  # between where it came from and the bound


def gene_limits(space: Space) -> Matrix:
    """Four rows: the least and the greatest value of each gene, then of the sampling box."""
    margin = _MARGIN * space.integer
    limits = np.array([space.lower, space.upper, space.box_lower, space.box_upper])
    return np.clip(limits + np.outer([-1, 1, -1, 1], margin), -_LARGEST_GENE, _LARGEST_GENE)


@inlined
def box_width(limits: Matrix, j: int) -> float:
    return item(limits, 3 * limits.shape[1] + j) - item(limits, 2 * limits.shape[1] + j)


@inlined
def anywhere(limits: Matrix, j: int, streams: Matrix) -> Lanes:
    return item(limits, 2 * limits.shape[1] + j) + uniform(streams) * box_width(limits, j)


@inlined
def confined(handling: int, limits: Matrix, j: int, gene: Lanes, streams: Matrix) -> Lanes:
    """To rebound or go halfway is to clip here: the rest is the variation's."""
    if handling == BoundHandling.CONSTRAINT:
        return smaller(larger(gene, -_LARGEST_GENE), _LARGEST_GENE)
    kept = smaller(larger(gene, item(limits, j)), item(limits, limits.shape[1] + j))
    if handling == BoundHandling.RESET and any_lane(kept != gene):
        return where(kept != gene, anywhere(limits, j, streams), gene)
    return kept
