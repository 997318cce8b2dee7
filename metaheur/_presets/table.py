"""The published methods, as the options that each sets. The others keep their defaults.

docs/papers.md lists the choices made where a paper is silent.
"""

from typing import Any

_PLAIN: dict[str, Any] = {"repair_steps": 0, "polish": False}  # unless its paper has them
_CANTU = _PLAIN | {
    "method": "de",
    "constraint_handler": "feasibility-rules",
    "bound_handling": "reset",
    "equality_tolerance": 1e-4,
    "inequality_tolerance": 1e-8,  # or rounding would decide whether a Newton step has arrived
    "max_evaluations": 200_000,
}
_LAMPINEN = _PLAIN | {
    "method": "de",
    "constraint_handler": "dominance",
    "bound_handling": "reset",
    "equality_tolerance": 1e-3,
    "population_size": 30,
    "max_generations": 9000,
    "scale_factor": 0.9,
    "crossover_rate": 0.9,
}
_TOSCANO = _PLAIN | {
    "method": "pso",
    "constraint_handler": "normalised",
    "bound_handling": "halfway",
    "equality_tolerance": 1e-3,
    "population_size": 40,
    "max_generations": 8500,
    "coefficients": "random",
    "topology": "global",
    "turbulence": True,
}
_INNOCENTE = _PLAIN | {
    "method": "pso",
    "constraint_handler": "feasibility-rules",
    "bound_handling": "constraint",
    "equality_tolerance": 1e-12,
    "inequality_tolerance": 1e-12,
    "population_size": 40,
    "max_generations": 8500,
    "coefficients": "three-swarms",
    "velocity_limit": 0.5,
}


def _with(paper: dict[str, Any], handler: str, **changes: Any) -> dict[str, Any]:
    return {**paper, "constraint_handler": handler, **changes}


PRESETS = {
    "cantu-penalty": _with(_CANTU, "penalty"),
    "cantu-stochastic-ranking": _with(_CANTU, "stochastic-ranking"),
    "cantu-feasibility-rules": _CANTU,
    "cantu-epsilon": _with(_CANTU, "epsilon"),
    "cantu-repair": _with(_CANTU, "epsilon", repair_steps=3, bound_handling="clip"),
    "lampinen": _LAMPINEN,
    "toscano": _TOSCANO,
    "innocente-pf": _with(_INNOCENTE, "preserving"),
    "innocente-pfpr": _INNOCENTE,
    "innocente-pfppr": _with(_INNOCENTE, "probabilistic-rules"),
    "innocente-pfpr-rec": _with(_INNOCENTE, "feasibility-rules", relax_equalities=True),
    "innocente-pfppr-rec": _with(_INNOCENTE, "probabilistic-rules", relax_equalities=True),
    "innocente-apm": _with(
        _INNOCENTE, "penalty", penalty_factor=1e6, penalty_exponent=2, keep_feasible=False
    ),
    "innocente-bm": _with(_INNOCENTE, "bisection"),
    "innocente-bmem": _with(_INNOCENTE, "bisection-momentum"),
    "innocente-bmpem": _with(_INNOCENTE, "bisection-random"),
}
