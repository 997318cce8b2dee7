"""One operation on plain numbers, for kernels that follow a single point node by node."""

import math

import numpy as np

from evominlp.translate._jit.compilation import subroutine
from evominlp.translate._runtime.operations import NOISE, Operation


@subroutine
def rare_function(operation: int, x: float) -> float:
    """Those that have no vector version."""
    if operation == Operation.LOG10:
        value = math.log10(x)
    elif operation == Operation.TAN:
        value = math.tan(x)
    elif operation == Operation.SINH:
        value = math.sinh(x)
    elif operation == Operation.COSH:
        value = math.cosh(x)
    elif operation == Operation.TANH:
        value = math.tanh(x)
    elif operation == Operation.ASIN:
        value = math.asin(x)
    elif operation == Operation.ACOS:
        value = math.acos(x)
    elif operation == Operation.ATAN:
        value = math.atan(x)
    elif operation == Operation.ASINH:
        value = math.asinh(x)
    elif operation == Operation.ACOSH:
        value = math.acosh(x)
    else:
        value = math.atanh(x)
    return value if abs(value) < math.inf else math.nan


@subroutine
def operate(operation: int, a: float, b: float) -> float:
    """Any but SUM and CALL. With one operand, it is given twice."""
    if operation == Operation.GATE and (a == 0.0 or b == 0.0):
        return 0.0
    if a != a or b != b:
        value = math.nan
    elif operation <= Operation.GATE:
        value = a * b
    elif operation == Operation.DIVIDE:
        value = a / b
    elif operation == Operation.MAX:
        value = max(a, b)
    elif operation == Operation.MIN:
        value = min(a, b)
    elif operation == Operation.POWER:
        value = a * a if b == 2.0 else a**b
    elif operation == Operation.SQRT:
        value = math.sqrt(a)
    elif operation == Operation.EXP:
        value = math.exp(a)
    elif operation == Operation.LOG:
        value = math.log(a)
    elif operation == Operation.SIN:
        value = math.sin(a)
    elif operation == Operation.COS:
        value = math.cos(a)
    elif operation == Operation.ABS:
        value = abs(a)
    elif operation == Operation.SIGN:
        value = 1.0 * (a > 0.0) - (a < 0.0)
    elif operation == Operation.FLOOR:
        value = np.floor(a)
    elif operation == Operation.CEIL:
        value = np.ceil(a)
    elif operation == Operation.LESS:
        value = 1.0 * (a < b)
    elif operation == Operation.LESS_EQUAL:
        value = 1.0 * (a <= b)
    elif operation == Operation.EQUAL:
        value = 1.0 * (a == b)
    elif operation == Operation.SIGNIFICANT:
        value = a if abs(a) > NOISE * abs(b) else math.nan
    else:
        value = rare_function(operation, a)
    return value if abs(value) < math.inf else math.nan
