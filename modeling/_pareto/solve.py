"""Runs the stages of a search for a front in turn."""

import dataclasses
import time
from typing import Any

import numpy as np

from evominlp._options import Options
from evominlp._pareto.checking import check, non_dominated
from evominlp._pareto.front import Front, FrontPoint
from evominlp._pareto.messages import failure, success
from evominlp._pareto.objectives import choose_objectives
from evominlp._pareto.options import APPLICABLE, front_options
from evominlp._solving.points import Point
from evominlp._solving.preparing import Prepared, false_constants, prepare
from evominlp._solving.process import interruptible, one_blas_thread, warm_up
from evominlp._solving.searching import Report, improvement, search_settings, shortened, start_clock
from evominlp._solving.unreduced import Unreduced
from evominlp._versions import versions
from evominlp.metaheur import FrontOutcome, Monitor, Stop, project, search_front
from evominlp.translate import Problem, Vector, formulate, lower

_CHECKING_SHARE = 0.4  # of the time left, set aside at most
_OVERTIME = 0.3  # seconds past the time limit in which points are still checked
_AFTER_INTERRUPT = 2.0  # seconds


def pareto(model: Any, objectives: Any = None, **options: Any) -> Front:
    """Search for the best trade-offs between two or more objectives.

    The model is left as it is; `Front.load` puts a chosen point into it. Ctrl-C returns the front
    so far.

    Args:
        objectives: Objective components or their names, active or not, each with its own sense.
            By default, the model's active ones.
        options: `seed`, `time_limit`, `max_evaluations`, `feasibility_tolerance`, `polish`,
            `population_size` (the most points returned), `repair_probability` and `repair_steps`.

    Raises:
        ModelError: If the model or the objectives cannot be used. The message gives the remedy.
        ValueError: If an option is unknown, does not apply, or has an unusable value.
    """
    return find_front(model, objectives, front_options(options))


def find_front(
    model: Any, objectives: Any, options: Options, report: Report | None = None
) -> Front:
    """`report` is told the best value of the first objective."""
    warm_up()
    monitor = start_clock(options)
    with one_blas_thread():
        prepared = prepare(formulate(model, choose_objectives(model, objectives)))
        if report is not None:
            monitor.report = lambda progress: report(improvement(progress, prepared))
        with interruptible(monitor):
            return _conclude(prepared, _search(prepared, options, monitor), options, monitor)


def _search(prepared: Prepared, options: Options, monitor: Monitor) -> FrontOutcome:
    model, problem, limit = prepared.presolved.model, prepared.problem, monitor.time_limit

    def weighted(weights: Vector) -> Problem:
        # An objective of weight zero stays in the sum, so that it must still have a value.
        total = model.graph.sum(zip(weights.tolist(), model.objectives, strict=True))
        single = lower(dataclasses.replace(model, objectives=[total]))
        return dataclasses.replace(single, space=problem.space)

    settings = search_settings(options)
    if false_constants(prepared.formulation, settings.feasibility_tolerance):
        outcome = search_front(problem, None, shortened(settings), monitor, prepared.start)
        return outcome._replace(stop=Stop.SOLVED)
    if limit is not None:
        checking = options["population_size"] * _seconds_per_check(prepared)
        monitor.time_limit = limit - min(checking, _CHECKING_SHARE * max(monitor.remaining(), 0.0))
    outcome = search_front(problem, weighted, settings, monitor, prepared.start)
    monitor.time_limit = limit
    return outcome


def _seconds_per_check(prepared: Prepared) -> float:
    space, began = prepared.problem.space, time.perf_counter()
    check(prepared.formulation, prepared.presolved.restore(space.box_upper), np.inf)
    return time.perf_counter() - began


def _conclude(
    prepared: Prepared, outcome: FrontOutcome, options: Options, monitor: Monitor
) -> Front:
    formulation, tolerance = prepared.formulation, options["feasibility_tolerance"]
    names = [objective.name for objective in formulation.objectives]
    checked = _check_in_time(prepared, outcome, tolerance, monitor)
    front = non_dominated((p for p in checked if p.feasible), formulation.signs)
    if monitor.reason is Stop.INTERRUPTED:
        outcome = outcome._replace(stop=Stop.INTERRUPTED)
    if front:
        message = success(formulation, outcome, len(front), len(outcome.x) - len(checked))
    else:
        closest = min(checked, key=lambda point: point.violation)
        message = failure(formulation, outcome.stop, closest, tolerance)
    variables = [variable.name for variable, _ in checked[0].pairs]
    return Front(
        senses={
            name: "minimize" if sign > 0 else "maximize"
            for name, sign in zip(names, formulation.signs, strict=True)
        },
        points=[
            FrontPoint(
                dict(zip(names, point.objectives, strict=True)),
                point.violation,
                dict(zip(variables, (value for _, value in point.pairs), strict=True)),
            )
            for point in front
        ],
        stop=outcome.stop.value,
        message=message,
        evaluations=int(outcome.evaluations),
        seconds=monitor.seconds(),
        options={name: options[name] for name in APPLICABLE},
        versions=versions(),
        name=formulation.block.name,
    )


def _check_in_time(
    prepared: Prepared, outcome: FrontOutcome, tolerance: float, monitor: Monitor
) -> list[Point]:
    """The ends come first and the most crowded points last, so a part is still a whole front."""
    began, checked, unreduced = monitor.seconds(), list[Point](), Unreduced(prepared.formulation)
    for x in outcome.x:
        waited = monitor.reason is Stop.INTERRUPTED and monitor.seconds() - began > _AFTER_INTERRUPT
        late = waited or monitor.remaining() < -_OVERTIME
        if late and len(checked) >= len(prepared.formulation.objectives):
            break
        point = check(prepared.formulation, prepared.presolved.restore(np.array(x)), tolerance)
        if not point.feasible and len(outcome.x) > 1:  # it met the rows in the search's units
            with unreduced.until(np.inf) as site:
                point = check(prepared.formulation, project(site, point.x).x, tolerance)
        checked.append(point)
    return checked
