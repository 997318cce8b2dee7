"""Reads some nodes of a graph as sums: each is an offset plus weighted terms."""

from typing import NamedTuple

import numpy as np

from evominlp.translate._jit.arrays import Flags, Indices, Vector
from evominlp.translate._runtime.operations import Operation
from evominlp.translate._runtime.schedule import GraphArrays


class Terms(NamedTuple):
    """The first three have an entry for each term, in the order of the rows."""

    rows: Indices
    nodes: Indices
    weights: Vector
    offsets: Vector  # per row

    def part(self, chosen: Flags) -> "Terms":
        return Terms(self.rows[chosen], self.nodes[chosen], self.weights[chosen], self.offsets)

    def by_row(self, entries: Vector | None = None) -> Vector:
        """The sum of the entries; without any, the number of terms."""
        return np.bincount(self.rows, entries, len(self.offsets))


def terms_of(graph: GraphArrays, roots: Indices) -> Terms:
    """What is no sum is its own only term, and a constant has none."""
    operations, first = graph.operations[roots], graph.starts[roots]
    plain = (operations == Operation.SUM) | (operations == Operation.CONSTANT)
    counts = np.where(plain, graph.starts[roots + 1] - first, 1)
    rows = np.repeat(np.arange(len(roots)), counts)
    entries = ((first - np.cumsum(counts) + counts)[rows] + np.arange(len(rows)))[plain[rows]]
    nodes, weights = roots[rows], np.ones(len(rows))
    nodes[plain[rows]], weights[plain[rows]] = graph.operands[entries], graph.weights[entries]
    return Terms(rows, nodes, weights, np.where(plain, graph.numbers[roots], 0.0))


def end_operands(graph: GraphArrays) -> tuple[Indices, Indices]:
    """Per node, its first and its last operand. They mean nothing for a node that has none."""
    operands = np.append(graph.operands, 0)
    return operands[graph.starts[:-1]], operands[graph.starts[1:] - 1]


def owners_of(graph: GraphArrays) -> Indices:
    """Per operand, the node that it belongs to."""
    return np.repeat(np.arange(len(graph.operations)), np.diff(graph.starts))


def above(graph: GraphArrays, marked: Flags) -> Flags:
    """The marked nodes, and all that depend on one."""
    marked, owners, reached = marked.copy(), owners_of(graph), -1
    while reached < (reached := int(np.count_nonzero(marked))):
        marked[owners[marked[graph.operands]]] = True
    return marked


def members(keys: Indices, wanted: Indices) -> tuple[Indices, Indices]:
    """For keys in rising order: (place among the wanted, place among the keys) of each match."""
    first, end = np.searchsorted(keys, [wanted, wanted + 1])
    owners = np.repeat(np.arange(len(wanted)), end - first)
    return owners, (end - np.cumsum(end - first))[owners] + np.arange(len(owners))


def looked_up(keys: Indices, values: Vector, wanted: Indices, otherwise: Vector) -> Vector:
    """The value of each wanted key, or else its own entry of `otherwise`."""
    if not len(keys):
        return otherwise
    order = np.argsort(keys)
    places = order[np.minimum(np.searchsorted(keys[order], wanted), len(keys) - 1)]
    return np.where(keys[places] == wanted, values[places], otherwise)
