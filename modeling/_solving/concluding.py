"""The last stage: judge what the search found on the user's model, and write the result."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pyomo.environ as pyo

from evominlp._checking import WORST
from evominlp._options import Options
from evominlp._records import Alternative, Status, TacticStatistics
from evominlp._result import Result
from evominlp._solving.candidates import Candidate, Findings
from evominlp._solving.choosing import choose
from evominlp._solving.describing import description, in_declared_order
from evominlp._solving.messages import message
from evominlp._solving.points import Point
from evominlp._solving.preparing import false_constants
from evominlp._solving.presets import preset_notes, told_stop
from evominlp._solving.sensitivities import sensitivities
from evominlp._solving.unreduced import Multipliers, Unreduced
from evominlp.metaheur import Monitor, Outcome, Stop
from evominlp.translate import Formulation, formulate, paused_collection


@dataclass(frozen=True)
class Answer:
    """A result, and the same in terms of the user's Pyomo objects."""

    result: Result
    formulation: Formulation
    points: list[Point]  # the result's own, then its alternatives
    multipliers: Multipliers | None
    unreduced: Unreduced


@paused_collection()  # it makes many objects and no cycles
def conclude(
    unreduced: Unreduced, findings: Findings, options: Options, monitor: Monitor
) -> Answer:
    formulation, tolerance = unreduced.formulation, options["feasibility_tolerance"]
    finished, alternatives, evaluations, evaluate = choose(unreduced, findings, options, monitor)
    outcome = findings.outcome
    best, multipliers, sign = finished.point, finished.multipliers, float(formulation.signs[0])
    feasible, points = best.feasible, [best, *alternatives]

    status: Status
    if not feasible:
        proved = not formulation.variables or false_constants(formulation, tolerance)
        status = "infeasible" if proved else "no_solution"
    elif finished.escape:
        status = "diverged"
    else:
        status = "feasible" if multipliers is None else "locally_optimal"

    names = [variable.name for variable, _ in best.pairs]
    numbered = [(variable, k) for k, (variable, _) in enumerate(best.pairs)]
    order = [k for _, k in in_declared_order(formulation.block, numbered)]

    def values(point: Point) -> dict[str, float]:
        return {names[k]: point.pairs[k][1] for k in order}

    sense: Literal["minimize", "maximize"] = "minimize" if sign > 0 else "maximize"
    verdict = message(formulation, status, told_stop(outcome), finished, options["method"])
    result = Result(
        status=status,
        stop=outcome.stop.value,
        message="\n".join([verdict, *preset_notes(outcome, options, best.violation)]),
        feasible=feasible,
        objective=best.objective if feasible else None,
        sense=sense if formulation.objectives else None,
        violation=best.violation,
        violations=_by_name(each[:2] for each in best.excesses[:WORST]),
        variables=values(best),
        duals=_by_name(multipliers.duals if multipliers else []),
        reduced_costs=_by_name(multipliers.reduced_costs if multipliers else []),
        alternatives=[Alternative(p.objective, p.violation, values(p)) for p in points[1:]],
        evaluations=int(outcome.evaluations + evaluations),
        history=findings.history,
        options=dict(options),
        **description(formulation, best, names, evaluate),
        allowances={
            each.component.name: each.allowance for each in best.violations if each.allowance
        },
        sensitivities=sensitivities(formulation, best, multipliers) if multipliers else {},
        statistics=_statistics(outcome),
        seconds=monitor.seconds(),
    )
    return Answer(result, formulation, points, multipliers, unreduced)


def best_of(answers: list[Answer]) -> Answer:
    """Of attempts at one solve, with the accounts of the last."""

    def rank(answer: Answer) -> tuple[bool, bool, float]:
        result, sign = answer.result, answer.formulation.signs[0]
        merit = sign * (result.objective or 0.0) if result.feasible else result.violation
        return result.status not in ("locally_optimal", "diverged"), not result.feasible, merit

    best, last = min(answers, key=rank), answers[-1].result
    accounts = {name: getattr(last, name) for name in ("stop", "evaluations", "seconds")}
    return replace(best, result=replace(best.result, **accounts))


def out_of_time(model: Any, options: Options, monitor: Monitor) -> Answer:
    """When the translation itself did not end in time, there is no point to judge."""
    nothing = Unreduced(replace(formulate(pyo.ConcreteModel()), block=model))
    outcome = Outcome([], Stop.TIME_LIMIT, 0, [])
    findings = Findings([Candidate(np.zeros(0), False, False)], outcome, [])
    answer = conclude(Unreduced(formulate(pyo.ConcreteModel())), findings, options, monitor)
    result = replace(
        answer.result,
        status="no_solution",
        feasible=False,
        violation=np.inf,
        name=model.name,
        message="The time ran out while the model was being translated, so no point was tried. "
        "Allow a longer time_limit.",
    )
    return Answer(result, nothing.formulation, answer.points, None, nothing)


def _statistics(outcome: Outcome) -> dict[str, TacticStatistics]:
    total = sum(tally.work for tally in outcome.tallies.values()) or 1.0
    return {
        name: TacticStatistics(turns, float(work / total), new_bests, failures, last_failure)
        for name, (turns, work, new_bests, failures, last_failure) in outcome.tallies.items()
    }


def _by_name(pairs: Any) -> dict[str, float]:
    return {component.name: float(number) for component, number in pairs}
