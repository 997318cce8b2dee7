"""Picks variables that belong together, such as those around one unit of a flowsheet."""

from typing import NamedTuple

import numpy as np

from evominlp.metaheur._core.random import below
from evominlp.translate._jit.arrays import IndexMatrix, Indices, Matrix
from evominlp.translate._jit.compilation import kernel, subroutine
from evominlp.translate._jit.lanes import lane
from evominlp.translate._runtime.problem import Problem, Sparsity, row_of

_TRIES = 20  # for each variable wanted: a part of the model may have no more to give


class Links(NamedTuple):
    variables_of_row: Sparsity
    rows_of_variable: Sparsity
    members: Indices  # scratch


def new_links(problem: Problem) -> Links:
    jacobian = problem.rows.jacobian
    first = jacobian.starts[problem.rows.objectives]
    columns, rows = jacobian.columns[first:], row_of(jacobian)[first:]
    order = np.argsort(columns, kind="stable")
    starts = np.searchsorted(columns[order], np.arange(problem.variables + 1))
    return Links(jacobian, Sparsity(starts, rows[order]), np.zeros(problem.variables, np.int64))


@subroutine
def _any_below(streams: Matrix, count: int) -> int:
    return int(lane(below(streams, count), 0))


@subroutine
def _any_in(sparsity: Sparsity, row: int, streams: Matrix) -> int:
    first, end = sparsity.starts[row], sparsity.starts[row + 1]
    return sparsity.columns[first + _any_below(streams, end - first)] if first < end else -1


@kernel
def grow_regions(
    links: Links, seeds: Indices, sizes: Indices, streams: Matrix, ranks: IndexMatrix
) -> None:
    """From each seed, add variables that share a row with one already taken.

    `ranks` (region, variable) comes in as zeros, and gets 1, 2, ... in the order of joining.
    """
    for region in range(len(seeds)):
        links.members[0], ranks[region, seeds[region]], count = seeds[region], 1, 1
        for _ in range(_TRIES * sizes[region]):
            if count >= sizes[region]:
                break
            row = _any_in(
                links.rows_of_variable, links.members[_any_below(streams, count)], streams
            )
            if row < 0:
                j = _any_below(streams, ranks.shape[1])
            else:
                j = _any_in(links.variables_of_row, row, streams)
            if not ranks[region, j]:
                links.members[count] = j
                count += 1
                ranks[region, j] = count
