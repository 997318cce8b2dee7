"""Bounds a long sum by one row that holds all of its variables, which intervals alone cannot do.

If at most five modules are bought in all, then so are at most five of one kind.
"""

import numpy as np

from evominlp.translate._jit.arrays import Flags, Indices, Vector
from evominlp.translate._runtime.network import Bounds
from evominlp.translate._structure.lifting import Lifted
from evominlp.translate._structure.terms import members, terms_of

_MOST_SUMS = 100


def upper_bounds_of_sums(lifted: Lifted, equality: Flags, ranges: Bounds) -> tuple[Indices, Vector]:
    """For the longest of those that rise with each of their terms."""
    graph, rows = lifted.network.graph, lifted.terms.part(lifted.terms.rows < len(equality))
    sums = lifted.sums[np.argsort(-np.diff(graph.starts)[lifted.sums], kind="stable")[:_MOST_SUMS]]
    least = np.where(rows.weights > 0, ranges.lower[rows.nodes], ranges.upper[rows.nodes])
    room = -(rows.offsets + rows.by_row(rows.weights * least))
    rows = rows.part((rows.rows > 0) & (rows.weights > 0))
    rows = rows.part(np.argsort(rows.nodes, kind="stable"))
    bounds = np.full(len(sums), np.inf)
    for k, node in enumerate(sums):
        own = terms_of(graph, sums[k : k + 1])
        owners, entries = members(rows.nodes, own.nodes)
        holding, steepest = rows.rows[entries], np.zeros(len(room))
        np.maximum.at(steepest, holding, own.weights[owners] / rows.weights[entries])
        whole = np.bincount(holding, minlength=len(room)) == len(own.nodes)
        if (own.weights > 0).all() and whole.any():
            bounds[k] = graph.numbers[node] + own.weights @ ranges.lower[own.nodes]
            bounds[k] += (steepest * room)[whole].min()
    return sums, np.where(np.isfinite(bounds), bounds, np.inf)
