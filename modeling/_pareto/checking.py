"""Checks the points of a front on the user's own model."""

import math
from collections.abc import Iterable

import numpy as np
import pyomo.environ as pyo

from evominlp._checking import Violation, assigned, violations
from evominlp._checking.domains import variable_violation
from evominlp._checking.evaluation import Evaluation
from evominlp._solving.points import Point
from evominlp.metaheur import front_numbers
from evominlp.translate import Formulation, Vector


def check(formulation: Formulation, x: Vector, tolerance: float) -> Point:
    """Judge a point for the chosen objectives, whichever of the model's are active."""
    pairs, evaluate = formulation.assignments(x), Evaluation()
    with assigned(pairs):
        values = [evaluate(objective.expr) for objective in formulation.objectives]
        found = violations(formulation.block, tolerance)
        listed = {id(violation.component) for violation in found}
        for variable in list(evaluate.variables):
            if id(variable) not in listed and (
                amount := variable_violation(variable, [], evaluate)
            ):
                found.append(Violation(variable, amount))
    found += [
        Violation(objective, math.inf)
        for objective, value in zip(formulation.objectives, values, strict=True)
        if not math.isfinite(value)
    ]
    # A variable that only another objective uses is no part of this problem.
    searched = {id(variable) for variable, _ in pairs}
    found = [
        violation
        for violation in found
        if violation.component.ctype is not pyo.Var
        or violation.component.fixed
        or id(violation.component) in searched
    ]
    return Point(
        x, pairs, values, sorted(found, key=lambda violation: -violation.amount), tolerance
    )


def non_dominated(points: Iterable[Point], signs: Vector) -> list[Point]:
    """Those that no other matches in every objective, from the best in the first to the worst."""
    ordered = sorted(points, key=lambda point: (signs * point.objectives).tolist())
    minimised = np.array([point.objectives for point in ordered]).reshape(-1, len(signs)) * signs
    return [ordered[i] for i in np.flatnonzero(front_numbers(minimised) == 0)]
