"""The minimum penalty rule: the least factor, of the form x * 10^y, that ends feasible."""

import bisect
import dataclasses
from collections.abc import Callable

from evominlp.metaheur._core.accounts import Tally, add_tallies
from evominlp.metaheur._core.monitor import Monitor
from evominlp.metaheur._core.outcome import Progress, Stop
from evominlp.metaheur._presets.outcome import PresetOutcome
from evominlp.metaheur._presets.recipe import Recipe
from evominlp.metaheur._presets.running import run_recipe
from evominlp.translate._runtime.problem import Problem

_FACTORS = [float(f"{digit}e{power}") for power in range(-3, 11) for digit in range(1, 10)] + [1e11]
_RUNS = len(_FACTORS).bit_length()  # that the bisection takes


def least_factor(is_enough: Callable[[float], bool]) -> float:
    """By bisection, so it takes a larger factor to be no less safe. The largest if none is."""
    return _FACTORS[min(bisect.bisect(_FACTORS, False, key=is_enough), len(_FACTORS) - 1)]


def ends_feasible(outcome: PresetOutcome, recipe: Recipe) -> bool:
    """Whether the least penalised point is feasible: any other may be so by chance."""
    return outcome.fittest_violation <= recipe.feasibility_tolerance


def run_with_least_penalty(
    problem: Problem,
    recipe: Recipe,
    seed: int,
    target: float | None,
    monitor: Monitor,
    limit: int | None,
) -> PresetOutcome:
    """The best of the runs that the search takes. They share `limit` evaluations, if given."""
    runs: list[PresetOutcome] = []
    history: list[Progress] = []
    tolerance, report = recipe.feasibility_tolerance, monitor.report

    def merit(point: Progress) -> tuple[float, float]:
        return max(point.violation, tolerance), point.objective

    def is_enough(factor: float) -> bool:
        spent = sum(run.evaluations for run in runs)
        over = runs and runs[-1].stop is not Stop.EVALUATION_LIMIT
        if over or (limit is not None and spent >= limit):
            return True
        budget = None if limit is None else max((limit - spent) // (_RUNS - len(runs)), 1)
        trial = dataclasses.replace(
            recipe, penalty_factor=factor, max_evaluations=budget or recipe.max_evaluations
        )
        if report:
            monitor.report = lambda now: report(now._replace(evaluations=now.evaluations + spent))
        run = run_recipe(problem, trial, seed, target, monitor)
        for point in run.history:
            if not history or merit(point) < merit(history[-1]):
                history.append(point._replace(evaluations=point.evaluations + spent))
        first = run.first_feasible and run.first_feasible + spent
        runs.append(dataclasses.replace(run, first_feasible=first))
        return ends_feasible(run, recipe)

    least_factor(is_enough)
    monitor.report = report
    tallies: dict[str, Tally] = {}
    for run in runs:
        add_tallies(tallies, run.tallies)
    return dataclasses.replace(
        min(reversed(runs), key=lambda run: merit(run.history[-1])),
        stop=runs[-1].stop,
        evaluations=sum(run.evaluations for run in runs),
        history=history,
        tallies=tallies,
        first_feasible=next((run.first_feasible for run in runs if run.first_feasible), None),
        local_searches=sum(run.local_searches for run in runs),
    )
