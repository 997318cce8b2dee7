"""The second stage: the search, with the user's options put into its terms."""

import contextlib
import dataclasses
import math
from collections.abc import Callable, Iterator

from evominlp._options import Options
from evominlp._records import Improvement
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
_CHECKING_SHARE, _CHECKING_OVERTIME = 0.5, 0.2  # of the translation's time; seconds past the limit
_MOST_CHECKING = 0.2  # of the time limit


def start_clock(options: Options) -> Monitor:
    unlimited = all(options[name] is None for name in ("time_limit", "max_evaluations", "preset"))
    return Monitor(LONGEST_UNLIMITED if unlimited else options["time_limit"])


def make_room_for_checking(monitor: Monitor) -> None:
    """Checking a large model's answer takes long, in proportion to its translation."""
    if monitor.time_limit is not None:
        needed = _CHECKING_SHARE * monitor.seconds() - _CHECKING_OVERTIME
        monitor.time_limit -= min(max(needed, 0.0), _MOST_CHECKING * monitor.time_limit)


def search_settings(options: Options, sign: float) -> Settings:
    """`sign` is -1 where the user maximises: the search always minimises."""
    fields = {field.name for field in dataclasses.fields(Settings)}
    chosen = {name: value for name, value in options.items() if name in fields}
    if options["target"] is not None:
        chosen["target"] = sign * options["target"]
    if options["time_limit"] == math.inf:  # it lifts the clock, and asks for no more patience
        chosen["time_limit"] = None
    return Settings(**chosen)


def shortened(settings: Settings) -> Settings:
    """For a model known to be infeasible: all that is wanted is a point at which to show it."""
    budget = min(settings.max_evaluations or _BRIEF_SEARCH, _BRIEF_SEARCH)
    return dataclasses.replace(settings, max_evaluations=budget)


def improvement(progress: Progress, sign: float) -> Improvement:
    objective = float(sign * progress.objective) + 0.0  # which turns -0.0 into 0.0
    return Improvement(
        int(progress.evaluations), progress.seconds, objective, float(progress.violation)
    )


@contextlib.contextmanager
def halting_callbacks(problem: Problem, monitor: Monitor) -> Iterator[None]:
    """Meanwhile, a black box is no longer called once the monitor's time is up."""
    if problem.callbacks is None:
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
) -> Outcome:
    sign = float(prepared.formulation.signs[0])

    def relay(progress: Progress) -> None:
        best = improvement(progress, sign)
        if report is not None:
            report(best)
        if options.callback is not None and not monitor.reason and options.callback(best):
            monitor.stop(Stop.INTERRUPTED)

    if report is not None or options.callback is not None:
        monitor.report = relay
    if options["preset"]:
        return run_preset(prepared, options, monitor)
    settings = search_settings(options, sign)
    if not false_constants(prepared.formulation, settings.feasibility_tolerance):
        if keeper and keeper.earlier:
            monitor.carry_on_from(keeper.earlier.seconds)
        # The search's own watch begins only after its first points.
        with resources_for(options) as resources, halting_callbacks(prepared.problem, monitor):
            options["threads"] = resources.threads  # for the result, which can then be repeated
            return search(prepared.problem, settings, monitor, prepared.start, resources, keeper)
    outcome = search(prepared.problem, shortened(settings), monitor, prepared.start)
    return dataclasses.replace(outcome, stop=Stop.SOLVED)
