"""Finds the ways in which another solver's model may leave out points that the user's allows.

A bound proved on such a model says nothing about the user's. Each function returns the reason, to
follow "because", or nothing.
"""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import pyomo.environ as pyo
from pyomo.contrib.fbbt.fbbt import compute_bounds_on_expr
from pyomo.core import expr as nodes
from pyomo.gdp import Disjunct, Disjunction

_EVERYWHERE = {"abs", "asinh", "atan", "ceil", "cos", "cosh", "exp", "floor", "sin", "sinh", "tanh"}
_CONNECTIVES = (
    *(nodes.AndExpression, nodes.OrExpression, nodes.NotExpression, nodes.XorExpression),
    *(nodes.ImplicationExpression, nodes.EquivalenceExpression),
    *(nodes.AtLeastExpression, nodes.AtMostExpression, nodes.ExactlyExpression),
)


def doubt_about_disjunctions(block: Any) -> str:
    inside = (pyo.Block, Disjunct)
    suffixes = block.model().component_objects(pyo.Suffix, descend_into=inside)
    if any(suffix.local_name == "BigM" and len(suffix) for suffix in suffixes):
        return "the model's own BigM values may cut off feasible points"
    disjunctions = block.component_data_objects(Disjunction, active=True, descend_into=inside)
    listed = [id(each) for disjunction in disjunctions for each in disjunction.disjuncts]
    if len(set(listed)) < len(listed):
        return "a disjunct belongs to several disjunctions"
    for disjunct in block.component_data_objects(Disjunct, active=True, descend_into=inside):
        if disjunct.collect_ctypes(active=True) & {Disjunct, Disjunction, pyo.SOSConstraint}:
            return f"disjunct '{disjunct.name}' holds further choices"
        for constraint in disjunct.component_data_objects(pyo.Constraint, active=True):
            if not all(map(_always_defined, operations([constraint.body]))):
                return (
                    f"in big-M form '{constraint.name}' must have a value even where its "
                    "disjunct is not selected"
                )
    return ""


def doubt_about_logic(statements: Iterable[Any]) -> str:
    for statement in statements:
        if not all(isinstance(node, _CONNECTIVES) for node in operations([statement.expr])):
            return f"'{statement.name}' has a comparison, which is rewritten with a margin"
    return ""


def doubt_about_expressions(expressions: Iterable[Any]) -> str:
    for node in operations(expressions):
        # Global solvers read x**y as exp(y log x), which has no value where x <= 0.
        if isinstance(node, nodes.PowExpression):
            base, exponent = node.args
            if not pyo.is_fixed(exponent) and value_range(base)[0] <= 0:
                return "a variable exponent has a base that may be zero or negative"
    return ""


def operations(expressions: Iterable[Any]) -> Iterator[Any]:
    stack, seen = list(expressions), set()
    while stack:
        node = stack.pop()
        if id(node) not in seen and getattr(node, "is_expression_type", bool)():
            seen.add(id(node))
            stack.extend(node.args)
            yield node


def _always_defined(node: Any) -> bool:
    if isinstance(node, nodes.DivisionExpression):
        lower, upper = value_range(node.args[1])
        return lower > 0 or upper < 0
    if isinstance(node, nodes.PowExpression):
        (lower, upper), (least, most) = map(value_range, node.args)
        whole = least == most and float(least).is_integer()
        return lower > 0 or (least >= 0 and (whole or lower == 0)) or (whole and upper < 0)
    if isinstance(node, nodes.UnaryFunctionExpression) and node.getname() not in _EVERYWHERE:
        lower = value_range(node.args[0])[0]
        return lower >= 0 if node.getname() == "sqrt" else "log" in node.getname() and lower > 0
    return not isinstance(node, nodes.ExternalFunctionExpression)


def value_range(expression: Any) -> tuple[float, float]:
    try:
        lower, upper = compute_bounds_on_expr(expression)
    except Exception:  # Pyomo's interval arithmetic lacks some operations
        lower = upper = None
    return -math.inf if lower is None else lower, math.inf if upper is None else upper
