"""Read the prefix notation of a .nl file, with a stack in place of recursion."""

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any

from pyomo.core.base.var import VarData
from pyomo.core.expr.numeric_expr import LinearExpression, MonomialTermExpression

from evominlp._files.nl import operators
from evominlp._files.nl.lines import Lines
from evominlp._files.nl.operators import Node, Operator, as_number

_CALL = "imported function"


class ExpressionReader:
    def __init__(
        self, lines: Lines, variables: Sequence[VarData], share: Callable[[Node], Node]
    ) -> None:
        """`share` names an expression that will be used repeatedly, to be translated once."""
        self._lines = lines
        self._share = share
        self.functions: dict[int, Any] = {}
        self.leaves: dict[int, Node] = dict(enumerate(variables))  # defined variables join them

    def leaf(self, index: int) -> Node:
        if index not in self.leaves:
            raise self._lines.error(f"variable {index} is used but has not been defined")
        return self.leaves[index]

    def read(self) -> Node:
        lines = self._lines
        # Operators that still lack operands: (operator, its line, operands needed, operands).
        pending: list[tuple[Operator, int, int, list[Node]]] = []
        while True:
            line = lines.next("the rest of an expression")
            kind, text = line[0], line[1:].lstrip()
            if kind in "of":
                start = lines.number
                operator, arity = (self._read_operator if kind == "o" else self._read_call)(text)
                if arity:
                    pending.append((operator, start, arity, []))
                    continue
                node = self._apply(operator, start, [])
            elif kind == "h" and pending and pending[-1][0].name == _CALL:
                node = lines.string()
            elif kind == "v":
                node = self.leaf(lines.count(text, "the number of a variable"))
            elif kind in "nsl":
                node = lines.real(text, finite=False)
            else:
                raise lines.unexpected("an operator, a variable or a number (o, v or n)")

            while pending:
                operator, start, arity, operands = pending[-1]
                operands.append(node)
                if len(operands) < arity:
                    break
                pending.pop()
                node = self._apply(operator, start, operands)
            else:
                return node

    def add_linear(self, node: Node, terms: Sequence[tuple[int, float]]) -> Node:
        linear, others = [], []
        for index, coefficient in terms:
            leaf = self.leaf(index)
            if coefficient == 0:  # only marks a variable of the nonlinear part
                continue
            if not isinstance(leaf, VarData):
                others.append(coefficient * as_number(leaf))
            elif coefficient == 1:
                linear.append(leaf)
            else:
                linear.append(MonomialTermExpression((coefficient, leaf)))
        if len(linear) > 1:
            linear = [LinearExpression(linear)]
        return operators.total(as_number(node), *linear, *others)

    def _read_operator(self, text: str) -> tuple[Operator, int]:
        lines = self._lines
        code = lines.count(text, "the number of an operator")
        if code == operators.PIECEWISE_LINEAR:
            return self._read_piecewise_linear(), 1
        if code in operators.UNSUPPORTED:
            raise lines.error(
                f"the operator '{operators.UNSUPPORTED[code]}' (o{code}) is not supported",
                "State that part of the model with arithmetic and comparisons.",
            )
        if code not in operators.OPERATORS:
            raise lines.error(f"o{code} is not a known operator")
        operator = operators.OPERATORS[code]
        if operator.arity is not None:
            return operator, operator.arity
        expected = f"the number of operands of '{operator.name}'"
        arity = lines.count(lines.next(expected), expected)
        if arity == 0 and operator.name in ("min", "max", "numberof"):
            raise lines.error(f"'{operator.name}' has no operands")
        return operator, arity

    def _read_call(self, text: str) -> tuple[Operator, int]:
        expected = "the number of a function and of its arguments"
        index, arity = (
            self._lines.count(n, expected) for n in self._lines.fields(text, 2, expected)
        )
        if index not in self.functions:
            raise self._lines.error(f"function {index} is called but has not been declared")
        return Operator(_CALL, arity, self.functions[index]), arity

    def _read_piecewise_linear(self) -> Operator:
        lines = self._lines
        expected = "the number of slopes of a piecewise-linear term"
        slopes = lines.count(lines.next(expected), expected)
        if slopes == 0:
            raise lines.unexpected(expected)
        numbers = []
        for _ in range(2 * slopes - 1):
            line = lines.next("a slope or a breakpoint")
            if line[0] not in "nsl":
                raise lines.unexpected("a slope or a breakpoint")
            numbers.append(lines.real(line[1:]))
        if numbers[1::2] != sorted(numbers[1::2]):
            raise lines.error("the breakpoints of a piecewise-linear term are not in order")
        build = functools.partial(operators.piecewise_linear, numbers[0::2], numbers[1::2])
        return Operator("piecewise-linear term", 1, build, repeats=True)

    def _apply(self, operator: Operator, line: int, operands: list[Node]) -> Node:
        if not operator.logical:
            operands = [each if type(each) is str else as_number(each) for each in operands]
        if operator.repeats:
            operands = [self._share(operand) for operand in operands]
        try:
            node = operator.build(*operands)
            if isinstance(node, int | float):
                node = float(node)
                if math.isnan(node):
                    raise ValueError("not a number")
        except (ArithmeticError, ValueError) as error:
            raise self._lines.error(
                f"'{operator.name}' is undefined for its constant operands ({error})",
                "Correct the data of the model.",
                line,
            ) from None
        return node
