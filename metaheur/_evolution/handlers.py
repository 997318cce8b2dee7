"""Constraint handlers. Each gives a point its standing: a pair that `no_worse` compares."""

import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from evominlp.metaheur._core.population import Population
from evominlp.metaheur._core.random import uniform
from evominlp.metaheur._evolution.comparison import no_worse
from evominlp.metaheur._evolution.ranking import Ranking, new_ranking, rank
from evominlp.metaheur._evolution.row_violations import RowViolations, excess
from evominlp.translate._jit.arrays import LANES, Matrix, Vector, lane_matrix
from evominlp.translate._jit.compilation import inlined, subroutine
from evominlp.translate._jit.lanes import Mask, item, lane, lanes, larger, spread, where

_RELAXED_PART = 0.8  # of the run, after which equalities have their final tolerance


class Standing(IntEnum):
    PLAIN = 0  # the objective and the violation
    PENALTY = 1
    SQUARED_PENALTY = 2
    NORMALISED = 3  # each miss relative to the largest of its row in the population
    RELAXED = 4  # equalities have a tolerance that narrows


class Contest(IntEnum):
    """How a trial's standing is held against its parent's."""

    RULES = 0  # the feasibility rules, at the epsilon level
    PROBABILISTIC = 1  # now and then by the objective alone
    RANKING = 2
    DOMINANCE = 3


class Handler(NamedTuple):
    standing: int
    contest: int
    factor: float  # of a penalty; the first tolerance of relaxed equalities
    chance: float  # that the objective alone decides
    parents: Matrix  # their standings: an objective and a violation
    trials: Matrix
    largest: Vector  # per row
    ranking: Ranking


def new_handler(
    size: int,
    standing: Standing = Standing.PLAIN,
    contest: Contest = Contest.RULES,
    factor: float = 0.0,
    chance: float = 0.0,
    rows: int = 0,
) -> Handler:
    parents, trials = lane_matrix(2, size), lane_matrix(2, size)
    parents[:] = trials[:] = np.inf
    ranking = new_ranking(size if contest is Contest.RANKING else 0)
    return Handler(
        int(standing), int(contest), factor, chance, parents, trials, np.zeros(rows), ranking
    )


@subroutine
def _find_largest(
    handler: Handler, row_violations: RowViolations, parents: Vector, trials: Vector
) -> None:
    """`parents` and `trials` are violations: an undefined point, like the padding, has no say."""
    for i in range(1, len(row_violations.tolerance)):
        largest, tolerance = spread(0.0), item(row_violations.tolerance, i)
        for first in range(0, len(parents), LANES):
            old, new = (
                lanes(row_violations.parents, first)[i],
                lanes(row_violations.trials, first)[i],
            )
            old = where(lanes(parents, first)[0] < math.inf, excess(old, tolerance), 0.0)
            new = where(lanes(trials, first)[0] < math.inf, excess(new, tolerance), 0.0)
            largest = larger(larger(old, new), largest)
        handler.largest[i] = 0.0
        for index in range(LANES):
            handler.largest[i] = max(handler.largest[i], lane(largest, index))


@subroutine
def _stand(
    handler: Handler,
    row_violations: RowViolations,
    members: Population,
    of_trials: bool,
    progress: float,
) -> None:
    kind = handler.standing
    standings = handler.trials if of_trials else handler.parents
    for first in range(0, members.size, LANES):
        objective = lanes(members.objective, first)[0]
        violation = lanes(members.violation, first)[0]
        defined, total, beyond = violation < math.inf, spread(0.0), spread(0.0)
        rows = lanes(row_violations.trials if of_trials else row_violations.parents, first)
        for i in range(1, len(row_violations.tolerance) if kind > Standing.PENALTY.value else 0):
            tolerance = item(row_violations.tolerance, i)
            if kind == Standing.RELAXED and item(row_violations.equality, i):
                left = max(1.0 - progress / _RELAXED_PART, 0.0)
                tolerance += left * max(handler.factor - tolerance, 0.0)
            miss = excess(rows[i], tolerance)
            if kind == Standing.SQUARED_PENALTY:
                total += miss * miss
            elif kind == Standing.RELAXED:
                total, beyond = total + abs(rows[i]), beyond + miss
            elif item(handler.largest, i):
                total += miss / item(handler.largest, i)
        if kind == Standing.PENALTY or kind == Standing.SQUARED_PENALTY:
            objective += handler.factor * (violation if kind == Standing.PENALTY else total)
            violation = spread(0.0)
        elif kind == Standing.NORMALISED:
            violation = total
        else:
            violation = where(beyond > 0.0, total, 0.0)
        lanes(standings, first)[0] = where(defined, objective, math.inf)
        lanes(standings, first)[1] = where(defined, violation, math.inf)


@subroutine
def weigh(
    handler: Handler,
    row_violations: RowViolations,
    parents: Population,
    trials: Population,
    streams: Matrix,
    progress: float,
) -> None:
    """Give every point its standing, `progress` of the way through the run."""
    if handler.standing == Standing.PLAIN:
        for first in range(0, trials.size, LANES):
            standings = lanes(handler.trials, first)
            standings[0] = lanes(trials.objective, first)[0]
            standings[1] = lanes(trials.violation, first)[0]
    else:
        if handler.standing == Standing.NORMALISED:
            _find_largest(handler, row_violations, parents.violation, trials.violation)
        # A parent's standing changes only where the yardstick does.
        for side in range(2 if handler.standing >= Standing.NORMALISED.value else 1):
            _stand(handler, row_violations, parents if side else trials, side == 0, progress)
    if handler.contest == Contest.RANKING:
        ranking, size = handler.ranking, parents.size
        for row in range(2):
            for i in range(size):
                ranking.points[row, i] = handler.parents[row, i]
                ranking.points[row, size + i] = handler.trials[row, i]
        rank(ranking, handler.chance, streams)
        for i in range(size):  # the draws are spent, so they can carry the verdicts
            ranking.draws[i] = ranking.places[size + i] < ranking.places[i]


@inlined
def wins(handler: Handler, first: int, level: float, streams: Matrix) -> Mask:
    """Which trials of one vector take their parents' places."""
    trials, parents = lanes(handler.trials, first), lanes(handler.parents, first)
    new, old = (trials[0], trials[1]), (parents[0], parents[1])
    accepted = no_worse(new, old, level)
    if handler.contest == Contest.PROBABILISTIC:
        by_objective = uniform(streams) < handler.chance
        accepted = (by_objective & (new[0] <= old[0])) | (~by_objective & accepted)
    elif handler.contest == Contest.RANKING:
        accepted = (lanes(handler.ranking.draws, first)[0] > 0.0) | (old[1] == math.inf)
    elif handler.contest == Contest.DOMINANCE:
        # The evaluation has given an infinite violation to each trial that was worse in a row.
        accepted |= (new[1] < math.inf) & (old[1] > 0.0)
    return accepted
