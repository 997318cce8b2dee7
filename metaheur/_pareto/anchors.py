"""Finds the ends of the front, by short searches with one objective each."""

import dataclasses
from collections.abc import Callable

import numpy as np

from evominlp.metaheur._core.monitor import Monitor
from evominlp.metaheur._core.outcome import Progress, Stop
from evominlp.metaheur._core.points import Scorer
from evominlp.metaheur._core.settings import Settings
from evominlp.metaheur._search.driver import search_alone
from evominlp.translate._jit.arrays import Vector
from evominlp.translate._runtime.problem import Problem

# Gives the problem whose one objective is the sum of the objectives with these weights.
Weighted = Callable[[Vector], Problem]

_EVALUATIONS, _EVALUATIONS_PER_VARIABLE, _EVALUATIONS_PER_INTEGER = 5000, 500, 2000  # for one end
_SHARE = 0.5  # of the user's limit, for all ends together
_TIE_SHARE = 0.2  # of the effort for an end
_TIE_WEIGHT = 1e-4  # of the other objectives: it settles ties, and barely moves the end
_LEAST_EVALUATIONS = 20  # with fewer a search ends among its first random points
_KEPT = 5  # points of each search


class Anchors:
    def __init__(
        self, problem: Problem, weighted: Weighted, settings: Settings, monitor: Monitor
    ) -> None:
        self._problem, self._weighted = problem, weighted
        self._settings, self._monitor = settings, monitor
        self.points: list[Vector] = []  # the ends first, then other local optima
        self.evaluations = 0
        self.unbounded: int | None = None  # an objective that ran away

        count, integers = problem.rows.objectives, int(problem.space.integer.sum())
        self._budget: float = _EVALUATIONS + _EVALUATIONS_PER_VARIABLE * problem.variables
        self._budget += _EVALUATIONS_PER_INTEGER * integers
        self._seconds = np.inf
        if settings.max_evaluations is None:
            self._seconds = _SHARE * monitor.remaining() / count
        else:  # the clock must not steer a run that is to repeat
            self._budget = min(self._budget, _SHARE * settings.max_evaluations / count)

    def find(self, start: Vector | None) -> None:
        units, ends = np.eye(self._problem.rows.objectives), []
        for index, weights in enumerate(units):
            ends.append(self._search(weights, start, 1 - _TIE_SHARE))
            if self._monitor.reason is Stop.DIVERGED:
                self.unbounded = index
                return
        found = [end for end in ends if end is not None]
        if len(found) < len(ends):
            return
        # An objective often leaves free what matters to the others. A trace of them settles that.
        widths = np.ptp(Scorer(self._problem).outputs(np.array(found))[: len(units)], axis=1)
        widths = np.where(widths > 0, widths, 1.0)
        for unit, width, end in zip(units, widths, found, strict=True):
            self._search(
                np.maximum(unit, _TIE_WEIGHT * width / widths * (1 - unit)), end, _TIE_SHARE
            )

    def _search(self, weights: Vector, start: Vector | None, share: float) -> Vector | None:
        """The best point, if it is feasible."""
        whole, budget = self._monitor, int(share * self._budget)
        if whole.reason or budget < _LEAST_EVALUATIONS:
            return None

        def relay(progress: Progress) -> None:
            if whole.reason:
                part.stop(whole.reason)
            if whole.report:
                evaluations = self.evaluations + progress.evaluations
                whole.report(progress._replace(evaluations=evaluations, seconds=whole.seconds()))

        part = Monitor(min(share * self._seconds, whole.remaining()), relay)
        part.halt = whole.halt  # so that Ctrl-C reaches the kernels at once
        settings = dataclasses.replace(
            self._settings, max_evaluations=budget, time_limit=None, population_size=None
        )
        outcome = search_alone(self._weighted(weights), settings, part, start)
        whole.halt[0] = whole.reason is not None
        if outcome.stop is Stop.DIVERGED:
            whole.stop(Stop.DIVERGED)
        self.evaluations += outcome.evaluations
        best, *others = outcome.solutions[:_KEPT]
        self.points = [best.x, *self.points, *(other.x for other in others)]
        return best.x if best.violation <= settings.feasibility_tolerance else None
