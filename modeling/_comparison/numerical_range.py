"""Finds numbers that another solver's tolerances would swallow, which voids its proofs.

SCIP and HiGHS take 1e-9 for zero, however large the term beside it. SCIP keeps the argument of a
logarithm that far from zero, and treats anything beyond 1e15 as nearly infinite. Each function
returns the reason, to follow "because", or nothing.
"""

import math
from collections.abc import Iterator
from typing import Any

import pyomo.environ as pyo
from pyomo.core import expr as nodes

from evominlp._checking.evaluation import Evaluation
from evominlp._comparison.exactness import operations, value_range
from evominlp._comparison.flattening import Flat

_SMALL, _HUGE = 1e-8, 1e15  # the first leaves a margin for the solver's own rearrangements
_NEAR_CUT = 1e-7
_FLAT = 1e-5  # an objective that varies less is within the absolute accuracy of a bound
_RESCALE = "(units that bring it nearer to 1 would help)"


def doubt_about_numbers(flat: Flat) -> str:
    for what, number in _numbers(flat):
        if 0 < abs(number) <= _SMALL:
            return f"{what} of {number:.3g} may be taken for zero {_RESCALE}"
        if _HUGE <= abs(number) < math.inf:
            return f"{what} of {number:.3g} may be taken for infinite {_RESCALE}"
    least, most = value_range(flat.model.goal.expr)
    if 0 < most - least < _FLAT:
        return f"the objective varies by only {most - least:.3g} {_RESCALE}"
    return ""


def doubt_about_point(flat: Flat) -> str:
    """For the solver's best point, in the variables: it may lie where the solver's numbers end."""
    evaluate = Evaluation()
    if any(abs(each.value or 0.0) >= _HUGE for each in flat.variables):
        return "a variable ran to the largest numbers that it works with"
    for node in operations(flat.expressions):
        if abs(evaluate(node)) >= _HUGE:
            return "a term ran to the largest numbers that it works with"
        argument = _singular_argument(node)
        if argument is not None and abs(evaluate(argument)) <= _NEAR_CUT:
            return "its point is beside a pole or a logarithm's zero, which it keeps away from"
    return ""


def _numbers(flat: Flat) -> Iterator[tuple[str, float]]:
    for variable in flat.variables:
        lower, upper = variable.bounds
        yield from (("a bound", bound) for bound in (lower, upper) if bound is not None)
        if lower is not None and upper is not None:
            yield "a variable's range", upper - lower
    for row in flat.model.rows.values():
        yield from (("a limit", limit) for limit in (row.lb, row.ub) if limit is not None)
    least: dict[int, float] = {}  # by node, its least coefficient once it is multiplied out
    for node in _operands_first(flat.expressions):
        parts = [least.get(id(each), 1.0 if _varies(each) else None) for each in node.args]
        if all(part is None for part in parts):
            continue
        constants = [
            pyo.value(each) for each, part in zip(node.args, parts, strict=True) if part is None
        ]
        if isinstance(node, nodes.SumExpression):
            yield "a constant", math.fsum(constants)
        least[id(node)] = _least_coefficient(node, parts, constants)
        yield "a coefficient", least[id(node)]
        if (argument := _singular_argument(node)) is not None and (
            low := value_range(argument)[0]
        ) > 0:
            yield "a divisor's or a logarithm's least argument", min(low, 1.0)


def _least_coefficient(node: Any, parts: list[float | None], constants: list[float]) -> float:
    varying = [part for part in parts if part is not None]
    if isinstance(node, nodes.ProductExpression):
        return abs(math.prod(varying + constants))
    if isinstance(node, nodes.DivisionExpression):
        if parts[1] is not None:
            return abs(constants[0]) if constants else varying[0]
        return varying[0] / abs(constants[0]) if constants[0] else 1.0
    if isinstance(node, nodes.PowExpression) and parts[1] is None:
        return varying[0] ** 2 if constants[0] == 2 else 1.0  # only a square is multiplied out
    linear = isinstance(node, nodes.SumExpression | nodes.NegationExpression)
    return min(varying) if linear or node.is_named_expression_type() else 1.0


def _operands_first(expressions: list[Any]) -> Iterator[Any]:
    waiting, seen = [(each, False) for each in expressions], set()
    while waiting:
        node, opened = waiting.pop()
        if opened:
            yield node
        elif id(node) not in seen and getattr(node, "is_expression_type", bool)():
            seen.add(id(node))
            waiting += [(node, True), *((each, False) for each in node.args)]


def _varies(leaf: Any) -> bool:
    return getattr(leaf, "is_variable_type", bool)() and not leaf.fixed


def _singular_argument(node: Any) -> Any:
    if isinstance(node, nodes.UnaryFunctionExpression) and node.getname() in ("log", "log10"):
        argument = node.args[0]
    elif isinstance(node, nodes.DivisionExpression):
        argument = node.args[1]
    elif isinstance(node, nodes.PowExpression) and pyo.is_fixed(node.args[1]):
        argument = node.args[0] if pyo.value(node.args[1]) < 0 else None
    else:
        return None
    return None if argument is None or pyo.is_fixed(argument) else argument
