"""Keeps a population feasible: a start found by drawing, and moves cut short until they fit."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from evominlp.metaheur._core.population import Population
from evominlp.metaheur._core.random import uniform
from evominlp.metaheur._evolution.bounds import anywhere
from evominlp.metaheur._evolution.row_violations import RowViolations, assess
from evominlp.metaheur._evolution.swarm import Swarm
from evominlp.translate._jit.arrays import LANES, Indices, Matrix
from evominlp.translate._jit.compilation import inlined, subroutine
from evominlp.translate._jit.lanes import Lanes, any_lane, item, lanes, spread, where

_RETRIES = 19  # the last of them stays where the particle was
_STEP, _MOST_RANDOM_SHARE = 0.1, 1.5  # of a velocity, as in Innocente and Sienz


class Retreat(IntEnum):
    NONE = 0
    HALVING = 1
    ALTERNATING = 2  # 0.9, 1.1, 0.8, 1.2, ...
    RANDOM = 3


class Draws(NamedTuple):
    """The search for a feasible first generation."""

    most: int  # in a row without a feasible point; 0 if any start will do
    found: Matrix  # (variables, members)
    counts: Indices  # the members found, and the draws since the last of them


def new_draws(variables: int, size: int, most: int = 0) -> Draws:
    return Draws(most, np.zeros((variables, size if most else 0)), np.zeros(2, np.int64))


@inlined
def still_drawing(draws: Draws) -> bool:
    return draws.counts[0] < draws.found.shape[1]


@subroutine
def keep_feasible(draws: Draws, trials: Population) -> None:
    for i in range(trials.size):
        if not still_drawing(draws):
            return
        draws.counts[1] += 1
        if trials.violation[i] == 0.0:
            for j in range(len(trials.x)):
                draws.found[j, draws.counts[0]] = trials.x[j, i]
            draws.counts[0], draws.counts[1] = draws.counts[0] + 1, 0


@subroutine
def draw_again(draws: Draws, trials: Population, limits: Matrix, streams: Matrix) -> None:
    """Fill the trials with random points or, once there are enough, with those found."""
    for j in range(len(trials.x)):
        if still_drawing(draws):
            for first in range(0, trials.size, LANES):
                lanes(trials.x, first)[j] = anywhere(limits, j, streams)
        else:
            for i in range(trials.size):
                trials.x[j, i] = draws.found[j, i]


@inlined
def _share(kind: int, retry: int, streams: Matrix) -> Lanes:
    """The part of its velocity that a particle tries next."""
    if kind == Retreat.HALVING:
        return spread(1.0 / (1 << retry))
    if kind == Retreat.RANDOM:
        return _MOST_RANDOM_SHARE * uniform(streams)
    return spread(1.0 - _STEP * ((retry + 1) // 2) if retry % 2 else 1.0 + 0.5 * _STEP * retry)


@inlined
def _smaller_share(kind: int, retry: int, streams: Matrix) -> Lanes:
    """As `_share`, without those above one: they could not bring a gene back within its bounds."""
    if kind == Retreat.HALVING:
        return spread(1.0 / (1 << retry))
    if kind == Retreat.RANDOM:
        return uniform(streams)
    return spread(max(1.0 - _STEP * retry, 0.0))


@subroutine
def retreat_from_bounds(
    swarm: Swarm, positions: Population, limits: Matrix, streams: Matrix
) -> None:
    """Shorten only the genes' moves that cross a bound, which needs no evaluation.

    To shorten the whole move would all but stop a particle that has one gene near a bound.
    """
    for first in range(0, positions.size, LANES):
        x, origin = lanes(positions.x, first), lanes(swarm.origin, first)
        velocity = lanes(swarm.velocity, first)
        for j in range(len(positions.x)):
            least, greatest = item(limits, j), item(limits, limits.shape[1] + j)
            share = spread(1.0)
            for retry in range(1, _RETRIES + 1):
                outside = (x[j] < least) | (x[j] > greatest)
                if not any_lane(outside):
                    break
                tried = _smaller_share(swarm.retreat, retry, streams) * (retry < _RETRIES)
                share = where(outside, tried, share)
                x[j] = where(outside, origin[j] + share * velocity[j], x[j])
            velocity[j] *= share


@subroutine
def retreat(
    swarm: Swarm,
    row_violations: RowViolations,
    bests: Population,
    positions: Population,
    streams: Matrix,
    budget: int,
) -> int:
    """Rescale the move of each infeasible particle until it fits. Returns the evaluations."""
    evaluations = 0
    for first in range(0, positions.size, LANES):
        points, share = min(LANES, positions.size - first), spread(1.0)
        x, origin = lanes(positions.x, first), lanes(swarm.origin, first)
        velocity = lanes(swarm.velocity, first)
        for retry in range(1, _RETRIES + 1):
            outside = 0
            for i in range(first, first + LANES):
                row_violations.live[i] = i < positions.size and positions.violation[i] > 0.0
                outside += int(row_violations.live[i])
            if not outside or evaluations + outside > budget:
                break
            moving = lanes(row_violations.live, first)[0] > 0.0
            tried = _share(swarm.retreat, retry, streams) * (retry < _RETRIES)
            share = where(moving, tried, share)
            for j in range(len(positions.x)):
                x[j] = where(moving, origin[j] + share * velocity[j], x[j])
            assess(row_violations, bests, positions, first, points)
            evaluations += outside
        for j in range(len(positions.x)):
            velocity[j] *= share
    return evaluations
