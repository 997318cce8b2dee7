"""Complementarity conditions, with binary columns that say which bound is met."""

import math
from functools import partial
from typing import Any

from evominlp.translate._errors import ModelError
from evominlp.translate._reading.auxiliary import Auxiliary
from evominlp.translate._reading.bounds import read_bounds, uncrossed
from evominlp.translate._reading.builder import FormulationBuilder, Row
from evominlp.translate._reading.marked_rows import Condition
from evominlp.translate._reading.naming import describe
from evominlp.translate._reading.scopes import Scope
from evominlp.translate._symbolic.graph import Node


def read_complementarity(builder: FormulationBuilder, scope: Scope, condition: Any) -> None:
    require = partial(_require, builder, scope, condition)
    if not hasattr(condition, "_args"):
        raise ModelError(f"{describe(condition)} is empty. Give it expr=complements(a, b).")
    sides = [condition._canonical_expression(side) for side in condition._args]
    for side in sides:
        if len(side) == 2:  # beside an equality, the other expression is free
            value, body = (builder.read(part, condition) for part in side)
            require(0.0, builder.difference(body, value), 0.0)
            return
    sides.sort(key=lambda side: (side[0] is None) + (side[2] is None))
    if sum(side[end] is not None for side in sides for end in (0, 2)) != 2:
        raise ModelError(
            f"{describe(condition)} must have exactly two bounds. Pair two inequalities, "
            "or a range with an expression that has no bounds."
        )
    first, second = (builder.read(side[1], condition) for side in sides)
    (lower, upper), (low, high) = (
        read_bounds(builder.reader, side[0], side[2], condition) for side in sides
    )
    lower, upper = uncrossed(lower, upper, condition)
    # Bring it to the mixed form, with a second side that has no bounds.
    if sides[1][0] is not None or sides[1][2] is not None:
        if math.isinf(low) and math.isinf(high):  # never met, so the first must be
            bound = upper if sides[0][0] is None else lower
            bound, _ = uncrossed(bound, bound, condition)
            require(bound, first, bound)
            return
        sign = 1.0 if (sides[0][0] is None) == (sides[1][0] is None) else -1.0
        second = builder.sum([(sign, second)], -sign * (high if sides[1][0] is None else low))

    _require_mixed(builder, scope, condition, (lower, first, upper), second)


def read_marked_row(
    builder: FormulationBuilder, scope: Scope, constraint: Any, condition: Condition
) -> None:
    lower, upper = read_bounds(builder.reader, condition.lower, condition.upper, constraint)
    first, second = (
        builder.read(each, constraint) for each in (condition.variable, constraint.body)
    )
    _require_mixed(builder, scope, constraint, (lower, first, upper), second)


def _require_mixed(
    builder: FormulationBuilder,
    scope: Scope,
    condition: Any,
    ranged: tuple[float, Node, float],
    second: Node,
) -> None:
    """`second` is >= 0 at the range's lower end, <= 0 at its upper end, and 0 between them."""
    require, (lower, first, upper) = partial(_require, builder, scope, condition), ranged
    require(lower, first, upper)
    if lower == upper:
        return
    if lower > -math.inf:
        at_lower = builder.column(Auxiliary(condition, "at the lower bound"))
        require(-math.inf, first, lower, at_lower)
        require(-math.inf, second, 0.0, builder.negation(at_lower))
    else:
        require(-math.inf, second, 0.0)
    if upper < math.inf:
        at_upper = builder.column(Auxiliary(condition, "at the upper bound"))
        require(upper, first, math.inf, at_upper)
        require(0.0, second, math.inf, builder.negation(at_upper))
    else:
        require(0.0, second, math.inf)


def _require(
    builder: FormulationBuilder,
    scope: Scope,
    condition: Any,
    lower: float,
    body: Node,
    upper: float,
    *switches: Node,
) -> None:
    builder.add(Row(condition, scope, lower, body, upper, switches))
