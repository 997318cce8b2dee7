"""The operators of the .nl format, as Pyomo expressions.

Only Pyomo's numeric nodes and plain comparisons are built. Logic becomes arithmetic on 0 and 1,
and a constant is always a float, so that constant operands fold as they are read.
"""

import math
import operator
from collections.abc import Callable
from typing import Any, NamedTuple

from pyomo.core import expr as pyomo_expr
from pyomo.core.expr.numeric_expr import (
    Expr_ifExpression,
    MaxExpression,
    MinExpression,
    SumExpression,
)
from pyomo.core.expr.relational_expr import (
    EqualityExpression,
    InequalityExpression,
    RelationalExpression,
)

Node = Any  # a float, or a Pyomo variable, expression or comparison


class Operator(NamedTuple):
    name: str
    arity: int | None  # None: the next line gives it
    build: Callable[..., Node]
    logical: bool = False  # takes its operands as they are, comparisons included
    repeats: bool = False  # uses an operand more than once


def as_number(node: Node) -> Node:
    return _if(node, 1.0, 0.0) if isinstance(node, RelationalExpression) else node


def total(*terms: Node) -> Node:
    constant = math.fsum(term for term in terms if type(term) is float)
    varying = [term for term in terms if type(term) is not float]
    if constant or not varying:
        varying.append(constant)
    return varying[0] if len(varying) == 1 else SumExpression(varying)


def piecewise_linear(slopes: list[float], breakpoints: list[float], x: Node) -> Node:
    """AMPL's <<breakpoints; slopes>> x, which is zero at x = 0."""
    # Each hinge opens away from zero, so that large terms never have to cancel.
    terms = [slopes[sum(point < 0 for point in breakpoints)] * x]
    for point, before, after in zip(breakpoints, slopes, slopes[1:], strict=False):
        terms.append((after - before) * _maximum(point - x if point < 0 else x - point, 0.0))
    return total(*terms)


def _constant(*nodes: Node) -> bool:
    return all(type(node) is float for node in nodes)


def _add(left: Node, right: Node) -> Node:
    # Pyomo would copy the right sum into the left, which is quadratic along a chain of sums.
    if isinstance(left, SumExpression) and isinstance(right, SumExpression):
        return SumExpression([left, right])
    return left + right


def _if(condition: Node, then: Node, otherwise: Node) -> Node:
    if type(condition) is float:
        return then if condition else otherwise
    then, otherwise = as_number(then), as_number(otherwise)
    if isinstance(condition, RelationalExpression):
        return Expr_ifExpression((condition, then, otherwise))
    return Expr_ifExpression((_equal(condition, 0.0), otherwise, then))


def _below(left: Node, right: Node) -> Node:
    if _constant(left, right):
        return float(left < right)
    return InequalityExpression((left, right), strict=True)


def _at_most(left: Node, right: Node) -> Node:
    if _constant(left, right):
        return float(left <= right)
    return InequalityExpression((left, right), strict=False)


def _equal(left: Node, right: Node) -> Node:
    return float(left == right) if _constant(left, right) else EqualityExpression((left, right))


def _truth(condition: Node) -> Node:
    return _if(condition, 1.0, 0.0)


def _not(condition: Node) -> Node:
    return _if(condition, 0.0, 1.0)


def _all(*conditions: Node) -> Node:
    result = 1.0
    for condition in reversed(conditions):
        result = _if(condition, result, 0.0)
    return result


def _any(*conditions: Node) -> Node:
    result = 0.0
    for condition in reversed(conditions):
        result = _if(condition, 1.0, result)
    return result


def _minimum(first: Node, *others: Node) -> Node:
    if not others:
        return first
    return min(first, *others) if _constant(first, *others) else MinExpression((first, *others))


def _maximum(first: Node, *others: Node) -> Node:
    if not others:
        return first
    return max(first, *others) if _constant(first, *others) else MaxExpression((first, *others))


def _power(base: Node, exponent: Node) -> Node:
    # math.pow raises where ** would return a complex number.
    return math.pow(base, exponent) if _constant(base, exponent) else base**exponent


def _truncate(x: Node, half: float = 0.0) -> Node:
    if type(x) is float:
        return math.copysign(math.floor(abs(x) + half), x)
    return _if(_at_most(0.0, x), pyomo_expr.floor(x + half), pyomo_expr.ceil(x - half))


def _to_places(x: Node, places: Node, half: float) -> Node:
    scale = _power(10.0, _truncate(places))
    return _truncate(x * scale, half) / scale


def _atan2(y: Node, x: Node) -> Node:
    if _constant(y, x):
        return math.atan2(y, x)
    # Pyomo evaluates both branches of a condition, so the unused one must not divide by zero.
    angle = pyomo_expr.atan(y / _if(x, x, 1.0))
    turn = _if(_below(x, 0.0), _if(_below(y, 0.0), -math.pi, math.pi), 0.0)
    upright = _if(_below(y, 0.0), -math.pi / 2, _if(y, math.pi / 2, 0.0))
    return _if(x, angle + turn, upright)


def _logistic(x: Node) -> Node:
    """Neither form overflows on its own side, and Pyomo evaluates both."""
    small = pyomo_expr.exp(-abs(x))
    return _if(_at_most(0.0, x), 0.5 + 0.5 * pyomo_expr.tanh(x / 2), small / (1 + small))


def _signed_power(x: Node, exponent: Node) -> Node:
    return _if(_below(x, 0.0), -1.0, 1.0) * _power(abs(x), exponent)


def _number_of(target: Node, *candidates: Node) -> Node:
    return total(*(_truth(_equal(candidate, target)) for candidate in candidates))


_FUNCTIONS = {
    13: "floor", 14: "ceil", 37: "tanh", 38: "tan", 39: "sqrt", 40: "sinh", 41: "sin",
    42: "log10", 43: "log", 44: "exp", 45: "cosh", 46: "cos", 47: "atanh", 49: "atan",
    50: "asinh", 51: "asin", 52: "acosh", 53: "acos",
}  # fmt: skip

OPERATORS: dict[int, Operator] = {
    **{code: Operator(name, 1, getattr(pyomo_expr, name)) for code, name in _FUNCTIONS.items()},
    0: Operator("+", 2, _add),
    1: Operator("-", 2, operator.sub),
    2: Operator("*", 2, operator.mul),
    3: Operator("/", 2, operator.truediv),
    4: Operator("mod", 2, lambda a, b: a - b * _truncate(a / b), repeats=True),
    5: Operator("^", 2, _power),
    6: Operator("less", 2, lambda a, b: _maximum(a - b, 0.0)),
    11: Operator("min", None, _minimum),
    12: Operator("max", None, _maximum),
    15: Operator("abs", 1, abs),
    16: Operator("-", 1, operator.neg),
    20: Operator("or", 2, _any, logical=True),
    21: Operator("and", 2, _all, logical=True),
    22: Operator("<", 2, _below),
    23: Operator("<=", 2, _at_most),
    24: Operator("==", 2, _equal),
    28: Operator(">=", 2, lambda a, b: _at_most(b, a)),
    29: Operator(">", 2, lambda a, b: _below(b, a)),
    30: Operator("!=", 2, lambda a, b: _not(_equal(a, b))),
    34: Operator("not", 1, _not, logical=True),
    35: Operator("if", 3, _if, logical=True),
    48: Operator("atan2", 2, _atan2, repeats=True),
    54: Operator("sum", None, total),
    55: Operator("div", 2, lambda a, b: _truncate(a / b), repeats=True),
    57: Operator("round", 2, lambda x, places: _to_places(x, places, 0.5), repeats=True),
    58: Operator("trunc", 2, lambda x, places: _to_places(x, places, 0.0), repeats=True),
    59: Operator("count", None, lambda *parts: total(*map(_truth, parts)), logical=True),
    60: Operator("numberof", None, _number_of, repeats=True),
    62: Operator("atleast", 2, _at_most),
    63: Operator("atmost", 2, lambda limit, count: _at_most(count, limit)),
    66: Operator("exactly", 2, _equal),
    67: Operator("not atleast", 2, lambda limit, count: _below(count, limit)),
    68: Operator("not atmost", 2, _below),
    69: Operator("not exactly", 2, lambda limit, count: _not(_equal(limit, count))),
    70: Operator("forall", None, _all, logical=True),
    71: Operator("exists", None, _any, logical=True),
    72: Operator("==> else", 3, lambda a, b, c: _if(a, _truth(b), _truth(c)), logical=True),
    73: Operator("<==>", 2, lambda a, b: _equal(_truth(a), _truth(b)), logical=True),
    76: Operator("^", 2, _power),
    77: Operator("^2", 1, lambda x: _power(x, 2.0)),
    78: Operator("^", 2, _power),
    79: Operator("logistic", 1, _logistic, repeats=True),
    80: Operator("signpow", 2, _signed_power, repeats=True),
}

PIECEWISE_LINEAR = 64  # its operands are laid out differently from all others
UNSUPPORTED = {
    56: "precision",
    61: "numberof on strings",
    65: "if on strings",
    74: "alldiff",
    75: "not alldiff",
}
