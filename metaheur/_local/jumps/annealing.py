"""The loop of the search: chains of changes, kept or undone, under a falling temperature."""

import math
from typing import NamedTuple

from evominlp.metaheur._local.jumps.moves import Moves, disturb, draw, mend
from evominlp.metaheur._local.jumps.tracker import (
    EFFORT,
    HURT,
    TRAIL,
    Tracker,
    miss,
    output,
    start_at,
    undo,
)
from evominlp.translate._jit.arrays import Flags, Indices, Matrix, Vector
from evominlp.translate._jit.compilation import deferred_kernel, subroutine
from evominlp.translate._jit.reference import shared

_MENDING = 0.3  # the chance that a chain begins at a violated row, if there is one
_LONGEST_CHAIN = 8  # changes after the first
# After so many chains a violated row gains weight. If there is none, all lose some.
_PERIOD, _GAIN, _LOSS = 50, 1.2, 0.99
_HEAVIEST = 1e12  # times its least weight
_CHAIN_EFFORT, _STEP_EFFORT = 12, 10  # beside the nodes that change


class Walker(NamedTuple):
    x: Vector
    best: Vector
    record: Vector  # of the best: how many rows it misses, and its objective
    floors: Vector  # per output: the least weight
    violated: Indices  # rows; the first entry is their number
    places: Indices  # per output: where it stands among those, or 0
    halt: Flags


@subroutine
def _list_if_violated(tracker: Tracker, walker: Walker, row: int) -> None:
    violated, place = walker.violated, walker.places[row]
    if miss(tracker, row, output(tracker, row)):
        if not place:
            violated[0] += 1
            violated[violated[0]], walker.places[row] = row, violated[0]
    elif place:
        last = violated[place] = violated[violated[0]]
        walker.places[last], walker.places[row] = place, 0
        violated[0] -= 1


@subroutine
def _chain(tracker: Tracker, moves: Moves, walker: Walker, chain: int, allowed: float) -> bool:
    """Says whether it has ended within the allowed change."""
    counts, violated = tracker.counts, walker.violated
    counts[TRAIL] = counts[HURT] = 0
    if violated[0] and draw(moves) < _MENDING:
        total = mend(tracker, moves, violated[1 + int(draw(moves) * violated[0])], chain)
    else:
        total = disturb(tracker, moves, chain)
    steps = 1 + int(draw(moves) * _LONGEST_CHAIN)
    while total > allowed and counts[HURT] and steps:
        place = int(draw(moves) * counts[HURT])
        row = tracker.hurt[place]
        if miss(tracker, row, output(tracker, row)):
            counts[EFFORT] += _STEP_EFFORT
            step = mend(tracker, moves, row, chain)
            if step != step:
                break
            total, steps = total + step, steps - 1
        else:
            counts[HURT] -= 1
            tracker.hurt[place] = tracker.hurt[counts[HURT]]
    return total <= allowed


@subroutine
def _reweigh(tracker: Tracker, walker: Walker) -> None:
    weights = tracker.weights
    for row in walker.violated[1 : 1 + walker.violated[0]]:
        weights[row] = min(weights[row] * _GAIN, _HEAVIEST * walker.floors[row])
    if not walker.violated[0]:
        for row in range(1, len(weights)):
            weights[row] = max(weights[row] * _LOSS, walker.floors[row])
        tracker.counts[EFFORT] += len(weights) // 16


@deferred_kernel
def anneal(
    tracker: Tracker, moves: Moves, walker: Walker, hot: float, cold: float, effort: int
) -> int:
    """Returns the effort spent, in nodes visited; none if the start is undefined."""
    tracker, moves, walker = shared(tracker), shared(moves), shared(walker)
    if not start_at(tracker, walker.x):
        return 0
    first_output, record = len(tracker.values) - len(tracker.weights), walker.record
    tracker.counts[EFFORT] = walker.violated[0] = chain = 0
    for j in range(len(walker.x)):
        moves.stamps[j] = 0
    for row in range(1, len(tracker.weights)):
        walker.places[row] = 0
        _list_if_violated(tracker, walker, row)
    temperature = hot
    while tracker.counts[EFFORT] < effort and not walker.halt[0]:
        chain += 1
        tracker.counts[EFFORT] += _CHAIN_EFFORT
        if chain % _PERIOD == 0:
            _reweigh(tracker, walker)
            temperature = hot * (cold / hot) ** (tracker.counts[EFFORT] / effort)
        if not _chain(tracker, moves, walker, chain, -temperature * math.log(1.0 - draw(moves))):
            undo(tracker, 0)
            continue
        for node in tracker.trail[: tracker.counts[TRAIL]]:
            if node > first_output:
                _list_if_violated(tracker, walker, node - first_output)
        missed, objective = walker.violated[0], output(tracker, 0)
        if missed < record[0] or (missed == record[0] and objective < record[1]):
            record[0], record[1] = missed, objective
            for j in range(len(walker.x)):
                walker.best[j] = tracker.values[j]
            tracker.counts[EFFORT] += len(walker.x) // 16
    for j in range(len(walker.x)):
        walker.x[j] = tracker.values[j]
    return tracker.counts[EFFORT]


@deferred_kernel
def measure(tracker: Tracker, moves: Moves, x: Vector, effort: int, effects: Matrix) -> None:
    """Per output, adds up how far random changes move it, and how often they do."""
    tracker, moves = shared(tracker), shared(moves)
    first_output = len(tracker.values) - len(tracker.weights)
    tracker.counts[EFFORT] = 0
    defined = start_at(tracker, x)
    while defined and tracker.counts[EFFORT] < effort:
        disturb(tracker, moves, 0)
        for place in range(tracker.counts[TRAIL]):
            row = tracker.trail[place] - first_output
            if row >= 0:
                effects[0, row] += abs(output(tracker, row) - tracker.old_values[place])
                effects[1, row] += 1.0
        undo(tracker, 0)
        tracker.counts[HURT] = 0
