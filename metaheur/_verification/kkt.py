"""One Newton system for one point, solved by SuperLU, which pivots."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from evominlp.metaheur._verification.expansion import Expansion, Site
from evominlp.translate._jit.arrays import Flags, Vector

if TYPE_CHECKING:
    from scipy.sparse import coo_array

_SOFTNESS = 1e-11  # of the rows, once scaled: it lets dependent ones be


class WorkingSet(NamedTuple):
    free: Flags  # per variable
    active: Flags  # per output
    sizes: Vector  # per variable, like the next
    multiplier_sizes: Vector | None = None  # per output; by default, whatever balances its row


def newton_step(
    site: Site,
    at: Expansion,
    working: WorkingSet,
    curvature: "tuple[coo_array | None, Vector]",
    residuals: tuple[Vector, Vector],
    damping: float = 0.0,
) -> tuple[Vector, Vector] | None:
    """The changes of the variables and the multipliers that cancel the residuals, to first order.

    `curvature` is a matrix and a diagonal to add. `residuals` are per variable, then per output.
    Each equation is scaled by its own terms, so that a trace keeps its digits beside the bulk.
    """
    from scipy.sparse import csc_array
    from scipy.sparse.linalg import splu

    (free, active, sizes, weights), (hessian, diagonal) = working, curvature
    used = active[site.rows] & free[site.columns] & (at.slopes != 0)
    rows, columns = site.rows[used], site.columns[used]
    slopes, norms = at.slopes[used], np.zeros(len(active))
    np.maximum.at(norms, rows, np.abs(slopes) * sizes[columns])
    active, count = norms > 0, int(free.sum())
    weights = 1 / norms if weights is None else weights
    column_of, row_of = np.cumsum(free) - 1, count + np.cumsum(active) - 1

    first, second, entries = columns, row_of[rows], slopes * weights[rows]
    if hessian is not None:
        kept = free[hessian.row] & free[hessian.col]
        first = np.append(first, hessian.row[kept])
        second = np.append(second, column_of[hessian.col[kept]])
        entries = np.append(entries, (hessian.data * sizes[hessian.col])[kept])
    heights = np.maximum(np.abs(residuals[0]), diagonal * sizes)
    np.maximum.at(heights, first, np.abs(entries))
    heights[heights == 0] = 1.0

    nodes = np.arange(count + int(active.sum()))
    pivots = np.full(len(nodes), -_SOFTNESS)
    pivots[:count] = (diagonal * sizes / heights)[free] + damping
    data = [entries / heights[first], slopes * sizes[columns] / norms[rows], pivots]
    places = (
        np.concatenate([column_of[first], row_of[rows], nodes]),
        np.concatenate([second, column_of[columns], nodes]),
    )
    right = -np.append((residuals[0] / heights)[free], (residuals[1] / norms)[active])
    matrix = csc_array((np.concatenate(data), places), shape=(len(nodes), len(nodes)))
    if not (np.isfinite(matrix.data).all() and np.isfinite(right).all()):
        return None
    try:
        solution = splu(matrix, diag_pivot_thresh=0.1).solve(right) if len(nodes) else right
    except RuntimeError:  # its way to say "singular"
        return None
    step, change = np.zeros(len(free)), np.zeros(len(active))
    step[free], change[active] = solution[:count] * sizes[free], solution[count:] * weights[active]
    return (step, change) if np.isfinite(solution).all() else None
