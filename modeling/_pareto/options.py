"""Which options of a solve also apply to a front."""

from collections.abc import Mapping
from typing import Any

from evominlp._options import OPTIONS, OptionError, Options, find_option
from evominlp._options.domains import whole

APPLICABLE = (
    "seed",
    "time_limit",
    "max_evaluations",
    "feasibility_tolerance",
    "polish",
    "population_size",
    "repair_probability",
    "repair_steps",
)
_DEFAULTS = {"population_size": 100}
_KEYWORDS_OF_SOLVE = ("tee", "load_solutions")
_SIZES = whole(4, 5000)  # ranking takes time in the square of this, and cannot be interrupted


def front_options(given: Mapping[str, Any]) -> Options:
    chosen = {name: value for name, value in given.items() if value is not None}
    for name in given:
        if name not in _KEYWORDS_OF_SOLVE:
            find_option(name, also=["objectives"])
        if name in chosen and name not in APPLICABLE:
            raise OptionError(
                f"Option '{name}' does not apply to several objectives. "
                f"Those that do are {', '.join(APPLICABLE)}."
            )
    if "population_size" in chosen:
        OPTIONS["population_size"]._replace(domain=_SIZES).check(chosen["population_size"])
    return Options(_DEFAULTS | chosen)
