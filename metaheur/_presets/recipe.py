"""Which parts make up a published method, and with what parameters. Imports nothing heavy."""

from dataclasses import dataclass

BISECTIONS = ("bisection", "bisection-momentum", "bisection-random")
NEED_FEASIBLE_START = ("preserving", *BISECTIONS)
HANDLERS = (
    "feasibility-rules",
    "epsilon",
    "penalty",
    "stochastic-ranking",
    "dominance",
    "normalised",
    "probabilistic-rules",
    *NEED_FEASIBLE_START,
)
BOUND_HANDLINGS = ("clip", "halfway", "reset", "rebound", "constraint")
COEFFICIENTS = ("constriction", "random", "three-swarms")
TOPOLOGIES = ("ring", "global", "wheel", "growing")


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """Each field is the option of the same name, which docs/presets.md explains.

    The comments say what None stands for.
    """

    method: str
    constraint_handler: str
    bound_handling: str
    equality_tolerance: float
    inequality_tolerance: float
    feasibility_tolerance: float
    population_size: int | None  # ten for each variable, and 100 at most
    max_evaluations: int | None
    max_generations: int | None
    keep_feasible: bool

    relax_equalities: bool
    epsilon_quantile: float
    epsilon_exponent: float
    epsilon_generations: int | None  # a fifth of the run
    penalty_factor: float | None  # searched for
    penalty_exponent: int
    objective_probability: float | None  # that of the handler's paper
    parents_first: bool
    max_draws: int

    scale_factor: float | None  # self-adapted, like the next
    crossover_rate: float | None

    coefficients: str
    topology: str
    neighbours: int
    velocity_limit: float | None
    turbulence: bool

    repair_steps: int
    repair_probability: float
    local_searches: float
    polish: bool

    @property
    def searches_penalty(self) -> bool:
        return self.constraint_handler == "penalty" and self.penalty_factor is None
