"""Turns what a solver claims into a row, by checking it on the user's own model."""

import dataclasses
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from evominlp._checking import Violation, assigned, objective_value, violations
from evominlp._comparison.gaps import beats, is_optimal, relative_gap
from evominlp._comparison.protocol import Claim, Task
from evominlp._comparison.results import Row
from evominlp.translate import Formulation, describe

_SOLUTIONS = ("optimal", "locally_optimal", "feasible")


def plain_point(formulation: Formulation) -> list[tuple[Any, Any]]:
    """Each free variable of the user's, with a value for when a solver leaves it without one."""
    model = formulation.symbolic
    return formulation.assignments(np.clip(0.0, model.lower, model.upper))


def judge(formulation: Formulation, task: Task, claim: Claim) -> Row:
    sign, notes, status = float(formulation.signs[0]), [claim.message], str(claim.finding)
    bound = claim.bound if formulation.objectives and not claim.doubt else None
    if claim.doubt and (claim.bound is not None or status == "infeasible"):
        notes.append(f"Its proof may not hold for your model, because {claim.doubt}.")
        status = "no_solution" if status == "infeasible" else status
    row = Row(solver=task.solver, status=status, seconds=claim.seconds, version=claim.version)

    if claim.values is not None:
        pairs, objective, found = _check(formulation, claim.values, task)
        violation = float(found[0].amount) if found else 0.0
        excesses = [each for each in found if each.exceeds(task.feasibility_tolerance)]
        feasible = not excesses
        if feasible and status != "diverged":
            status = "locally_optimal" if status == "locally_optimal" else "feasible"
            if bound is not None and is_optimal(objective, bound, sign):
                status = "optimal"
        elif status in _SOLUTIONS:
            status = "violated"
            notes.append(
                f"Its point misses {describe(excesses[0].component)} by {excesses[0].amount:.3g}."
            )
        elif not feasible:
            objective = None  # only where it happened to stop
        row = dataclasses.replace(
            row,
            status=status,
            feasible=feasible,
            objective=objective,
            violation=violation,
            variables={variable.name: value for variable, value in pairs},
            history=improvements(claim.history, sign) if objective is not None else [],
        )
    elif status in _SOLUTIONS:
        row = dataclasses.replace(row, status="no_solution")

    gap = None
    if bound is not None and row.feasible and row.objective is not None:
        gap = relative_gap(row.objective, bound, sign)
    return dataclasses.replace(
        row,
        bound=bound,
        gap=gap,
        time_to_best=time_to_best(row.history, sign),
        message=" ".join(filter(None, notes)),
    )


def _check(formulation: Formulation, values: Sequence[Any], task: Task) -> tuple[Any, ...]:
    """The point, its objective, and its violations, worst first."""
    pairs = [
        (variable, fallback if value is None else value)
        for (variable, fallback), value in zip(plain_point(formulation), values, strict=True)
    ]
    tolerance = task.feasibility_tolerance
    verdict = _verdict(formulation, pairs, tolerance)
    if verdict[1] and verdict[1][0].amount == math.inf:
        # A flow of -1e-9 is a solver's way to say 0, but has no root
        pairs = [(variable, _onto_bounds(variable, value, tolerance)) for variable, value in pairs]
        verdict = _verdict(formulation, pairs, tolerance)
    return pairs, *verdict


def _verdict(
    formulation: Formulation, pairs: list[tuple[Any, Any]], tolerance: float
) -> tuple[float | None, list[Violation]]:
    with assigned(pairs):
        objective = next(map(objective_value, formulation.objectives), None)
        found = violations(formulation.block, tolerance)
    if objective is not None and math.isnan(objective):
        return None, [Violation(formulation.objectives[0], math.inf)]
    return objective, found


def _onto_bounds(variable: Any, value: float, tolerance: float) -> float:
    lower, upper = variable.bounds if variable.is_numeric_type() else (None, None)
    if lower is not None and lower - tolerance <= value < lower:
        return lower
    return upper if upper is not None and upper < value <= upper + tolerance else value


def improvements(found: Sequence[tuple[float, float]], sign: float) -> list[tuple[float, float]]:
    """Of (seconds, objective) pairs in any order, those that bettered all earlier ones."""
    kept: list[tuple[float, float]] = []
    for seconds, objective in sorted(found):
        if math.isfinite(objective) and (not kept or sign * objective < sign * kept[-1][1]):
            kept.append((seconds, objective))
    return kept


def time_to_best(history: Sequence[tuple[float, float]], sign: float) -> float | None:
    return next((when for when, value in history if not beats(history[-1][1], value, sign)), None)


def cross_examine(row: Row, witness: Row, sign: float) -> Row:
    """Withdraw a proof that the witness, which is a checked feasible point, refutes."""
    point = f"{witness.solver}'s feasible point"
    if row.status == "infeasible":
        note = f"It calls the model infeasible, which {point} refutes."
        return dataclasses.replace(row, status="no_solution", bound=None, message=note)
    if row.bound is None or witness.objective is None:
        return row
    if not beats(witness.objective, row.bound, sign):
        return row
    note = f"It claims a bound of {row.bound:.8g}, which {point} refutes."
    return dataclasses.replace(
        row,
        status="feasible" if row.status == "optimal" else row.status,
        bound=None,
        gap=None,
        message=f"{row.message} {note}".strip(),
    )
