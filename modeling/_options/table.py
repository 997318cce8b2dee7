"""Every option of a solve. One row gives its default, its check, its flag and its Pyomo entry.

An option named like a field of the search's `Settings` or of a preset's `Recipe` is passed on to
it. Neither has defaults of its own.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from evominlp._options.domains import (
    ADDRESS,
    FILE,
    FINITE,
    FRACTION,
    POSITIVE,
    SECONDS,
    SWITCH,
    Domain,
    choice,
    real,
    whole,
)
from evominlp.metaheur import BOUND_HANDLINGS, COEFFICIENTS, HANDLERS, PRESETS, TOPOLOGIES
from evominlp.problems._spelling import suggestion


class OptionError(ValueError):
    """An option is unknown, or its value is unusable."""


class Option(NamedTuple):
    name: str
    domain: Domain
    default: Any
    help: str

    def check(self, value: Any) -> Any:
        checked = self.domain.read(value)
        if checked is None:
            raise OptionError(
                f"Option '{self.name}' must be {self.domain.expected}, not {value!r:.60}."
                + suggestion(value, self.domain.choices)
            )
        return checked


_ROWS = [
    Option(
        "method",
        choice("auto", "de", "pso", "local"),
        "auto",
        "auto: a memetic search; de: differential evolution; pso: a swarm; local: one local solve",
    ),
    Option(
        "preset",
        choice(*PRESETS),
        None,
        "run a published method as its paper has it, such as lampinen",
    ),
    Option("seed", whole(0), 0, "the seed of the random numbers"),
    Option("time_limit", SECONDS, None, "stop after this many seconds, translation included"),
    Option("max_evaluations", whole(1, 10**18), None, "stop after evaluating this many points"),
    Option("max_iterations", whole(0, 10**9), None, "with method local: iterations, at most"),
    Option("max_roots", whole(1, 1000), 1, "list up to this many roots of a square system"),
    Option("target", FINITE, None, "stop at a feasible point with this objective or better"),
    Option("threads", whole(1, 4096), None, "how many cores may be used (default: all)"),
    Option("scheduler", ADDRESS, None, "search on the Dask cluster whose scheduler is there"),
    Option("checkpoint", FILE, None, "keep the state of the run in this file"),
    Option("checkpoint_every", SECONDS, 60.0, "the time between two checkpoints"),
    Option("resume", SWITCH, False, "carry on from the checkpoint, if there is one"),
    Option("feasibility_tolerance", POSITIVE, 1e-6, "the absolute violation allowed in any row"),
    Option("polish", SWITCH, True, "refine points with local solvers"),
    Option("population_size", whole(4, 100_000), None, "members of a population or swarm"),
    Option(
        "epsilon_quantile",
        FRACTION,
        0.2,
        "the quantile of the first generation's violations at which the epsilon level starts",
    ),
    Option("epsilon_exponent", POSITIVE, 5.0, "how steeply the epsilon level falls"),
    Option("epsilon_generations", whole(0, 10**9), None, "generations until that level is zero"),
    Option("repair_probability", FRACTION, 1.0, "the chance that an infeasible trial is repaired"),
    Option("repair_steps", whole(0, 1000), 3, "Newton steps in one repair, at most"),
    Option("certify", SWITCH, False, "then have SCIP prove how far from optimal the answer can be"),
    Option("certify_time_limit", SECONDS, None, "SCIP's own time (default: time_limit, or 10)"),
    Option(
        "report_optimal",
        SWITCH,
        False,
        "tell Pyomo 'optimal' in place of 'locallyOptimal', as local solvers do",
    ),
]
_NOT_NEGATIVE = real("a finite number, 0 or more", lambda number: 0 <= number < math.inf)
# Without a preset these have no value. With one, a default holds where its paper sets nothing.
_PRESET_ROWS = [
    Option("constraint_handler", choice(*HANDLERS), None, "how two points compare"),
    Option("bound_handling", choice(*BOUND_HANDLINGS), None, "the fate of a move past a bound"),
    Option(
        "equality_tolerance", _NOT_NEGATIVE, None, "the miss of an equality that the search accepts"
    ),
    Option(
        "inequality_tolerance",
        _NOT_NEGATIVE,
        0.0,
        "the miss of an inequality that the search accepts",
    ),
    Option("max_generations", whole(1, 10**12), None, "generations in the run, the first included"),
    Option(
        "keep_feasible",
        SWITCH,
        True,
        "answer with the best feasible point met, not the fittest member",
    ),
    Option(
        "relax_equalities", SWITCH, False, "start with a wide equality tolerance, and narrow it"
    ),
    Option(
        "penalty_factor",
        POSITIVE,
        None,
        "the weight of the violation; searched for if there is none",
    ),
    Option("penalty_exponent", whole(1, 2), 1, "the power of each miss in the penalty"),
    Option(
        "objective_probability",
        FRACTION,
        None,
        "the chance that infeasible points compare by objective",
    ),
    Option("parents_first", SWITCH, False, "start stochastic ranking with the parents in front"),
    Option("max_draws", whole(1, 10**15), 5_000_000, "random points tried for one feasible member"),
    Option("scale_factor", POSITIVE, None, "a fixed F for differential evolution"),
    Option("crossover_rate", FRACTION, None, "a fixed CR for differential evolution"),
    Option(
        "coefficients", choice(*COEFFICIENTS), "constriction", "a swarm's inertia and attraction"
    ),
    Option("topology", choice(*TOPOLOGIES), "ring", "which particles inform each other"),
    Option("neighbours", whole(1, 100_000), 2, "the neighbours of a particle on the ring"),
    Option(
        "velocity_limit", POSITIVE, None, "the greatest speed, as a part of each variable's range"
    ),
    Option("turbulence", SWITCH, False, "kick particles at random, less often as the run goes on"),
    Option("local_searches", FRACTION, 0.0, "SQP searches for each generation, on average"),
]
PRESET_OPTIONS = {option.name: option for option in _PRESET_ROWS}
_ROWS += [row._replace(default=None, help=f"with a preset: {row.help}") for row in _PRESET_ROWS]
OPTIONS = {option.name: option for option in _ROWS}
# Python objects, which no command line can give and no result keeps.
OBJECTS = {
    "callback": Domain("a function", lambda value: value if callable(value) else None, None),
    "client": Domain(
        "a Dask Client", lambda value: value if hasattr(value, "nthreads") else None, None
    ),
}
# Where a run takes place and how it is kept, as against what it does.
PLACEMENT = ("threads", "scheduler", "checkpoint", "checkpoint_every", "resume", *OBJECTS)

# What other solvers call them, where spelling alone would suggest nothing or the wrong thing.
_ELSEWHERE = {
    "time_limit": ("maxtime", "max_time", "limits/time"),
    "max_evaluations": ("maxiter", "maxfev"),
    "feasibility_tolerance": ("tolerance", "feastol"),
    "population_size": ("popsize", "pop_size"),
    "seed": ("random_state", "rng"),
    "threads": ("workers", "n_jobs", "cores"),
}


def find_option(name: str, also: Sequence[str] = ()) -> Option:
    """`also` holds other keywords that the caller takes, which a typo may be meant for."""
    if name in OPTIONS:
        return OPTIONS[name]
    meant = next((ours for ours, theirs in _ELSEWHERE.items() if name in theirs), name)
    hint = (
        suggestion(meant, [*OPTIONS, *also, *(OBJECTS.keys() - {name})])
        or f" The options are {', '.join(OPTIONS)}."
    )
    raise OptionError(f"There is no option {name!r}.{hint}")
