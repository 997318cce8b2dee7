"""Says in words how the search for a front ended."""

from evominlp._solving.finishing import Finished
from evominlp._solving.messages import message
from evominlp._solving.points import Point
from evominlp._solving.preparing import false_constants
from evominlp.metaheur import FrontOutcome, Stop
from evominlp.translate import Formulation, describe

_ENDINGS = {
    Stop.STALLED: "The search stopped when the front had ceased to move.",
    Stop.SOLVED: "No variable is left free.",
    Stop.TIME_LIMIT: "The search stopped at the time limit.",
    Stop.EVALUATION_LIMIT: "The search stopped at the evaluation limit.",
    Stop.INTERRUPTED: "The search was interrupted.",
}


def success(formulation: Formulation, outcome: FrontOutcome, count: int, unchecked: int) -> str:
    found = "1 feasible point" if count == 1 else f"{count} feasible, non-dominated points"
    lines = [f"Found {found}; better ones may exist. {_ENDINGS.get(outcome.stop, '')}".rstrip()]
    if outcome.unbounded is not None:
        lines.append(
            f"{describe(formulation.objectives[outcome.unbounded])} seems to be unbounded, so the "
            "search stopped. Bound it with a constraint, or look for a wrong sense."
        )
    if unchecked:
        lines.append(f"{unchecked} more are left out: no time was left to check them on the model.")
    return "\n".join(lines)


def failure(formulation: Formulation, stop: Stop, closest: Point, tolerance: float) -> str:
    proved = not formulation.variables or false_constants(formulation, tolerance)
    return message(formulation, "infeasible" if proved else "no_solution", stop, Finished(closest))
