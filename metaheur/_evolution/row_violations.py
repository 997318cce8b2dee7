"""An evaluation that keeps each row's violation, for the handlers that need more than their sum."""

import math
from typing import NamedTuple

import numpy as np

from evominlp.metaheur._core.population import Measure, Population, decoded
from evominlp.metaheur._evolution.stages import in_stages
from evominlp.translate._jit.arrays import (
    LANES,
    TILE,
    Flags,
    IndexMatrix,
    Matrix,
    Vector,
    indices,
    lane_matrix,
)
from evominlp.translate._jit.compilation import inlined, subroutine
from evominlp.translate._jit.lanes import Lanes, Mask, any_lane, item, lanes, larger, spread, where
from evominlp.translate._jit.reference import shared
from evominlp.translate._runtime.problem import Space
from evominlp.translate._runtime.program import Program, new_registers, run


class RowViolations(NamedTuple):
    """Rows are the program's outputs, then one for each variable if its bounds are constraints."""

    space: Space
    program: Program
    registers: Matrix
    stages: IndexMatrix  # where each begins in the instructions and in the rows; then their end
    dominance: bool  # drop a trial as soon as it misses any row by more than its parent does
    equality: Flags
    tolerance: Vector
    parents: Matrix  # (rows, members): an equality's keeps its sign, and no other is negative
    trials: Matrix
    live: Vector  # 1 for each trial that is wanted, and has not lost


def new_row_violations(
    space: Space,
    program: Program,
    measure: Measure,
    size: int,
    bound_tolerance: float | None = None,
    dominance: bool = False,
) -> RowViolations:
    """With a `bound_tolerance`, the bounds count as constraints."""
    stages = indices([[0, 1], [len(program.code), len(program.outputs)]])
    if dominance:
        program, stages = in_stages(program)
    bounds = np.zeros(0) if bound_tolerance is None else np.full(program.inputs, bound_tolerance)
    tolerance = np.concatenate([measure.tolerance, bounds])
    return RowViolations(
        space,
        program,
        new_registers(program, TILE if size else 0),
        stages,
        dominance,
        np.concatenate([measure.equality, np.zeros(len(bounds), bool)]),
        tolerance,
        lane_matrix(len(tolerance), size),
        lane_matrix(len(tolerance), size),
        lane_matrix(1, size)[0],
    )


@inlined
def excess(miss: Lanes, tolerance: float) -> Lanes:
    return larger(abs(miss) - tolerance, 0.0)


@inlined
def _worse(new: Lanes, old: Lanes, tolerance: float) -> Mask:
    # An equality is two inequalities, so to cross from one side of it to the other is worse.
    return (new > larger(old, tolerance)) | (-new > larger(-old, tolerance))


@subroutine
def _read_rows(
    work: RowViolations,
    parents: Population,
    trials: Population,
    places: tuple[int, int],
    rows: tuple[int, int],
) -> Mask:
    """Add some rows to the violation of one vector. Returns the trials that are still live."""
    column, first = places
    values, outputs = lanes(work.registers, column), work.program.outputs
    new, old = lanes(work.trials, first), lanes(work.parents, first)
    total, undefined = spread(0.0), spread(0.0)
    wanted = lanes(work.live, first)[0] > 0.0
    lost = wanted & ~wanted
    for i in range(*rows):
        if i < len(outputs):
            value = values[item(outputs, i)]
        else:
            j = i - len(outputs)
            gene, margin = lanes(trials.x, first)[j], 0.5 * item(work.space.integer, j)
            value = larger(item(work.space.lower, j) - gene, gene - item(work.space.upper, j))
            value = larger(value - margin, 0.0)
        undefined += value - value  # stays zero unless a value is NaN or infinite
        miss = value if item(work.equality, i) else larger(value, 0.0)
        new[i] = where(wanted, miss, new[i])
        total += excess(miss, item(work.tolerance, i))
        if work.dominance:
            lost |= _worse(miss, old[i], item(work.tolerance, i))
    lost = (lost & (lanes(parents.violation, first)[0] < math.inf)) | (undefined != 0.0)
    violation = lanes(trials.violation, first)
    violation[0] = where(wanted, where(lost, math.inf, violation[0] + total), violation[0])
    return wanted & ~lost


@subroutine
def _run_stage(work: RowViolations, begin: int, end: int, points: int) -> None:
    whole = work.program
    part = Program(
        whole.code[begin:end],
        whole.numbers[begin:end],
        whole.terms,
        whole.weights,
        whole.constants,
        whole.outputs,
        whole.inputs,
        whole.registers,
        whole.callback,
    )
    run(shared(part), work.registers, points)


@subroutine
def assess(
    work: RowViolations, parents: Population, trials: Population, start: int, points: int
) -> None:
    """Evaluate the live trials among at most TILE of them. The others keep what they had."""
    inputs, outputs = work.program.inputs, work.program.outputs
    for column in range(0, points, LANES):
        first = start + column
        wanted = lanes(work.live, first)[0] > 0.0
        for j in range(inputs):
            # A Python function in the model is not called where its arguments are NaN.
            gene = decoded(work.space, j, lanes(trials.x, first)[j])
            lanes(work.registers, column)[j] = where(wanted, gene, math.nan)
        objective, violation = lanes(trials.objective, first), lanes(trials.violation, first)
        objective[0] = where(wanted, math.inf, objective[0])
        violation[0] = where(wanted, 0.0, violation[0])
    stages = work.stages
    for stage in range(1, len(stages)):
        _run_stage(work, stages[stage - 1, 0], stages[stage, 0], points)
        last, going = stage == len(stages) - 1, False
        rows = stages[stage - 1, 1], len(work.tolerance) if last else stages[stage, 1]
        for column in range(0, points, LANES):
            first = start + column
            live = _read_rows(work, parents, trials, (column, first), rows)
            if work.dominance:
                if last:  # only a feasible trial needs its objective
                    live &= lanes(trials.violation, first)[0] == 0.0
                values = lanes(work.registers, column)
                for j in range(inputs if work.program.callback else 0):
                    values[j] = where(live, values[j], math.nan)
            lanes(work.live, first)[0] = where(live, 1.0, 0.0)
            going |= any_lane(live)
        if not going:
            return
    _run_stage(work, stages[-1, 0], len(work.program.code), points)
    for column in range(0, points, LANES):
        first = start + column
        live, value = lanes(work.live, first)[0] > 0.0, lanes(work.registers, column)[outputs[0]]
        objective, violation = lanes(trials.objective, first), lanes(trials.violation, first)
        objective[0] = where(live & (abs(value) < math.inf), value, objective[0])
        violation[0] = where(live & ~(abs(value) < math.inf), math.inf, violation[0])


@subroutine
def assess_all(work: RowViolations, parents: Population, trials: Population) -> None:
    for i in range(len(work.live)):
        work.live[i] = i < trials.size
    for start in range(0, trials.size, TILE):
        assess(work, parents, trials, start, min(TILE, trials.size - start))
