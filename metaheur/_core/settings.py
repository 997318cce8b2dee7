"""What a caller decides about a search."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The defaults are those of the options of the same names."""

    method: str  # "auto", "de" or "pso"
    seed: int
    time_limit: float | None  # as the user gave it; the Monitor holds the deadline
    max_evaluations: int | None
    target: float | None  # for the minimised objective
    feasibility_tolerance: float
    population_size: int | None
    polish: bool
    epsilon_quantile: float
    epsilon_exponent: float
    epsilon_generations: int | None
    repair_probability: float
    repair_steps: int
    without: frozenset[str] = (
        frozenset()
    )  # tactics left out: in the search of a part, and in ablations
