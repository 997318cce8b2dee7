"""Runs one model through several solvers in turn."""

import contextlib
import functools
import math
from collections.abc import Callable, Iterable
from numbers import Integral
from typing import Any

from evominlp._comparison.certifying import certify
from evominlp._comparison.copying import pack
from evominlp._comparison.isolation import run_apart
from evominlp._comparison.judging import (
    cross_examine,
    improvements,
    judge,
    plain_point,
    time_to_best,
)
from evominlp._comparison.protocol import Task
from evominlp._comparison.results import Comparison, Row
from evominlp._options import OPTIONS, OptionError, Options
from evominlp._result import Result
from evominlp._solving.preparing import formulate_one_objective
from evominlp._solving.stages import run_stages
from evominlp._versions import versions
from evominlp.translate import Formulation

_OURS = "evominlp"
_DEFAULT_SECONDS = 10.0
_MOST_SEEDS = 1000


def compare(
    model: Any,
    solvers: str | Iterable[str] | None = None,
    *,
    time_limit: float | None = None,
    seeds: int | Iterable[int] | None = None,
    **options: Any,
) -> Comparison:
    """Solve a model with each solver, and check every answer on it. The model is not changed.

    A solver that is absent, refuses the model, crashes or hangs gets a row that says so. Ctrl-C
    returns the rows so far.

    Args:
        solvers: "evominlp", "scip", "maingo", "pounce", "highs", or any name that Pyomo knows.
            By default evominlp and SCIP, with HiGHS for a linear model or POUNCE for a
            continuous one.
        time_limit: Seconds for each run; 10 by default.
        seeds: How many times evominlp runs, counting up from `seed`; or the seeds themselves.
        options: Those of `solve`, but no `checkpoint`; `threads` is 1 by default.
            `feasibility_tolerance` holds for every solver, and for a preset.

    Raises:
        ModelError: If the model cannot be solved as it stands.
        ValueError: If an option is unknown or has an unusable value.
    """
    return run_comparison(model, solvers, seeds, Options({**options, "time_limit": time_limit}))


def run_comparison(
    model: Any, solvers: Any, seeds: Any, options: Options, announce: Callable[[str], object] = str
) -> Comparison:
    """`announce` is told each run's name as it starts."""
    options.refuse(("checkpoint",), "to a comparison, whose runs must each start afresh.")
    options = _on_equal_terms(options)
    if options["time_limit"] == math.inf:
        raise OptionError("A comparison needs a finite time_limit, since a solver may never end.")
    chosen_seeds = _read_seeds(seeds, options["seed"])
    formulation = formulate_one_objective(model)
    names = _default_solvers(formulation) if solvers is None else _read_solvers(solvers)
    sign = float(formulation.signs[0])
    packed = functools.cache(lambda: pack(model, [pair[0] for pair in plain_point(formulation)]))

    rows, interrupted = list[Row](), True
    with contextlib.suppress(KeyboardInterrupt):
        for name in names:
            if name != _OURS:
                announce(name)
                task = Task(name, options["time_limit"], options["feasibility_tolerance"])
                rows.append(judge(formulation, task, run_apart(task, packed())))
                continue
            for seed in chosen_seeds:
                announce(f"{name}, seed {seed}")
                answer = run_stages(model, Options({**options.given, "seed": seed}))
                result = (certify(answer) if options["certify"] else answer).result
                rows.append(_our_row(result, sign))
                if result.stop == "interrupted":
                    raise KeyboardInterrupt
        interrupted = False

    if feasible := [row for row in rows if row.feasible]:
        witness = min(feasible, key=lambda row: sign * (row.objective or 0.0))
        rows = [cross_examine(row, witness, sign) for row in rows]
    return Comparison(
        name=model.name,
        sense=("minimize" if sign > 0 else "maximize") if formulation.objectives else None,
        rows=rows,
        interrupted=interrupted,
        options=dict(options),
        versions=versions(),
    )


def _on_equal_terms(options: Options) -> Options:
    """Unless told otherwise, evominlp gets what the other solvers get."""
    terms: dict[str, Any] = {
        "time_limit": _DEFAULT_SECONDS,
        # A preset would otherwise loosen it for every solver, to as much as 1e-3.
        "feasibility_tolerance": OPTIONS["feasibility_tolerance"].default,
    }
    if options.client is None and options["scheduler"] is None:
        terms["threads"] = 1
    return Options(terms | options.given)


def _our_row(result: Result, sign: float) -> Row:
    tolerance = result.options["feasibility_tolerance"]
    found = [
        (best.seconds, best.objective) for best in result.history if best.violation <= tolerance
    ]
    history = improvements(found, sign) if result.objective is not None else []
    notes = (
        [result.certificate]
        if result.status in ("locally_optimal", "feasible")
        else [result.message]
    )
    return Row(
        solver=_OURS,
        seed=result.seed,
        status=result.status,
        feasible=result.feasible,
        objective=result.objective,
        violation=result.violation,
        seconds=result.seconds,
        time_to_best=time_to_best(history, sign),
        bound=result.bound,
        gap=result.gap,
        message=(notes[0] or "").partition("\n")[0],
        version=versions()[_OURS],
        variables=result.variables,
        history=history,
    )


def _default_solvers(formulation: Formulation) -> list[str]:
    if formulation.is_linear:
        return [_OURS, "scip", "highs"]
    return [_OURS, "scip"] if formulation.symbolic.integer.any() else [_OURS, "scip", "pounce"]


def _read_solvers(solvers: Any) -> list[str]:
    given = solvers.split(",") if isinstance(solvers, str) else solvers
    given = list(given) if isinstance(given, Iterable) else [given]
    if not all(isinstance(name, str) for name in given) or not "".join(given).strip():
        raise OptionError(f"solvers must be names, such as 'evominlp,scip', not {solvers!r:.60}.")
    return list(dict.fromkeys(name.strip().lower() for name in given if name.strip()))


def _read_seeds(seeds: Any, first: int) -> list[int]:
    if seeds is None:
        return [first]
    if isinstance(seeds, Integral) and not isinstance(seeds, bool):
        if 1 <= int(seeds) <= _MOST_SEEDS:
            return list(range(first, first + int(seeds)))
    elif isinstance(seeds, Iterable) and not isinstance(seeds, str):
        listed = [OPTIONS["seed"].check(seed) for seed in seeds]
        if listed:
            return list(dict.fromkeys(listed))
    raise OptionError(
        f"seeds must be a count from 1 to {_MOST_SEEDS}, or a list of seeds, not {seeds!r:.60}."
    )
