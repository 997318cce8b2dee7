"""Keeps every node's value up to date as single variables change, and can undo that."""

import math
from typing import NamedTuple

import numpy as np

from evominlp.translate._jit.arrays import Flags, Indices, Vector
from evominlp.translate._jit.compilation import inlined, subroutine
from evominlp.translate._jit.lanes import item
from evominlp.translate._runtime.operations import Operation
from evominlp.translate._runtime.problem import compress
from evominlp.translate._runtime.scalar import operate
from evominlp.translate._runtime.schedule import GraphArrays, extended

MET = 1e-7  # a row that is missed by no more
TRAIL, HURT, EFFORT = range(3)  # places in `Tracker.counts`
_TRAILS = 4  # times that each node could change within one chain


class Tracker(NamedTuple):
    graph: GraphArrays  # its last nodes are the outputs
    user_starts: Indices
    users: Indices
    user_weights: Vector
    equality: Flags  # per output, like the next
    weights: Vector
    # Per node:
    values: Vector
    pending: Vector  # a sum's change so far
    levels: Indices  # more than its operands'
    waiting: Indices  # the next of its level that is to be computed; -2 if it is not itself
    first_waiting: Indices  # per level
    trail: Indices  # the nodes that have changed, in order
    old_values: Vector
    hurt: Indices  # the rows that have got worse
    counts: Indices


def new_tracker(graph: GraphArrays, outputs: Indices, equality: Flags) -> Tracker:
    graph, _ = extended(graph, Operation.SUM, np.ones_like(outputs), outputs)
    count, order = len(graph.operations), np.argsort(graph.operands, kind="stable")
    owners = np.repeat(np.arange(count), np.diff(graph.starts))
    user_starts, users = compress(graph.operands[order], owners[order], count)
    levels, waiting, first_waiting, hurt = np.zeros((4, count), np.int64)
    return Tracker(
        graph=graph,
        user_starts=user_starts,
        users=users,
        user_weights=graph.weights[order],
        equality=equality,
        weights=np.ones(len(outputs)),
        values=np.zeros(count),
        pending=np.zeros(count),
        levels=levels,
        waiting=waiting,
        first_waiting=first_waiting,
        trail=np.zeros(_TRAILS * count, np.int64),
        old_values=np.zeros(_TRAILS * count),
        hurt=hurt,
        counts=np.zeros(3, np.int64),
    )


@inlined
def output(tracker: Tracker, row: int) -> float:
    return item(tracker.values, len(tracker.values) - len(tracker.weights) + row)


@inlined
def miss(tracker: Tracker, row: int, value: float) -> float:
    """For the objective, which is row 0, its value."""
    amount = abs(value) if item(tracker.equality, row) else value
    return amount if amount > MET or not row else 0.0


@inlined
def _computed(tracker: Tracker, node: int) -> float:
    graph, values = tracker.graph, tracker.values
    a = item(values, item(graph.operands, item(graph.starts, node)))
    b = item(values, item(graph.operands, item(graph.starts, node + 1) - 1))
    operation = item(graph.operations, node)
    return a * b if operation == Operation.MULTIPLY else operate(operation, a, b)


@subroutine
def start_at(tracker: Tracker, x: Vector) -> bool:
    """Says whether the point has a value."""
    graph, values, defined = tracker.graph, tracker.values, True
    for node in range(len(values)):
        operation, level, total = graph.operations[node], 0, graph.numbers[node]
        for index in range(graph.starts[node], graph.starts[node + 1]):
            level = max(level, tracker.levels[graph.operands[index]] + 1)
            total += graph.weights[index] * values[graph.operands[index]]
        if operation == Operation.VARIABLE:
            total = x[node]
        elif operation > Operation.SUM:
            total = _computed(tracker, node)
        defined &= operation != Operation.SUM or abs(total) < math.inf
        values[node], tracker.levels[node], tracker.pending[node] = total, level, 0.0
        tracker.waiting[node], tracker.first_waiting[node] = -2, -1
    tracker.counts[TRAIL] = tracker.counts[HURT] = 0
    return defined


@inlined
def _set(tracker: Tracker, node: int, value: float) -> int:
    """Returns the highest level of its users."""
    old, place, top = item(tracker.values, node), np.uint64(tracker.counts[TRAIL]), 0
    tracker.trail[place], tracker.old_values[place] = node, old
    tracker.values[np.uint64(node)] = value
    first, end = item(tracker.user_starts, node), item(tracker.user_starts, node + 1)
    for index in range(first, end):
        user = np.uint64(item(tracker.users, index))
        tracker.pending[user] += item(tracker.user_weights, index) * (value - old)
        if tracker.waiting[user] == -2:
            level = tracker.levels[user]
            tracker.waiting[user] = tracker.first_waiting[np.uint64(level)]
            tracker.first_waiting[np.uint64(level)], top = user, max(top, level)
    tracker.counts[TRAIL] += 1
    tracker.counts[EFFORT] += 1 + end - first
    return top


@subroutine
def change(tracker: Tracker, variable: int, value: float) -> float:
    """Returns the change of the objective and the weighted misses; NaN if it must be undone."""
    if tracker.counts[TRAIL] + len(tracker.values) > len(tracker.trail):
        return math.nan
    first_output = len(tracker.values) - len(tracker.weights)
    level, top, total = 0, _set(tracker, variable, value), 0.0
    while level < top:
        level += 1
        following, tracker.first_waiting[level] = tracker.first_waiting[level], -1
        while following >= 0:
            node = np.uint64(following)
            old, row = tracker.values[node], following - first_output
            if item(tracker.graph.operations, following) == Operation.SUM:
                new = old + tracker.pending[node]
                total += 0.0 * new
            else:
                new = _computed(tracker, following)
            if new != old and total == total:
                top = max(top, _set(tracker, following, new))
                if row >= 0:
                    worse = miss(tracker, row, new) - miss(tracker, row, old)
                    total += item(tracker.weights, row) * worse
                    tracker.hurt[tracker.counts[HURT]] = row
                    tracker.counts[HURT] += (
                        worse > 0.0 and row > 0 and tracker.counts[HURT] < first_output
                    )
            following, tracker.waiting[node], tracker.pending[node] = tracker.waiting[node], -2, 0.0
    return total


@subroutine
def undo(tracker: Tracker, length: int) -> None:
    """Back to when the trail was so long."""
    for place in range(tracker.counts[TRAIL] - 1, length - 1, -1):
        tracker.values[np.uint64(item(tracker.trail, place))] = item(tracker.old_values, place)
    tracker.counts[TRAIL] = length
