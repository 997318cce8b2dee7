"""How a user's choices change a preset."""

from collections.abc import Mapping
from typing import Any

from evominlp._options.table import OPTIONS, PRESET_OPTIONS
from evominlp.metaheur import BISECTIONS, NEED_FEASIBLE_START, PRESETS

_SWARM = ("coefficients", "topology", "neighbours", "velocity_limit", "turbulence")
_EPSILON = ("epsilon_quantile", "epsilon_exponent", "epsilon_generations")
# An option that the chosen parts would ignore is refused: (options, another option, its values).
_NEEDS = [
    (_SWARM, "method", ("pso",)),
    (("scale_factor", "crossover_rate"), "method", ("de",)),
    (("neighbours",), "topology", ("ring", "growing")),
    (_EPSILON, "constraint_handler", ("epsilon",)),
    (("penalty_factor", "penalty_exponent"), "constraint_handler", ("penalty",)),
    (
        ("objective_probability",),
        "constraint_handler",
        ("stochastic-ranking", "probabilistic-rules"),
    ),
    (("parents_first",), "constraint_handler", ("stochastic-ranking",)),
    (("max_draws",), "constraint_handler", NEED_FEASIBLE_START),
]
_RELAXABLE = ("feasibility-rules", "probabilistic-rules", "stochastic-ranking")


def preset_values(given: Mapping[str, Any]) -> dict[str, Any]:
    """The options as the preset in `given` sets them, with the user's choices on top."""
    if "preset" not in given:
        return {}
    values = {name: option.default for name, option in (OPTIONS | PRESET_OPTIONS).items()}
    values |= PRESETS[given["preset"]]
    if "max_evaluations" in given or "max_generations" in given:  # either replaces the budget
        values["max_evaluations"] = values["max_generations"] = None
    values |= given
    # The check must accept what the search accepts, so one that is not given follows the other.
    tolerances = ("equality_tolerance", "inequality_tolerance")
    if "feasibility_tolerance" not in given:
        values["feasibility_tolerance"] = max(
            values[name] for name in ("feasibility_tolerance", *tolerances)
        )
    for name in tolerances:
        if name not in given:
            values[name] = min(values[name], values["feasibility_tolerance"])
    return values


def preset_conflict(given: Mapping[str, Any], values: Mapping[str, Any]) -> str | None:
    """Why these options do not go together, if they do not."""
    if "preset" not in given:
        for name in given:
            if name in PRESET_OPTIONS:
                return f"Option '{name}' changes a preset. Name one, such as preset='cantu-repair'."
        return None
    method, handler = values["method"], values["constraint_handler"]
    if method in ("auto", "local"):
        return "A preset runs one method: give method='de' or 'pso', or leave it out."
    if handler == "dominance" and method == "pso":
        return (
            "Dominance leaves most pairs of points unordered, so it cannot choose a swarm's "
            "leader. Use method='de', or another constraint_handler."
        )
    if handler in BISECTIONS and method == "de":
        return (
            f"The handler {handler!r} shortens a particle's velocity, and differential evolution "
            "has none. Use method='pso', or constraint_handler='preserving'."
        )
    if values["relax_equalities"] and handler not in _RELAXABLE:
        return f"Option 'relax_equalities' needs a constraint_handler among {_RELAXABLE}."
    for names, other, allowed in _NEEDS:
        for name in names:
            if name in given and values[other] not in allowed:
                return (
                    f"Option '{name}' has no effect with {other}={values[other]!r}. "
                    f"Leave it out, or set {other} to {' or '.join(map(repr, allowed))}."
                )
    return None
