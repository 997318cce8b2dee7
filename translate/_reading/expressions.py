"""Turns Pyomo expressions into graph nodes, with a loop, so that deep nesting is harmless."""

import math
from typing import Any

from pyomo.common.numeric_types import native_types
from pyomo.core import expr
from pyomo.dae import Integral

from evominlp.translate._errors import ModelError
from evominlp.translate._reading import limits
from evominlp.translate._reading.auxiliary import DATA, Auxiliary
from evominlp.translate._reading.booleans import binary_of, booleans_by_binary, fixed_member
from evominlp.translate._reading.external import BlackBoxes, numeric_arguments
from evominlp.translate._reading.naming import describe
from evominlp.translate._reading.operators import FUNCTIONS, Rule, rule_for
from evominlp.translate._symbolic.black_box import Function
from evominlp.translate._symbolic.graph import Graph, Node, Term

_LINEAR, _MONOMIAL = expr.LinearExpression, expr.MonomialTermExpression


def undiscretised(component: Any, place: str = "") -> ModelError:
    return ModelError(
        f"{describe(component)}{place} is not discretised. Apply "
        "TransformationFactory('dae.finite_difference') or 'dae.collocation' to every "
        "ContinuousSet, after declaring all derivatives and integrals."
    )


class ExpressionReader:
    """Params and fixed variables become constants, with the values that they have now.

    If it is `parametric`, those that can change become columns that are held at their values.
    """

    def __init__(self, graph: Graph, block: Any, parametric: bool = False) -> None:
        self.graph, self.parametric = graph, parametric
        self.folded: list[Any] = []  # what can change, and has become a constant
        self.named: list[Any] = []  # the Expressions met
        self.variables: list[Any] = []  # the free ones, in the order met
        self.variable_nodes: list[Node] = []
        self.twins: dict[Node, list[Any]] = {}  # the Booleans that binary columns stand for
        self.logical: set[Node] = set()  # those that are used as Booleans, and so must be whole
        self.implied: list[tuple[Any, Any]] = []  # free variables whose twin is fixed, with values
        self._booleans = booleans_by_binary(block)
        # Keyed by identity; holding the object keeps its identity from being reused.
        self.seen: dict[int, tuple[Node, Any]] = {}
        self._rules: dict[type, Rule] = {}  # of the kinds that need no look of their own
        self._black_boxes = BlackBoxes()

    def read(self, expression: Any, owner: Any) -> Node:
        """The node for an expression of the component `owner`, which errors will name."""
        seen, graph, rules = self.seen, self.graph, self._rules
        stack: list[tuple[Any, Any, Any, list[Node]]] = []
        current: Any = None
        build: Any = None
        waiting, nodes = iter((expression,)), list[Node]()
        while True:
            for child in waiting:
                kind = child.__class__
                if kind in native_types:
                    nodes.append(self._number(child, owner))
                elif known := seen.get(id(child)):
                    nodes.append(known[0])
                elif kind is _LINEAR:
                    node = self._linear(child, owner)
                    seen[id(child)] = node, child
                    nodes.append(node)
                elif kind in rules or self._is_expression(child):
                    stack.append((current, build, waiting, nodes))
                    if len(stack) > limits.DEPTH or len(graph.operations) > limits.NODES:
                        raise self._too_large(owner, len(stack))
                    build = rules.get(kind)
                    build, operands = (build, child.args) if build else self._open(child, owner)
                    current, waiting, nodes = child, iter(operands), []
                    break
                else:
                    nodes.append(self._leaf(child, owner))
            else:
                if not stack:
                    return nodes[0]
                node = build(graph, current, nodes)
                seen[id(current)] = node, current
                current, build, waiting, nodes = stack.pop()
                nodes.append(node)

    def free_variable(self, variable: Any) -> Node:
        """A new column."""
        if len(self.variables) >= limits.VARIABLES:
            raise limits.too_large("The model", limits.VARIABLES, "variables")
        node = self.graph.variable()
        self.variables.append(variable)
        self.variable_nodes.append(node)
        return node

    def black_box(self, call: Any, owner: Any) -> tuple[Function, list[Any]]:
        """The function of an ExternalFunction call, and the expressions that it takes."""
        operands = numeric_arguments(call)
        return self._black_boxes.of(call), operands

    @staticmethod
    def _is_expression(child: Any) -> bool:
        return hasattr(child, "is_expression_type") and child.is_expression_type()

    def _open(self, expression: Any, owner: Any) -> tuple[Rule, Any]:
        """How to build an expression's node, and the operands to read first."""
        if expression.is_named_expression_type():
            if expression.expr is None:
                raise ModelError(
                    f"{describe(expression)}, used in {describe(owner)}, is empty. "
                    "Give it an expression with expr= or set_value(...)."
                )
            if getattr(expression, "ctype", None) is Integral:
                grid = expression.parent_component().get_continuousset()
                if "scheme" not in grid.get_discretization_info():
                    raise undiscretised(expression, f", used in {describe(owner)},")
            self.named.append(expression)
            return (lambda graph, _, nodes: nodes[0]), expression.args
        if isinstance(expression, expr.ExternalFunctionExpression):
            box, operands = self.black_box(expression, owner)
            return (lambda graph, _, nodes: graph.call(box, nodes)), operands
        build = rule_for(type(expression))
        if build is None:
            raise _refusal(type(expression).__name__, owner)
        if not isinstance(expression, expr.UnaryFunctionExpression):
            self._rules[type(expression)] = build
        elif expression.getname() not in FUNCTIONS:
            raise _refusal(f"function {expression.getname()}", owner)
        return build, expression.args

    def _linear(self, expression: Any, owner: Any) -> Node:
        """Most of a large model is such sums, so their terms get no nodes of their own."""
        seen, terms = self.seen, list[Term]()
        for term in expression.args:
            weight = 1.0
            if term.__class__ is _MONOMIAL:
                factor, variable = term.args
                if factor.__class__ in (float, int) and -1e300 < factor < 1e300:
                    weight, term = float(factor), variable
            known = seen.get(id(term))
            terms.append((weight, known[0] if known else self.read(term, owner)))
        return self.graph.sum(terms)

    def _leaf(self, leaf: Any, owner: Any) -> Node:
        if not hasattr(leaf, "is_variable_type"):
            return self._number(leaf, owner)
        if not (leaf.is_numeric_type() or leaf.is_logical_type()) or leaf.is_indexed():
            raise _refusal(type(leaf).__name__, owner)
        binary = leaf if leaf.is_numeric_type() else binary_of(leaf)
        if id(binary) in self._booleans:
            node = self._choice(binary, owner)
            if leaf is not binary:
                self.logical.add(node)
        elif not leaf.is_variable_type() or leaf.fixed:
            node = self._data(leaf, owner)
            value = self.graph.numbers[node]
            if self.parametric and _can_change(leaf) and abs(value) < limits.INFINITE_BOUND:
                node = self.free_variable(Auxiliary(leaf, DATA, value, value, False, value))
            elif _can_change(leaf):
                self.folded.append(leaf)
        else:
            node = self.free_variable(leaf)
        self.seen[id(leaf)] = node, leaf
        return node

    def _choice(self, binary: Any, owner: Any) -> Node:
        """The one node of a binary and its Booleans."""
        if known := self.seen.get(id(binary)):
            return known[0]
        booleans = self._booleans[id(binary)]
        if (fixed := fixed_member(binary, booleans)) is None:
            node = self.free_variable(binary)
            self.twins[node] = booleans
        else:
            node = self._data(fixed, owner)
            value = self.graph.numbers[node]
            self.implied += [(each, value > 0.5) for each in booleans if not each.fixed]
            self.implied += [] if binary.fixed else [(binary, round(value))]
        self.seen[id(binary)] = node, binary
        return node

    def _data(self, leaf: Any, owner: Any) -> Node:
        try:
            value = leaf(exception=False)
        except ValueError:  # an immutable Param raises whatever it is told
            value = None
        if value is None:
            state = "is fixed but has" if leaf.is_variable_type() else "has"
            raise ModelError(
                f"{describe(leaf)}, used in {describe(owner)}, {state} no value. "
                f"Give it one with initialize= or {leaf.name}.set_value(...)."
            )
        return self._number(value, owner, leaf)

    def _number(self, value: Any, owner: Any, holder: Any = None) -> Node:
        try:
            number = math.nan if isinstance(value, str) else float(value)
        except (TypeError, ValueError, OverflowError):
            number = math.nan
        if number != number:
            named = holder is not None and holder.is_component_type()
            place = f"{describe(holder)}, used in {describe(owner)}," if named else describe(owner)
            shown = "NaN" if value != value else f"{value!r:.40}"
            raise ModelError(
                f"{place} holds {shown}, which is not a real number. "
                "Look for a missing or misread entry in the data."
            )
        return self.graph.constant(number)

    @staticmethod
    def _too_large(owner: Any, depth: int) -> ModelError:
        if depth <= limits.DEPTH:
            return limits.too_large(f"The model, at {describe(owner)},", limits.NODES, "operations")
        return ModelError(
            f"{describe(owner)} is nested more than {limits.DEPTH:,} deep, which is the most that "
            "evominlp takes. Look for an Expression that contains itself, or give intermediate "
            "results variables of their own."
        )


def _can_change(leaf: Any) -> bool:
    changing = leaf.is_variable_type() or (leaf.is_parameter_type() and not leaf.is_constant())
    return bool(changing and leaf.is_numeric_type())


def _refusal(kind: str, owner: Any) -> ModelError:
    return ModelError(
        f"{describe(owner)} contains a {kind}, which evominlp cannot evaluate. Rewrite it "
        "with arithmetic, Pyomo's intrinsic functions, Expr_if, comparisons and logic."
    )
