"""A formulation while it is being written: its columns, and rows that may be conditional."""

from typing import Any, NamedTuple

from evominlp.translate._deadline import check_deadline
from evominlp.translate._reading import limits
from evominlp.translate._reading.auxiliary import Auxiliary
from evominlp.translate._reading.expressions import ExpressionReader
from evominlp.translate._reading.scopes import Scope
from evominlp.translate._symbolic.graph import Graph, Node
from evominlp.translate._symbolic.model import Choice, Link


class Row(NamedTuple):
    """lower <= body <= upper, wherever the scope binds and every switch is 1."""

    source: Any
    scope: Scope
    lower: float
    body: Node
    upper: float
    switches: tuple[Node, ...] = ()  # linear in binary columns, and either 0 or 1


class FormulationBuilder:
    def __init__(self, block: Any, parametric: bool = False) -> None:
        self.graph = Graph()
        self.reader = ExpressionReader(self.graph, block, parametric)
        # Bounds are always numbers.
        self.constants = ExpressionReader(self.graph, block) if parametric else self.reader
        self.read = self.reader.read
        self.sum = self.graph.flat_sum  # so that linear rows stay flat
        self.rows: list[Row] = []
        self.links: list[Link] = []
        self.choices: list[Choice] = []

    def add(self, row: Row) -> None:
        check_deadline()
        if len(self.rows) >= limits.ROWS:
            raise limits.too_large("The model", limits.ROWS, "rows")
        self.rows.append(row)

    def column(self, auxiliary: Auxiliary) -> Node:
        return self.reader.free_variable(auxiliary)

    def choice(self, owner: Any, scope: Scope, count: int, chosen: int | None) -> list[Node]:
        """Binary columns of which exactly one is 1."""
        starts = [None if chosen is None else float(k == chosen) for k in range(count)]
        options = [
            self.column(Auxiliary(owner, f"option {k + 1}", value=start))
            for k, start in enumerate(starts)
        ]
        while scope.parent is not None:  # one can always be chosen, so the row can always bind
            scope = scope.parent
        total = self.sum((1.0, option) for option in options)
        self.add(Row(owner, scope, 1.0, total, 1.0))
        self.choices.append(Choice(total, options))
        return options

    def difference(self, a: Node, b: Node) -> Node:
        return self.sum([(1.0, a), (-1.0, b)])

    def negation(self, switch: Node) -> Node:
        return self.sum([(-1.0, switch)], 1.0)
