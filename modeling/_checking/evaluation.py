"""Evaluates expressions by Pyomo's own operations, node by node.

`pyomo.value` would log errors, repeat shared subexpressions and let a complex number through.
"""

import math
from numbers import Real
from typing import Any

from pyomo.common.numeric_types import native_types
from pyomo.core import expr
from pyomo.core.base.external import AMPLExternalFunction
from pyomo.core.expr import Expr_ifExpression, PowExpression

from evominlp.translate import compiled_function

_NO_BOUND = 1e20
_PLAIN = {float, int, bool, str}
_ARITHMETIC = {
    expr.LinearExpression,
    expr.SumExpression,
    expr.MonomialTermExpression,
    expr.ProductExpression,
    expr.DivisionExpression,
    expr.NegationExpression,
}


class Evaluation:
    """Values at the variables' current values; NaN where there is none."""

    def __init__(self) -> None:
        self.variables: list[Any] = []  # the free ones met so far
        # Keyed by identity; holding the object keeps its identity from being reused.
        self._known: dict[int, tuple[Any, Any]] = {}

    def __call__(self, expression: Any) -> float:
        known = self._known
        if expression.__class__ is float:
            return expression
        stack: list[tuple[Any, Any, list[Any]]] = []
        node: Any = None
        waiting, values = iter((expression,)), list[Any]()
        while True:
            for child in waiting:
                if child.__class__ in _PLAIN:
                    values.append(child)
                elif found := known.get(id(child)):
                    values.append(found[0])
                elif child.__class__ in _ARITHMETIC:
                    stack.append((node, waiting, values))
                    node, waiting, values = child, iter(child.args), []
                    break
                elif child.__class__ in native_types or not hasattr(child, "is_expression_type"):
                    values.append(_plain(child))
                elif child.is_expression_type():
                    known[id(child)] = math.nan, child  # what a circular definition is worth
                    stack.append((node, waiting, values))
                    node, waiting, values = child, iter(child.args), []
                    break
                else:
                    values.append(self._leaf(child))
            else:
                if not stack:
                    return _real(values[0])
                result = None
                if node.__class__ in _ARITHMETIC:  # most nodes are, and need none of the care
                    try:  # noqa: SIM105
                        result = node._apply_operation(values)
                    except Exception:
                        pass
                if result.__class__ is not float:
                    result = apply(node, values)
                known[id(node)] = result, node
                node, waiting, values = stack.pop()
                values.append(result)

    def excess(self, lower: Any, value: float, upper: Any) -> float:
        """How far the value lies outside the bounds, which may be expressions or None."""
        low = -math.inf if lower is None else self(lower)
        high = math.inf if upper is None else self(upper)
        if low != high:
            low = -math.inf if low <= -_NO_BOUND else low
            high = math.inf if high >= _NO_BOUND else high
        if low == -math.inf and high == math.inf:
            return 0.0
        if value != value or low != low or high != high:
            return math.inf
        return low - value if value < low else value - high if value > high else 0.0

    def _leaf(self, leaf: Any) -> Any:
        if leaf.is_variable_type() and not leaf.fixed:
            self.variables.append(leaf)
        value = _plain(leaf(exception=False))
        self._known[id(leaf)] = value, leaf
        return value


def objective_value(objective: Any, evaluate: Evaluation | None = None) -> float:
    """The objective at the current values, in the user's own sense; NaN if it has none."""
    value = (evaluate or Evaluation())(objective.expr)
    return value if math.isfinite(value) else math.nan


def _plain(value: Any) -> Any:
    """numpy's numbers become Python's, which raise where those would warn."""
    if value.__class__ in _PLAIN:
        return value
    if hasattr(value, "dtype") and value.size == 1:
        value = value.item()
    if value is None or isinstance(value, complex):
        return math.nan
    return float(value) if isinstance(value, Real) and value.__class__ not in _PLAIN else value


def _real(value: Any) -> float:
    try:
        return math.nan if isinstance(value, str) else float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def apply(node: Any, values: list[Any]) -> Any:
    if isinstance(node, Expr_ifExpression) and values[0] == values[0]:
        return values[1] if values[0] else values[2]  # as in a .nl file, whatever the other is
    try:
        for value in values:
            if value.__class__ is float and value != value:
                return math.nan
        if isinstance(node, PowExpression):  # a power of two ints could take all the memory
            values[0] = float(values[0])
        if isinstance(getattr(node, "_fcn", None), AMPLExternalFunction):
            # Pyomo would overlook an error that the function reports.
            texts = tuple(value if isinstance(value, str) else None for value in values)
            return compiled_function(node._fcn, texts)(
                *(v for v in values if not isinstance(v, str))
            )
        return _plain(node._apply_operation(values))
    except (Exception, SystemExit):  # an external function may raise anything
        return math.nan
