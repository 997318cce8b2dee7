"""An expression graph that knows who uses each node, so that bounds can travel both ways."""

from typing import NamedTuple

import numpy as np

from evominlp.translate._jit.arrays import Flags, Indices, Vector, indices
from evominlp.translate._runtime.operations import Operation
from evominlp.translate._runtime.schedule import GraphArrays, needed_nodes, subgraph


class Network(NamedTuple):
    """A graph whose first nodes are the variables, and which knows who uses each node."""

    graph: GraphArrays
    user_starts: Indices
    users: Indices
    integer: Flags  # per node
    # Per node: no gate can shut it out, so it has a value at every feasible point. The domains of
    # the others must not narrow anything.
    required: Flags


class Bounds(NamedTuple):
    lower: Vector  # per node
    upper: Vector


def build_network(
    graph: GraphArrays, variables: Indices, integer: Flags, roots: Indices
) -> tuple[Network, Indices]:
    """The part of a graph under the roots, and each old node's place in it (-1 if it has none)."""
    roots = np.concatenate([variables, roots])
    graph, place = subgraph(graph, roots)
    operands, count = graph.operands, len(graph.operations)
    network = Network(
        graph,
        indices(np.concatenate([[0], np.cumsum(np.bincount(operands, minlength=count))])),
        np.repeat(np.arange(count), np.diff(graph.starts))[np.argsort(operands, kind="stable")],
        np.concatenate([integer, np.zeros(count - len(variables), bool)]),
        _outside_gates(graph, place[roots]),
    )
    return network, place


def _outside_gates(graph: GraphArrays, roots: Indices) -> Flags:
    gates, counts = graph.operations == Operation.GATE, np.diff(graph.starts)
    starts = np.concatenate([[0], np.cumsum(counts * ~gates)])
    cut = graph._replace(starts=starts, operands=graph.operands[np.repeat(~gates, counts)])
    reached = np.zeros(len(gates), bool)
    reached[needed_nodes(cut, roots)] = True
    return reached
