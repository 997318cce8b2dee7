"""The arrays that the method works on."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from evominlp.metaheur._linalg.factorisation import Factor, new_factor
from evominlp.metaheur._linalg.ordering import Pattern
from evominlp.translate._jit.arrays import LANES, Flags, Indices, Matrix, Vector, lane_matrix
from evominlp.translate._runtime.problem import Problem, Rows, Sparsity
from evominlp.translate._runtime.program import Program, new_registers

# A variable is taken to be at least this share of its range in size, within these limits.
_TYPICAL_SHARE, _TYPICAL_LIMITS = 0.01, (1.0, 100.0)


class Jobs(NamedTuple):
    """One row for each job. A variable whose bounds are equal stays there."""

    x: Matrix  # the start on the way in, the end on the way out
    lower: Matrix
    upper: Matrix
    barrier: Vector  # at the start, relative to the objective; small keeps a job near its start
    penalty: Vector  # at the start; small lets the objective lead, large the constraints
    accuracy: float  # the last barrier, relative to the objective
    tolerance: float  # for the rows
    iterations: int
    converged: Flags  # out


class Scalar(IntEnum):
    """Rows of `Workspace.scalars`."""

    BUSY = 0  # 1 while the lane has a job
    FRESH = 1  # 1 until its slacks, multipliers and scales are set
    BARRIER = 2
    PENALTY = 3
    SIZE = 4  # of the objective's changes, which all else is measured against
    FIRST_SIZE = 5
    DAMPING = 6  # added to the Hessian's diagonal
    FUNNEL = 7  # the largest residual that a step may end with
    UNDEFINED = 8  # how many outputs have no value
    STALLED = 9  # iterations since the barrier last fell
    ITERATIONS = 10
    RAISED = 11  # how often a penalty had to rise
    PROGRESS = 12  # the last step's relative change of the objective
    LINGERED = 13  # iterations at the last barrier, or near the last iteration


class Variables(NamedTuple):
    lower: Matrix  # infinite for a variable that is fixed
    upper: Matrix
    scale: Matrix  # zero for a variable that is fixed
    reach: Matrix  # the scale, or less near a bound
    pull: Matrix  # keeps the barrier from pushing a variable away for ever
    lower_dual: Matrix
    upper_dual: Matrix
    lower_inverse: Matrix  # one over the distance to the bound
    upper_inverse: Matrix
    gradient: Matrix  # of the Lagrangian


class Slacks(NamedTuple):
    """One row for each output. A row without a value has no weight, and drops out."""

    over: Matrix
    under: Matrix
    over_step: Matrix
    under_step: Matrix
    penalty: Matrix
    weight: Matrix  # one over the row's own size


class Workspace(NamedTuple):
    rows: Rows
    hessian: Sparsity
    second_order: Program
    values: Program
    point: Matrix  # registers of `second_order`: x comes first, then the multipliers
    trial: Matrix  # registers of `values`
    factor: Factor
    step: Matrix  # in x, then in the multipliers
    variables: Variables
    slacks: Slacks
    scalars: Matrix
    typical: Vector  # per variable: the least size that it is taken to have
    job: Indices  # per lane
    halt: Flags


def new_workspace(problem: Problem, pattern: Pattern, halt: Flags) -> Workspace:
    width = problem.space.box_upper - problem.space.box_lower
    return Workspace(
        rows=problem.rows,
        hessian=problem.hessian,
        second_order=problem.second_order,
        values=problem.values,
        point=new_registers(problem.second_order),
        trial=new_registers(problem.values),
        factor=new_factor(pattern),
        step=lane_matrix(problem.variables + problem.outputs),
        variables=Variables(*(lane_matrix(problem.variables) for _ in Variables._fields)),
        slacks=Slacks(*(lane_matrix(problem.outputs) for _ in Slacks._fields)),
        scalars=lane_matrix(len(Scalar)),
        typical=np.clip(_TYPICAL_SHARE * width, *_TYPICAL_LIMITS),
        job=np.zeros(LANES, np.int64),
        halt=halt,
    )
