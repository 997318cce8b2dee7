"""What a solve found, as plain data: nothing of Pyomo or of the search is in it."""

from dataclasses import dataclass, field, fields
from typing import Any, Literal, NamedTuple

Status = Literal["locally_optimal", "feasible", "diverged", "no_solution", "infeasible"]


class Improvement(NamedTuple):
    """The best point of the search at one moment, in the user's own sense of the objective."""

    evaluations: int
    seconds: float
    objective: float
    violation: float


class Alternative(NamedTuple):
    """Another feasible point, checked on the model like the answer."""

    objective: float | None
    violation: float
    variables: dict[str, float]


class ActiveConstraint(NamedTuple):
    """A constraint that holds without slack."""

    side: Literal["lower", "upper", "equality"]
    limit: float  # its bound on that side


class Allowance(NamedTuple):
    """Why a row counts as met, though it is missed by more than the tolerance."""

    reason: Literal["rounding", "scaling_factor"]
    violation: float
    allowed: float


class TacticStatistics(NamedTuple):
    turns: int
    work_share: float  # from 0 to 1
    new_bests: int
    failures: int  # exceptions that cost it a step
    last_failure: str


@dataclass(frozen=True, kw_only=True, repr=False)
class SolveRecord:
    """What a solve found. Components are given by their full Pyomo names.

    Attributes:
        status: "locally_optimal" (first-order conditions hold with the integers fixed),
            "feasible", "diverged" (feasible, and the objective seems unbounded), "no_solution"
            (none was found) or "infeasible" (proved).
        stop: Why the search ended: "stalled", "solved", "target", "time_limit",
            "evaluation_limit", "interrupted" or "diverged".
        message: The outcome in words; after a failure, its causes and what to try.
        feasible: Whether the point satisfies the user's own model within the tolerance.
        objective: None if the point is not feasible, or the model has no objective.
        sense: "minimize" or "maximize"; None without an objective.
        violation: The point's worst violation; infinite where the model is undefined.
        violations: The worst violations beyond the tolerance, largest first, ten at most.
        variables: The point. If it is not feasible, it is the least violating one met.
        duals: d(objective) / d(bound) of each constraint; empty unless locally optimal.
        reduced_costs: The same for the variables' bounds.
        alternatives: Other distinct feasible points, best first.
        evaluations: How many points the search evaluated.
        seconds: Wall time, with translation and checking, without imports and compilation.
        history: Each improvement of the best point.
        options: The value of every option, defaults included.
        bound: With `certify`, the objective that SCIP proved no point to better; else None.
        gap: The most by which the objective then misses the optimum, as a share of the optimum.
        certificate: With `certify`, what was proved or why nothing was, in words.
        name: The model's name.
        variable_bounds: Each variable's (lower, upper), with None where there is none.
        units: Those of the variables that have any.
        active_constraints: The constraints that hold without slack at the point.
        versions: Of evominlp, Python and the libraries that did the work.
        allowances: The rows that are met only to their rounding error or their scaling_factor.
        statistics: What each tactic of the search did, by its name.
        expressions: The values of the model's named Expressions, at a feasible point.
        objective_parts: The names of those that the objective is a sum of.
        sensitivities: d(objective) / d(Param) of each mutable Param; empty unless locally optimal.
        drawing: A heat network's grid diagram, as SVG.
    """

    status: Status
    stop: str
    message: str
    feasible: bool
    objective: float | None
    sense: Literal["minimize", "maximize"] | None
    violation: float
    violations: dict[str, float]
    variables: dict[str, float]
    duals: dict[str, float]
    reduced_costs: dict[str, float]
    alternatives: list[Alternative]
    evaluations: int
    seconds: float
    history: list[Improvement]
    options: dict[str, Any]
    bound: float | None = None
    gap: float | None = None
    certificate: str | None = None
    name: str = ""
    variable_bounds: dict[str, tuple[float | None, float | None]] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    active_constraints: dict[str, ActiveConstraint] = field(default_factory=dict)
    versions: dict[str, str] = field(default_factory=dict)
    allowances: dict[str, Allowance] = field(default_factory=dict)
    statistics: dict[str, TacticStatistics] = field(default_factory=dict)
    expressions: dict[str, float] = field(default_factory=dict)
    objective_parts: list[str] = field(default_factory=list)
    sensitivities: dict[str, float] = field(default_factory=dict)
    drawing: str = ""

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle of an earlier release lacks the fields that have been added since."""
        added = {f.name: f.default_factory() for f in fields(self) if callable(f.default_factory)}
        vars(self).update(added | state)

    @property
    def seed(self) -> int:
        return self.options["seed"]
