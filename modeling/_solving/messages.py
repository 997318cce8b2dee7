"""Says in words how a solve ended, and after a failure what to look at."""

import contextlib
import math
from collections.abc import Sequence
from typing import Any

import pyomo.environ as pyo

from evominlp._records import Status
from evominlp._solving.finishing import Finished
from evominlp._solving.points import Point
from evominlp._solving.preparing import false_constants
from evominlp.metaheur import Escape, Stop
from evominlp.translate import Formulation, Operation, describe, explain_undefined

_LISTED = 5
_ENDINGS: dict[Stop | None, str] = {
    Stop.STALLED: "The search stopped when progress had ceased.",
    Stop.TARGET: "The search stopped at the target.",
    Stop.TIME_LIMIT: "The search stopped at the time limit.",
    Stop.EVALUATION_LIMIT: "The search stopped at the evaluation limit.",
    Stop.INTERRUPTED: "The search was interrupted.",
}
_LOCAL = "This was one local solve. Give other starting values, or search with method='auto'."
_LINEAR = (
    "The model is linear: HiGHS, as SolverFactory('highs'), is made for that and proves its answer."
)
_LOG_MEAN = (
    "The model seems to hold a log mean, which is 0/0 where its ends a and b are equal. If they "
    "can be, write it as (a*b*(a + b)/2)**(1/3), Chen's approximation."
)


def message(
    formulation: Formulation,
    status: Status,
    stop: Stop | None,
    finished: Finished,
    method: str = "auto",
) -> str:
    point = finished.point
    lines = [f"{_headline(formulation, status, finished)} {_ENDINGS.get(stop, '')}".rstrip()]
    if point.feasible:
        lines += _allowances(point) + _inaccuracies(finished)
        if method == "local" and formulation.symbolic.integer.any():
            lines.append("The discrete variables were held at their values.")
    else:
        lines += _causes(formulation, point)
        if status == "no_solution" and stop:
            lines.append(
                _LOCAL if method == "local" and stop is Stop.SOLVED else _advice(stop, point)
            )
    unsure = status in ("feasible", "no_solution") and stop not in (Stop.TARGET, Stop.INTERRUPTED)
    if unsure and Operation.SIGNIFICANT in formulation.symbolic.graph.operations:
        lines.append(_LOG_MEAN)
    if (
        method != "local"
        and formulation.variables
        and formulation.is_linear
        and not formulation.reformulated
    ):
        lines.append(_LINEAR)
    return "\n".join(lines + _unused_with_crossed_bounds(formulation))


def _headline(formulation: Formulation, status: Status, finished: Finished) -> str:
    if status == "infeasible":
        return "The model is infeasible: no free variable can change the first violation below."
    if status == "no_solution":
        return "No feasible point was found, which does not prove that there is none."
    if finished.escape:
        return _divergence(formulation, finished.point, finished.escape)
    if finished.leaning:
        return "Found a point that is feasible only by the tolerance."
    if not formulation.objectives:
        return "Found a point that satisfies every constraint; the model has no objective."
    if not formulation.variables:
        return "The model has no free variable, and its constraints hold."
    if status == "locally_optimal":
        return "Found a local optimum; a better one may exist."
    return "Found a feasible point, not verified to be a local optimum."


def _divergence(formulation: Formulation, point: Point, escape: Escape) -> str:
    objective, variable = formulation.objectives[0], formulation.variables[escape.column]
    named = describe(getattr(variable, "owner", variable))
    finding = (
        f"{describe(objective)} seems to be unbounded: it reached {point.objective:.3g} when "
        f"{named} had run to {point.x[escape.column]:.3g}, and it improves without limit"
    )
    if escape.to_infinity:
        return f"{finding}. Bound that variable, or look for a missing constraint or a wrong sense."
    return (
        f"{finding} towards {escape.anchor:.6g}. Look for a denominator or a logarithm's argument "
        "that can reach zero, and bound it away."
    )


def _allowances(point: Point) -> list[str]:
    lines = []
    for reason, words in ("rounding", "rounding error"), ("scaling_factor", "scaling_factor"):
        rows = [
            each for each in point.violations if each.allowance and each.allowance.reason == reason
        ]
        if rows:
            more = f" So are {len(rows) - 1} more." if rows[1:] else ""
            lines.append(
                f"{describe(rows[0].component)} is missed by {rows[0].amount:.2g}, and is met to "
                f"within its {words}.{more}"
            )
    return lines


def _inaccuracies(finished: Finished) -> list[str]:
    lines = []
    if finished.leaning:
        lines.append(
            f"It leans on the tolerance in {_listed(finished.leaning)}: the violation there is "
            "small only because the terms are, so the values may be far off. Check those for a "
            "conflict, or give their variables starting values or scaling factors."
        )
    if finished.degenerate:
        lines.append(
            "Warning: only a degenerate root was found. The Jacobian is singular in the part with "
            f"{_listed(finished.degenerate)}, as it is where a flow vanishes or an equation is "
            "redundant. Check that the values are physical, or give starting values."
        )
    if finished.unresolved:
        lines.append(
            f"Relative accuracy was not reached for {_listed(finished.unresolved)}: trust only "
            "that such a value is small."
        )
    return lines


def _listed(components: Sequence[Any]) -> str:
    more = f" and {len(components) - _LISTED} more" if components[_LISTED:] else ""
    return ", ".join(describe(getattr(each, "owner", each)) for each in components[:_LISTED]) + more


def _causes(formulation: Formulation, point: Point) -> list[str]:
    if point.violation == math.inf and (cause := explain_undefined(formulation, point.x)):
        return [f"The model is undefined at every point tried. At one of them, {cause}"]
    # What no variable can change is the cause, however large the other misses are.
    constant = {id(component) for component in false_constants(formulation, point.tolerance)}
    violated = sorted(point.excesses, key=lambda violation: id(violation.component) not in constant)
    lines = [f"The least violating point misses these by more than {point.tolerance:g}:"]
    lines += [f"  {describe(each.component)} by {each.amount:.6g}" for each in violated[:_LISTED]]
    if violated[_LISTED:]:
        lines.append(f"  and {len(violated) - _LISTED} more")
    return lines


def _advice(stop: Stop, point: Point) -> str:
    if point.violation == math.inf:
        return "Give bounds, data or starting values at which that expression has a value."
    if stop in (Stop.TIME_LIMIT, Stop.EVALUATION_LIMIT, Stop.INTERRUPTED):
        return "Allow a longer search, or give tighter bounds or starting values."
    return "Check these and their variables' bounds for a conflict, or give starting values."


def _unused_with_crossed_bounds(formulation: Formulation) -> list[str]:
    """No solver that reads .nl would see such a variable, but its data are probably wrong."""
    used, crossed = set(map(id, formulation.variables)), []
    for variable in formulation.block.component_data_objects(pyo.Var, active=True):
        if id(variable) not in used and not variable.fixed:
            with contextlib.suppress(ValueError):  # a bound without a value
                lower, upper = variable.bounds
                crossed += [variable] * (None not in (lower, upper) and lower > upper)
    if not crossed:
        return []
    return [f"The bounds of {_listed(crossed)} cross. Nothing active uses it, so it is left out."]
