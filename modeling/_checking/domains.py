"""How far a variable's value is from its bounds and its domain."""

import math
from typing import Any

import pyomo.environ as pyo

from evominlp._checking.evaluation import Evaluation
from evominlp.translate import binary_of


def variable_violation(variable: Any, booleans: list[Any], evaluate: Evaluation) -> float:
    """`booleans` are those that have it as their binary."""
    value = evaluate(variable)
    if not math.isfinite(value):
        return math.inf
    if not variable.is_numeric_type():
        binary = binary_of(variable)
        return 0.0 if binary is None else evaluate.excess(value, evaluate(binary), value)
    for boolean in booleans:
        if boolean.fixed and (difference := abs(value - evaluate(boolean))):
            return difference
    try:
        lower, upper = variable.bounds
    except ValueError:  # NaN, or a Param without a value
        return math.inf
    return max(evaluate.excess(lower, value, upper), _distance(value, variable))


def _distance(value: float, variable: Any) -> float:
    if variable.domain is pyo.Any or variable.is_continuous():
        return 0.0
    if variable.is_integer():
        return abs(value - round(value))
    if value in variable.domain:
        return 0.0
    return min((_from_range(value, part) for part in variable.domain.ranges()), default=math.inf)


def _from_range(value: float, part: Any) -> float:
    if not hasattr(part, "step"):  # a member that is no number
        return math.inf
    low, high = sorted((part.start, part.end))
    nearest = min(max(value, low), high)
    if part.step:
        nearest = part.start + part.step * round((nearest - part.start) / part.step)
    return abs(value - nearest)
