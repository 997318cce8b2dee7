"""Intervals for the nodes of a symbolic model."""

from __future__ import annotations

from dataclasses import replace
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np

from evominlp.translate._intervals.propagation import WHOLE, new_queue, tighten
from evominlp.translate._jit.arrays import Flags, Vector, indices
from evominlp.translate._runtime.network import Bounds, Network, build_network
from evominlp.translate._runtime.operations import Operation
from evominlp.translate._runtime.schedule import GraphArrays

if TYPE_CHECKING:
    from evominlp.translate._symbolic.graph import Node
    from evominlp.translate._symbolic.model import SymbolicModel

_SLACK = 1e-9  # relative: far above rounding, and far below the tolerance
_NEAR = 1e-7


def ranges_over_box(network: Network, lower: Vector, upper: Vector) -> Bounds:
    """Of each node, whatever the rows demand."""
    nodes = len(network.integer)
    bounds = Bounds(np.full(nodes, -np.inf), np.full(nodes, np.inf))
    bounds.lower[: len(lower)], bounds.upper[: len(lower)] = lower, upper
    tighten(network, bounds, new_queue(network), False)
    np.copyto(bounds.lower, -np.inf, where=~(bounds.lower < np.inf))
    np.copyto(bounds.upper, np.inf, where=~(bounds.upper > -np.inf))
    return bounds


class NodeBounds:
    """At first, the range of each node over the variables' box, whatever the rows demand."""

    def __init__(self, model: SymbolicModel) -> None:
        self._model = model
        # Nothing bounds an objective, so its sum, often the longest by far, has nothing to tell.
        graph = model.graph
        parts = [
            graph.operands[n] if graph.operations[n] is Operation.SUM else (n,)
            for n in model.objectives
        ]
        roots = indices([*chain.from_iterable(parts), *model.rows])
        self.network, self._place = build_network(
            model.graph.arrays(), indices(model.variables), model.integer, roots
        )
        self.bounds = ranges_over_box(self.network, model.lower, model.upper)

    def tighten(self) -> bool:
        """Narrow the ranges to what the rows allow. If those contradict, change nothing.

        Where a point only just meets the rows, rounding could cut it off, and a loop of rows would
        then widen the cut at each pass. So the ranges are found with some slack in every row too,
        and the exact ones stand only where they come to nearly the same.
        """
        safe = self._narrowed(_SLACK)
        if safe is None:
            return False
        exact = self._narrowed(0.0) or safe
        with np.errstate(invalid="ignore"):
            near = np.abs(np.subtract(exact, safe)) <= _NEAR * np.maximum(np.abs(safe), 1.0)
        self.bounds = Bounds(*np.where(near & np.isfinite(safe), exact, safe))
        return True

    def _narrowed(self, slack: float) -> Bounds | None:
        model, bounds = self._model, Bounds(*map(np.copy, self.bounds))
        rows, graph = self._place[indices(model.rows)], self.network.graph
        limits = np.array([model.row_lower, model.row_upper])
        offsets = np.where(graph.operations[rows] == Operation.SUM, graph.numbers[rows], 0.0)
        sizes = np.abs(np.nan_to_num([*limits, offsets], posinf=0.0, neginf=0.0)).max(
            0, initial=1.0
        )
        np.maximum.at(bounds.lower, rows, limits[0] - slack * sizes)
        np.minimum.at(bounds.upper, rows, limits[1] + slack * sizes)
        whole = self.network.integer  # a row may be one integer by itself
        np.copyto(bounds.lower, np.ceil(bounds.lower - WHOLE), where=whole)
        np.copyto(bounds.upper, np.floor(bounds.upper + WHOLE), where=whole)
        crossing = bounds.lower - bounds.upper
        if (crossing > _SLACK * np.maximum(1.0, np.abs(bounds.upper))).any():
            return None
        np.minimum(bounds.lower, bounds.upper, out=bounds.lower)
        return bounds if tighten(self.network, bounds, new_queue(self.network), True) else None

    def of(self, nodes: list[Node]) -> tuple[Vector, Vector]:
        places = self._place[indices(nodes)]
        return self.bounds.lower[places], self.bounds.upper[places]

    def least(self, node: Node) -> float:
        return self.bounds.lower[self._place[node]]

    def defined_throughout(self, nodes: list[Node]) -> Flags:
        """Per node, whether it is known to have a value everywhere in the box."""
        network, doubtful = self.network, ~_defined_if_operands_are(self.network.graph, self.bounds)
        waiting = np.flatnonzero(doubtful).tolist()
        for node in waiting:  # which grows
            users = network.users[network.user_starts[node] : network.user_starts[node + 1]]
            waiting += users[~doubtful[users]].tolist()
            doubtful[users] = True
        return ~doubtful[self._place[indices(nodes)]]

    def always_evaluated(self, *kinds: Operation) -> list[Node]:
        """The nodes that must be defined at a feasible point: those that no gate can shut out."""
        wanted = np.isin(self.network.graph.operations, kinds) if kinds else True
        return np.flatnonzero(
            (self._place >= 0) & (self.network.required & wanted)[self._place]
        ).tolist()


def _defined_if_operands_are(graph: GraphArrays, bounds: Bounds) -> Flags:
    operations, (lower, upper) = graph.operations, bounds
    finite = np.isfinite(lower) & np.isfinite(upper)
    operands = np.append(graph.operands, 0)  # for the nodes that have none
    a, b = operands[graph.starts[:-1]], operands[graph.starts[1:] - 1]
    nonzero, whole = (lower > 0) | (upper < 0), (lower == upper) & (lower == np.floor(lower))
    power = np.where(whole[b], nonzero[a], lower[a] > 0) | (
        (lower[b] >= 0) & (whole[b] | (lower[a] >= 0))
    )
    # Without bounds on its operands, anything but a sum can overflow.
    defined = finite & finite[a] & finite[b]
    defined &= (operations != Operation.DIVIDE) | nonzero[b]
    defined &= (operations != Operation.SQRT) | (lower[a] >= 0)
    defined &= (operations != Operation.POWER) | power
    defined |= (operations == Operation.VARIABLE) | ((operations == Operation.CONSTANT) & finite)
    owners = np.repeat(np.arange(len(operations)), np.diff(graph.starts))
    numbers = graph.numbers + np.bincount(owners, np.abs(graph.weights), len(operations))
    return np.where(operations == Operation.SUM, np.isfinite(numbers), defined)


def is_bounded_below(model: SymbolicModel) -> bool:
    """True is a proof, for the first objective. False says nothing."""
    objective = model.objectives[:1]
    known = NodeBounds(
        replace(
            model,
            rows=model.rows + objective,
            row_lower=np.append(model.row_lower, -np.inf),
            row_upper=np.append(model.row_upper, np.inf),
        )
    )
    known.tighten()
    return bool(known.least(objective[0]) > -np.inf)
