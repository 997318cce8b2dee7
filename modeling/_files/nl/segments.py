"""Read the segments that follow the header, and check that none is missing."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from evominlp._files.nl.expressions import ExpressionReader
from evominlp._files.nl.functions import imported_function
from evominlp._files.nl.header import Header
from evominlp._files.nl.lines import Lines
from evominlp._files.nl.operators import Node
from evominlp._files.nl.suffixes import CONSTRAINT, Suffixes

Terms = list[tuple[int, float]]

_NUMBERS_OF_BOUND = {"0": 2, "1": 1, "2": 1, "3": 0, "4": 1, "5": 2}


class Bounds(NamedTuple):
    lower: float | None
    upper: float | None
    complement: int | None = None  # the variable that a complementarity row is paired with
    sides: int = 0  # which of its bounds take part: 1 lower, 2 upper, 3 both


@dataclass
class Segments:
    constraints: dict[int, Node] = field(default_factory=dict)  # nonlinear parts
    objectives: dict[int, Node] = field(default_factory=dict)
    maximised: set[int] = field(default_factory=set)
    jacobian: dict[int, Terms] = field(default_factory=dict)  # linear parts
    gradients: dict[int, Terms] = field(default_factory=dict)
    row_bounds: list[Bounds] = field(default_factory=list)
    variable_bounds: list[Bounds] = field(default_factory=list)
    start: dict[int, float] = field(default_factory=dict)
    suffixes: Suffixes = field(default_factory=dict)


class SegmentReader:
    def __init__(
        self,
        lines: Lines,
        header: Header,
        expressions: ExpressionReader,
        define: Callable[[str, Node], Node],
    ) -> None:
        """`define` turns a name and an expression into a defined variable."""
        self._lines = lines
        self._header = header
        self._expressions = expressions
        self._define = define
        self._found = Segments()

    def read(self) -> Segments:
        lines = self._lines
        # The letter that opens a segment -> its reader, and how many fields follow the letter.
        readers: dict[str, tuple[Callable[..., None], int]] = {
            "C": (self._constraint, 1),
            "O": (self._objective, 2),
            "V": (self._defined_variable, 3),
            "J": (self._jacobian, 2),
            "G": (self._gradient, 2),
            "r": (self._row_bounds, 0),
            "b": (self._variable_bounds, 0),
            "x": (self._start, 1),
            "d": (self._duals, 1),
            "k": (self._column_counts, 1),
            "S": (self._suffix, 3),
            "F": (self._function, 4),
        }
        while (line := lines.next_or_none()) is not None:
            letter = line[0]
            if letter not in readers:
                raise lines.unexpected(f"the start of a segment ({', '.join(readers)})")
            reader, count = readers[letter]
            reader(*lines.fields(line[1:], count, f"'{letter}' and {count} more field(s)"))
        self._check_complete()
        return self._found

    def _new_index(self, text: str, size: int, kind: str, seen: dict[int, Any]) -> int:
        index = self._lines.index(text, size, kind)
        if index in seen:
            raise self._lines.error(f"this segment of {kind} {index} appears a second time")
        return index

    def _function(self, number: str, _kind: str, _arity: str, name: str) -> None:
        index = self._lines.count(number, "the number of a function")
        self._expressions.functions[index] = imported_function(self._lines, name)

    def _constraint(self, number: str) -> None:
        found = self._found.constraints
        index = self._new_index(number, self._header.constraints, "constraint", found)
        found[index] = self._expressions.read()

    def _objective(self, number: str, sense: str) -> None:
        found = self._found.objectives
        index = self._new_index(number, self._header.objectives, "objective", found)
        if sense not in ("0", "1"):
            raise self._lines.unexpected("an objective's sense, 0 or 1,")
        if sense == "1":
            self._found.maximised.add(index)
        found[index] = self._expressions.read()

    def _defined_variable(self, number: str, count: str, _first_use: str) -> None:
        size = self._header.variables + self._header.defined_variables
        leaves = self._expressions.leaves
        index = self._new_index(number, size, "variable", leaves)
        name = self._lines.comment() or f"defined[{index}]"
        terms = self._lines.pairs(count, size, "variable")
        node = self._expressions.add_linear(self._expressions.read(), terms)
        leaves[index] = self._define(name, node)

    def _jacobian(self, number: str, count: str) -> None:
        found = self._found.jacobian
        index = self._new_index(number, self._header.constraints, "constraint", found)
        found[index] = self._lines.pairs(count, self._header.variables, "variable")

    def _gradient(self, number: str, count: str) -> None:
        found = self._found.gradients
        index = self._new_index(number, self._header.objectives, "objective", found)
        found[index] = self._lines.pairs(count, self._header.variables, "variable")

    def _row_bounds(self) -> None:
        self._read_bounds(self._found.row_bounds, self._header.constraints, "constraint")

    def _variable_bounds(self) -> None:
        self._read_bounds(self._found.variable_bounds, self._header.variables, "variable")

    def _read_bounds(self, found: list[Bounds], count: int, kind: str) -> None:
        lines = self._lines
        if found:
            raise lines.error(f"the bounds of the {kind}s appear a second time")
        for index in range(count):
            expected = f"the bounds of {kind} {index}"
            code, *fields = lines.next(expected).split()
            if len(fields) != _NUMBERS_OF_BOUND.get(code) or (code, kind) == ("5", "variable"):
                raise lines.unexpected(expected)
            if code == "5":
                variable = lines.count(fields[1], expected)  # counted from 1, unlike all others
                if not 1 <= variable <= self._header.variables:
                    raise lines.error(f"constraint {index} complements no existing variable")
                found.append(Bounds(None, None, variable - 1, lines.count(fields[0], expected)))
                continue
            numbers = [lines.real(text, finite=False) for text in fields]
            lower = numbers[0] if code in "024" else -math.inf
            upper = numbers[-1] if code in "014" else math.inf
            if lower == math.inf or upper == -math.inf:
                raise lines.error(
                    f"no number lies within {expected}", "Correct the data of the model."
                )
            found.append(
                Bounds(None if math.isinf(lower) else lower, None if math.isinf(upper) else upper)
            )

    def _start(self, count: str) -> None:
        self._found.start.update(self._lines.pairs(count, self._header.variables, "variable"))

    def _duals(self, count: str) -> None:
        if duals := self._lines.pairs(count, self._header.constraints, "constraint"):
            self._found.suffixes.setdefault(("dual", CONSTRAINT), {}).update(duals)

    def _column_counts(self, count: str) -> None:
        """These only help a reader that stores the Jacobian by columns."""
        expected = "a count of Jacobian entries"
        # The count is one less than the number of variables, of which there may be none.
        for _ in range(0 if count == "-1" else self._lines.count(count, expected)):
            self._lines.count(self._lines.next(expected), expected)

    def _suffix(self, flags: str, count: str, name: str) -> None:
        header = self._header
        kind = self._lines.count(flags, "the kind of a suffix")
        target, real = kind & 3, kind & 4
        size = (header.variables, header.constraints, header.objectives, 1)[target]
        noun = ("variable", "constraint", "objective", "problem")[target]
        values = self._found.suffixes.setdefault((name, target), {})
        for index, number in self._lines.pairs(count, size, noun):
            values[index] = number if real or not number.is_integer() else int(number)

    def _check_complete(self) -> None:
        """A file cut between two segments parses well, so only the header's counts show it."""
        header, found, lines = self._header, self._found, self._lines
        for size, nodes, kind in (
            (header.constraints, found.constraints, "constraint"),
            (header.objectives, found.objectives, "objective"),
        ):
            for index in range(size):
                if index not in nodes:
                    raise lines.truncated(f"the expression of {kind} {index}")
        if len(found.row_bounds) < header.constraints:
            raise lines.truncated("the bounds of the constraints (segment r)")
        if len(found.variable_bounds) < header.variables:
            raise lines.truncated("the bounds of the variables (segment b)")
        for declared, rows, letter in (
            (header.jacobian_entries, found.jacobian, "J"),
            (header.gradient_entries, found.gradients, "G"),
        ):
            missing = declared - sum(map(len, rows.values()))
            if missing > 0:
                raise lines.truncated(f"{missing} of the {declared} entries of segments {letter}")
