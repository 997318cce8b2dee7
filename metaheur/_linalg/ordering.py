"""The order of elimination, and the pattern of the factor that follows from it."""

from typing import NamedTuple

import numpy as np

from evominlp.translate._jit.arrays import Indices, indices
from evominlp.translate._jit.compilation import kernel
from evominlp.translate._runtime.problem import Problem, Sparsity, row_of

# Beyond either, a factorisation would take too much memory (64 bytes an entry) or time.
_MOST_ENTRIES = 1_500_000
_MOST_OPERATIONS = 3e8
# A node with more neighbours than these times the root of the size, plus these, is dense: it
# would make the minimum degree search quadratic, and belongs last anyway.
_DENSE_FACTOR, _DENSE_OFFSET = 10, 50


class Pattern(NamedTuple):
    """Columns of L in the order of elimination, each with its pivot first."""

    starts: Indices
    nodes: Indices  # per entry, the node of its row
    pivots: Indices  # per node, the entry that holds its pivot
    update_starts: Indices  # per column, the range of `updates` that lists its row of L
    updates: Indices  # triples: the entry, the pivot of its column, the end of that column
    jacobian: Indices  # the entry for each of the Jacobian's (past the end for an objective's)
    hessian: Indices
    operations: int


def analyse(problem: Problem, with_hessian: bool) -> Pattern | None:
    """The pattern for a problem, or None if its factor would be too large to be worth having."""
    size, jacobian = problem.variables + problem.outputs, problem.rows.jacobian
    hessian = problem.hessian if with_hessian else Sparsity(indices([0]), indices([]))
    skipped = jacobian.starts[problem.rows.objectives]
    first = np.concatenate([problem.variables + row_of(jacobian)[skipped:], row_of(hessian)])
    second = np.concatenate([jacobian.columns[skipped:], hessian.columns])
    step = _elimination_steps(first, second, size)
    rows, columns = np.maximum(step[first], step[second]), np.minimum(step[first], step[second])
    by_row = np.argsort(rows, kind="stable")
    lower = Sparsity(np.searchsorted(rows[by_row], np.arange(size + 1)), columns[by_row])

    filled = Sparsity(np.zeros(size + 1, np.int64), np.empty(_MOST_ENTRIES, np.int64))
    if not _fill(lower, filled, np.full(size, -1), np.full(size, -1)):
        return None
    filled = Sparsity(filled.starts, filled.columns[: filled.starts[-1]])
    keys = filled.columns * size + row_of(filled)
    ordered = np.sort(np.concatenate([keys, np.arange(size) * (size + 1)]))
    starts = np.searchsorted(ordered, np.arange(size + 1) * size)
    operations = int((np.diff(starts) ** 2).sum() // 2)
    if operations > _MOST_OPERATIONS:
        return None
    updates = [np.searchsorted(ordered, keys), starts[filled.columns], starts[filled.columns + 1]]
    places = np.searchsorted(ordered, columns * size + rows)
    count = len(jacobian.columns) - skipped
    return Pattern(
        starts=starts,
        nodes=np.argsort(step)[ordered % size],
        pivots=starts[step],
        update_starts=filled.starts,
        updates=np.column_stack(updates).ravel(),
        jacobian=np.concatenate([np.full(skipped, len(ordered)), places[:count]]),
        hessian=places[count:],
        operations=operations,
    )


def _elimination_steps(first: Indices, second: Indices, size: int) -> Indices:
    """When each node is eliminated: SuperLU's minimum degree order, with dense nodes last."""
    from scipy.sparse import csc_array
    from scipy.sparse.linalg import spilu

    degrees = np.bincount(np.concatenate([first, second]), minlength=size)
    dense = degrees > _DENSE_FACTOR * size**0.5 + _DENSE_OFFSET
    kept, diagonal = ~(dense[first] | dense[second]), np.arange(size)
    places = np.append(first[kept], diagonal), np.append(second[kept], diagonal)
    # Only the ordering is wanted, so all that lies off this dominant diagonal may be dropped.
    values = np.append(np.full(kept.sum(), 1e-9), np.ones(size))
    factor = spilu(
        csc_array((values, places), shape=(size, size)),
        drop_tol=0.5,
        fill_factor=2,
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0.0,
        options={"SymmetricMode": True},
    )
    return np.argsort(np.argsort(factor.perm_c + size * dense))


@kernel
def _fill(lower: Sparsity, filled: Sparsity, parent: Indices, seen: Indices) -> bool:
    """The rows of L, by climbing the elimination tree. False if they do not fit."""
    count = 0
    for row in range(len(parent)):
        seen[row] = row
        for entry in range(lower.starts[row], lower.starts[row + 1]):
            column = lower.columns[entry]
            while seen[column] != row:
                if count == len(filled.columns):
                    return False
                seen[column], filled.columns[count] = row, column
                count += 1
                if parent[column] < 0:
                    parent[column] = row
                column = parent[column]
        filled.starts[row + 1] = count
    return True
