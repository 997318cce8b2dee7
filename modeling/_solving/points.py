"""Checks a point on the user's own model."""

import math
from typing import Any, NamedTuple

from evominlp._checking import Violation, assigned, objective_value, violations
from evominlp._checking.evaluation import Evaluation
from evominlp.translate import Formulation, Vector


class Point(NamedTuple):
    """A point as the user's model judges it."""

    x: Vector  # one value for each column of the formulation
    pairs: list[tuple[Any, Any]]  # (variable, value)
    objectives: list[float]  # in the user's own senses
    violations: list[Violation]  # worst first
    tolerance: float

    @property
    def objective(self) -> float | None:
        return self.objectives[0] if self.objectives else None

    @property
    def violation(self) -> float:
        return float(self.violations[0].amount) if self.violations else 0.0

    @property
    def excesses(self) -> list[Violation]:
        """Those that neither the tolerance nor an allowance covers."""
        return [each for each in self.violations if each.exceeds(self.tolerance)]

    @property
    def feasible(self) -> bool:
        return not self.excesses

    def without_allowances(self) -> "Point":
        return self._replace(violations=[each._replace(allowance=None) for each in self.violations])


def check(
    formulation: Formulation, x: Vector, tolerance: float, evaluate: Evaluation | None = None
) -> Point:
    """An objective without a value counts as violated without limit.

    A new `evaluate` that is given is left with all the values at x.
    """
    pairs, evaluate = formulation.assignments(x), evaluate or Evaluation()
    with assigned(pairs):
        values = [objective_value(objective, evaluate) for objective in formulation.objectives]
        found = violations(formulation.block, tolerance, evaluate)
    undefined = [
        Violation(objective, math.inf)
        for objective, value in zip(formulation.objectives, values, strict=True)
        if math.isnan(value)
    ]
    return Point(x, pairs, values, undefined + found, tolerance)
