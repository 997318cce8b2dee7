"""What a published method reports beyond any other search."""

from dataclasses import dataclass

from evominlp.metaheur._core.outcome import Outcome


@dataclass(frozen=True, kw_only=True)
class PresetOutcome(Outcome):
    first_feasible: int | None  # evaluations until a point was within the method's tolerances
    local_searches: int
    gave_up: bool  # no feasible population could be drawn
    fittest_violation: float  # of the member that the handler puts first
    penalty_factor: float | None
