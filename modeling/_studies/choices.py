"""Reads what the user asks a study to run: its problems, its methods and its seeds."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from evominlp import problems as built_in
from evominlp._options import OPTIONS, PLACEMENT, Option, OptionError, Options, parse_assignments
from evominlp._options.domains import FINITE, Domain, whole
from evominlp.problems._spelling import suggestion
from evominlp.translate import ModelError

_SEARCHES = tuple(name for name in OPTIONS["method"].domain.choices if name != "local")
_PRESETS = OPTIONS["preset"].domain.choices
_MOST_SEEDS = 1_000_000
_REFUSED = {
    "seed": "Give seeds in its place",
    "preset": "Name the preset among the methods",
    "target": "Give optima, and stop_at_optimum=True",
    "certify": "Certify a single solve, and give its objective among the optima",
    "certify_time_limit": "Leave it out",
}


class Subject(NamedTuple):
    name: str
    model: Any
    optimum: float | None


def checked(name: str, domain: Domain, value: Any) -> Any:
    return Option(name, domain, None, "").check(value)


def read_seeds(seeds: Any) -> list[int]:
    if isinstance(seeds, str) or not isinstance(seeds, Iterable):
        return list(range(checked("seeds", whole(1, _MOST_SEEDS), seeds)))
    chosen = [checked("seeds", whole(0), seed) for seed in seeds]
    _require_distinct("seed", chosen)
    return chosen


def read_methods(methods: Any, shared: Mapping[str, Any]) -> dict[str, Options]:
    """A method is a name and then any options of its own: "innocente-pf neighbours=10"."""
    texts = _as_list(methods)
    for text in texts:
        if not isinstance(text, str) or not text.strip():
            raise OptionError(f"A method must be a name such as 'de' or 'lampinen', not {text!r}.")
    _require_distinct("method", texts)
    return {text: _read_method(text, shared) for text in texts}


def _read_method(text: str, shared: Mapping[str, Any]) -> Options:
    name, *rest = text.split(maxsplit=1)
    assigned = parse_assignments("".join(rest))
    for option in assigned.keys() & PLACEMENT:
        raise OptionError(f"Option '{option}' is for the whole study, not for the method {name!r}.")
    own = {**shared, **assigned}
    for option, remedy in _REFUSED.items():
        if option in own:
            raise OptionError(f"A study takes no option '{option}'. {remedy}.")
    if name in _PRESETS:
        return Options({**own, "preset": name})
    if name not in _SEARCHES:
        known = (*_SEARCHES, *_PRESETS)
        hint = suggestion(name, known) or f" The methods are {', '.join(known)}."
        raise OptionError(f"There is no method {name!r}.{hint}")
    if "method" in own:
        raise OptionError(f"The method {name!r} takes no option 'method': that changes a preset.")
    return Options({**own, "method": name})


def read_problems(problems: Any, optima: Mapping[str, float] | None) -> list[Subject]:
    if isinstance(problems, Mapping):
        subjects = [_read_problem(entry)._replace(name=str(key)) for key, entry in problems.items()]
    else:
        subjects = [_read_problem(entry) for entry in _as_list(problems)]
    names = [subject.name for subject in subjects]
    _require_distinct("problem", names, " To name them, give a dict from names to models.")
    if not isinstance(optima, Mapping | None):
        raise OptionError(f"optima must be a dict from problems' names to values, not {optima!r}.")
    known = {name: checked("optima", FINITE, value) for name, value in (optima or {}).items()}
    for name in known:
        if name not in names:
            hint = suggestion(name, names) or f" The problems are {', '.join(names)}."
            raise OptionError(f"An optimum is given for {name!r}, which is not studied.{hint}")
    return [each._replace(optimum=known.get(each.name, each.optimum)) for each in subjects]


def _read_problem(entry: Any) -> Subject:
    from evominlp._files import load_model

    if not isinstance(entry, str | os.PathLike):
        return Subject(str(getattr(entry, "name", entry)), entry, None)
    if entry in built_in.names():
        name = str(entry)
        return Subject(name, built_in.build(name), built_in.describe(name).optimum)
    if not Path(entry).suffix:
        raise ModelError(
            f"{os.fspath(entry)!r} is neither a .py or .nl file nor a built-in problem."
            f"{suggestion(os.fspath(entry), built_in.names())} 'evominlp problems' lists those."
        )
    return Subject(os.fspath(entry), load_model(entry), None)


def _as_list(entries: Any) -> list[Any]:
    # A Pyomo block can be iterated over too.
    single = isinstance(entries, str) or hasattr(entries, "component_objects")
    return [entries] if single or not isinstance(entries, Iterable) else list(entries)


def _require_distinct(kind: str, entries: list[Any], remedy: str = "") -> None:
    if not entries:
        raise OptionError(f"A study needs at least one {kind}.")
    seen = set()
    for entry in entries:
        if entry in seen:
            raise OptionError(f"The {kind} {entry!r} is given twice.{remedy}")
        seen.add(entry)
