"""A model as an array program, and the one kernel that runs every such program."""

import math
from typing import NamedTuple

import numpy as np

from evominlp.translate._jit.arrays import (
    LANES,
    TILE,
    IndexMatrix,
    Indices,
    Matrix,
    Vector,
    lane_matrix,
)
from evominlp.translate._jit.calls import call_function
from evominlp.translate._jit.compilation import inlined, kernel, subroutine
from evominlp.translate._jit.elementary import (
    exp,
    finite_or_undefined,
    integer_power,
    log,
    power,
    sine,
)
from evominlp.translate._jit.lanes import (
    Lanes,
    floor,
    item,
    lanes,
    larger,
    smaller,
    square_root,
    where,
)
from evominlp.translate._jit.reference import shared
from evominlp.translate._runtime.operations import NOISE, Operation
from evominlp.translate._runtime.scalar import rare_function


class Program(NamedTuple):
    """Instructions over registers shaped (register, point): inputs, constants, then the rest."""

    code: IndexMatrix  # operation, target, two operands; for SUM and CALL, a range of terms
    numbers: Vector  # per instruction: a sum's offset, a whole exponent, a function's index
    terms: Indices
    weights: Vector
    constants: Vector
    outputs: Indices  # the register that holds each output after a run
    inputs: int
    registers: int
    callback: int  # where CALL goes: valid in this process only, see callbacks.py


def new_registers(program: Program, points: int = LANES) -> Matrix:
    registers = lane_matrix(program.registers, points)
    registers[program.inputs : program.inputs + len(program.constants)] = program.constants[:, None]
    return registers


@inlined
def _nonsmooth_function(operation: int, a: Lanes, b: Lanes) -> Lanes:
    if operation == Operation.ABS:
        value = abs(a)
    elif operation == Operation.SIGN:
        value = where(a > 0.0, 1.0, where(a < 0.0, -1.0, 0.0))
    elif operation == Operation.FLOOR:
        value = floor(a)
    elif operation == Operation.CEIL:
        value = -floor(-a)
    elif operation == Operation.MAX:
        value = larger(a, b)
    elif operation == Operation.MIN:
        value = smaller(a, b)
    elif operation == Operation.LESS:
        value = where(a < b, 1.0, 0.0)
    elif operation == Operation.LESS_EQUAL:
        value = where(a <= b, 1.0, 0.0)
    elif operation == Operation.EQUAL:
        value = where(a == b, 1.0, 0.0)
    else:
        value = where(abs(a) > NOISE * abs(b), a, math.nan)
    return where((a == a) & (b == b), value, math.nan)


@inlined
def _function(operation: int, a: Lanes, b: Lanes, number: float) -> Lanes:
    if operation == Operation.DIVIDE:
        return finite_or_undefined(a / b)
    if operation == Operation.INTEGER_POWER:
        return integer_power(a, int(number))
    if operation == Operation.POWER:
        return power(a, b)
    if operation == Operation.SQRT:
        return square_root(a)
    if operation == Operation.EXP:
        return exp(a)
    if operation == Operation.LOG:
        return log(a)
    if operation == Operation.SIN or operation == Operation.COS:
        return sine(a, 1.0 if operation == Operation.COS else 0.0)
    return _nonsmooth_function(operation, a, b)


@inlined
def _sum(program: Program, step: int, registers: Matrix, points: int) -> None:
    target = item(program.code, 4 * step + 1)
    begin, end = item(program.code, 4 * step + 2), item(program.code, 4 * step + 3)
    offset, weight, term = (
        item(program.numbers, step),
        item(program.weights, begin),
        item(program.terms, begin),
    )
    # Products are rounded before they are added, as Pyomo's are: exact zeros must agree.
    if points == TILE:
        r0, r1 = lanes(registers, 0), lanes(registers, LANES)
        r2, r3 = lanes(registers, 2 * LANES), lanes(registers, 3 * LANES)
        s0, s1, s2, s3 = weight * r0[term], weight * r1[term], weight * r2[term], weight * r3[term]
        for index in range(begin + 1, end):
            weight, term = item(program.weights, index), item(program.terms, index)
            s0 += weight * r0[term]
            s1 += weight * r1[term]
            s2 += weight * r2[term]
            s3 += weight * r3[term]
        r0[target], r1[target] = s0 + offset, s1 + offset
        r2[target], r3[target] = s2 + offset, s3 + offset
        return
    for first in range(0, points, LANES):
        values = lanes(registers, first)
        total = weight * values[term]
        for index in range(begin + 1, end):
            total += item(program.weights, index) * values[item(program.terms, index)]
        values[target] = total + offset


@subroutine
def run(program: Program, registers: Matrix, points: int) -> None:
    """Run the program on the first `points` columns, whose inputs the caller has filled."""
    code = program.code
    for step in range(len(code)):
        operation, target = item(code, 4 * step), item(code, 4 * step + 1)
        a, b = item(code, 4 * step + 2), item(code, 4 * step + 3)
        if operation == Operation.SUM:
            _sum(program, step, registers, points)
        elif operation == Operation.MULTIPLY:
            for first in range(0, points, LANES):
                values = lanes(registers, first)
                values[target] = values[a] * values[b]
        elif operation == Operation.GATE:
            for first in range(0, points, LANES):
                values = lanes(registers, first)
                closed = (values[a] == 0.0) | (values[b] == 0.0)
                values[target] = where(closed, 0.0, values[a] * values[b])
        elif operation < Operation.LOG10:
            number = item(program.numbers, step)
            for first in range(0, points, LANES):
                values = lanes(registers, first)
                values[target] = _function(operation, values[a], values[b], number)
        elif operation == Operation.CALL:
            function = int(program.numbers[step])
            call_function(program.callback, function, program.terms[a:b], registers, target, points)
        else:
            for point in range(points):
                registers[target, point] = rare_function(operation, registers[a, point])


@kernel
def run_columns(program: Program, registers: Matrix, inputs: Matrix, outputs: Matrix) -> None:
    """Fill `outputs` (output, point) from `inputs` (input, point), a tile at a time."""
    program, width = shared(program), registers.shape[1]
    for start in range(0, inputs.shape[1], width):
        points = min(width, inputs.shape[1] - start)
        whole = points - points % LANES
        for row in range(program.inputs):
            for first in range(0, whole, LANES):
                lanes(registers, first)[row] = lanes(inputs, start + first)[row]
            for point in range(whole, points):
                registers[row, point] = inputs[row, start + point]
        run(program, registers, points)
        for row in range(len(outputs)):
            source = item(program.outputs, row)
            for first in range(0, whole, LANES):
                lanes(outputs, start + first)[row] = lanes(registers, first)[source]
            for point in range(whole, points):
                outputs[row, start + point] = registers[source, point]


class Evaluator:
    """Runs one program from Python. It owns its registers, so each thread needs its own."""

    def __init__(self, program: Program, width: int = TILE) -> None:
        self.program = program
        self._registers = new_registers(program, width)

    def columns(self, inputs: Matrix, outputs: Matrix | None = None) -> Matrix:
        """Outputs shaped (output, point) for inputs shaped (input, point)."""
        if outputs is None:
            outputs = np.empty((len(self.program.outputs), inputs.shape[1]))
        inputs = np.require(inputs, np.float64, ["C", "W"])
        run_columns(self.program, self._registers, inputs, outputs)
        return outputs

    def point(self, inputs: Vector) -> Vector:
        return self.columns(inputs[:, None])[:, 0]
