"""An expression graph that knows who uses each node, so that bounds can travel both ways."""

from typing import NamedTuple

import numpy as np

from evominlp.translate._jit.arrays import Flags, Indices, Vector, indices
from evominlp.translate._runtime.operations import Operation
from evominlp.translate._runtime.schedule import GraphArrays, needed_nodes


class Network(NamedTuple):
    """A graph whose first nodes are the variables, and which knows who uses each node."""

    graph: GraphArrays
    user_starts: Indices
    users: Indices
    integer: Flags  # per node


class Bounds(NamedTuple):
    lower: Vector  # per node
    upper: Vector


def build_network(
    graph: GraphArrays, variables: Indices, integer: Flags, roots: Indices
) -> tuple[Network, Indices]:
    """The part of a graph under the roots, and each old node's place in it (-1 if it has none)."""
    # What a gate may shut out need not be defined, so its domain must not narrow anything.
    counts = np.where(graph.operations == Operation.GATE, 0, np.diff(graph.starts))
    visible = np.repeat(graph.operations != Operation.GATE, np.diff(graph.starts))
    starts = np.concatenate([[0], np.cumsum(counts)])
    graph = graph._replace(
        starts=starts, operands=graph.operands[visible], weights=graph.weights[visible]
    )
    nodes = needed_nodes(graph, np.concatenate([variables, roots]))
    place = np.full(len(counts), -1)
    place[nodes] = np.arange(len(nodes))
    counts = counts[nodes]
    new_starts = np.concatenate([[0], np.cumsum(counts)])
    entries = np.repeat(starts[nodes] - new_starts[:-1], counts) + np.arange(new_starts[-1])
    operands = place[graph.operands[entries]]
    network = Network(
        GraphArrays(
            graph.operations[nodes],
            graph.numbers[nodes],
            new_starts,
            operands,
            graph.weights[entries],
        ),
        indices(np.concatenate([[0], np.cumsum(np.bincount(operands, minlength=len(nodes)))])),
        np.repeat(np.arange(len(nodes)), counts)[np.argsort(operands, kind="stable")],
        np.concatenate([integer, np.zeros(len(nodes) - len(variables), bool)]),
    )
    return network, place
