"""The last stage: judge what the search found on the user's model, and write the result."""

from dataclasses import dataclass
from typing import Any, Literal

from evominlp._checking import WORST
from evominlp._options import Options
from evominlp._records import Alternative, Status, TacticStatistics
from evominlp._result import Result
from evominlp._solving.choosing import choose
from evominlp._solving.describing import description
from evominlp._solving.messages import message
from evominlp._solving.points import Point
from evominlp._solving.preparing import Prepared, false_constants
from evominlp._solving.presets import preset_notes, told_stop
from evominlp._solving.searching import improvement
from evominlp._solving.unreduced import Multipliers, Unreduced
from evominlp.metaheur import Monitor, Outcome
from evominlp.translate import Formulation


@dataclass(frozen=True)
class Answer:
    """A result, and the same in terms of the user's Pyomo objects."""

    result: Result
    formulation: Formulation
    points: list[Point]  # the result's own, then its alternatives
    multipliers: Multipliers | None
    unreduced: Unreduced


def conclude(prepared: Prepared, outcome: Outcome, options: Options, monitor: Monitor) -> Answer:
    formulation, tolerance = prepared.formulation, options["feasibility_tolerance"]
    unreduced = Unreduced(prepared)
    finished, alternatives, evaluations = choose(prepared, unreduced, outcome, options, monitor)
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

    def values(point: Point) -> dict[str, float]:
        return dict(zip(names, (value for _, value in point.pairs), strict=True))

    sense: Literal["minimize", "maximize"] = "minimize" if sign > 0 else "maximize"
    verdict = message(formulation, status, told_stop(outcome), finished)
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
        history=[improvement(progress, prepared) for progress in outcome.history],
        options=dict(options),
        **description(formulation, best, names, tolerance),
        allowances={
            each.component.name: each.allowance for each in best.violations if each.allowance
        },
        statistics=_statistics(outcome),
        seconds=monitor.seconds(),
    )
    return Answer(result, formulation, points, multipliers, unreduced)


def _statistics(outcome: Outcome) -> dict[str, TacticStatistics]:
    total = sum(tally.work for tally in outcome.tallies.values()) or 1.0
    return {
        name: TacticStatistics(turns, float(work / total), new_bests, failures, last_failure)
        for name, (turns, work, new_bests, failures, last_failure) in outcome.tallies.items()
    }


def _by_name(pairs: Any) -> dict[str, float]:
    return {component.name: float(number) for component, number in pairs}
