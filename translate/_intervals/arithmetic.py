"""Interval arithmetic for single operations, forwards and backwards."""

import math

from evominlp.translate._jit.compilation import subroutine
from evominlp.translate._runtime.operations import Operation

Interval = tuple[float, float]

_BRANCH_MARGIN = 1e-6


@subroutine
def _times(a: float, b: float) -> float:
    return 0.0 if a == 0.0 or b == 0.0 else a * b


@subroutine
def product(a: Interval, b: Interval) -> Interval:
    p, q, r, s = _times(a[0], b[0]), _times(a[0], b[1]), _times(a[1], b[0]), _times(a[1], b[1])
    return min(p, q, r, s), max(p, q, r, s)


@subroutine
def gated(a: Interval, b: Interval) -> Interval:
    """A product in which a factor may be undefined, with a range that means nothing, beside 0."""
    if not (a[0] <= a[1] and b[0] <= b[1] and max(a[0], b[0]) < math.inf):
        return -math.inf, math.inf
    return product(a, b) if min(a[1], b[1]) > -math.inf else (-math.inf, math.inf)


@subroutine
def reciprocal(a: Interval) -> Interval:
    if a[0] >= 0.0 and a[1] > 0.0:
        return 1.0 / a[1], 1.0 / abs(a[0])
    if a[1] <= 0.0 and a[0] < 0.0:
        return -1.0 / abs(a[1]), 1.0 / a[0]
    return -math.inf, math.inf


@subroutine
def other_factor(whole: Interval, factor: Interval) -> Interval:
    """What x can be, given `x * factor = whole`."""
    if whole[0] <= 0.0 <= whole[1] and factor[0] <= 0.0 <= factor[1]:
        return -math.inf, math.inf
    return product(whole, reciprocal(factor))


@subroutine
def _magnitude(a: Interval) -> Interval:
    return max(a[0], -a[1], 0.0), max(-a[0], a[1])


@subroutine
def _signed_power(x: float, exponent: float) -> float:
    return math.copysign(abs(x) ** exponent, x)


@subroutine
def _power(a: Interval, exponent: float) -> Interval:
    if exponent != math.floor(exponent):
        a = max(a[0], 0.0), max(a[1], 0.0)
    elif exponent % 2.0 == 0.0:
        a = _magnitude(a)
    a = _signed_power(a[0], abs(exponent)), _signed_power(a[1], abs(exponent))
    return a if exponent >= 0.0 else reciprocal(a)


@subroutine
def _with_magnitude(size: Interval, now: Interval) -> Interval:
    """Of the two branches, one is dropped only if it is out of reach by far more than rounding."""
    reach = (1.0 - _BRANCH_MARGIN) * size[0]
    return size[0] if now[0] > -reach else -size[1], -size[0] if now[1] < reach else size[1]


@subroutine
def _root(value: Interval, exponent: float, now: Interval) -> Interval:
    if exponent < 0.0:
        value = reciprocal(value)
    if exponent % 2.0 != 1.0:
        value = max(value[0], 0.0), max(value[1], 0.0)
    root = _signed_power(value[0], 1 / abs(exponent)), _signed_power(value[1], 1 / abs(exponent))
    return _with_magnitude(root, now) if exponent % 2.0 == 0.0 else root


@subroutine
def _logarithm(a: Interval, unit: float) -> Interval:
    return math.log(max(a[0], 0.0)) / unit, math.log(max(a[1], 0.0)) / unit


@subroutine
def _exponential(a: Interval, unit: float) -> Interval:
    return math.exp(a[0] * unit), math.exp(a[1] * unit)


@subroutine
def image(operation: int, a: Interval, b: Interval) -> Interval:
    """The values that an operation can take where it is defined."""
    if operation == Operation.MULTIPLY:
        return product(a, b)
    if operation == Operation.DIVIDE:
        return product(a, reciprocal(b))
    if operation == Operation.POWER and b[0] == b[1]:
        return _power(a, b[0])
    if operation == Operation.POWER and a[0] > 0.0:
        return _exponential(product(_logarithm(a, 1.0), b), 1.0)
    if operation == Operation.SQRT:
        return _power(a, 0.5)
    if operation == Operation.EXP:
        return _exponential(a, 1.0)
    if operation == Operation.LOG or operation == Operation.LOG10:
        return _logarithm(a, 1.0 if operation == Operation.LOG else math.log(10.0))
    if operation == Operation.SIN or operation == Operation.COS:
        return -1.0, 1.0
    if operation == Operation.TANH:
        return math.tanh(a[0]), math.tanh(a[1])
    if operation == Operation.SINH:
        return math.sinh(a[0]), math.sinh(a[1])
    if operation == Operation.ATAN:
        return math.atan(a[0]), math.atan(a[1])
    if operation == Operation.ASINH:
        return math.asinh(a[0]), math.asinh(a[1])
    if operation == Operation.ABS:
        return _magnitude(a)
    if operation == Operation.FLOOR or operation == Operation.CEIL:
        return a[0] - 1.0, a[1] + 1.0
    if operation == Operation.MAX:
        return max(a[0], b[0]), max(a[1], b[1])
    if operation == Operation.MIN:
        return min(a[0], b[0]), min(a[1], b[1])
    if Operation.LESS <= operation <= Operation.EQUAL:
        return 0.0, 1.0
    if operation == Operation.SIGNIFICANT:
        return a
    return -math.inf, math.inf


@subroutine
def first_operand(operation: int, value: Interval, a: Interval, b: Interval) -> Interval:
    """What the first operand can be, given the result, and that the operation is defined."""
    if operation == Operation.MULTIPLY:
        return other_factor(value, b)
    if operation == Operation.DIVIDE:
        return product(value, b)
    if operation == Operation.POWER and b[0] == b[1] and b[0] != 0.0:
        return _root(value, b[0], a)
    if operation == Operation.SQRT:
        return _root(value, 0.5, a)
    if operation == Operation.EXP:
        # An exponential can underflow to zero, so a tiny limit says nothing about its argument.
        return _logarithm((value[0], max(value[1], 1e-300)), 1.0)
    if operation == Operation.LOG or operation == Operation.LOG10:
        return _exponential(value, 1.0 if operation == Operation.LOG else math.log(10.0))
    if operation == Operation.ABS:
        return _with_magnitude(value, a)
    if operation == Operation.MAX:
        return -math.inf, value[1]
    if operation == Operation.MIN:
        return value[0], math.inf
    if operation == Operation.ASIN or operation == Operation.ACOS or operation == Operation.ATANH:
        return -1.0, 1.0
    if operation == Operation.ACOSH:
        return 1.0, math.inf
    if operation == Operation.SIGNIFICANT:
        return value
    return -math.inf, math.inf


@subroutine
def second_operand(operation: int, value: Interval, a: Interval, b: Interval) -> Interval:
    if operation == Operation.DIVIDE:
        return other_factor(a, value)
    if operation == Operation.MULTIPLY or operation == Operation.MAX or operation == Operation.MIN:
        return first_operand(operation, value, b, a)
    return -math.inf, math.inf
