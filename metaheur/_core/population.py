"""A population in lanes, and its evaluation."""

import math
from typing import NamedTuple

import numpy as np

from evominlp.translate._jit.arrays import LANES, TILE, Flags, Matrix, Vector, lane_matrix
from evominlp.translate._jit.compilation import inlined, subroutine
from evominlp.translate._jit.lanes import (
    Lanes,
    item,
    lanes,
    larger,
    nearest,
    smaller,
    spread,
    where,
)
from evominlp.translate._runtime.problem import Space
from evominlp.translate._runtime.program import Program, run

_EQUALITY_AIM, _INEQUALITY_AIM = 0.1, 0.01  # an inequality leaves room to aim further inside


class Population(NamedTuple):
    """The arrays are padded to whole vectors; only the first `size` members count."""

    size: int
    x: Matrix  # (variables, members); an integer's gene is rounded only to be evaluated
    objective: Vector  # infinite where the model is undefined, never NaN
    violation: Vector  # zero where feasible, infinite where undefined


class Measure(NamedTuple):
    """How a point's outputs become its violation: a weighted sum of what exceeds the tolerances."""

    objectives: int
    equality: Flags  # one per output, like the next two
    tolerance: Vector
    weight: Vector


def aimed_tolerances(equality: Flags, tolerance: float) -> Vector:
    """Well inside the user's tolerance, so that rounding cannot decide the check on the model."""
    return tolerance * np.where(equality, _EQUALITY_AIM, _INEQUALITY_AIM)


def new_population(variables: int, size: int) -> Population:
    objective, violation = lane_matrix(2, size)
    objective[:] = violation[:] = np.inf
    return Population(size, lane_matrix(variables, size), objective, violation)


@inlined
def decoded(space: Space, j: int, gene: Lanes) -> Lanes:
    if item(space.integer, j):
        return smaller(larger(nearest(gene), item(space.lower, j)), item(space.upper, j))
    return gene


@subroutine
def score(measure: Measure, program: Program, registers: Matrix, first: int) -> tuple[Lanes, Lanes]:
    """The first objective and the violation in one vector of a program that has run."""
    values, total, undefined = lanes(registers, first), spread(0.0), spread(0.0)
    for i in range(len(measure.equality)):
        value = values[item(program.outputs, i)]
        undefined += value - value  # stays zero unless a value is NaN or infinite
        if i >= measure.objectives:
            miss = (abs(value) if item(measure.equality, i) else value) - item(measure.tolerance, i)
            total += item(measure.weight, i) * larger(miss, 0.0)
    objective = where(undefined == 0.0, values[program.outputs[0]], math.inf)
    return objective, where(undefined == 0.0, total, math.inf)


@subroutine
def evaluate(
    space: Space, measure: Measure, program: Program, registers: Matrix, members: Population
) -> None:
    for start in range(0, members.size, TILE):
        points = min(TILE, members.size - start)
        for j in range(program.inputs):
            for first in range(0, points, LANES):
                lanes(registers, first)[j] = decoded(space, j, lanes(members.x, start + first)[j])
        run(program, registers, points)
        for first in range(0, points, LANES):
            objective, violation = score(measure, program, registers, first)
            lanes(members.objective, start + first)[0] = objective
            lanes(members.violation, start + first)[0] = violation
