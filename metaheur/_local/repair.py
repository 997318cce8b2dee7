"""Gradient repair: minimum-norm Newton steps onto the constraints, LANES points at once.

The plain form is that of Chootinan and Chen, as Cantú et al. use it: the pseudoinverse step on the
violated rows, then a clip to the bounds. The damped form scales the columns, halves a step that
made things worse, and keeps a row active, or a variable at its bound, for as long as the last
step's multipliers say that it is needed there.
"""

import math
from typing import NamedTuple

import numpy as np

from evominlp.metaheur._core.population import Measure, Population, decoded, score
from evominlp.metaheur._core.random import uniform
from evominlp.metaheur._linalg.factorisation import Factor, clear, factorise, new_factor, solve
from evominlp.metaheur._linalg.ordering import Pattern
from evominlp.translate._jit.arrays import LANES, Flags, Matrix, Vector, lane_matrix
from evominlp.translate._jit.compilation import inlined, subroutine
from evominlp.translate._jit.elementary import finite_or_zero
from evominlp.translate._jit.lanes import (
    Lanes,
    Mask,
    any_lane,
    gather,
    item,
    lane,
    lanes,
    larger,
    smaller,
    spread,
    where,
)
from evominlp.translate._runtime.problem import Problem, Space, Sparsity
from evominlp.translate._runtime.program import Program, new_registers, run

# Regularisation, relative to squared row norms: of the shortest active row, and of each row itself.
_SOFTNESS, _OWN_SOFTNESS = 1e-9, 1e-12
# A plain step is exact enough once the squared residual, or its gradient, has shrunk by these.
_SOLVED, _STATIONARY = 1e-14, 1e-18
_MOST_ITERATIONS = 30
# A damped step measures a variable by its range, but within these multiples of its own size.
_LEAST_SCALE, _MOST_SCALE = 0.1, 10.0
_FLAT = 1e-200  # a row's squared norm, below which its inverse could overflow


class Repair(NamedTuple):
    steps: int  # 0 turns it off
    probability: float
    damped: bool
    space: Space
    jacobian: Sparsity
    program: Program
    registers: Matrix
    values: Program  # for the point after the last step, whose slopes nobody needs
    value_registers: Matrix
    used: Sparsity  # the Jacobian without its idle rows and its integers' columns
    slopes: Matrix  # those entries, in the scaled variables; only the plain form keeps them
    factor: Factor
    step: Matrix  # in x, then the multipliers
    correction: Matrix
    direction: Matrix  # of the conjugate gradients
    scale: Matrix  # per variable, zero while it is held; per row, its regularisation, zero if idle
    anchor: Matrix  # the best point so far, which a failed step falls back towards
    member: Vector  # per lane
    halt: Flags


def new_repair(
    problem: Problem,
    pattern: Pattern | None,
    halt: Flags,
    *,
    steps: int,
    probability: float = 1.0,
    damped: bool = True,
) -> Repair:
    """Without a pattern, as for a matrix too large to factorise, the repair does nothing."""
    size, nothing = problem.variables + problem.outputs, np.zeros(0, np.int64)
    return Repair(
        steps if pattern and probability else 0,
        float(probability),
        damped,
        problem.space,
        problem.rows.jacobian,
        problem.first_order,
        new_registers(problem.first_order),
        problem.values,
        new_registers(problem.values),
        Sparsity(*map(np.zeros_like, problem.rows.jacobian)),
        lane_matrix(0 if damped else len(problem.rows.jacobian.columns)),
        new_factor(pattern or Pattern(*(nothing,) * 7, operations=0)),
        lane_matrix(size),
        lane_matrix(size),
        lane_matrix(size),
        lane_matrix(size),
        lane_matrix(problem.variables),
        np.zeros(LANES),
        halt,
    )


@subroutine
def _choose_active(work: Repair, measure: Measure) -> None:
    """Fill `work.scale`, from the point and from the step before."""
    x, step, scale = lanes(work.registers, 0), lanes(work.step, 0), lanes(work.scale, 0)
    space, outputs, (starts, columns) = work.space, work.program.outputs, work.jacobian
    count, rows, push = len(space.lower), len(measure.equality), lanes(work.correction, 0)
    if work.damped:
        for j in range(count):
            push[j] = 0.0
        for i in range(measure.objectives, rows):
            for entry in range(item(starts, i), item(starts, i + 1)):
                push[item(columns, entry)] -= x[item(outputs, rows + entry)] * step[count + i]
    for j in range(count):
        size = spread(1.0)
        if work.damped:
            held = (x[j] <= item(space.lower, j)) & (push[j] < 0.0)
            held |= (x[j] >= item(space.upper, j)) & (push[j] > 0.0)
            width = item(space.box_upper, j) - item(space.box_lower, j)
            size = where(
                held,
                0.0,
                larger(smaller(_MOST_SCALE * (abs(x[j]) + 1.0), width), _LEAST_SCALE * abs(x[j])),
            )
        scale[j] = size * (not item(space.integer, j))
    shortest = spread(math.inf)
    for i in range(measure.objectives, rows):
        value, norm = x[item(outputs, i)], spread(0.0)
        for entry in range(item(starts, i), item(starts, i + 1)):
            slope = finite_or_zero(x[item(outputs, rows + entry)]) * scale[item(columns, entry)]
            norm += slope * slope
        active = (abs(value) if item(measure.equality, i) else value) > item(measure.tolerance, i)
        if work.damped:
            active |= value == value if item(measure.equality, i) else step[count + i] > 0.0
        active &= (norm > _FLAT) & (norm < math.inf) & (abs(value) < math.inf)
        scale[count + i] = where(active, norm, 0.0)
        shortest = smaller(where(active, norm, math.inf), shortest)
    for i in range(count + measure.objectives, count + rows):
        plain = larger(_SOFTNESS * shortest, _OWN_SOFTNESS * scale[i])
        scale[i] = _SOFTNESS * scale[i] if work.damped else where(scale[i] > 0.0, plain, 0.0)


@subroutine
def _newton_step(work: Repair, measure: Measure) -> None:
    x, step, scale = lanes(work.registers, 0), lanes(work.step, 0), lanes(work.scale, 0)
    entries, pattern = lanes(work.factor.entries, 0), work.factor.pattern
    outputs, (starts, columns) = work.program.outputs, work.jacobian
    count, rows, used = len(work.anchor), len(measure.equality), 0
    slopes, (used_starts, used_columns) = lanes(work.slopes, 0), work.used
    clear(work.factor)
    for j in range(count):
        entries[item(pattern.pivots, j)], step[j] = 1.0, 0.0
    for i in range(rows):
        active = scale[count + i] > 0.0
        entries[item(pattern.pivots, count + i)] = where(active, -scale[count + i], -1.0)
        step[count + i] = where(active, -x[item(outputs, i)], 0.0)
        if any_lane(active):
            for entry in range(item(starts, i), item(starts, i + 1)):
                j = item(columns, entry)
                slope = finite_or_zero(x[item(outputs, rows + entry)]) * scale[j]
                entries[item(pattern.jacobian, entry)] = slope = where(active, slope, 0.0)
                if not work.damped:
                    slopes[used], used_columns[np.uint64(used)] = slope, j
                    used += not item(work.space.integer, j)
        used_starts[i + 1] = used
    factorise(work.factor, work.halt)
    solve(work.factor, work.step)
    if not work.damped:
        _finish_least_squares(work, measure, _refine(work, rows))


@subroutine
def _refine(work: Repair, rows: int) -> Lanes:
    """Recover the digits that the tiny pivots cost. Returns the squared norm of the Jacobian."""
    x, step, scale = lanes(work.registers, 0), lanes(work.step, 0), lanes(work.scale, 0)
    count, slopes, (starts, columns) = len(work.anchor), lanes(work.slopes, 0), work.used
    residual, size = lanes(work.correction, 0), spread(0.0)
    for j in range(count):
        residual[j] = -step[j]
    for i in range(rows):
        multiplier = step[count + i]
        total = scale[count + i] * multiplier - x[item(work.program.outputs, i)]
        for entry in range(item(starts, i), item(starts, i + 1)):
            j, slope = item(columns, entry), slopes[entry]
            residual[j] -= slope * multiplier
            total -= slope * step[j]
            size += slope * slope
        residual[count + i] = where(scale[count + i] > 0.0, total, 0.0)
    solve(work.factor, work.correction)
    for j in range(count):
        step[j] += residual[j]
    return size


@inlined
def _multiply(work: Repair, rows: int, vector: Matrix) -> Lanes:
    """Fill the rows' part of `vector` from the variables'. Returns its squared norm."""
    count, slopes, (starts, columns) = len(work.anchor), lanes(work.slopes, 0), work.used
    values, norm = lanes(vector, 0), spread(0.0)
    for i in range(rows):
        total = spread(0.0)
        for entry in range(item(starts, i), item(starts, i + 1)):
            total += slopes[entry] * values[item(columns, entry)]
        values[count + i] = total
        norm += total * total
    return norm


@inlined
def _multiply_transposed(work: Repair, rows: int, vector: Matrix) -> Lanes:
    """Fill the variables' part of `vector` from the rows'. Returns its squared norm."""
    count, slopes, (starts, columns) = len(work.anchor), lanes(work.slopes, 0), work.used
    values, norm = lanes(vector, 0), spread(0.0)
    for j in range(count):
        values[j] = 0.0
    for i in range(rows):
        own = values[count + i]
        for entry in range(item(starts, i), item(starts, i + 1)):
            values[item(columns, entry)] += slopes[entry] * own
    for j in range(count):
        norm += values[j] * values[j]
    return norm


@subroutine
def _finish_least_squares(work: Repair, measure: Measure, size: Lanes) -> None:
    """Conjugate gradients on the least squares, from the regularised step to the pseudoinverse's.

    Regularisation shortens the step where the Jacobian is nearly singular, and weighs rows that
    contradict each other unequally. Elsewhere there is nothing left to do. `size` is the squared
    norm of the Jacobian.
    """
    count, rows = len(work.anchor), len(measure.equality)
    # In their variables' and rows' parts: the gradient and the residual; a direction and its image.
    step, rest, way = lanes(work.step, 0), lanes(work.correction, 0), lanes(work.direction, 0)
    _multiply(work, rows, work.step)
    wanted = left = spread(0.0)
    for i in range(rows):
        active = lanes(work.scale, 0)[count + i] > 0.0
        value = where(active, lanes(work.registers, 0)[item(work.program.outputs, i)], 0.0)
        rest[count + i] = -value - step[count + i]
        wanted, left = wanted + value * value, left + rest[count + i] * rest[count + i]
    going, before = left > _SOLVED * wanted, spread(0.0)
    for iteration in range(_MOST_ITERATIONS):
        if not any_lane(going):
            return
        gradient = _multiply_transposed(work, rows, work.correction)
        going &= gradient > _STATIONARY * size * left
        if not any_lane(going):
            return
        for j in range(count):
            way[j] = rest[j] + gradient / before * way[j] if iteration else rest[j]
        length = gradient / _multiply(work, rows, work.direction)
        going &= length < math.inf
        before, left = gradient, spread(0.0)
        for j in range(count):
            step[j] += where(going, length * way[j], 0.0)
        for i in range(count, count + rows):
            rest[i] -= where(going, length * way[i], 0.0)
            left += rest[i] * rest[i]
        going &= left > _SOLVED * wanted


@subroutine
def _move(work: Repair, moving: Mask, kept: Mask) -> None:
    x, anchor, step = lanes(work.registers, 0), lanes(work.anchor, 0), lanes(work.step, 0)
    for j in range(len(work.anchor)):
        onward = x[j] + finite_or_zero(step[j] * lanes(work.scale, 0)[j])
        onward = smaller(larger(onward, item(work.space.lower, j)), item(work.space.upper, j))
        x[j] = where(moving, where(kept, onward, 0.5 * (anchor[j] + x[j])), math.nan)


@subroutine
def _score_lanes(work: Repair, measure: Measure, used: int, last: bool) -> tuple[Lanes, Lanes]:
    if not last:
        run(work.program, work.registers, used)
        return score(measure, work.program, work.registers, 0)
    for j in range(len(work.anchor)):
        lanes(work.value_registers, 0)[j] = lanes(work.registers, 0)[j]
    run(work.values, work.value_registers, used)
    return score(measure, work.values, work.value_registers, 0)


@subroutine
def _repair_lanes(
    work: Repair, measure: Measure, members: Population, used: int
) -> tuple[int, int]:
    x, anchor, member = lanes(work.registers, 0), lanes(work.anchor, 0), lanes(work.member, 0)[0]
    count, moving = len(work.anchor), member >= 0.0
    member = larger(member, 0.0)
    for j in range(count):
        anchor[j] = x[j] = decoded(work.space, j, gather(members.x, j, member))
    for node in range(len(work.step)):
        lanes(work.step, 0)[node] = 0.0
    objective = violation = spread(math.inf)
    evaluations = rounds = 0
    while True:
        new_objective, new_violation = _score_lanes(work, measure, used, rounds == work.steps)
        kept = moving & (new_violation <= violation) if work.damped else moving
        objective, violation = (
            where(kept, new_objective, objective),
            where(kept, new_violation, violation),
        )
        for j in range(count):
            anchor[j] = where(kept, x[j], anchor[j])
        moving &= violation > 0.0
        if rounds == work.steps or not any_lane(moving):
            break
        _choose_active(work, measure)
        _newton_step(work, measure)
        _move(work, moving, kept)
        rounds += 1
        for index in range(used):
            evaluations += lane(moving, index)
    for index in range(used):
        i = int(work.member[index])
        members.objective[i], members.violation[i] = lane(objective, index), lane(violation, index)
        for j in range(count):
            if not work.space.integer[j]:
                members.x[j, i] = work.anchor[j, index]
    return evaluations, rounds


@subroutine
def repair(
    work: Repair, measure: Measure, members: Population, streams: Matrix, budget: int
) -> tuple[int, int]:
    """Repair the members with a violation, packed into lanes, and score them again.

    Returns the new points evaluated (never more than `budget`) and the factorisations.
    """
    evaluations = rounds = used = 0
    for i in range(members.size + 1):
        if i < members.size and members.violation[i] > 0.0 and not work.halt[0]:
            affordable = evaluations + (used + 1) * work.steps <= budget
            if affordable and (
                work.probability >= 1.0 or lane(uniform(streams), 0) < work.probability
            ):
                work.member[used] = i
                used += 1
        if used == LANES or (used and i == members.size):
            for index in range(used, LANES):
                work.member[index] = -1.0
            new_evaluations, new_rounds = _repair_lanes(work, measure, members, used)
            evaluations, rounds, used = evaluations + new_evaluations, rounds + new_rounds, 0
    return evaluations, rounds
