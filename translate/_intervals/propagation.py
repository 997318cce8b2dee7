"""Feasibility-based bound tightening on an expression graph, driven by a queue of changes.

It serves presolve once, and the search after every integer that it rounds. Pyomo's own version
walks the whole model in Python for each pass, which is too slow for the second use.
"""

import math
from typing import NamedTuple

import numpy as np

from evominlp.translate._intervals.arithmetic import (
    Interval,
    first_operand,
    gated,
    image,
    second_operand,
)
from evominlp.translate._jit.arrays import Flags, Indices
from evominlp.translate._jit.compilation import kernel, subroutine
from evominlp.translate._jit.reference import shared
from evominlp.translate._runtime.network import Bounds, Network
from evominlp.translate._runtime.operations import Operation
from evominlp.translate._runtime.schedule import GraphArrays

_ROUNDING = 1e-14  # relative error allowed for in each derived bound
_SUM_ROUNDING = 0.1 * _ROUNDING  # and in a sum, of the size of its terms
WHOLE = 1e-6  # an integer's bound may miss a whole number by the usual tolerance
_SWEEPS = 20  # passes over the model; later ones only creep
_CONTRADICTION = 1e-7  # bounds must cross by this much, relatively, before they prove anything
_WORTH_PASSING_ON = 0.05  # of the width: smaller gains would creep on without end
_NEGLIGIBLE = 1e-9  # a term that varies by less may be rounding noise, and is held to nothing
_LARGEST = 1e12  # a derived bound beyond this is of no use


class Queue(NamedTuple):
    ring: Indices
    waiting: Flags
    counts: Indices  # nodes taken so far, nodes added so far, length of the trail, effort spent
    trail: Indices  # the nodes whose bounds have changed, so that a choice can be undone
    on_trail: Flags


def new_queue(network: Network) -> Queue:
    nodes = len(network.integer)
    (ring, trail), (waiting, on_trail) = np.zeros((2, nodes), np.int64), np.zeros((2, nodes), bool)
    return Queue(ring, waiting, np.zeros(4, np.int64), trail, on_trail)


@subroutine
def _add(queue: Queue, node: int) -> None:
    if not queue.waiting[node]:
        queue.waiting[node] = True
        queue.ring[queue.counts[1] % len(queue.ring)] = node
        queue.counts[1] += 1


@subroutine
def _meeting_point(new: float, opposite: float, old: Interval) -> float:
    """Where to fix a node whose bounds have met to rounding. `opposite` may have been widened."""
    return 0.0 if opposite == 0.0 else min(max(new, old[0]), old[1])


@subroutine
def narrow(
    network: Network, bounds: Bounds, queue: Queue, node: int, to: Interval, error: float
) -> bool:
    """Intersect a node's bounds with an interval known to `error`. False if nothing is left."""
    lower, upper = old_lower, old_upper = bounds.lower[node], bounds.upper[node]
    lower_error, upper_error = error + _ROUNDING * abs(to[0]), error + _ROUNDING * abs(to[1])
    if to[0] > lower and to[0] > -_LARGEST:
        if to[0] - upper > error + _CONTRADICTION * max(1.0, abs(upper)):
            return False
        if to[0] + lower_error < upper:
            lower = max(lower, to[0] - lower_error)
        elif to[0] < math.inf:
            lower = upper = _meeting_point(to[0], upper, (old_lower, old_upper))
    if to[1] < upper and to[1] < _LARGEST:
        if lower - to[1] > error + _CONTRADICTION * max(1.0, abs(lower)):
            return False
        if to[1] - upper_error > lower:
            upper = min(upper, to[1] + upper_error)
        elif to[1] > -math.inf:
            lower = upper = _meeting_point(to[1], lower, (old_lower, old_upper))
    if network.integer[node]:
        lower, upper = np.ceil(lower - WHOLE), np.floor(upper + WHOLE)
        if lower > upper:
            return False
    if lower == old_lower and upper == old_upper:
        return True
    bounds.lower[node], bounds.upper[node] = lower, upper
    if not queue.on_trail[node]:
        queue.on_trail[node], queue.trail[queue.counts[2]] = True, node
        queue.counts[2] += 1
    size = min(upper - lower, max(1.0, min(abs(lower), abs(upper))))
    if lower - old_lower > _WORTH_PASSING_ON * size or old_upper - upper > _WORTH_PASSING_ON * size:
        _add(queue, node)
        for index in range(network.user_starts[node], network.user_starts[node + 1]):
            _add(queue, network.users[index])
    return True


@subroutine
def _term(graph: GraphArrays, bounds: Bounds, index: int) -> Interval:
    weight, operand = graph.weights[index], graph.operands[index]
    if weight == 0.0:
        return 0.0, 0.0
    a, b = weight * bounds.lower[operand], weight * bounds.upper[operand]
    return (a, b) if weight > 0.0 else (b, a)


@subroutine
def _sum_limits(graph: GraphArrays, bounds: Bounds, node: int) -> tuple[Interval, ...]:
    """For the least and the greatest sum: finite part, count of infinite terms, rounding error."""
    least = most = graph.numbers[node]
    least_size = most_size = abs(least)
    below = above = 0.0
    for index in range(graph.starts[node], graph.starts[node + 1]):
        low, high = _term(graph, bounds, index)
        if low > -math.inf:
            least += low
            least_size += abs(low)
        else:
            below += 1.0
        if high < math.inf:
            most += high
            most_size += abs(high)
        else:
            above += 1.0
    return (
        (least, most),
        (below, above),
        (_SUM_ROUNDING * least_size, _SUM_ROUNDING * most_size),
    )


@subroutine
def _operands(graph: GraphArrays, node: int) -> tuple[int, int]:
    return graph.operands[graph.starts[node]], graph.operands[graph.starts[node + 1] - 1]


@subroutine
def _image(graph: GraphArrays, bounds: Bounds, node: int) -> Interval:
    operation = graph.operations[node]
    if operation == Operation.SUM:
        (least, most), (below, above), _ = _sum_limits(graph, bounds, node)
        return -math.inf if below else least, math.inf if above else most
    a, b = _operands(graph, node)
    if operation == Operation.GATE:
        return gated((bounds.lower[a], bounds.upper[a]), (bounds.lower[b], bounds.upper[b]))
    if operation == Operation.MULTIPLY and a == b:
        return image(Operation.POWER.value, (bounds.lower[a], bounds.upper[a]), (2.0, 2.0))
    return image(operation, (bounds.lower[a], bounds.upper[a]), (bounds.lower[b], bounds.upper[b]))


@subroutine
def _revise_sum(network: Network, bounds: Bounds, queue: Queue, node: int) -> bool:
    graph = network.graph
    (least, most), (below, above), errors = _sum_limits(graph, bounds, node)
    # Room between what the sum must be and what its terms can make it, on either side.
    rise, fall = bounds.upper[node] - least, most - bounds.lower[node]
    if not below and not narrow(network, bounds, queue, node, (least, math.inf), errors[0]):
        return False
    if not above and not narrow(network, bounds, queue, node, (-math.inf, most), errors[1]):
        return False
    for index in range(graph.starts[node], graph.starts[node + 1]):
        weight, (low, high) = graph.weights[index], _term(graph, bounds, index)
        for side in range(2):
            own, room, infinite = (high, -fall, above) if side else (low, rise, below)
            unbounded = abs(own) == math.inf
            if weight == 0.0 or infinite != (1.0 if unbounded else 0.0):
                continue
            if not unbounded and (abs(room) >= high - low or high - low < _NEGLIGIBLE):
                continue
            limit = (room if unbounded else own + room) / weight
            to = (limit, math.inf) if (weight > 0.0) == (side == 1) else (-math.inf, limit)
            error = errors[side] / abs(weight)
            if not narrow(network, bounds, queue, graph.operands[index], to, error):
                return False
    return True


@subroutine
def _revise(network: Network, bounds: Bounds, queue: Queue, node: int) -> bool:
    graph = network.graph
    operation = graph.operations[node]
    if graph.starts[node] == graph.starts[node + 1] or operation == Operation.CALL:
        return True
    if not network.required[node]:
        least, most = _image(graph, bounds, node)
        if least <= most:
            error = (
                _sum_limits(graph, bounds, node)[2] if operation == Operation.SUM else (0.0, 0.0)
            )
            narrow(network, bounds, queue, node, (least, most), max(error))
        return True
    if operation == Operation.SUM:
        return _revise_sum(network, bounds, queue, node)
    if not narrow(network, bounds, queue, node, _image(graph, bounds, node), 0.0):
        return False
    a, b = _operands(graph, node)
    value = bounds.lower[node], bounds.upper[node]
    first, second = (bounds.lower[a], bounds.upper[a]), (bounds.lower[b], bounds.upper[b])
    if operation == Operation.MULTIPLY and a == b:
        operation, second = Operation.POWER.value, (2.0, 2.0)
    if not narrow(network, bounds, queue, a, first_operand(operation, value, first, second), 0.0):
        return False
    return narrow(network, bounds, queue, b, second_operand(operation, value, first, second), 0.0)


@subroutine
def propagate(network: Network, bounds: Bounds, queue: Queue, possible: bool, sweeps: int) -> bool:
    """Follow the queued changes, and leave the queue empty. False on a contradiction."""
    budget = queue.counts[3] + sweeps * (2 * len(queue.ring) + len(network.users))
    while queue.counts[0] < queue.counts[1]:
        node = queue.ring[queue.counts[0] % len(queue.ring)]
        queue.counts[0] += 1
        if possible and queue.counts[3] < budget:
            possible = _revise(network, bounds, queue, node)
            queue.counts[3] += 2 + network.graph.starts[node + 1] - network.graph.starts[node]
        queue.waiting[node] = False
    return possible


@subroutine
def copy_changes(queue: Queue, source: Bounds, target: Bounds) -> None:
    """Copy the bounds that have changed since the last copy: to commit, or backwards to undo."""
    for index in range(queue.counts[2]):
        node = queue.trail[index]
        target.lower[node], target.upper[node] = source.lower[node], source.upper[node]
        queue.on_trail[node] = False
    queue.counts[2] = 0


@kernel
def tighten(network: Network, bounds: Bounds, queue: Queue, backward: bool) -> bool:
    """Bound every node by its operands and, if `backward`, by its users, until little changes."""
    network, queue = shared(network), shared(queue)
    graph = network.graph
    for node in range(len(queue.ring)):
        if graph.operations[node] == Operation.CONSTANT:
            if abs(graph.numbers[node]) < math.inf:
                bounds.lower[node] = bounds.upper[node] = graph.numbers[node]
        elif backward:
            _add(queue, node)
        elif graph.starts[node] < graph.starts[node + 1]:
            bounds.lower[node], bounds.upper[node] = _image(graph, bounds, node)
    return propagate(network, bounds, queue, backward, _SWEEPS) or not backward
