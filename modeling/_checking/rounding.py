"""How far rounding alone can move the value of an expression.

This is running error analysis: each variable and each operation is off by a unit in its last
place, and the errors travel up to the root by the size of the slopes.
"""

import math
import sys
from collections.abc import Iterable
from typing import Any

from pyomo.core import expr

from evominlp._checking.evaluation import Evaluation, apply

_UNIT = sys.float_info.epsilon
_MULTIPLE = 4.0  # a solver's last step is itself rounded, in another order of operations
_MAGNIFIED = 1e3  # an error is too small to difference a slope with
# An operand that has lost more than this is noise. Near a pole, that would excuse anything.
_NOISE = 1e-6
_SINGULAR = ("div", "pow", "log", "log10", "sqrt")
_STEPWISE = ("floor", "ceil")


def rounding_error(expressions: Iterable[Any], evaluate: Evaluation) -> float:
    """Of the expressions together, at the variables' current values."""
    roots, errors = list(expressions), dict[int, float]()
    waiting = list(roots)
    while waiting:
        node = waiting.pop()
        if id(node) in errors:
            continue
        operands = _operands(node, evaluate)
        if missing := [operand for operand in operands if id(operand) not in errors]:
            waiting += [node, *missing]
            continue
        inherited = _inherited(node, [errors[id(each)] for each in operands], evaluate)
        error = inherited + _UNIT * abs(evaluate(node))
        errors[id(node)] = error if math.isfinite(error) else 0.0
    return _MULTIPLE * sum(errors[id(root)] for root in roots)


def _operands(node: Any, evaluate: Evaluation) -> list[Any]:
    """Those whose errors reach the node. A black box is taken to be exact."""
    if isinstance(node, expr.Expr_ifExpression):
        return [node.args[1 if evaluate(node.args[0]) else 2]]
    if not (getattr(node, "is_expression_type", bool)() and node.is_numeric_type()):
        return []
    if isinstance(node, expr.ExternalFunctionExpression) or math.isnan(evaluate(node)):
        return []
    stepwise = isinstance(node, expr.UnaryFunctionExpression) and node.getname() in _STEPWISE
    return [] if stepwise else list(node.args)


def _inherited(node: Any, errors: list[float], evaluate: Evaluation) -> float:
    if not errors:
        return 0.0
    if (
        isinstance(node, expr.SumExpression | expr.Expr_ifExpression)
        or node.is_named_expression_type()
    ):
        return sum(errors)
    values, value, total = [evaluate(each) for each in node.args], evaluate(node), 0.0
    singular = node.getname() in _SINGULAR
    for position, error in enumerate(errors):
        numerator = isinstance(node, expr.DivisionExpression) and position == 0
        if singular and not numerator and error > _NOISE * abs(values[position]):
            continue
        moved = list(values)
        moved[position] += _MAGNIFIED * error
        change = abs(apply(node, moved) - value) / _MAGNIFIED
        total += change if math.isfinite(change) else 0.0
    return total
