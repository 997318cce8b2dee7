"""Measures each lane's distance from optimality, and moves its barrier and penalties."""

import math

from evominlp.metaheur._local.interior_point.scaling import rescale
from evominlp.metaheur._local.interior_point.state import Jobs, Scalar, Workspace
from evominlp.translate._jit.compilation import subroutine
from evominlp.translate._jit.elementary import finite_or_zero
from evominlp.translate._jit.lanes import (
    Lanes,
    Mask,
    any_lane,
    item,
    lanes,
    larger,
    smaller,
    spread,
    square_root,
    where,
)

_CLOSE_ENOUGH = 100.0  # times the barrier: the error at which it falls
_PATIENCE = 7.0  # iterations after which it falls anyway
_CENTRING = 0.03  # of the mean complementarity: a smaller barrier only jams steps against bounds
_LAST_RESORT = 1e-3  # of the last barrier: how much further it may fall while a row is missed
_ROUNDING = 4e-16  # of its terms: a row cannot be met more nearly, whatever the tolerance
_MOST_RAISES = 4.0  # of the penalties; rows that are missed even then cannot be met near here
_RAISE = 10.0
# A penalty no longer holds its row when the multiplier has taken this share of it, and the row is
# missed by more than so many times what the barrier alone would cause, and by more than rounding.
_EXHAUSTED, _BARRIER_MISS, _LEAST_MISS = 0.6, 30.0, 1e-8
_MOST_PULL = 0.2  # times a variable's scale; it is halved beyond that, as the variable grows
# The objective's size is at least these shares of its first size and of its value, and this
# multiple of the barrier.
_OF_FIRST_SIZE, _OF_VALUE, _OF_BARRIER = 1e-3, 1e-2, 10.0
_MOST_SIZE = 10.0  # times its size: a larger objective is mostly a constant, and sets no accuracy
_ACTIVE_SHARE = 0.01  # of the variables and rows, whose barriers the accuracy allows for
_FALL, _STEEPEST_FALL, _SUPERLINEAR = 0.2, 0.01, 3.0  # of the barrier, at a time
_FIRST_CENTRING = 30.0  # times the relative barrier that the job asked for
_LINGERING = 15  # iterations at the end, after which a job gives up the objective
_CLOSING_GROWTH, _LEAST_CLOSING, _MOST_CLOSING = 10.0, 1e-2, 1e3  # of the damping from then on
_HOPELESS_DAMPING = 1e12  # no step moves anything any more


@subroutine
def _measure(work: Workspace) -> tuple[Lanes, Lanes, Lanes]:
    """The barrier problem's error, the worst violation beyond rounding, and the mean gap."""
    point, scalars, variables = lanes(work.point, 0), lanes(work.scalars, 0), work.variables
    gradient, scale = lanes(variables.gradient, 0), lanes(variables.scale, 0)
    over, under = lanes(work.slacks.over, 0), lanes(work.slacks.under, 0)
    penalty, weight = lanes(work.slacks.penalty, 0), lanes(work.slacks.weight, 0)
    outputs, (starts, columns) = work.second_order.outputs, work.rows.jacobian
    count, rows, pull = len(work.typical), len(work.rows.equality), lanes(variables.pull, 0)
    error = violation = total = residual = spread(0.0)
    for j in range(count):
        gradient[j] = scalars[Scalar.BARRIER.value] * pull[j]
    for i in range(rows):
        dual, terms = point[count + i], spread(0.0)
        for entry in range(item(starts, i), item(starts, i + 1)):
            derivative = finite_or_zero(point[item(outputs, rows + entry)])
            gradient[item(columns, entry)] += dual * derivative
            terms += abs(derivative * point[item(columns, entry)])
        if i:
            value, equality = point[item(outputs, i)], item(work.rows.equality, i)
            violation = larger((abs(value) if equality else value) - _ROUNDING * terms, violation)
            residual = larger(abs(value - over[i] + under[i]) * weight[i], residual)
            gap = larger(over[i] * (penalty[i] - dual), under[i] * (penalty[i] * equality + dual))
            gap = where(weight[i] > 0.0, gap, 0.0)
            error, total = larger(gap, error), total + gap
    lower_dual, upper_dual = lanes(variables.lower_dual, 0), lanes(variables.upper_dual, 0)
    for j in range(count):
        below = point[j] - lanes(variables.lower, 0)[j]
        above = lanes(variables.upper, 0)[j] - point[j]
        lanes(variables.lower_inverse, 0)[j] = 1.0 / below
        lanes(variables.upper_inverse, 0)[j] = 1.0 / above
        # A variable that has grown is measured against its new size.
        grown = larger(smaller(abs(point[j]), below + above), scale[j])
        scale[j] = where(scale[j] > 0.0, grown, 0.0)
        pull[j] *= where(abs(pull[j]) * scale[j] > _MOST_PULL, 0.5, 1.0)
        imbalance = gradient[j] - lower_dual[j] + upper_dual[j]
        reach = smaller(where(imbalance > 0.0, below, above), scale[j])
        gap = larger(lower_dual[j] * below, larger(upper_dual[j] * above, 0.0))
        error, total = larger(abs(imbalance) * reach, larger(gap, error)), total + gap
    return larger(residual * scalars[Scalar.SIZE.value], error), violation, total / (count + rows)


@subroutine
def _raise_penalties(work: Workspace, chosen: Mask, every_row: Mask) -> Mask:
    """Raise the penalty of each row that it no longer holds. Says where one was raised."""
    point, penalty = lanes(work.point, 0), lanes(work.slacks.penalty, 0)
    count, raised = len(work.typical), every_row
    barrier = lanes(work.scalars, 0)[Scalar.BARRIER.value]
    for i in range(1, len(work.rows.equality)):
        dual = point[count + i]
        miss = where(dual > 0.0, lanes(work.slacks.over, 0)[i], lanes(work.slacks.under, 0)[i])
        # Where the rows leave no interior, the barrier itself causes a miss, which falls with it.
        real = (miss * penalty[i] > _BARRIER_MISS * barrier) & (miss > _LEAST_MISS)
        reached = chosen & real & (abs(dual) > _EXHAUSTED * penalty[i])
        penalty[i] *= where(reached | every_row, _RAISE, 1.0)
        raised |= reached
    return raised


@subroutine
def advance(work: Workspace, jobs: Jobs) -> tuple[Mask, Mask]:
    """Returns the lanes whose job has ended, and those where it has converged."""
    error, violation, gap = _measure(work)
    scalars = lanes(work.scalars, 0)
    objective = abs(finite_or_zero(lanes(work.point, 0)[work.second_order.outputs[0]]))
    barrier, first_size = scalars[Scalar.BARRIER.value], scalars[Scalar.FIRST_SIZE.value]
    stalled, busy = scalars[Scalar.STALLED.value], scalars[Scalar.BUSY.value] > 0.0
    least_size = _OF_FIRST_SIZE * smaller(first_size, 1.0)
    # The objective is off by about the barrier for each bound and row that is active.
    last = smaller(
        larger(objective, least_size), _MOST_SIZE * larger(first_size, scalars[Scalar.SIZE.value])
    )
    last *= jobs.accuracy / max(1.0, _ACTIVE_SHARE * len(work.step))
    solved = error <= _CLOSE_ENOUGH * barrier
    at_end = barrier <= 2.0 * last
    feasible = (violation <= jobs.tolerance) & (scalars[Scalar.UNDEFINED.value] == 0.0)
    settled = solved | (scalars[Scalar.PROGRESS.value] <= jobs.accuracy)
    converged = at_end & feasible & settled

    lowered, moving_on = barrier, busy & (solved | (stalled >= _PATIENCE) | (at_end & settled))
    if any_lane(moving_on):
        size = larger(
            larger(rescale(work, moving_on), _OF_VALUE * objective),
            larger(_OF_BARRIER * barrier, least_size),
        )
        scalars[Scalar.SIZE.value] = where(moving_on, size, scalars[Scalar.SIZE.value])
        missing = moving_on & ~feasible
        raised = _raise_penalties(work, missing, missing & (barrier <= 2.0 * _LAST_RESORT * last))
        scalars[Scalar.RAISED.value] += where(raised, 1.0, 0.0)
        # Superlinearly once it is small, if the last problem was really solved.
        factor = smaller(_FALL, larger(_SUPERLINEAR * square_root(barrier / size), _STEEPEST_FALL))
        factor = where(solved & ~raised, factor, _FALL)
        lowered = larger(factor * barrier, where(at_end & missing, _LAST_RESORT * last, last))
        lowered = where(moving_on, smaller(lowered, barrier), barrier)
    # It may rise only at the start, and then hardly at all for a job that is to stay near there.
    centred = where(
        scalars[Scalar.ITERATIONS.value] == 0.0,
        smaller(_FIRST_CENTRING * barrier / first_size, _CENTRING) * gap,
        smaller(_CENTRING * gap, barrier),
    )
    scalars[Scalar.BARRIER.value] = larger(centred, lowered)
    scalars[Scalar.STALLED.value] = where(moving_on, 0.0, stalled + 1.0)
    scalars[Scalar.ITERATIONS.value] += 1.0

    # A job that will not converge can still end feasible: heavy damping leaves only the repair.
    late = at_end | (scalars[Scalar.ITERATIONS.value] > jobs.iterations - 2 * _LINGERING)
    scalars[Scalar.LINGERED.value] += where(late, 1.0, 0.0)
    closing, damping = scalars[Scalar.LINGERED.value] > _LINGERING, scalars[Scalar.DAMPING.value]
    heavier = larger(
        smaller(larger(_CLOSING_GROWTH * damping, _LEAST_CLOSING), _MOST_CLOSING), damping
    )
    scalars[Scalar.DAMPING.value] = where(closing, heavier, damping)
    converged &= ~closing

    hopeless = (scalars[Scalar.ITERATIONS.value] > jobs.iterations) | (closing & feasible)
    hopeless |= (scalars[Scalar.RAISED.value] > _MOST_RAISES) & ~feasible
    hopeless |= ~(error < math.inf) | (scalars[Scalar.DAMPING.value] > _HOPELESS_DAMPING)
    return busy & (converged | hopeless), converged
