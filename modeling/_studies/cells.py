"""A cell of a study is one method on one problem. It makes its tasks, and judges their answers."""

import dataclasses
import functools
import math
from dataclasses import dataclass

from evominlp._options import Options
from evominlp._solving.finishing import Finisher
from evominlp._solving.points import Point, check
from evominlp._solving.preparing import Prepared
from evominlp._solving.presets import recipe_of
from evominlp._solving.searching import search_settings, start_clock
from evominlp._solving.unreduced import Unreduced
from evominlp._studies.choices import Subject
from evominlp._studies.records import Run
from evominlp._studies.tasks import Finished, Task
from evominlp.metaheur import (
    Monitor,
    Outcome,
    PresetOutcome,
    Recipe,
    ends_feasible,
    least_factor,
    run_recipe,
)

_PILOT_RUNS = 3  # that must all end feasible for a penalty factor to be enough


@dataclass(frozen=True)
class Cell:
    subject: Subject
    method: str
    options: Options
    prepared: Prepared
    success_gap: float

    @property
    def sign(self) -> float:
        return float(self.prepared.formulation.signs[0])

    @property
    def threshold(self) -> float | None:
        """The minimised objective at which a run is a success."""
        optimum = self.subject.optimum
        if optimum is None or not self.prepared.formulation.objectives:
            return None
        return self.sign * optimum + self.success_gap * max(abs(optimum), 1.0)

    def tasks(self, seeds: list[int], stop_at_optimum: bool) -> list[Task]:
        threshold = self.threshold if stop_at_optimum else None
        target = None if threshold is None else self.prepared.to_search(self.sign * threshold)
        settings = dataclasses.replace(search_settings(self.options, self.prepared), target=target)
        limit = start_clock(self.options).time_limit
        recipe = recipe_of(self.options) if self.options["preset"] else None
        if recipe and recipe.searches_penalty:
            recipe = self._with_least_penalty(recipe, max(seeds) + 1, limit)
        problem, start = self.prepared.problem, self.prepared.start
        return [
            Task(problem, dataclasses.replace(settings, seed=seed), recipe, start, limit)
            for seed in seeds
        ]

    def _with_least_penalty(self, recipe: Recipe, seed: int, limit: float | None) -> Recipe:
        """One factor for all runs, as in the paper, from pilot runs with seeds of their own."""

        def is_enough(factor: float) -> bool:
            pilot = dataclasses.replace(recipe, penalty_factor=factor, polish=False)
            problem, seeds = self.prepared.problem, range(seed, seed + _PILOT_RUNS)
            runs = (run_recipe(problem, pilot, each, None, Monitor(limit)) for each in seeds)
            return all(ends_feasible(outcome, pilot) for outcome in runs)

        return dataclasses.replace(recipe, penalty_factor=least_factor(is_enough))

    def _checked(self, outcome: Outcome) -> Point:
        """A run's own answer: repaired only if presolve has left it short, and never improved."""
        tolerance, points = self.options["feasibility_tolerance"], []
        for solution in outcome.solutions:
            x = self.prepared.presolved.restore(solution.x)
            point = check(self.prepared.formulation, x, tolerance)
            if (
                not point.feasible
                and solution.violation <= tolerance
                and not self.options["preset"]
            ):
                with self._unreduced.until(math.inf) as site:
                    point = Finisher(self._unreduced, site, self.options, 0).repaired(x, True).point
            if point.feasible:
                return point
            points.append(point)
        return min(points, key=lambda point: point.violation)

    @functools.cached_property
    def _unreduced(self) -> Unreduced:
        return Unreduced(self.prepared.formulation)

    def judge(self, seed: int, finished: Finished) -> Run:
        """Check the answer on the user's own model, as a solve does."""
        outcome, tolerance = finished.outcome, self.options["feasibility_tolerance"]
        point = self._checked(outcome)
        feasible, threshold = point.feasible, self.threshold
        objective = None if math.isnan(point.objective or 0.0) else point.objective
        success = None
        if threshold is not None:
            success = feasible and objective is not None and self.sign * objective <= threshold
        published = outcome if isinstance(outcome, PresetOutcome) else None
        within = (step.evaluations for step in outcome.history if step.violation <= tolerance)
        return Run(
            problem=self.subject.name,
            method=self.method,
            seed=seed,
            feasible=feasible,
            success=success,
            objective=objective,
            violation=point.violation,
            stop="gave_up" if published and published.gave_up else outcome.stop.value,
            evaluations=int(outcome.evaluations),
            first_feasible=published.first_feasible if published else next(within, None),
            local_searches=published.local_searches if published else None,
            seconds=finished.seconds,
            cpu_seconds=finished.cpu_seconds,
        )
