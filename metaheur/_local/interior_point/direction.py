"""The Newton step of the barrier problem."""

import math

from evominlp.metaheur._linalg.factorisation import clear, factorise, solve
from evominlp.metaheur._local.interior_point.state import Scalar, Workspace
from evominlp.translate._jit.compilation import subroutine
from evominlp.translate._jit.elementary import finite_or_zero
from evominlp.translate._jit.lanes import Lanes, Mask, item, lanes, larger, smaller, where

# Without pivoting, the diagonal must stay clear of zero on both sides.
_LEAST_DAMPING = 1e-10
_LEAST_SOFTNESS = 1e-11
# A variable's own negative curvature is cancelled this much sooner than the common damping would,
# and at most a little more than fully.
_OWN_DAMPING, _MOST_OWN_DAMPING = 100.0, 1.1
_FIRST_DAMPING, _DAMPING_GROWTH = 1e-4, 8.0  # Ipopt's values for its own inertia correction


@subroutine
def _variable_block(work: Workspace) -> None:
    point, scalars, variables = lanes(work.point, 0), lanes(work.scalars, 0), work.variables
    entries, step = lanes(work.factor.entries, 0), lanes(work.step, 0)
    scale, reach = lanes(variables.scale, 0), lanes(variables.reach, 0)
    below, above = lanes(variables.lower_inverse, 0), lanes(variables.upper_inverse, 0)
    pattern, (starts, columns) = work.factor.pattern, work.hessian
    first = len(work.rows.equality) + len(pattern.jacobian)
    # `step` first gathers Gershgorin's bound on each variable's own negative curvature. Damping by
    # that keeps one steep term, such as x**0.6 near zero, from freezing all the other variables.
    for j in range(len(work.typical)):
        reach[j], step[j] = smaller(1.0 / (below[j] + above[j]), scale[j]), 0.0
        for entry in range(item(starts, j), item(starts, j + 1)):
            k, curvature = (
                item(columns, entry),
                point[item(work.second_order.outputs, first + entry)],
            )
            usable = (scale[j] > 0.0) & (scale[k] > 0.0) & (abs(curvature) < math.inf)
            entries[item(pattern.hessian, entry)] = curvature = where(usable, curvature, 0.0)
            if k == j:
                step[j] -= curvature * reach[j]
            else:
                step[j] += abs(curvature) * reach[k]
                step[k] += abs(curvature) * reach[j]
    damping, barrier = scalars[Scalar.DAMPING.value], scalars[Scalar.BARRIER.value]
    own, common = (
        smaller(_OWN_DAMPING * damping, _MOST_OWN_DAMPING),
        (damping + _LEAST_DAMPING) * scalars[Scalar.SIZE.value],
    )
    for j in range(len(work.typical)):
        diagonal = common / (scale[j] * scale[j]) + own * larger(step[j], 0.0) / reach[j]
        diagonal += lanes(variables.lower_dual, 0)[j] * below[j]
        diagonal += lanes(variables.upper_dual, 0)[j] * above[j]
        free = scale[j] > 0.0
        entries[item(pattern.pivots, j)] += where(free, diagonal, 1.0)
        step[j] = where(
            free, barrier * (below[j] - above[j]) - lanes(variables.gradient, 0)[j], 0.0
        )


@subroutine
def _row_block(work: Workspace) -> None:
    point, scalars, slacks = lanes(work.point, 0), lanes(work.scalars, 0), work.slacks
    entries, step = lanes(work.factor.entries, 0), lanes(work.step, 0)
    scale, weight = lanes(work.variables.scale, 0), lanes(slacks.weight, 0)
    outputs, pattern, (starts, columns) = (
        work.second_order.outputs,
        work.factor.pattern,
        work.rows.jacobian,
    )
    count, rows = len(work.typical), len(work.rows.equality)
    barrier, softness = scalars[Scalar.BARRIER.value], _LEAST_SOFTNESS / scalars[Scalar.SIZE.value]
    entries[pattern.pivots[count]], step[count] = -1.0, 0.0
    for i in range(1, rows):
        live, dual, cost = weight[i] > 0.0, point[count + i], lanes(slacks.penalty, 0)[i]
        for entry in range(item(starts, i), item(starts, i + 1)):
            usable = live & (scale[item(columns, entry)] > 0.0)
            slope = finite_or_zero(point[item(outputs, rows + entry)])
            entries[item(pattern.jacobian, entry)] = where(usable, slope, 0.0)
        above, below = 1.0 / (cost - dual), 1.0 / (cost * item(work.rows.equality, i) + dual)
        diagonal = lanes(slacks.over, 0)[i] * above + lanes(slacks.under, 0)[i] * below
        diagonal += softness / (weight[i] * weight[i])
        entries[item(pattern.pivots, count + i)] = where(live, -diagonal, -1.0)
        step[count + i] = where(live, barrier * (above - below) - point[item(outputs, i)], 0.0)


@subroutine
def first_damping(work: Workspace) -> Lanes:
    """What to try when none has proved too little."""
    scalars = lanes(work.scalars, 0)
    return larger(scalars[Scalar.BARRIER.value] / scalars[Scalar.SIZE.value], _FIRST_DAMPING)


@subroutine
def newton_step(work: Workspace) -> Mask:
    """Fill `work.step`. A lane that is not convex enough damps more, and sits this round out."""
    clear(work.factor)
    _variable_block(work)
    _row_block(work)
    convex, scalars = factorise(work.factor, work.halt) == len(work.typical), lanes(work.scalars, 0)
    damping = scalars[Scalar.DAMPING.value]
    scalars[Scalar.DAMPING.value] = where(
        convex, damping, larger(_DAMPING_GROWTH * damping, first_damping(work))
    )
    solve(work.factor, work.step)
    return convex
