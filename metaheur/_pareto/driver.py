"""Runs NSGA-II, from the ends of the front to its last generation."""

from typing import NamedTuple

import numpy as np

from evominlp.metaheur._core.accounts import UNLIMITED
from evominlp.metaheur._core.monitor import Monitor
from evominlp.metaheur._core.outcome import Progress, Stop
from evominlp.metaheur._core.points import sample_across_magnitudes, sample_uniformly
from evominlp.metaheur._core.settings import Settings
from evominlp.metaheur._pareto.anchors import Anchors, Weighted
from evominlp.metaheur._pareto.members import Members, OffspringEvaluator
from evominlp.metaheur._pareto.progress import Stall
from evominlp.metaheur._pareto.survival import Ranked, survivors
from evominlp.metaheur._pareto.variation import offspring
from evominlp.translate._jit.arrays import Matrix, Vector
from evominlp.translate._runtime.problem import Problem


class FrontOutcome(NamedTuple):
    # The front, its ends first and its most crowded points last; else the least violating point.
    x: Matrix
    stop: Stop
    evaluations: int
    unbounded: int | None  # the objective that made the search diverge


def search_front(
    problem: Problem,
    weighted: Weighted | None,
    settings: Settings,
    monitor: Monitor,
    start: Vector | None = None,
) -> FrontOutcome:
    """Without `weighted` the ends are left to evolution. `start` may hold NaN."""
    if not problem.variables:
        return FrontOutcome(np.zeros((1, 0)), Stop.SOLVED, 1, None)
    with np.errstate(all="ignore"), monitor.watching():
        run, unbounded = _Run(problem, settings, monitor), None
        known = [] if start is None or np.isnan(start).all() else [start]
        if weighted:
            anchors = Anchors(problem, weighted, settings, monitor)
            anchors.find(start)
            known, unbounded = anchors.points + known, anchors.unbounded
            run.evaluator.evaluations += anchors.evaluations
        problem.halt_callbacks_on(monitor.halt)
        population, stop = run.evolve(run.first_population(known))
    problem.halt_callbacks_on(np.zeros(1, bool))
    x = population.members.x[: max(population.leaders, 1)]
    return FrontOutcome(x, stop, run.evaluator.evaluations, unbounded)


class _Run:
    def __init__(self, problem: Problem, settings: Settings, monitor: Monitor) -> None:
        self._problem, self._settings, self._monitor = problem, settings, monitor
        assert settings.population_size is not None
        self._size = settings.population_size
        self._generator = np.random.default_rng(settings.seed)
        self.evaluator = OffspringEvaluator(problem, settings, self._generator, monitor.halt)

    @property
    def _left(self) -> int:
        return (self._settings.max_evaluations or UNLIMITED) - self.evaluator.evaluations

    def first_population(self, known: list[Vector]) -> Ranked:
        space, generator = self._problem.space, self._generator
        x = np.vstack(
            [
                sample_uniformly(space, len(known) + self._size // 2, generator),
                sample_across_magnitudes(space, self._size - self._size // 2, generator),
            ]
        )[: max(self._left, 1)]
        self.evaluator.scorer.calibrate(x)
        for point, given in zip(x, known, strict=False):
            np.copyto(point, np.clip(given, space.lower, space.upper), where=np.isfinite(given))
        members = self.evaluator(x, max(self._left, 1))
        if self._monitor.reason:  # halted Python functions gave no values, even for the ends
            self._problem.halt_callbacks_on(np.zeros(1, bool))
            members = self.evaluator.score(members.x[: max(len(known), 1)]).joined(members)
        ranked = survivors(members, len(x), members.objectives[:0])
        return self._select(ranked.members, ranked)

    def evolve(self, population: Ranked) -> tuple[Ranked, Stop]:
        monitor, stall, generation = self._monitor, Stall(self._settings.time_limit), 0
        while not monitor.reason:
            if self._left <= 0:
                return population, Stop.EVALUATION_LIMIT
            # An evaluation budget is spent in full, so that it alone fixes the length of a run.
            if self._settings.max_evaluations is None and stall.reached(population, generation):
                return population, Stop.STALLED
            parents, count = population.members, min(self._size, self._left)
            x = offspring(self._problem.space, parents.x, count, self._generator)
            # Children go first, so that they replace their equals and a plateau can be crossed.
            population = self._select(self.evaluator(x, self._left).joined(parents), population)
            generation += 1
            if monitor.report:
                monitor.report(self._progress(population))
        return population, monitor.reason

    def _select(self, members: Members, previous: Ranked) -> Ranked:
        return survivors(members, self._size, previous.members.objectives[: previous.leaders])

    def _progress(self, population: Ranked) -> Progress:
        members, leaders = population
        best = members.objectives[: max(leaders, 1), 0].min()
        return Progress(
            self.evaluator.evaluations, self._monitor.seconds(), best, members.violation[0]
        )
