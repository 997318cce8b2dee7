"""Takes as much of the Newton step as a funnel allows.

A step must keep the residuals inside the funnel, and either lower the barrier function or narrow
the funnel. Unlike a penalty function, this does not reject full steps along curved constraints.
"""

import math

from evominlp.metaheur._local.interior_point.direction import first_damping
from evominlp.metaheur._local.interior_point.state import Scalar, Workspace
from evominlp.translate._jit.compilation import subroutine
from evominlp.translate._jit.elementary import finite_or_zero, log
from evominlp.translate._jit.lanes import (
    Lanes,
    Mask,
    any_lane,
    item,
    lanes,
    larger,
    smaller,
    spread,
    where,
)
from evominlp.translate._runtime.program import run

_TO_BOUNDARY = 0.99  # of the way to a bound, at most
# A step may go somewhat past the first bound in its way; what would cross a bound stops short.
_PRIMAL_LIMIT = 1.5
TRIALS, _BACKTRACK = 4, 0.3  # all lanes wait for the slowest, so more damping soon takes over
_FARTHEST_MOVE = 10.0  # times a variable's size
_FACTORS_PER_LOGARITHM = 8  # a logarithm is dear, and a longer product could overflow
_NOISE = 1e-13  # of the objective: a change this small is rounding
_ARMIJO = 1e-4  # the share of the predicted fall that a step must achieve
_NARROWING, _NARROWEST = 0.99, 1e-4  # of the funnel
_INSIDE_PENALTY = 1.0 - 1e-12  # a multiplier on its limit would divide by zero
# Damping falls after a step that needed no backtracking and was not tiny, and leaps after none.
_USEFUL_LENGTH, _RELIEF, _LEAP, _FIRST_LEAP = 0.1, 3.0, 30.0, 10.0
# Only a step this long says that the objective has settled; near zero, against this share of size.
_TELLING_LENGTH, _NEAR_ZERO = 0.5, 1e-3


@subroutine
def _limits(work: Workspace) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """The longest primal and dual steps, the barrier function's slope, and the residual now."""
    point, step, variables = lanes(work.point, 0), lanes(work.step, 0), work.variables
    slacks, outputs = work.slacks, work.second_order.outputs
    count, rows = len(work.typical), len(work.rows.equality)
    barrier = lanes(work.scalars, 0)[Scalar.BARRIER.value]
    limit = where(lanes(work.scalars, 0)[Scalar.LINGERED.value] > 0.0, _TO_BOUNDARY, _PRIMAL_LIMIT)
    primal, dual = limit, spread(_TO_BOUNDARY)
    slope = residual = spread(0.0)
    for entry in range(work.rows.jacobian.starts[1]):
        derivative = finite_or_zero(point[item(outputs, rows + entry)])
        slope += derivative * step[item(work.rows.jacobian.columns, entry)]
    for j in range(count):
        below, above = lanes(variables.lower_inverse, 0)[j], lanes(variables.upper_inverse, 0)[j]
        primal = larger(-step[j] * below, larger(step[j] * above, primal))
        primal = larger(abs(step[j]) / (_FARTHEST_MOVE * lanes(variables.scale, 0)[j]), primal)
        slope += barrier * step[j] * (lanes(variables.pull, 0)[j] - below + above)
        dual = larger(1.0 + below * (step[j] - barrier / lanes(variables.lower_dual, 0)[j]), dual)
        dual = larger(1.0 - above * (step[j] + barrier / lanes(variables.upper_dual, 0)[j]), dual)
    for i in range(1, rows):
        weight, cost = lanes(slacks.weight, 0)[i], lanes(slacks.penalty, 0)[i]
        over, under = lanes(slacks.over, 0)[i], lanes(slacks.under, 0)[i]
        under_cost, change, live = cost * item(work.rows.equality, i), step[count + i], weight > 0.0
        above, below = 1.0 / (cost - point[count + i]), 1.0 / (under_cost + point[count + i])
        # The slacks' steps are kept relative to the slacks.
        rise = where(live, (barrier / over + change) * above - 1.0, 0.0)
        fall = where(live, (barrier / under - change) * below - 1.0, 0.0)
        lanes(slacks.over_step, 0)[i], lanes(slacks.under_step, 0)[i] = rise, fall
        primal = larger(-rise, larger(-fall, primal))
        dual = larger(change * above, larger(-change * below, dual))
        slope += rise * (cost * over - barrier) + fall * (under_cost * under - barrier)
        residual += where(live, weight * abs(point[item(outputs, i)] - over + under), 0.0)
    return limit / primal, _TO_BOUNDARY / dual, slope, residual


@subroutine
def _try(work: Workspace, length: Lanes, lanes_used: Mask) -> tuple[Lanes, Lanes, Lanes]:
    """At this length: the barrier function's change, the residual, the outputs without value."""
    point, trial, step = lanes(work.point, 0), lanes(work.trial, 0), lanes(work.step, 0)
    variables, slacks, outputs = work.variables, work.slacks, work.values.outputs
    barrier = lanes(work.scalars, 0)[Scalar.BARRIER.value]
    logarithms = change = residual = spread(0.0)
    product = spread(1.0)
    for j in range(len(work.typical)):
        reach = _FARTHEST_MOVE * lanes(variables.scale, 0)[j]
        down = smaller(_TO_BOUNDARY * (point[j] - lanes(variables.lower, 0)[j]), reach)
        up = smaller(_TO_BOUNDARY * (lanes(variables.upper, 0)[j] - point[j]), reach)
        move = smaller(larger(length * step[j], -down), up)
        # A model's own Python functions are not called on NaN, so unused lanes cost nothing.
        trial[j] = where(lanes_used, point[j] + move, math.nan)
        logarithms -= move * lanes(variables.pull, 0)[j]
        product *= 1.0 + move * lanes(variables.lower_inverse, 0)[j]
        product *= 1.0 - move * lanes(variables.upper_inverse, 0)[j]
        if j % _FACTORS_PER_LOGARITHM == 0:
            logarithms, product = logarithms + log(product), spread(1.0)
    run(work.values, work.trial, work.trial.shape[1])
    undefined = where(abs(trial[outputs[0]]) < math.inf, 0.0, 1.0)
    for i in range(1, len(outputs)):
        value, equality = trial[item(outputs, i)], item(work.rows.equality, i)
        undefined += where(abs(value) < math.inf, 0.0, 1.0)
        weight, cost = lanes(slacks.weight, 0)[i], lanes(slacks.penalty, 0)[i]
        over, under = lanes(slacks.over, 0)[i], lanes(slacks.under, 0)[i]
        rise = larger(length * lanes(slacks.over_step, 0)[i], -_TO_BOUNDARY)
        fall = larger(length * lanes(slacks.under_step, 0)[i], -_TO_BOUNDARY)
        change += cost * (over * rise + equality * under * fall)
        product *= (1.0 + rise) * (1.0 + fall)
        miss = value - over * (1.0 + rise) + under * (1.0 + fall)
        miss = abs(miss) if equality else larger(miss, 0.0)
        residual += where(weight > 0.0, weight * miss, 0.0)
        if i % _FACTORS_PER_LOGARITHM == 0:
            logarithms, product = logarithms + log(product), spread(1.0)
    change += finite_or_zero(trial[outputs[0]] - point[work.second_order.outputs[0]])
    return change - barrier * (logarithms + log(product)), residual, undefined


@subroutine
def _move(work: Workspace, moved: Mask, length: Lanes, dual_length: Lanes) -> None:
    point, trial, step = lanes(work.point, 0), lanes(work.trial, 0), lanes(work.step, 0)
    variables, slacks, count = work.variables, work.slacks, len(work.typical)
    barrier, kept = lanes(work.scalars, 0)[Scalar.BARRIER.value], 1.0 - _TO_BOUNDARY
    lower_dual, upper_dual = lanes(variables.lower_dual, 0), lanes(variables.upper_dual, 0)
    for j in range(count):
        below, above = lanes(variables.lower_inverse, 0)[j], lanes(variables.upper_inverse, 0)[j]
        low, high = lower_dual[j], upper_dual[j]
        new_low = low + dual_length * (below * (barrier - low * step[j]) - low)
        new_high = high + dual_length * (above * (barrier + high * step[j]) - high)
        lower_dual[j] = where(moved, larger(new_low, kept * low), low)
        upper_dual[j] = where(moved, larger(new_high, kept * high), high)
        inside = trial[j] > lanes(variables.lower, 0)[j]
        inside &= trial[j] < lanes(variables.upper, 0)[j]
        point[j] = where(moved & inside, trial[j], point[j])
    over, under = lanes(slacks.over, 0), lanes(slacks.under, 0)
    for i in range(1, len(work.rows.equality)):
        equality = item(work.rows.equality, i)
        above = over[i] * (1.0 + larger(length * lanes(slacks.over_step, 0)[i], -_TO_BOUNDARY))
        below = under[i] * (1.0 + larger(length * lanes(slacks.under_step, 0)[i], -_TO_BOUNDARY))
        if not equality:  # an inequality's room is free, so take all there is
            below = larger(above - trial[item(work.values.outputs, i)], below)
        over[i], under[i] = where(moved, above, over[i]), where(moved, below, under[i])
        old, limit = point[count + i], _INSIDE_PENALTY * lanes(slacks.penalty, 0)[i]
        dual = smaller(old + dual_length * step[count + i], limit - kept * (limit - old))
        dual = larger(dual, kept * (old + limit * equality) - limit * equality)
        point[count + i] = where(moved, dual, old)


@subroutine
def _absorb_residuals(work: Workspace, stuck: Mask) -> None:
    """Let the slacks take up the residuals, after which any Newton step is a descent."""
    point, over, under = (
        lanes(work.point, 0),
        lanes(work.slacks.over, 0),
        lanes(work.slacks.under, 0),
    )
    for i in range(1, len(work.rows.equality)):
        miss = finite_or_zero(point[item(work.second_order.outputs, i)] - over[i] + under[i])
        over[i] += where(stuck, larger(miss, 0.0), 0.0)
        under[i] += where(stuck, larger(-miss, 0.0), 0.0)


@subroutine
def take_step(work: Workspace, ready: Mask) -> int:
    """Move the lanes that are ready. Returns the number of trial points."""
    scalars = lanes(work.scalars, 0)
    length, dual_length, slope, residual = _limits(work)
    funnel, size = scalars[Scalar.FUNNEL.value], scalars[Scalar.SIZE.value]
    objective = finite_or_zero(lanes(work.point, 0)[work.second_order.outputs[0]])
    noise = _NOISE * (abs(objective) + size)
    searching, longest, trials = ready, length, 0
    new_residual, undefined = residual, scalars[Scalar.UNDEFINED.value]
    narrowing = searching
    while trials < TRIALS and any_lane(searching):
        change, new_residual, undefined = _try(work, length, ready)
        trials += 1
        narrowing = -length * slope <= size * residual * residual + noise
        lower = change <= _ARMIJO * length * slope + noise
        nearer = (new_residual <= _NARROWING * funnel) | (new_residual < residual)
        good = (narrowing & nearer) | (~narrowing & lower & (new_residual <= funnel))
        good &= undefined == scalars[Scalar.UNDEFINED.value]
        searching &= ~(good | (undefined < scalars[Scalar.UNDEFINED.value]))
        length = where(searching, _BACKTRACK * length, length)
    moved = ready & ~searching
    _move(work, moved, length, dual_length)
    if any_lane(searching):
        _absorb_residuals(work, searching)

    scalars[Scalar.FUNNEL.value] = where(
        moved & narrowing, larger(0.5 * (funnel + new_residual), _NARROWEST), funnel
    )
    damping = scalars[Scalar.DAMPING.value]
    easy = moved & (length == longest) & ~(length < _USEFUL_LENGTH)
    damping = where(easy, damping / _RELIEF, damping)
    scalars[Scalar.DAMPING.value] = where(
        searching, larger(_LEAP * damping, _FIRST_LEAP * first_damping(work)), damping
    )
    progress = abs(lanes(work.trial, 0)[work.values.outputs[0]] - objective)
    progress = where(
        moved & (length > _TELLING_LENGTH), progress / (abs(objective) + _NEAR_ZERO * size), 1.0
    )
    scalars[Scalar.PROGRESS.value] = progress
    # Rows that have just gained a value need slacks and scales, as at the start.
    scalars[Scalar.FRESH.value] = where(
        moved & (undefined < scalars[Scalar.UNDEFINED.value]), 1.0, 0.0
    )
    return trials
