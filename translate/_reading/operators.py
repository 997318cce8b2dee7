"""The graph node for each kind of Pyomo expression, given the nodes of its operands.

Truth values are the numbers 1 and 0.
"""

import functools
import itertools
from collections.abc import Callable
from typing import Any

from pyomo.core import expr
from pyomo.core.expr import logical_expr as logic

from evominlp.translate._runtime.operations import Operation
from evominlp.translate._symbolic.graph import GATE, MULTIPLY, Graph, Node

Rule = Callable[[Graph, Any, list[Node]], Node]

FUNCTIONS = {
    name: Operation[name.upper()]
    for name in (
        *("exp", "log", "log10", "sqrt", "abs", "floor", "ceil"),
        *("sin", "cos", "tan", "asin", "acos", "atan"),
        *("sinh", "cosh", "tanh", "asinh", "acosh", "atanh"),
    )
}


def rule_for(kind: type) -> Rule | None:
    return next((_RULES[base] for base in kind.__mro__ if base in _RULES), None)


def _operation(operation: Operation) -> Rule:
    def build(graph: Graph, _: Any, nodes: list[Node]) -> Node:
        result = nodes[0]
        for node in nodes[1:]:
            result = graph.apply(operation, result, node)
        return result

    return build


def _total(graph: Graph, _: Any, nodes: list[Node]) -> Node:
    return graph.sum([(1.0, node) for node in nodes])


def _not(graph: Graph, node: Node) -> Node:
    return graph.sum([(-1.0, node)], 1.0)


def _compare(graph: Graph, strict: bool, a: Node, b: Node) -> Node:
    return graph.apply(Operation.LESS if strict else Operation.LESS_EQUAL, a, b)


def _ranged(graph: Graph, expression: Any, nodes: list[Node]) -> Node:
    above = _compare(graph, expression.strict[0], nodes[0], nodes[1])
    below = _compare(graph, expression.strict[1], nodes[1], nodes[2])
    return graph.apply(MULTIPLY, above, below)


def _conditional(graph: Graph, _: Any, nodes: list[Node]) -> Node:
    """As in a .nl file, only the branch taken needs a value."""
    otherwise = graph.apply(Operation.EQUAL, nodes[0], graph.zero)
    branches = (_not(graph, otherwise), nodes[1]), (otherwise, nodes[2])
    # The last term is undefined where the condition is, which gates on zeros would hide.
    return graph.sum([*(graph.product(GATE, *branch) for branch in branches), (0.0, otherwise)])


def _unequal(graph: Graph, _: Any, nodes: list[Node]) -> Node:
    return _not(graph, graph.apply(Operation.EQUAL, *nodes))


def _all_different(graph: Graph, _: Any, nodes: list[Node]) -> Node:
    ties = [(1.0, graph.apply(Operation.EQUAL, *pair)) for pair in itertools.combinations(nodes, 2)]
    return graph.apply(Operation.EQUAL, graph.sum(ties), graph.zero)


def _counting(operation: Operation, sign: float) -> Rule:
    def build(graph: Graph, _: Any, nodes: list[Node]) -> Node:
        surplus = graph.sum([(-sign, nodes[0]), *((sign, node) for node in nodes[1:])])
        return graph.apply(operation, surplus, graph.zero)

    return build


def _junction(operation: Operation, when_empty: float) -> Rule:
    return lambda graph, _, nodes: functools.reduce(
        functools.partial(graph.apply, operation), nodes or [graph.constant(when_empty)]
    )


# Monomials, linear expressions, abs and the forms without variables are subclasses of these.
_RULES: dict[type, Rule] = {
    expr.SumExpression: _total,
    expr.NegationExpression: lambda graph, _, nodes: graph.scale(-1.0, nodes[0]),
    expr.ProductExpression: lambda graph, _, nodes: graph.scale(*graph.product(MULTIPLY, *nodes)),
    expr.DivisionExpression: _operation(Operation.DIVIDE),
    expr.PowExpression: _operation(Operation.POWER),
    expr.numeric_expr.MaxExpression: _operation(Operation.MAX),
    expr.numeric_expr.MinExpression: _operation(Operation.MIN),
    expr.UnaryFunctionExpression: lambda graph, function, nodes: graph.apply(
        FUNCTIONS[function.getname()], nodes[0]
    ),
    expr.Expr_ifExpression: _conditional,
    expr.EqualityExpression: _operation(Operation.EQUAL),
    expr.NotEqualExpression: _unequal,
    expr.InequalityExpression: lambda graph, test, nodes: _compare(graph, test.strict, *nodes),
    expr.RangedExpression: _ranged,
    logic.NotExpression: lambda graph, _, nodes: _not(graph, nodes[0]),
    logic.AndExpression: _junction(Operation.MIN, 1.0),
    logic.OrExpression: _junction(Operation.MAX, 0.0),
    logic.XorExpression: _unequal,
    logic.EquivalenceExpression: _operation(Operation.EQUAL),
    logic.ImplicationExpression: _operation(Operation.LESS_EQUAL),
    logic.ExactlyExpression: _counting(Operation.EQUAL, 1.0),
    logic.AtMostExpression: _counting(Operation.LESS_EQUAL, 1.0),
    logic.AtLeastExpression: _counting(Operation.LESS_EQUAL, -1.0),
    logic.AllDifferentExpression: _all_different,
    logic.CountIfExpression: _total,
}
