"""Ordinary constraints as rows."""

from typing import Any

from pyomo.common.numeric_types import native_types
from pyomo.core.expr import RangedExpression

from evominlp.translate._reading.bounds import read_bounds, uncrossed
from evominlp.translate._reading.builder import FormulationBuilder, Row
from evominlp.translate._reading.scopes import Scope


def read_constraint(builder: FormulationBuilder, scope: Scope, constraint: Any) -> None:
    relation: Any = getattr(constraint, "expr", None)  # a row of a matrix constraint has none
    ranged = relation.__class__ is RangedExpression
    lower, body, upper = relation.args if ranged else constraint.to_bounded_expression()
    node = builder.read(body, constraint)
    limit = lower if upper is None else upper
    if builder.reader.parametric and not ranged and limit.__class__ not in native_types:
        node = builder.difference(node, builder.read(limit, constraint))
        lower, upper = (None if side is None else 0.0 for side in (lower, upper))
    elif builder.reader.parametric:
        builder.reader.folded += [
            side for side in (lower, upper) if side.__class__ not in native_types
        ]
    lower, upper = read_bounds(builder.constants, lower, upper, constraint)
    if scope.parent is None:  # in a disjunct, crossed bounds only rule that disjunct out
        lower, upper = uncrossed(lower, upper, constraint)
    builder.add(Row(constraint, scope, lower, node, upper))
