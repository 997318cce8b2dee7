"""Says in words how a solve ended, and after a failure what to look at."""

import math

import numpy as np

from evominlp._records import Status
from evominlp._solving.points import Point
from evominlp._solving.preparing import false_constants
from evominlp.metaheur import Stop
from evominlp.translate import Evaluator, Formulation, Operation, describe, explain_undefined

_LISTED = 5
_RUNAWAY, _END_OF_FLOATS = 1e9, 1e100
_STILL_FALLING = 1e-3  # relative, between the end of the floats and halfway there
_ENDINGS: dict[Stop | None, str] = {
    Stop.STALLED: "The search stopped when progress had ceased.",
    Stop.TARGET: "The search stopped at the target.",
    Stop.TIME_LIMIT: "The search stopped at the time limit.",
    Stop.EVALUATION_LIMIT: "The search stopped at the evaluation limit.",
    Stop.INTERRUPTED: "The search was interrupted.",
}
_LINEAR = (
    "The model is linear: HiGHS, as SolverFactory('highs'), is made for that and proves its answer."
)
_LOG_MEAN = (
    "The model seems to hold a log mean, which is 0/0 where its ends a and b are equal. If they "
    "can be, write it as (a*b*(a + b)/2)**(1/3), Chen's approximation."
)


def message(
    formulation: Formulation, status: Status, stop: Stop | None, point: Point, tolerance: float
) -> str:
    lines = [f"{_headline(formulation, status, point)} {_ENDINGS.get(stop, '')}".rstrip()]
    if point.violation > tolerance:
        lines += _causes(formulation, point, tolerance)
        if status == "no_solution" and stop:
            lines.append(_advice(stop, point))
    if status == "feasible":
        lines += _runaways(point) or _vanishings(formulation, point)
    unsure = status in ("feasible", "no_solution") and stop not in (Stop.TARGET, Stop.INTERRUPTED)
    if unsure and Operation.SIGNIFICANT in formulation.symbolic.graph.operations:
        lines.append(_LOG_MEAN)
    if formulation.variables and formulation.is_linear and not formulation.reformulated:
        lines.append(_LINEAR)
    return "\n".join(lines)


def _headline(formulation: Formulation, status: Status, point: Point) -> str:
    if status == "infeasible":
        return "The model is infeasible: no free variable can change the first violation below."
    if status == "no_solution":
        return "No feasible point was found, which does not prove that there is none."
    if status == "diverged":
        return _divergence(formulation, point)
    if not formulation.objectives:
        return "Found a point that satisfies every constraint; the model has no objective."
    if not formulation.variables:
        return "The model has no free variable, and its constraints hold."
    if status == "locally_optimal":
        return "Found a local optimum; a better one may exist."
    return "Found a feasible point, not verified to be a local optimum."


def _divergence(formulation: Formulation, point: Point) -> str:
    objective = describe(formulation.objectives[0])
    finding = f"{objective} seems to be unbounded: it reached {point.objective:.3g}"
    variable, value = max(point.pairs, key=lambda pair: abs(pair[1]))
    if abs(value) < _RUNAWAY:
        return f"{finding}. Look for a denominator that can reach zero, and bound it away."
    return (
        f"{finding} with {describe(variable)} at {value:.3g}. "
        "Bound that variable, or look for a missing constraint or a wrong sense."
    )


def _runaways(point: Point) -> list[str]:
    """A logarithm grows too slowly to be called unbounded before the floats run out."""
    return [
        f"{describe(variable)} has run to {value:.3g}: the objective may be unbounded. Bound it."
        for variable, value in point.pairs
        if abs(value) > _END_OF_FLOATS
    ][:1]


def _vanishings(formulation: Formulation, point: Point) -> list[str]:
    """The same for a logarithm's argument, which runs out of floats on its way to zero."""
    model, x = formulation.symbolic, point.x
    tiny = np.flatnonzero((x != 0) & (np.abs(x) < 1 / _END_OF_FLOATS) & ~formulation.auxiliary)
    if not len(tiny) or model.graph.functions:  # a black box may be slow
        return []
    objective = Evaluator(model.graph.program(model.variables, model.objectives))
    reached = objective.point(x)[0]
    for column in tiny[:_LISTED]:
        moved = x.copy()
        moved[column] = math.copysign(_END_OF_FLOATS**-0.5, x[column])
        if objective.point(moved)[0] - reached > _STILL_FALLING * abs(reached):
            return [
                f"{describe(formulation.variables[column])} has run to {x[column]:.3g}: the "
                "objective may be unbounded at zero. Bound it away from there."
            ]
    return []


def _causes(formulation: Formulation, point: Point, tolerance: float) -> list[str]:
    if point.violation == math.inf and (cause := explain_undefined(formulation, point.x)):
        return [f"The model is undefined at every point tried. At one of them, {cause}"]
    violated = [violation for violation in point.violations if violation.amount > tolerance]
    # What no variable can change is the cause, however large the other misses are.
    constant = {id(component) for component in false_constants(formulation, tolerance)}
    violated.sort(key=lambda violation: id(violation.component) not in constant)
    lines = [f"The least violating point misses these by more than {tolerance:g}:"]
    lines += [
        f"  {describe(component)} by {amount:.6g}" for component, amount in violated[:_LISTED]
    ]
    if violated[_LISTED:]:
        lines.append(f"  and {len(violated) - _LISTED} more")
    return lines


def _advice(stop: Stop, point: Point) -> str:
    if point.violation == math.inf:
        return "Give bounds or starting values at which that expression has a value."
    if stop in (Stop.TIME_LIMIT, Stop.EVALUATION_LIMIT, Stop.INTERRUPTED):
        return "Allow a longer search, or give tighter bounds or starting values."
    return "Check these and their variables' bounds for a conflict, or give starting values."
