"""The runs of a study. Each is arrays and settings alone, so it can go to any thread or process."""

import time
from typing import NamedTuple

from evominlp.metaheur import Monitor, Outcome, Recipe, Settings, Stop, run_recipe, search_alone
from evominlp.translate import Problem, Vector


class Task(NamedTuple):
    problem: Problem
    settings: Settings  # with the seed and the target
    recipe: Recipe | None  # a published method, which takes the place of the other settings
    start: Vector
    time_limit: float | None


class Finished(NamedTuple):
    outcome: Outcome
    seconds: float
    cpu_seconds: float


def run_task(task: Task, whole: Monitor) -> Finished | None:
    """None if `whole`, the monitor of many runs, was stopped before this one had ended."""
    monitor, settings, began = Monitor(task.time_limit), task.settings, time.thread_time()
    monitor.report = lambda progress: monitor.stop(whole.reason) if whole.reason else None
    if task.recipe is None:
        outcome = search_alone(task.problem, settings, monitor, task.start)
    else:
        outcome = run_recipe(task.problem, task.recipe, settings.seed, settings.target, monitor)
    if outcome.stop is Stop.INTERRUPTED:
        return None
    return Finished(outcome, monitor.seconds(), time.thread_time() - began)
