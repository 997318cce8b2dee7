"""The single changes that a chain is made of."""

import math
from typing import NamedTuple

import numpy as np

from evominlp.metaheur._core.random import uniform
from evominlp.metaheur._local.jumps.tracker import (
    EFFORT,
    HURT,
    TRAIL,
    Tracker,
    change,
    miss,
    output,
    undo,
)
from evominlp.translate._jit.arrays import Indices, Matrix
from evominlp.translate._jit.compilation import subroutine
from evominlp.translate._jit.lanes import item, lane
from evominlp.translate._runtime.network import Bounds
from evominlp.translate._runtime.operations import Operation
from evominlp.translate._runtime.problem import Space
from evominlp.translate._runtime.scalar import operate
from evominlp.translate._structure.choice_sets import ChoiceSets

_DRAWS = 6  # at random, before a long sum is gone through in order
_DESCENTS, _TRIES = 8, 3  # for one row: ways down to a variable, and changes
_SECANT_STEPS, _DIFFERENCE = 4, 1e-6
_SEEKING_RAISED = 12  # draws: few switches are on in most designs
_TO_BOUND, _DECADES = 0.25, 3.0  # the chance that a real variable goes all the way; else its reach
_ROOM = 1e-9  # a node nearer to the end of its range is there


class Moves(NamedTuple):
    space: Space
    sets: ChoiceSets
    ranges: Bounds  # per node, like the next
    stamps: Indices  # the last chain that changed it, if it is a variable
    streams: Matrix


@subroutine
def draw(moves: Moves) -> float:
    return lane(uniform(moves.streams), 0)


@subroutine
def _move(tracker: Tracker, moves: Moves, j: int, value: float) -> float:
    """A choice that goes on takes the place of the one that was on."""
    total = 0.0
    if value > 0.0:
        rivals = moves.sets.members[moves.sets.first[j] : moves.sets.last[j]]
        tracker.counts[EFFORT] += len(rivals) // 8
        for rival in rivals:
            if tracker.values[rival] > 0.0:
                moves.stamps[rival] = moves.stamps[j]
                total += change(tracker, rival, 0.0)
    return total + change(tracker, j, value)


@subroutine
def disturb(tracker: Tracker, moves: Moves, chain: int) -> float:
    """Changes any one variable."""
    space, j = moves.space, 0
    for _ in range(_SEEKING_RAISED if draw(moves) < 0.5 else 1):
        j = int(draw(moves) * len(space.lower))
        if tracker.values[j] > space.lower[j]:
            break
    x, moves.stamps[j] = tracker.values[j], chain
    step = 1.0 if x <= space.lower[j] or (x < space.upper[j] and draw(moves) < 0.5) else -1.0
    width = space.box_upper[j] - space.box_lower[j]
    if width > 1.0 or not space.integer[j]:
        reach = width * 10.0 ** (-_DECADES * max(draw(moves) - _TO_BOUND, 0.0) / (1 - _TO_BOUND))
        step *= np.ceil(reach) if space.integer[j] else reach
    return _move(tracker, moves, j, min(max(x + step, space.lower[j]), space.upper[j]))


@subroutine
def _slope(tracker: Tracker, node: int, index: int) -> float:
    """Of a node that is no sum, by the operand at this place in the graph's list."""
    graph, first = tracker.graph, tracker.graph.starts[node]
    a, b = (
        tracker.values[graph.operands[first]],
        tracker.values[graph.operands[graph.starts[node + 1] - 1]],
    )
    if graph.operations[node] <= Operation.GATE:
        return b if index == first else a
    step = _DIFFERENCE * (1.0 + abs(a if index == first else b))
    a, b = (a + step, b) if index == first else (a, b + step)
    return (operate(graph.operations[node], a, b) - tracker.values[node]) / step


@subroutine
def _descend(tracker: Tracker, moves: Moves, row: int, chain: int) -> tuple[int, float]:
    """Follows operands that can still move the right way, down to a variable or else to -1.

    Also returns the row's slope along that way.
    """
    graph, node, slope = tracker.graph, len(tracker.values) - len(tracker.weights) + row, 1.0
    excess = output(tracker, row)
    while node >= len(moves.space.lower):
        parent, first, count, place = (
            node,
            graph.starts[node],
            graph.starts[node + 1] - graph.starts[node],
            0,
        )
        draws, node = min(count, _DRAWS), -1
        for attempt in range(count + draws):
            place = (
                int(draw(moves) * count) if attempt < draws else (place + 1) * (place + 1 < count)
            )
            operand, local = item(graph.operands, first + place), item(graph.weights, first + place)
            if item(graph.operations, parent) != Operation.SUM:
                local = _slope(tracker, parent, first + place)
            push, value = local * slope * excess, item(tracker.values, operand)
            end = item(moves.ranges.lower if push > 0.0 else moves.ranges.upper, operand)
            if (
                abs(push) > 0.0
                and abs(value - end) > _ROOM
                and item(moves.stamps, operand) != chain
            ):
                node, slope = operand, slope * local
                break
        tracker.counts[EFFORT] += 2 + (attempt if node >= 0 else count) // 3
    return node, slope


@subroutine
def _jump(tracker: Tracker, moves: Moves, row: int, j: int, slope: float) -> float:
    """Moves the variable to where the row is met, or as near as it can."""
    space, total = moves.space, 0.0
    for _ in range(1 if space.integer[j] else _SECANT_STEPS):
        x, excess = tracker.values[j], output(tracker, row)
        step = -excess / slope
        if space.integer[j]:
            step = math.copysign(np.ceil(abs(step) - _ROOM), step)
        new = min(max(x + step, space.lower[j]), space.upper[j])
        if not 0.0 < abs(new - x) < math.inf:
            break
        total += _move(tracker, moves, j, new)
        slope = (output(tracker, row) - excess) / (new - x)
        if total != total or not slope or not miss(tracker, row, output(tracker, row)):
            break
    return total


@subroutine
def mend(tracker: Tracker, moves: Moves, row: int, chain: int) -> float:
    """Changes one variable so that the row is missed by less. NaN if none was found."""
    length, hurt, tries = tracker.counts[TRAIL], tracker.counts[HURT], 0
    before = miss(tracker, row, output(tracker, row))
    for _ in range(_DESCENTS):
        j, slope = _descend(tracker, moves, row, chain)
        if j < 0:
            continue
        moves.stamps[j], tries = chain, tries + 1
        total = _jump(tracker, moves, row, j, slope)
        if total == total and miss(tracker, row, output(tracker, row)) < before:
            return total
        undo(tracker, length)
        tracker.counts[HURT] = hurt
        if tries == _TRIES:
            break
    return math.nan
