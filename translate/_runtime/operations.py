"""The operations of expression graphs and programs. NaN stands for "undefined" in all of them."""

from enum import IntEnum


class Operation(IntEnum):
    CONSTANT = 0
    VARIABLE = 1
    SUM = 2  # weighted operands plus a number
    MULTIPLY = 3
    GATE = 4  # a product that is zero if either factor is, even where the other is undefined
    DIVIDE = 5
    INTEGER_POWER = 6  # programs only: POWER with a small whole exponent
    POWER = 7
    SQRT = 8
    EXP = 9
    LOG = 10
    SIN = 11
    COS = 12
    ABS = 13
    SIGN = 14
    FLOOR = 15
    CEIL = 16
    MAX = 17
    MIN = 18
    LESS = 19  # comparisons give 1 or 0
    LESS_EQUAL = 20
    EQUAL = 21
    SIGNIFICANT = 22  # the first operand, undefined where it is rounding noise beside the second
    LOG10 = 23
    TAN = 24
    SINH = 25
    COSH = 26
    TANH = 27
    ASIN = 28
    ACOS = 29
    ATAN = 30
    ASINH = 31
    ACOSH = 32
    ATANH = 33
    CALL = 34  # a Python function of any number of operands


# These are flat between their jumps.
STEPWISE = (
    *(Operation.SIGN, Operation.FLOOR, Operation.CEIL),
    *(Operation.LESS, Operation.LESS_EQUAL, Operation.EQUAL),
)
NOISE = 1e-8  # for SIGNIFICANT: a difference this small has lost half of its digits
CANCELLED = 1e-14  # of a term: what is left of two that cancel, after some tens of roundings
