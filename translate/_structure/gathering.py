"""Takes a common factor out of the products in a sum: a*b + a*c becomes a*(b + c).

A distance that multiplies a hundred periods' shipments is then one nonlinear term.
"""

import numpy as np

from evominlp.translate._jit.arrays import Indices, indices
from evominlp.translate._runtime.operations import Operation
from evominlp.translate._runtime.schedule import GraphArrays, extended
from evominlp.translate._structure.terms import end_operands, terms_of

_LEAST_GROUP = 8  # fewer stay apart, since other rows may bound them one by one
_MOST_USES = 2  # the two sides of one constraint


def gather_products(graph: GraphArrays, outputs: Indices) -> tuple[GraphArrays, Indices]:
    """The graph with more nodes, and outputs in it that have the same values."""
    terms, count = terms_of(graph, outputs), len(graph.operations)
    uses, (a, b) = np.bincount(graph.operands, minlength=count), end_operands(graph)
    products = (graph.operations == Operation.MULTIPLY) & (uses <= _MOST_USES) & (a != b)
    entries = np.flatnonzero(products[terms.nodes])
    factors = np.array([a, b])[:, terms.nodes[entries]]
    sharing = _how_many_alike(terms.rows[entries] * count + factors)
    common, other = np.where(sharing[0] >= sharing[1], factors, factors[::-1])
    keys = terms.rows[entries] * count + common
    chosen = np.flatnonzero(_how_many_alike(keys) >= _LEAST_GROUP)
    if not len(chosen):
        return graph, outputs
    chosen = chosen[np.argsort(keys[chosen], kind="stable")]
    groups, sizes = np.unique(keys[chosen], return_counts=True)
    entries = entries[chosen]
    graph, sums = extended(graph, Operation.SUM, sizes, other[chosen], terms.weights[entries])
    pairs = np.column_stack([groups % count, sums]).ravel()
    graph, gathered = extended(graph, Operation.MULTIPLY, np.full(len(sums), 2), pairs)

    changed = np.unique(groups // count)
    staying = np.isin(terms.rows, changed)
    staying[entries] = False
    rows = np.append(terms.rows[staying], groups // count)
    order = np.argsort(rows, kind="stable")
    graph, roots = extended(
        graph,
        Operation.SUM,
        indices(np.bincount(rows)[changed]),
        np.append(terms.nodes[staying], gathered)[order],
        np.append(terms.weights[staying], np.ones(len(gathered)))[order],
        terms.offsets[changed],
    )
    outputs = outputs.copy()
    outputs[changed] = roots
    return graph, outputs


def _how_many_alike(keys: Indices) -> Indices:
    _, places, counts = np.unique(keys, return_inverse=True, return_counts=True)
    return counts[places].reshape(keys.shape)
