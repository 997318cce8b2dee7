"""Says which operation of which component has no value at a point."""

import math
from collections.abc import Iterator
from typing import Any

import pyomo.environ as pyo
from pyomo.core import expr
from pyomo.mpec import Complementarity
from pyomo.network import Arc

from evominlp.translate._jit.arrays import Vector, vector
from evominlp.translate._reading.arcs import port_entries
from evominlp.translate._reading.expressions import ExpressionReader
from evominlp.translate._reading.formulation import Formulation, formulate
from evominlp.translate._reading.naming import describe
from evominlp.translate._reading.scopes import scopes
from evominlp.translate._symbolic.graph import Graph, Node

_LONGEST_QUOTE = 40  # nodes
_NAMES = {"pow": "the power", "div": "the division", "prod": "the product", "sum": "the sum"}


class _PointReader(ExpressionReader):
    """With a number for every variable, the graph folds each expression to its value."""

    def __init__(self, block: Any, values: dict[int, float]) -> None:
        super().__init__(Graph(), block)
        self._values = values

    def free_variable(self, variable: Any) -> Node:
        return self.graph.constant(self._values.get(id(variable), 0.0))

    def value(self, expression: Any, owner: Any) -> float:
        return self.graph.numbers[self.read(expression, owner)]


def explain_undefined(model: Any, x: Vector) -> str | None:
    """A sentence on the first undefined operation at x; None if there is none.

    `model` is a block or its formulation, and x has one value per column. No value is changed.
    """
    formulation = model if isinstance(model, Formulation) else formulate(model)
    pairs = zip(map(id, formulation.variables), vector(x).tolist(), strict=True)
    reader = _PointReader(formulation.block, dict(pairs))
    for owner, expression in _expressions(formulation, reader):
        value = reader.value(expression, owner)
        if math.isnan(value) or (math.isinf(value) and owner.ctype is pyo.Objective):
            return f"{describe(owner)} has no value: {_cause(reader, expression, owner)}."
    return None


def _expressions(formulation: Formulation, reader: _PointReader) -> Iterator[tuple[Any, Any]]:
    for objective in formulation.objectives:
        yield objective, objective.expr
    for scope in scopes(formulation.block):
        if not all(reader.value(each.binary_indicator_var, each) for each in scope.disjuncts()):
            continue
        for constraint in scope.active(pyo.Constraint):
            yield constraint, constraint.to_bounded_expression()[1]
        for statement in scope.active(pyo.LogicalConstraint):
            yield statement, statement.expr
        for condition in scope.active(Complementarity):
            yield from ((condition, side) for side in condition._args)
        for arc in scope.active(Arc):
            yield from ((arc, entry) for port in arc.ports for entry in port_entries(port).values())


def _operands(node: Any) -> list[Any]:
    if not (hasattr(node, "is_expression_type") and node.is_expression_type()):
        return []
    return list(node.args[:-1] if isinstance(node, expr.ExternalFunctionExpression) else node.args)


def _cause(reader: _PointReader, node: Any, owner: Any) -> str:
    def inner(operand: Any) -> bool:
        return bool(_operands(operand)) and not math.isfinite(reader.value(operand, owner))

    def evaluated(node: Any) -> list[Any]:
        if isinstance(node, expr.Expr_ifExpression):
            return [node.args[0], node.args[1 if reader.value(node.args[0], owner) else 2]]
        return _operands(node)

    place = ""
    while (operand := next(filter(inner, evaluated(node)), None)) is not None:
        if operand.is_named_expression_type():
            place = f", part of {describe(operand)}"
        node = operand
    if not _operands(node):
        return f"{node} is {reader.value(node, owner)}"
    if isinstance(node, expr.ExternalFunctionExpression):
        return f"{_failed_call(reader, node, owner)}{place}"
    values = [f"{reader.value(operand, owner):.6g}" for operand in _operands(node)]
    name = _NAMES.get(node.getname(), node.getname())
    if isinstance(node, expr.DivisionExpression):
        shown = " / ".join(values)
    elif isinstance(node, expr.PowExpression):
        shown = f"({values[0]})**{values[1]}"
    elif isinstance(node, expr.UnaryFunctionExpression):
        name, shown = "", f"{name}({values[0]})"
    else:
        shown = "of " + ", ".join(values[:5]) + (", ..." if values[5:] else "")
    return (
        f"{name} {shown} is undefined or overflows in {_quote(node)}{place}{_held(node)}".lstrip()
    )


def _held(node: Any) -> str:
    """The cause, where no free variable could give the expression a value."""
    nodes = [node]
    for each in nodes:
        nodes += _operands(each)
        if len(nodes) > _LONGEST_QUOTE:
            return ""
    leaves = {
        id(each): each for each in nodes if getattr(each, "ctype", None) in (pyo.Var, pyo.Param)
    }
    if not leaves or not all(leaf.is_fixed() for leaf in leaves.values()):
        return ""
    return ", where " + " and ".join(
        f"{describe(leaf)} is {'fixed at ' * (leaf.ctype is pyo.Var)}{leaf():.6g}"
        for leaf in leaves.values()
    )


def _failed_call(reader: _PointReader, call: Any, owner: Any) -> str:
    box, operands = reader.black_box(call, owner)
    values = [reader.value(operand, owner) for operand in operands]
    try:
        outcome = f"returns {box(*values)!r:.40}"
    except Exception as error:  # the user's function may raise anything
        outcome = f"raises {type(error).__name__} ({error})"
    shown = ", ".join(f"{value:.6g}" for value in values)
    return f"ExternalFunction '{box.name}' {outcome} at ({shown}) in {_quote(call)}"


def _quote(expression: Any) -> str:
    """The expression as Pyomo prints it, unless that would be long."""
    nodes = [expression]
    for node in nodes:
        nodes += _operands(node)
        if len(nodes) > _LONGEST_QUOTE:
            names = [each.name for each in nodes if getattr(each, "ctype", None) is pyo.Var]
            return "a long expression" + (f" with {names[0]}" if names else "")
    if isinstance(expression, expr.ExternalFunctionExpression):
        return f"{expression.getname()}({', '.join(map(str, _operands(expression)))})"
    return str(expression)
