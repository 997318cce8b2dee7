"""Logical constraints as linear rows over binary columns."""

import itertools
import math
from typing import Any, NamedTuple

from pyomo.core import expr
from pyomo.core.expr import logical_expr as logic

from evominlp.translate._reading import limits
from evominlp.translate._reading.auxiliary import Auxiliary
from evominlp.translate._reading.builder import FormulationBuilder, Row
from evominlp.translate._reading.naming import describe
from evominlp.translate._reading.scopes import Scope
from evominlp.translate._symbolic.graph import SUM, Node

MARGIN = 1e-5  # a real quantity counts as "greater" from here on; above the default tolerance

_COUNTING = (logic.ExactlyExpression, logic.AtMostExpression, logic.AtLeastExpression)
_CONNECTIVES = (
    *(logic.NotExpression, logic.AndExpression, logic.OrExpression, logic.XorExpression),
    *(logic.ImplicationExpression, logic.EquivalenceExpression, *_COUNTING),
)


class _Test(NamedTuple):
    """True if lower <= total <= upper; false if the total is outside by `gap` or more."""

    lower: float
    total: Node
    upper: float
    gap: float = 1.0


class LogicReader:
    def __init__(self, builder: FormulationBuilder) -> None:
        self._builder = builder
        self._whole: dict[Node, bool] = {}  # by column
        self._owner: Any = None
        self._scope: Any = None
        self._tests: dict[int, _Test] = {}
        self._literals: dict[_Test, Node] = {}

    def read(self, scope: Scope, statement: Any) -> None:
        """What must hold outright is a row as it stands; only inner parts need a column."""
        self._owner, self._scope = statement, scope
        self._tests, self._literals = {}, {}
        stack: list[tuple[Any, tuple[Node, ...]]] = [(statement.expr, ())]
        done = set()
        while stack:
            node, switches = stack.pop()
            if (id(node), switches) in done:
                continue
            done.add((id(node), switches))
            if isinstance(node, logic.AndExpression):
                stack += [(part, switches) for part in reversed(node.args)]
            elif isinstance(node, logic.ImplicationExpression) and not switches:
                stack.append((node.args[1], (self._literal(self._test(node.args[0])),)))
            elif isinstance(node, logic.AllDifferentExpression):
                for test in self._differences(node):
                    self._require(test, switches)
            else:
                self._require(self._test(node), switches)

    def _require(self, test: _Test, switches: tuple[Node, ...]) -> None:
        self._builder.add(Row(self._owner, self._scope, *test[:3], switches))

    def _test(self, root: Any) -> _Test:
        tests, stack = self._tests, [(root, 0)]
        while stack:
            node, depth = stack.pop()
            if depth > limits.DEPTH:
                raise limits.too_large(describe(self._owner), limits.DEPTH, "levels of nesting")
            if id(node) in tests:
                continue
            if not isinstance(node, _CONNECTIVES):
                tests[id(node)] = self._atom(node)
                continue
            operands = node.args[isinstance(node, _COUNTING) :]
            if missing := [(each, depth + 1) for each in operands if id(each) not in tests]:
                stack += [(node, depth), *reversed(missing)]
            else:
                tests[id(node)] = self._connect(node, [tests[id(each)] for each in operands])
        return tests[id(root)]

    def _connect(self, node: Any, parts: list[_Test]) -> _Test:
        if isinstance(node, logic.NotExpression):
            return self._opposite(parts[0])
        if isinstance(node, logic.AndExpression):
            return self._all(parts)
        if isinstance(node, logic.OrExpression):
            return _Test(1, self._count(parts), math.inf)
        if isinstance(node, logic.XorExpression):
            return _Test(1, self._count(parts), 1)
        if not isinstance(node, _COUNTING):
            change = self._builder.difference(self._literal(parts[1]), self._literal(parts[0]))
            return _Test(
                0, change, math.inf if isinstance(node, logic.ImplicationExpression) else 0
            )
        lower = -math.inf if isinstance(node, logic.AtMostExpression) else 0
        upper = math.inf if isinstance(node, logic.AtLeastExpression) else 0
        return self._compare(self._count(parts), self._read(node.args[0]), lower, upper)

    def _atom(self, node: Any) -> _Test:
        if isinstance(node, logic.AllDifferentExpression):
            return self._all(self._differences(node))
        if isinstance(node, expr.EqualityExpression | expr.NotEqualExpression):
            equal = self._compare(self._read(node.args[0]), self._read(node.args[1]), 0, 0)
            return equal if isinstance(node, expr.EqualityExpression) else self._opposite(equal)
        if isinstance(node, expr.InequalityExpression | expr.RangedExpression):
            sides = [self._read(argument) for argument in node.args]
            strict = node.strict if len(sides) == 3 else [node.strict]
            return self._all(
                [
                    self._opposite(self._compare(a, b, 0, math.inf))
                    if is_strict
                    else self._compare(a, b, -math.inf, 0)
                    for a, b, is_strict in zip(sides, sides[1:], strict, strict=False)
                ]
            )
        literal = self._read(node)
        self._literals[_Test(1, literal, math.inf)] = literal
        self._literals[_Test(-math.inf, literal, 0)] = self._builder.negation(literal)
        return _Test(1, literal, math.inf)

    def _differences(self, node: Any) -> list[_Test]:
        pairs = itertools.combinations([self._read(argument) for argument in node.args], 2)
        return [self._opposite(self._compare(a, b, 0, 0)) for a, b in pairs]

    def _read(self, expression: Any) -> Node:
        return self._builder.read(expression, self._owner)

    def _compare(self, a: Node, b: Node, lower: float, upper: float) -> _Test:
        graph, total = self._builder.graph, self._builder.difference(a, b)
        if graph.is_constant(total) and not math.isnan(graph.numbers[total]):
            return _Test(1, graph.constant(float(lower <= graph.numbers[total] <= upper)), math.inf)
        return _Test(lower, total, upper, 1.0 if self._is_whole(total) else MARGIN)

    def _is_whole(self, total: Node) -> bool:
        graph, reader = self._builder.graph, self._builder.reader
        for column in range(len(self._whole), len(reader.variables)):
            variable = reader.variables[column]
            self._whole[reader.variable_nodes[column]] = (
                variable.integer
                if isinstance(variable, Auxiliary)
                else not variable.is_numeric_type() or variable.is_integer()
            )
        if graph.operations[total] is not SUM:
            return self._whole.get(total, False)
        numbers = (graph.numbers[total], *graph.weights[total])
        return all(n % 1 == 0 for n in numbers) and all(map(self._whole.get, graph.operands[total]))

    def _count(self, parts: list[_Test]) -> Node:
        return self._builder.sum([(1.0, self._literal(part)) for part in parts])

    def _all(self, parts: list[_Test]) -> _Test:
        return parts[0] if len(parts) == 1 else _Test(len(parts), self._count(parts), math.inf)

    def _opposite(self, test: _Test) -> _Test:
        lower, total, upper, gap = test
        if upper == math.inf:
            return _Test(-math.inf, total, lower - gap, gap)
        if lower == -math.inf:
            return _Test(upper + gap, total, math.inf, gap)
        return self._opposite(self._both_sides(test))

    def _both_sides(self, test: _Test) -> _Test:
        return self._all([test._replace(upper=math.inf), test._replace(lower=-math.inf)])

    def _literal(self, test: _Test) -> Node:
        """A switch that is 1 exactly where the test is true."""
        if math.isfinite(test.lower) and math.isfinite(test.upper):
            test = self._both_sides(test)
        if test not in self._literals:
            builder = self._builder
            value = builder.graph.numbers[test.total]
            if builder.graph.is_constant(test.total) and not math.isnan(value):
                return builder.graph.constant(float(test.lower <= value <= test.upper))
            literal = builder.column(Auxiliary(self._owner, "truth of a part"))
            opposite, negation = self._opposite(test), builder.negation(literal)
            self._require(test, (literal,))
            self._require(opposite, (negation,))
            self._literals[test], self._literals[opposite] = literal, negation
        return self._literals[test]
