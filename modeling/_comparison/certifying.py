"""Hands our best point to SCIP, and reports what it proves about it."""

import dataclasses
import math
from typing import Any

from evominlp._checking import assigned
from evominlp._comparison.copying import pack
from evominlp._comparison.gaps import beats, in_words, relative_gap
from evominlp._comparison.isolation import run_apart
from evominlp._comparison.judging import cross_examine, judge, plain_point
from evominlp._comparison.protocol import Task
from evominlp._comparison.results import Row
from evominlp._records import Alternative
from evominlp._result import Result
from evominlp._solving.concluding import Answer

_DEFAULT_SECONDS = 10.0


def certify(answer: Answer) -> Answer:
    """The same answer, with the bound in its result. Ctrl-C gives up only the certificate."""
    result = answer.result
    changes: dict[str, Any]
    if result.stop == "interrupted":
        changes = {"certificate": "No certificate: the search was interrupted."}
    elif result.status == "no_solution" and answer.formulation.variables:
        try:
            changes = _feasibility(result, _ask_scip(answer))
        except KeyboardInterrupt:
            changes = {"certificate": "No certificate: SCIP was interrupted."}
    elif result.objective is None or result.status == "diverged":
        changes = {
            "certificate": "No certificate: there is no finite, feasible objective to bound."
        }
    else:
        try:
            changes = _findings(result, result.objective, _ask_scip(answer))
        except KeyboardInterrupt:
            changes = {"certificate": "No certificate: SCIP was interrupted."}
    result = dataclasses.replace(result, **changes)
    # The search's own doubt about a better optimum has just been answered.
    message = result.message
    if result.bound is not None:
        message = message.replace("; a better one may exist.", ".", 1)
    result = dataclasses.replace(result, message=f"{message}\n{result.certificate}")
    return dataclasses.replace(answer, result=result)


def _ask_scip(answer: Answer) -> Row:
    options, formulation = answer.result.options, answer.formulation
    limits = (options["certify_time_limit"], options["time_limit"], _DEFAULT_SECONDS)
    seconds = next(limit for limit in limits if limit is not None and limit < math.inf)
    task = Task("scip", seconds, options["feasibility_tolerance"], warm=answer.result.feasible)
    with assigned(answer.points[0].pairs):
        model = pack(formulation.block, [variable for variable, _ in plain_point(formulation)])
    return judge(formulation, task, run_apart(task, model))


def _feasibility(result: Result, scip: Row) -> dict[str, Any]:
    if scip.status == "infeasible":
        advice = ("No feasible point was found", "Allow a longer", "Check these")
        lines = [line for line in result.message.splitlines() if not line.startswith(advice)]
        return {
            "status": "infeasible",
            "message": "\n".join(["The model is infeasible.", *lines]),
            "certificate": f"SCIP proved that no point is feasible, in {scip.seconds:.2g} s.",
        }
    if scip.feasible:
        found = Alternative(scip.objective, scip.violation or 0.0, scip.variables)
        words = "No certificate: SCIP found a feasible point, which is the first alternative."
        return {"certificate": words, "alternatives": [found]}
    return {"certificate": f"No certificate: SCIP proved nothing. {scip.message}".strip()}


def _findings(result: Result, objective: float, scip: Row) -> dict[str, Any]:
    sign = 1.0 if result.sense == "minimize" else -1.0
    ours = Row(solver="evominlp", status=result.status, feasible=True, objective=objective)
    scip = cross_examine(cross_examine(scip, ours, sign), scip if scip.feasible else ours, sign)
    changes: dict[str, Any] = {}
    if scip.bound is None:
        words = f"No certificate: SCIP proved no bound. {scip.message}".strip()
    else:
        side = "lower" if sign > 0 else "upper"
        words = (
            f"The answer is {in_words(objective, scip.bound, sign)}: SCIP proved the {side} "
            f"bound {scip.bound:.8g} in {scip.seconds:.2g} s."
        )
        changes = {"bound": scip.bound, "gap": relative_gap(objective, scip.bound, sign)}
    if scip.feasible and scip.objective is not None and beats(scip.objective, objective, sign):
        words += f" It found a better point, worth {scip.objective:.8g}: the first alternative."
        better = Alternative(scip.objective, scip.violation or 0.0, scip.variables)
        changes["alternatives"] = [better, *result.alternatives]
    return {**changes, "certificate": words}
