"""exp, log, pow, sin and cos across lanes, to a few units in the last place.

Each gives NaN wherever Python's own function raises or turns complex, since that is where a Pyomo
expression has no value. The polynomials are plain Taylor series on a reduced argument.
"""

import math

from evominlp.translate._jit.arrays import LANES
from evominlp.translate._jit.compilation import inlined, subroutine
from evominlp.translate._jit.lanes import (
    Lanes,
    any_lane,
    floor,
    fused,
    lane,
    larger,
    multiply_add,
    nearest,
    set_bits,
    shift_left,
    shift_right,
    smaller,
    spread,
    where,
    with_lane,
)

_LOG_TWO_HIGH = 0.6931471803691238  # its last 21 bits are zero, so small multiples are exact
_LOG_TWO_LOW = 1.9082149292705877e-10
_HALF_PI = (math.pi / 2, 6.123233995736766e-17, -1.4973849048591698e-33)
_SMALLEST_NORMAL = 2.0**-1022
_INTEGER_IN_LOW_BITS = 2.0**52
_BITS_OF_TWO_TO_52 = float(0x433 << 52)
_BITS_OF_ONE = float(0x3FF << 52)

_EXP_SERIES = tuple(1 / math.factorial(k) for k in range(13, 1, -1))
_ATANH_SERIES = tuple(2 / k for k in range(23, 1, -2))
_SIN_SERIES = tuple((-1) ** (k // 2) / math.factorial(k) for k in range(17, 1, -2))
_COS_SERIES = tuple((-1) ** (k // 2) / math.factorial(k) for k in range(16, 0, -2))


@inlined
def finite_or_undefined(x: Lanes) -> Lanes:
    return where(abs(x) < math.inf, x, math.nan)


@inlined
def finite_or_zero(x: Lanes) -> Lanes:
    return where(abs(x) < math.inf, x, 0.0)


@inlined
def _polynomial(coefficients: tuple[float, ...], x: Lanes) -> Lanes:
    total = spread(coefficients[0])
    for index in range(1, len(coefficients)):
        total = multiply_add(total, x, coefficients[index])
    return total


@inlined
def _two_to(exponent: Lanes) -> Lanes:
    return shift_left(exponent + (_INTEGER_IN_LOW_BITS + 1023.0), 52)


@inlined
def _exp_of_sum(high: Lanes, low: Lanes) -> Lanes:
    x = smaller(710.0, larger(-746.0, high))
    exponent = nearest(x * (1 / math.log(2)))
    head, tail = x - exponent * _LOG_TWO_HIGH, low - exponent * _LOG_TWO_LOW
    rest = head + tail
    series = 1.0 + (head + multiply_add(rest * rest, _polynomial(_EXP_SERIES, rest), tail))
    # In two factors, because the whole power of two can lie outside the normal range.
    half = floor(0.5 * exponent)
    return series * _two_to(half) * _two_to(exponent - half)


@subroutine
def exp(x: Lanes) -> Lanes:
    return finite_or_undefined(_exp_of_sum(x, spread(0.0)))


@inlined
def _log_parts(x: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """(k, f, s) with x = 2**k * (1 + f), 1 + f within a factor sqrt(2) of 1, s = f / (2 + f)."""
    tiny = x < _SMALLEST_NORMAL
    x = where(tiny, x * 2.0**54, x)
    biased = set_bits(shift_right(x, 52), _BITS_OF_TWO_TO_52) - _INTEGER_IN_LOW_BITS
    mantissa = set_bits(shift_right(shift_left(x, 12), 12), _BITS_OF_ONE)
    high = mantissa > math.sqrt(2.0)
    exponent = biased - where(tiny, 1077.0, 1023.0) + where(high, 1.0, 0.0)
    fraction = where(high, 0.5 * mantissa, mantissa) - 1.0
    return exponent, fraction, fraction / (2.0 + fraction)


@subroutine
def log(x: Lanes) -> Lanes:
    exponent, fraction, ratio = _log_parts(x)
    square = ratio * ratio
    # log(1 + f) = 2 atanh(s), and 2 s = f - s f keeps the leading term exact.
    correction = ratio * (fraction - square * _polynomial(_ATANH_SERIES, square))
    value = exponent * _LOG_TWO_HIGH + (fraction - (correction - exponent * _LOG_TWO_LOW))
    return where((x > 0.0) & (x < math.inf), value, math.nan)


@subroutine
def power(base: Lanes, exponent: Lanes) -> Lanes:
    # exp magnifies the error of its argument, so the logarithm is carried in two numbers.
    twos, fraction, ratio = _log_parts(base)
    square = ratio * ratio
    ratio_error = fused(-ratio, fraction, fraction - 2.0 * ratio) * 0.5 * (1.0 - ratio)
    whole = twos * _LOG_TWO_HIGH
    head = whole + 2.0 * ratio
    tail = (whole - head + 2.0 * ratio) + twos * _LOG_TWO_LOW + 2.0 * ratio_error * (1.0 + square)
    tail += ratio * square * _polynomial(_ATANH_SERIES, square)
    high = head + tail
    low = head - high + tail
    product = exponent * high
    value = _exp_of_sum(product, fused(exponent, high, -product) + exponent * low)

    positive = base > 0.0
    value = where(positive, value, where((base == 0.0) & (exponent > 0.0), 0.0, math.nan))
    rare = positive & ((abs(product) > 100.0) | (base == math.inf))
    rare |= (base <= 0.0) & (exponent == floor(exponent))
    if any_lane(rare):
        for index in range(LANES):
            if lane(rare, index):
                value = with_lane(value, index, lane(base, index) ** lane(exponent, index))
    return finite_or_undefined(value)


@inlined
def integer_power(base: Lanes, exponent: int) -> Lanes:
    value = base
    for _ in range(1, abs(exponent)):
        value *= base
    return finite_or_undefined(1.0 / value if exponent < 0 else value)


@subroutine
def sine(x: Lanes, quarter_turns: float) -> Lanes:
    """sin(x) for `quarter_turns` 0, and cos(x) for 1."""
    turns = nearest(x * (2 / math.pi))
    rest = fused(-turns, _HALF_PI[2], fused(-turns, _HALF_PI[1], fused(-turns, _HALF_PI[0], x)))
    square = rest * rest
    odd = multiply_add(rest * square, _polynomial(_SIN_SERIES, square), rest)
    even = multiply_add(square, _polynomial(_COS_SERIES, square), 1.0)
    turns += quarter_turns
    quadrant = turns - 4.0 * floor(0.25 * turns)
    value = where((quadrant == 1.0) | (quadrant == 3.0), even, odd)
    value = where(quadrant >= 2.0, -value, value)
    huge = abs(x) > 1e6
    if any_lane(huge):
        for index in range(LANES):
            if lane(huge, index):
                angle = lane(x, index)
                value = with_lane(
                    value, index, math.cos(angle) if quarter_turns else math.sin(angle)
                )
    return value
