"""The ways to an answer that need no presolve: one local solve, and the roots of a system."""

import time
from collections.abc import Iterator

import numpy as np

from evominlp._options import Options
from evominlp._records import Improvement
from evominlp._solving.candidates import Candidate, Findings
from evominlp._solving.roots import LARGE, RootSearch, blocks_of, starting_point
from evominlp._solving.unreduced import Unreduced
from evominlp.metaheur import UNLIMITED, Monitor, Outcome, Stop, Tally, descents

_ITERATIONS = 1000  # of one method, unless the user says
_AIM = 0.1  # of the tolerance
_OPENING_SHARE = 0.6  # of the limits, for a local solve that opens a search
_ROOT_SHARE = 0.7  # of the limits; the rest is for a search of the whole model


def local_findings(unreduced: Unreduced, options: Options, monitor: Monitor) -> Iterator[Findings]:
    """From the current values, by one method after another, as long as the caller asks."""
    budget, spent, stop = options["max_evaluations"] or UNLIMITED, 0, Stop.SOLVED
    iterations = _ITERATIONS if options["max_iterations"] is None else options["max_iterations"]
    ends = _ends(unreduced, options, monitor, min(iterations, budget))
    while stop is Stop.SOLVED:
        with unreduced.until(time.perf_counter() + monitor.remaining(), monitor):
            if (end := next(ends, None)) is None:
                return
        spent += end[1]
        if monitor.remaining() <= 0:
            monitor.stop(Stop.TIME_LIMIT)
        cut_short = spent >= budget or (spent >= iterations and "max_iterations" in options.given)
        cut_short = (cut_short and not end[0].refined) or not iterations
        stop = monitor.reason or (Stop.EVALUATION_LIMIT if cut_short else Stop.SOLVED)
        yield _findings(unreduced, [end[0]], stop, min(spent, budget), monitor, "local")


def _ends(
    unreduced: Unreduced, options: Options, monitor: Monitor, iterations: int
) -> Iterator[tuple[Candidate, int]]:
    site = unreduced.site
    x, blocks = starting_point(site, unreduced.formulation.start), blocks_of(site)
    if not iterations or not (~site.space.integer & (site.space.lower < site.space.upper)).any():
        yield Candidate(x, False, False), 1
        return
    if not len(blocks.spare_columns):
        search = RootSearch(unreduced, blocks, options, options["max_evaluations"] or UNLIMITED)
        yield search.nearest(x), search.finder.evaluations
    aim = _AIM * options["feasibility_tolerance"]
    for end, converged, evaluations in descents(site, x, aim, iterations, monitor.halt):
        yield Candidate(end, converged, converged), evaluations


def opening_findings(unreduced: Unreduced, options: Options, monitor: Monitor) -> Findings | None:
    """What `auto` does before it searches: a square system's roots, or one local solve."""
    if found := _root_findings(unreduced, options, monitor):
        return found
    # From no start, the search has quicker means for a bilinear model.
    unguided = unreduced.site.problem.is_bilinear and np.isnan(unreduced.formulation.start).all()
    if len(unreduced.model.variables) < LARGE or unguided:
        return None
    budget = min(int(_OPENING_SHARE * (options["max_evaluations"] or UNLIMITED)), _ITERATIONS)
    seconds = max(_OPENING_SHARE * monitor.remaining(), min(monitor.remaining(), monitor.seconds()))
    clock, spent = Monitor(seconds), 0
    clock.halt = monitor.halt  # so that Ctrl-C reaches it
    with unreduced.until(time.perf_counter() + clock.remaining(), clock):
        for end, evaluations in _ends(
            unreduced, options, clock, max(budget // 9, 1) if budget < _ITERATIONS else budget
        ):
            spent += evaluations
            if end.refined or clock.remaining() <= 0:
                break
    monitor.halt[0] = monitor.reason is not None
    return _findings(unreduced, [end], monitor.reason or Stop.SOLVED, spent, monitor, "local")


def _root_findings(unreduced: Unreduced, options: Options, monitor: Monitor) -> Findings | None:
    """None for a model that has degrees of freedom to optimise."""
    budget = int(_ROOT_SHARE * (options["max_evaluations"] or UNLIMITED))
    site = unreduced.site
    with unreduced.until(time.perf_counter() + _ROOT_SHARE * monitor.remaining(), monitor):
        blocks, most = blocks_of(site), options["max_roots"]
        # Redundant equations, as in pooling models, can hide its degrees of freedom from a count.
        hidden = len(blocks.spare_rows) > 0 and site.problem.is_bilinear and most == 1
        if (len(blocks.spare_columns) or hidden) and unreduced.has_objective:
            return None
        search = RootSearch(unreduced, blocks, options, budget)
        roots = search.several(starting_point(site, unreduced.formulation.start), most)
    stop = monitor.reason or (Stop.SOLVED if len(roots) == most else Stop.STALLED)
    return _findings(unreduced, roots, stop, search.finder.evaluations, monitor, "blocks")


def _findings(
    unreduced: Unreduced,
    candidates: list[Candidate],
    stop: Stop,
    evaluations: int,
    monitor: Monitor,
    name: str,
) -> Findings:
    site = unreduced.site
    with np.errstate(all="ignore"):
        values = site.values.point(candidates[0].x)
        violation = np.nan_to_num(site.violations(values).max(), nan=np.inf, posinf=np.inf)
    objective = float(unreduced.formulation.signs[0] * values[0])
    tallies = {name: Tally(1, 1.0, int(candidates[0].promising), 0, "")}
    history = [Improvement(evaluations, monitor.seconds(), objective, float(violation))]
    return Findings(candidates, Outcome([], stop, evaluations, [], tallies=tallies), history)
