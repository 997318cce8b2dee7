"""Runs a study: plans its tasks, has them run, and sums up what they found."""

import contextlib
import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from evominlp._options import PLACEMENT, Options
from evominlp._options.domains import FRACTION, SWITCH, whole
from evominlp._solving.preparing import Prepared, formulate_one_objective, prepare, presolve_steps
from evominlp._solving.process import interruptible, one_blas_thread, warm_up
from evominlp._solving.resources import resources_for
from evominlp._studies.cells import Cell
from evominlp._studies.checkpoint import StudyCheckpoint
from evominlp._studies.choices import Subject, checked, read_methods, read_problems, read_seeds
from evominlp._studies.dispatch import run_tasks
from evominlp._studies.records import Row, Run, Study
from evominlp._studies.share import feasible_share, tolerances_of
from evominlp._studies.summary import summarise
from evominlp._studies.tasks import Task
from evominlp._versions import versions
from evominlp.metaheur import Monitor
from evominlp.translate import ENCODING_STEPS, ModelError

# Runs of small models hold the GIL for much of their time, so more threads would only queue.
_MOST_THREADS_BY_DEFAULT = 4


def study(
    problems: Any,
    methods: str | Iterable[str] = "auto",
    *,
    seeds: int | Iterable[int] = 10,
    optima: Mapping[str, float] | None = None,
    success_gap: float = 1e-4,
    stop_at_optimum: bool = False,
    samples: int = 100_000,
    **options: Any,
) -> Study:
    """Run each method on each problem with each seed. The models are left as they are.

    Ctrl-C returns the runs that have finished.

    Args:
        problems: A Pyomo model, a built-in problem's name or a model file; a list of those; or a
            dict that names them.
        methods: "auto", "de", "pso" or a preset's name, each followed by any options of its own,
            as in "innocente-pf neighbours=10".
        seeds: How many, counted from 0; or the seeds themselves.
        optima: Best known objectives, by problem name. A built-in problem brings its own.
        success_gap: A feasible run succeeds within this times max(|optimum|, 1) of the optimum.
        stop_at_optimum: End a run as soon as it succeeds.
        samples: Random points for the feasible share of the box; 0 for none.
        options: Those of `solve`, for every method. `threads`, `client` and `scheduler` spread the
            runs, and `checkpoint` and `resume` keep those that have finished.

    Raises:
        ModelError: If a model cannot be solved as it stands. No run has begun by then.
        ValueError: If an argument is unknown or has an unusable value.
    """
    settings = study_settings(seeds, success_gap, stop_at_optimum, samples)
    chosen = read_methods(methods, options)
    return run_study(read_problems(problems, optima), chosen, settings)


def study_settings(
    seeds: Any, success_gap: Any, stop_at_optimum: Any, samples: Any
) -> dict[str, Any]:
    return {
        "seeds": read_seeds(seeds),
        "success_gap": checked("success_gap", FRACTION, success_gap),
        "stop_at_optimum": checked("stop_at_optimum", SWITCH, stop_at_optimum),
        "samples": checked("samples", whole(0, 10**12), samples),
    }


def run_study(
    subjects: list[Subject],
    methods: Mapping[str, Options],
    settings: dict[str, Any],
    report: Callable[[int, int], None] | None = None,
) -> Study:
    """`report` is told how many runs have ended, and of how many."""
    placement = next(iter(methods.values()))  # all agree on that
    placement.refuse(("callback",), "to a study. Leave it out.")
    warm_up()
    seeds = settings["seeds"]
    with one_blas_thread():
        unreduced = {subject.name: _prepare(subject, ENCODING_STEPS) for subject in subjects}
        checkpoint = None
        if placement["checkpoint"] is not None:
            checkpoint = StudyCheckpoint(placement, subjects, dict(methods), settings)
        cells = [
            cell
            for subject in subjects
            for cell in _cells(subject, methods, unreduced[subject.name], settings["success_gap"])
        ]
        tasks = [task for cell in cells for task in cell.tasks(seeds, settings["stop_at_optimum"])]
        runs = _run_all(cells, seeds, tasks, placement, checkpoint, report)

    rows: list[Row] = []
    shares: dict[tuple[str, tuple[float, float]], float] = {}
    for first, each in zip(range(0, len(tasks), len(seeds)), cells, strict=True):
        own = [runs[position] for position in range(first, first + len(seeds)) if position in runs]
        if not own:
            continue
        name, tolerances = key = each.subject.name, tolerances_of(each.options)
        if settings["samples"] and key not in shares:
            shares[key] = feasible_share(unreduced[name].problem, tolerances, settings["samples"])
        recipe = tasks[first].recipe
        penalised = recipe is not None and recipe.constraint_handler == "penalty"
        factor = recipe.penalty_factor if recipe and penalised else None
        rows.append(summarise(own, each.sign, each.subject.optimum, factor, shares.get(key)))
    return Study(
        rows=rows,
        runs=[runs[position] for position in sorted(runs)],
        settings=settings,
        options={method: _in_force(options) for method, options in methods.items()},
        versions=versions(),
        interrupted=len(runs) < len(tasks),
    )


def _run_all(
    cells: list[Cell],
    seeds: list[int],
    tasks: list[Task],
    placement: Options,
    checkpoint: StudyCheckpoint | None,
    report: Callable[[int, int], None] | None,
) -> dict[int, Run]:
    """The finished runs, by their positions among the tasks."""
    earlier = checkpoint.earlier if checkpoint else {}
    keys = [(cell.subject.name, cell.method, seed) for cell in cells for seed in seeds]
    runs = {position: earlier[key] for position, key in enumerate(keys) if key in earlier}
    waiting = {position: task for position, task in enumerate(tasks) if position not in runs}
    with contextlib.ExitStack() as stack:
        resources, whole = stack.enter_context(resources_for(placement)), Monitor(None)
        if placement["threads"] is None:
            resources = resources._replace(threads=min(resources.threads, _MOST_THREADS_BY_DEFAULT))
        stack.enter_context(interruptible(whole))
        if checkpoint:
            stack.callback(checkpoint.save, now=True)
        for news in stack.enter_context(contextlib.closing(run_tasks(waiting, resources, whole))):
            if news:
                position, finished = news
                cell, seed = divmod(position, len(seeds))
                runs[position] = cells[cell].judge(seeds[seed], finished)
                if checkpoint:
                    checkpoint.add(runs[position])
                if report:
                    report(len(runs), len(tasks))
            if checkpoint:
                checkpoint.save()
    if whole.reason and len(runs) < len(tasks):
        warnings.warn(
            f"The study was interrupted, and holds {len(runs):,} of its {len(tasks):,} runs.",
            stacklevel=4,
        )
    return runs


def _cells(
    subject: Subject, methods: Mapping[str, Options], unreduced: Prepared, gap: float
) -> list[Cell]:
    """Methods with the same presolve share one translation."""
    forms, cells = {tuple(ENCODING_STEPS): unreduced}, []
    for method, options in methods.items():
        steps: Any = tuple(presolve_steps(options))
        if steps not in forms:
            forms[steps] = _prepare(subject, steps)
        cells.append(Cell(subject, method, options, forms[steps], gap))
    return cells


def _prepare(subject: Subject, steps: Any) -> Prepared:
    try:
        return prepare(formulate_one_objective(subject.model), steps)
    except ModelError as error:
        raise ModelError(f"In the problem {subject.name!r}: {error}") from None


def _in_force(options: Options) -> dict[str, Any]:
    names = [name for name in options if name not in ("seed", *PLACEMENT)]
    return {name: options[name] for name in names if options[name] is not None}
