"""Checks the points of a search on the user's own model."""

import math
from typing import Any, NamedTuple

import numpy as np

from evominlp._checking import Violation, assigned, objective_value, violations
from evominlp._solving.preparing import Prepared
from evominlp.metaheur import Monitor, Outcome, Stop
from evominlp.translate import Formulation, Vector

_OVERTIME = 0.1  # seconds past the time limit in which alternatives are still checked
_NUDGING_OVERTIME = 0.4
_ROUNDING = 1e-13  # of a point's largest value: a violation below this may be rounding error
_MOST_NUDGES, _NUDGING_WORK = 300, 50_000  # the work is nudges times the nodes of the model


class Point(NamedTuple):
    """A point as the user's model judges it."""

    x: Vector  # one value for each column of the formulation
    pairs: list[tuple[Any, Any]]  # (variable, value)
    objectives: list[float]  # in the user's own senses
    violations: list[Violation]  # worst first

    @property
    def objective(self) -> float | None:
        return self.objectives[0] if self.objectives else None

    @property
    def violation(self) -> float:
        return float(self.violations[0].amount) if self.violations else 0.0


def check(formulation: Formulation, x: Vector) -> Point:
    """An objective without a value counts as violated without limit."""
    pairs = formulation.assignments(x)
    with assigned(pairs):
        values = [objective_value(objective) for objective in formulation.objectives]
        found = violations(formulation.block)
    undefined = [
        Violation(objective, math.inf)
        for objective, value in zip(formulation.objectives, values, strict=True)
        if math.isnan(value)
    ]
    return Point(x, pairs, values, undefined + found)


def choose_points(
    prepared: Prepared, outcome: Outcome, tolerance: float, monitor: Monitor
) -> list[Point]:
    """The feasible points worth showing, best first; failing any, the least violating one."""
    feasible: list[Point] = []
    rejected: list[Point] = []
    integer, designs = prepared.problem.space.integer, set()
    refining = any(solution.refined for solution in outcome.solutions)
    # Who sets a target, or interrupts, is waiting for one answer.
    hurried = outcome.stop in (Stop.TARGET, Stop.INTERRUPTED, Stop.DIVERGED)
    for solution in outcome.solutions:
        design = solution.x[integer].tobytes()
        if feasible and (hurried or monitor.remaining() < -_OVERTIME):
            break
        if rejected and solution.violation > tolerance and monitor.remaining() < -_OVERTIME:
            break  # the search itself found the rest infeasible
        if refining and not solution.refined and design in designs:
            continue  # only a step on the way to an optimum that is already listed
        point = check(prepared.formulation, prepared.presolved.restore(solution.x))
        if solution.violation <= tolerance < point.violation and not feasible:
            point = _past_rounding(prepared, solution.x, point, tolerance, monitor)
        if point.violation <= tolerance:
            feasible.append(point)
            designs.add(design)
        else:
            rejected.append(point)
    return feasible or [min(rejected, key=lambda point: point.violation)]


def _past_rounding(
    prepared: Prepared, x: Vector, point: Point, tolerance: float, monitor: Monitor
) -> Point:
    """A neighbour of x, different in its last digits, that passes the check; or else `point`.

    Beyond 1e10 the gap between two floats exceeds the usual tolerance, so an equality holds only
    where Pyomo's order of operations happens to round as ours does.
    """
    formulation, space = prepared.formulation, prepared.problem.space
    if not point.violation <= _ROUNDING * np.abs(point.x).max(initial=0.0):
        return point
    random, gaps = np.random.default_rng(0), np.spacing(x) * ~space.integer
    for _ in range(min(_MOST_NUDGES, 1 + _NUDGING_WORK // len(formulation.symbolic.graph))):
        nudged = np.clip(x + gaps * random.integers(-2, 3, len(x)), space.lower, space.upper)
        neighbour = check(formulation, prepared.presolved.restore(nudged))
        if neighbour.violation <= tolerance:
            return neighbour
        if monitor.remaining() < -_NUDGING_OVERTIME:
            break
    return point
