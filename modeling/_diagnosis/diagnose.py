"""A whole diagnosis, and the small one that follows a failed solve."""

import dataclasses
import time
from itertools import islice
from typing import Any

from evominlp._diagnosis.conflicts import find_conflict
from evominlp._diagnosis.limits import Limit, with_fixed_values
from evominlp._diagnosis.record import Diagnosis
from evominlp._diagnosis.remedies import Blame, Remedy
from evominlp._diagnosis.structure import examine
from evominlp._diagnosis.trials import Trials
from evominlp._options import Options
from evominlp._solving.concluding import Answer
from evominlp._solving.process import one_blas_thread
from evominlp._solving.stages import run_stages
from evominlp._versions import versions
from evominlp.translate import OutOfTimeError, translating_for

_SECONDS, _EVALUATIONS = 30.0, 20_000  # unless the options say: in all, and for one search
_SOLVING, _REMEDYING = 0.3, 0.65  # shares of the time, and of what is then left
_MOST_TRIED, _MOST_REMEDIES = 12, 5
_SHARE, _LEAST_SECONDS = 0.1, 0.7  # that a failed solve spends on finding a culprit


def diagnose(model: Any, **options: Any) -> Diagnosis:
    """Say why a model has no feasible point, what would mend it, and what else looks wrong.

    The model is left as it is. The options are those of `solve`, with `time_limit` for the whole
    diagnosis and `max_evaluations` for each of its searches.
    """
    from evominlp._comparison.certifying import certify

    began, chosen = time.perf_counter(), Options(options)
    chosen.refuse(("checkpoint", "preset", "target"), "to a diagnosis. Leave it out.")
    seconds = _SECONDS if chosen["time_limit"] is None else chosen["time_limit"]
    evaluations = chosen["max_evaluations"] or _EVALUATIONS

    def left() -> float:
        return float(seconds - (time.perf_counter() - began))

    brief = {"time_limit": _SOLVING * seconds, "max_evaluations": 2 * evaluations, "target": None}
    answer = run_stages(model, Options(chosen.given | brief | {"callback": _has_found(chosen)}))
    result, proof = answer.result, None
    conflict, remedies = list[Limit](), list[Remedy]()
    with one_blas_thread():
        structure = examine(answer.unreduced, answer.points[0].x if result.feasible else None)
        if not result.feasible:
            formulation = with_fixed_values(answer.formulation)
            blame = Blame(formulation, Trials(chosen, _REMEDYING * left(), evaluations))
            suspects = blame.suspects()
            remedies = list(islice(blame.remedies(suspects[:_MOST_TRIED]), _MOST_REMEDIES))
            trials = Trials(chosen, left(), evaluations)
            conflict, proof = find_conflict(formulation, blame.limits, suspects, trials)
    # A remedy that changes nothing is a point which the first search had missed.
    tolerance = chosen["feasibility_tolerance"]
    feasible = result.feasible or any(
        r.amount <= tolerance and r.kind != "fixed value" for r in remedies
    )
    if not (feasible or proof) and chosen["certify"]:
        asked = dataclasses.replace(
            answer, result=dataclasses.replace(result, options=dict(chosen))
        )
        proof = "SCIP" if certify(asked).result.status == "infeasible" else None
    kinds: dict[str, str] = {}
    for limit in [] if feasible else conflict:
        kinds[limit.name] = "bounds" if limit.name in kinds else limit.kind
    return Diagnosis(
        name=result.name,
        feasible=feasible,
        proof=None if feasible else proof,
        message=_verdict(feasible, proof),
        conflict=list(kinds),
        conflict_kinds=kinds,
        remedies=[] if feasible else sorted(remedies, key=lambda remedy: remedy.kind == "equality"),
        **structure._asdict(),
        seconds=time.perf_counter() - began,
        options={name: value for name, value in chosen.given.items() if name in chosen},
        versions=versions(),
    )


def _has_found(options: Options) -> Any:
    return lambda best: best.violation <= options["feasibility_tolerance"]


def _verdict(feasible: bool, proof: str | None) -> str:
    if feasible:
        return "The model is feasible: a point was found and checked."
    if proof == "SCIP":
        return "The model is infeasible, as SCIP has proved. The conflict itself is not proved."
    if proof:
        return f"The model is infeasible: {proof} proves that the conflict cannot be met."
    return "No feasible point was found, not even for the conflict alone. That is not a proof."


def with_culprit(answer: Answer, options: Options) -> Answer:
    """For a solve that found nothing, with a line on the likeliest cause if one is found soon."""
    result, formulation = answer.result, answer.formulation
    searched = options["method"] != "local" and options["polish"] and not options["preset"]
    cheap = formulation.constraints and not formulation.symbolic.graph.callbacks
    hurried = result.stop == "interrupted" or result.evaluations < _EVALUATIONS / 20
    if result.status != "no_solution" or hurried or not (searched and cheap):
        return answer
    began, seconds = time.perf_counter(), max(_SHARE * result.seconds, _LEAST_SECONDS)
    if options["time_limit"] is None and options["max_evaluations"]:
        seconds = _SECONDS  # the budget alone says how long, so that the message repeats
    trials = Trials(options, seconds, min(max(result.evaluations // 8, 2000), _EVALUATIONS))
    try:
        with one_blas_thread(), translating_for(seconds):
            blame = Blame(formulation, trials)
            remedy = next(blame.remedies(blame.suspects()[:2], optimising=False), None)
    except OutOfTimeError:
        return answer
    lines = result.message.splitlines()
    if remedy and remedy.amount > options["feasibility_tolerance"]:
        lines.insert(1, f"A likely cause: it becomes feasible if you {remedy.in_words()}.")
    message = "\n".join([*lines, "evominlp.diagnose(model) looks for the conflict and remedies."])
    seconds = result.seconds + time.perf_counter() - began
    return dataclasses.replace(
        answer, result=dataclasses.replace(result, message=message, seconds=seconds)
    )
