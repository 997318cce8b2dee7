"""Starts a job in a lane."""

import math

from evominlp.metaheur._local.interior_point.scaling import SMALLEST_ROW, steepest_slope
from evominlp.metaheur._local.interior_point.state import Jobs, Scalar, Workspace
from evominlp.translate._jit.compilation import subroutine
from evominlp.translate._jit.elementary import finite_or_zero
from evominlp.translate._jit.lanes import Mask, lanes, larger, spread, square_root, where

_FARTHEST = 1e19  # a bound beyond this is no bound
# A start is pushed inside its bounds, and its rows' slacks off zero, by this times the root of the
# barrier; never far, and at least by more than rounding.
_PUSH, _MOST_PUSH, _LEAST_PUSH = 0.1, 0.02, 1e-13
_NARROWEST, _TINIEST = 1e-11, 1e-30  # a relative and an absolute range that leave no interior
# The barrier would centre a variable in a range this much wider than itself, so it is pulled back.
_WIDE, _PULL = 100.0, 0.1
_USUAL_PENALTY = 300.0
_OF_VALUE = 1e-3  # the least size of the objective, where the start happens to be flat
_FLAT = 1e-12  # a row with no more value or slope has no size to go by
_FUNNEL_PER_ROW = 0.1  # on top of 1: the scaled residual that the first steps may reach


@subroutine
def load_job(work: Workspace, jobs: Jobs, job: int, lane: int) -> None:
    """Put the job's point in a lane, pushed inside its bounds."""
    variables, count = work.variables, len(work.typical)
    push = min(_PUSH * math.sqrt(jobs.barrier[job]), _MOST_PUSH)
    for j in range(count):
        lower, upper = jobs.lower[job, j], jobs.upper[job, j]
        x = min(max(jobs.x[job, j], lower), upper)
        scale, pull = min(upper - lower, max(abs(x), work.typical[j])), 0.0
        if scale <= _NARROWEST * abs(x) or scale < _TINIEST:
            scale, lower, upper = 0.0, -math.inf, math.inf
        else:
            margin = max(push * scale, _LEAST_PUSH * abs(x))
            x = min(max(x, lower + margin), upper - margin)
            if upper - lower > _WIDE * scale and min(x - lower, upper - x) < math.inf:
                pull = math.copysign(_PULL / scale, (upper - x) - (x - lower))
        work.point[j, lane] = x
        variables.lower[j, lane] = lower if lower > -_FARTHEST else -math.inf
        variables.upper[j, lane] = upper if upper < _FARTHEST else math.inf
        variables.scale[j, lane], variables.pull[j, lane] = scale, pull
    for i in range(len(work.rows.equality)):
        work.point[count + i, lane] = 0.0 if i else 1.0
    for scalar in range(len(work.scalars)):
        work.scalars[scalar, lane] = 0.0
    work.scalars[Scalar.BUSY.value, lane] = work.scalars[Scalar.FRESH.value, lane] = 1.0
    work.scalars[Scalar.BARRIER.value, lane] = jobs.barrier[job]
    work.scalars[Scalar.PENALTY.value, lane] = jobs.penalty[job]
    work.scalars[Scalar.FIRST_SIZE.value, lane] = 1.0
    # A job that starts with a low penalty may raise it that much more often.
    work.scalars[Scalar.RAISED.value, lane] = min(
        math.log10(jobs.penalty[job] / _USUAL_PENALTY), 0.0
    )
    work.job[lane] = job


@subroutine
def initialise(work: Workspace, fresh: Mask) -> None:
    """Scale the fresh lanes by their derivatives, and centre their slacks and multipliers."""
    point, scalars = lanes(work.point, 0), lanes(work.scalars, 0)
    over, under = lanes(work.slacks.over, 0), lanes(work.slacks.under, 0)
    penalty, weight = lanes(work.slacks.penalty, 0), lanes(work.slacks.weight, 0)
    outputs = work.second_order.outputs
    count, rows = len(work.typical), len(work.rows.equality)
    size = barrier = undefined = spread(0.0)
    for i in range(rows):
        defined = abs(point[outputs[i]]) < math.inf
        value, norm = finite_or_zero(point[outputs[i]]), steepest_slope(work, i)
        undefined += where(defined, 0.0, 1.0)
        if i == 0:
            size = larger(norm, _OF_VALUE * abs(value))
            size = where(size > _TINIEST, size, 1.0)
            barrier = scalars[Scalar.BARRIER.value] / scalars[Scalar.FIRST_SIZE.value] * size
            continue
        norm = larger(norm, abs(value))
        norm = where(norm > _FLAT, larger(norm, SMALLEST_ROW), 1.0)
        cost = scalars[Scalar.PENALTY.value] * size / norm
        if work.rows.equality[i]:
            share = barrier / cost
            small = (
                0.5
                * share
                * (1.0 + share / (square_root(share * share + value * value) + abs(value)))
            )
            above, below = small + larger(value, 0.0), small + larger(-value, 0.0)
            dual = spread(0.0)
        else:
            below = larger(-value, _PUSH * square_root(barrier / size) * norm)
            above = larger(value + below, barrier / cost)
            dual = barrier / (below + 2.0 * barrier / cost)
        over[i], under[i] = where(fresh, above, over[i]), where(fresh, below, under[i])
        penalty[i] = where(fresh, cost, penalty[i])
        weight[i] = where(fresh, where(defined, 1.0 / norm, 0.0), weight[i])
        point[count + i] = where(fresh, where(defined, dual, 0.0), point[count + i])
    lower, upper = lanes(work.variables.lower, 0), lanes(work.variables.upper, 0)
    lower_dual, upper_dual = (
        lanes(work.variables.lower_dual, 0),
        lanes(work.variables.upper_dual, 0),
    )
    for j in range(count):
        lower_dual[j] = where(fresh, barrier / (point[j] - lower[j]), lower_dual[j])
        upper_dual[j] = where(fresh, barrier / (upper[j] - point[j]), upper_dual[j])
    for scalar, value in (
        (Scalar.BARRIER.value, barrier),
        (Scalar.SIZE.value, size),
        (Scalar.FIRST_SIZE.value, size),
        (Scalar.DAMPING.value, spread(0.0)),
        (Scalar.FUNNEL.value, spread(1.0 + _FUNNEL_PER_ROW * rows)),
        (Scalar.UNDEFINED.value, undefined),
        (Scalar.PROGRESS.value, spread(1.0)),
        (Scalar.FRESH.value, spread(0.0)),
    ):
        scalars[scalar] = where(fresh, value, scalars[scalar])
