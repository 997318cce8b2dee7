"""The second stage: the search, with the user's options put into its terms."""

import contextlib
import dataclasses
import math
from collections.abc import Callable, Iterator

from evominlp._options import Options
from evominlp._records import Improvement
from evominlp._solving.candidates import Candidate, Findings
from evominlp._solving.preparing import Prepared, false_constants
from evominlp._solving.presets import run_preset
from evominlp._solving.resources import resources_for
from evominlp.metaheur import (
    LONGEST_UNLIMITED,
    Monitor,
    Outcome,
    Progress,
    Settings,
    SnapshotKeeper,
    Stop,
    search,
)
from evominlp.translate import Problem

Report = Callable[[Improvement], None]  # told the best point so far, many times a second

_BRIEF_SEARCH = 2000  # evaluations
_VERIFYING, _OVERTIME = 1.5, 0.2  # times the translation's time; seconds past the limit
_MOST_VERIFYING = 0.5  # of the time that is left, unless checking alone takes longer
_TRANSLATING = 3.0  # times the checking; what is beyond that went into an opening solve
_LOWERING = 0.8  # of the time for presolve and lowering


def start_clock(options: Options) -> Monitor:
    unlimited = all(options[name] is None for name in ("time_limit", "max_evaluations", "preset"))
    return Monitor(LONGEST_UNLIMITED if unlimited else options["time_limit"])


@contextlib.contextmanager
def leaving_time_to_verify(monitor: Monitor, checking: float) -> Iterator[None]:
    """Meanwhile the limit is nearer. Verifying an answer takes about as long as translating."""
    needed = max(_VERIFYING * min(monitor.seconds(), _TRANSLATING * checking) - _OVERTIME, 0.0)
    reserved = min(needed, max(_MOST_VERIFYING * monitor.remaining(), checking - _OVERTIME, 0.0))
    if monitor.time_limit is not None:
        monitor.time_limit -= reserved
    yield
    if monitor.time_limit is not None:
        monitor.time_limit += reserved


def search_settings(options: Options, prepared: Prepared | None = None) -> Settings:
    """Only a target needs the problem, whose objective is in units of its own."""
    fields = {field.name for field in dataclasses.fields(Settings)}
    chosen = {name: value for name, value in options.items() if name in fields}
    if options["target"] is not None:
        assert prepared is not None
        chosen["target"] = prepared.to_search(options["target"])
    if options["time_limit"] == math.inf:  # it lifts the clock, and asks for no more patience
        chosen["time_limit"] = None
    return Settings(**chosen)


def shortened(settings: Settings) -> Settings:
    """For a model known to be infeasible: all that is wanted is a point at which to show it."""
    budget = min(settings.max_evaluations or _BRIEF_SEARCH, _BRIEF_SEARCH)
    return dataclasses.replace(settings, max_evaluations=budget)


def improvement(progress: Progress, prepared: Prepared) -> Improvement:
    objective = prepared.to_user(progress.objective)
    return Improvement(
        int(progress.evaluations), progress.seconds, objective, float(progress.violation)
    )


@contextlib.contextmanager
def halting_callbacks(problem: Problem, monitor: Monitor) -> Iterator[None]:
    """Meanwhile, a black box is no longer called once the monitor's time is up."""
    if not problem.callbacks:
        yield
        return
    previous, problem.callbacks.halt = problem.callbacks.halt, monitor.halt
    try:
        with monitor.watching():
            yield
    finally:
        problem.callbacks.halt = previous


def run_search(
    prepared: Prepared,
    options: Options,
    monitor: Monitor,
    report: Report | None = None,
    keeper: SnapshotKeeper | None = None,
    spent: int = 0,
) -> Outcome:
    """`spent` evaluations have gone before."""

    def relay(progress: Progress) -> None:
        best = improvement(progress, prepared)
        if report is not None:
            report(best)
        if options.callback is not None and not monitor.reason and options.callback(best):
            monitor.stop(Stop.INTERRUPTED)

    if report is not None or options.callback is not None:
        monitor.report = relay
    if options["preset"]:
        return run_preset(prepared, options, monitor)
    settings = search_settings(options, prepared)
    if settings.max_evaluations:
        left = max(settings.max_evaluations - spent, 1)
        settings = dataclasses.replace(settings, max_evaluations=left)
    if not false_constants(prepared.formulation, settings.feasibility_tolerance):
        if keeper and keeper.earlier:
            monitor.carry_on_from(keeper.earlier.seconds)
        # The search's own watch begins only after its first points.
        with resources_for(options) as resources, halting_callbacks(prepared.problem, monitor):
            options["threads"] = resources.threads  # for the result, which can then be repeated
            outcome = search(prepared.problem, settings, monitor, prepared.start, resources, keeper)
            return dataclasses.replace(outcome, evaluations=outcome.evaluations + spent)
    outcome = search(prepared.problem, shortened(settings), monitor, prepared.start)
    return dataclasses.replace(outcome, stop=Stop.SOLVED)


def findings_of(outcome: Outcome, prepared: Prepared, options: Options) -> Findings:
    tolerance, restore = options["feasibility_tolerance"], prepared.presolved.restore
    return Findings(
        [Candidate(restore(s.x), s.violation <= tolerance, s.refined) for s in outcome.solutions],
        outcome,
        [improvement(progress, prepared) for progress in outcome.history],
        _LOWERING * prepared.seconds,
    )
