"""The last stage: judge what the search found on the user's model, and write the result."""

from dataclasses import dataclass
from typing import Any, Literal

from evominlp._options import Options
from evominlp._records import Alternative, Status, TacticStatistics
from evominlp._result import Result
from evominlp._solving.describing import description
from evominlp._solving.messages import message
from evominlp._solving.multipliers import Multipliers, multipliers_at
from evominlp._solving.points import Point, choose_points
from evominlp._solving.preparing import Prepared, false_constants
from evominlp._solving.presets import preset_notes, told_stop
from evominlp._solving.searching import improvement
from evominlp.metaheur import LONGEST_UNLIMITED, Monitor, Outcome, Stop
from evominlp.translate import Formulation

_WORST_VIOLATIONS = 10
_BOTTOMLESS = 1e30  # an objective that is still falling there has found a pole
_OVERTIME = 0.3  # seconds past the time limit by which the optimality check must end
_LOWERING_SHARE = 0.5  # of the time that preparing took


@dataclass(frozen=True)
class Answer:
    """A result, and the same in terms of the user's Pyomo objects."""

    result: Result
    formulation: Formulation
    points: list[Point]  # the result's own, then its alternatives
    multipliers: Multipliers | None


def conclude(prepared: Prepared, outcome: Outcome, options: Options, monitor: Monitor) -> Answer:
    formulation, tolerance = prepared.formulation, options["feasibility_tolerance"]
    points = choose_points(prepared, outcome, tolerance, monitor)
    best, sign = points[0], float(formulation.signs[0])
    feasible = best.violation <= tolerance

    status: Status
    multipliers = None
    if not feasible:
        proved = not formulation.variables or false_constants(formulation, tolerance)
        status = "infeasible" if proved else "no_solution"
    elif outcome.stop is Stop.DIVERGED:
        status = "diverged"
    else:
        # Differentiating the unpresolved model cannot be cut short, so its time is set aside.
        left = 0.0 if outcome.stop is Stop.INTERRUPTED else monitor.remaining()
        seconds = min(left, LONGEST_UNLIMITED) + _OVERTIME - _LOWERING_SHARE * prepared.seconds
        multipliers = multipliers_at(formulation, best.x, seconds)
        status = "feasible" if multipliers is None else "locally_optimal"
        if multipliers is None and sign * (best.objective or 0.0) < -_BOTTOMLESS:
            status = "diverged"

    names = [variable.name for variable, _ in best.pairs]

    def values(point: Point) -> dict[str, float]:
        return dict(zip(names, (value for _, value in point.pairs), strict=True))

    worst = [pair for pair in best.violations[:_WORST_VIOLATIONS] if pair.amount > tolerance]
    sense: Literal["minimize", "maximize"] = "minimize" if sign > 0 else "maximize"
    verdict = message(formulation, status, told_stop(outcome), best, tolerance)
    result = Result(
        status=status,
        stop=outcome.stop.value,
        message="\n".join([verdict, *preset_notes(outcome, options, best.violation)]),
        feasible=feasible,
        objective=best.objective if feasible else None,
        sense=sense if formulation.objectives else None,
        violation=best.violation,
        violations=_by_name(worst),
        variables=values(best),
        duals=_by_name(multipliers.duals if multipliers else []),
        reduced_costs=_by_name(multipliers.reduced_costs if multipliers else []),
        alternatives=[Alternative(p.objective, p.violation, values(p)) for p in points[1:]],
        evaluations=int(outcome.evaluations),
        history=[improvement(progress, sign) for progress in outcome.history],
        options=dict(options),
        **description(formulation, best, names, tolerance),
        statistics=_statistics(outcome),
        seconds=monitor.seconds(),
    )
    return Answer(result, formulation, points, multipliers)


def _statistics(outcome: Outcome) -> dict[str, TacticStatistics]:
    total = sum(tally.work for tally in outcome.tallies.values()) or 1.0
    return {
        name: TacticStatistics(turns, float(work / total), new_bests, failures, last_failure)
        for name, (turns, work, new_bests, failures, last_failure) in outcome.tallies.items()
    }


def _by_name(pairs: Any) -> dict[str, float]:
    return {component.name: float(number) for component, number in pairs}
