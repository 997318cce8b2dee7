"""Decides when a front has stopped moving."""

import numpy as np

from evominlp.metaheur._pareto.survival import Ranked

_INTERVAL = 20  # generations between two looks
_PATIENCE = 120  # generations without a gain, at least
_PATIENCE_PER_SECOND = 40  # of the time limit: a user who allows more gets more
_LONGEST_LIMIT = 3600.0  # seconds; a longer one is a way of writing "no limit"
_NEARER, _GROWTH = 0.9, 1.05  # ratios of the violation, and of the points on the front, that gain
_NOISE, _LEAST_WIDTH = 1e-6, 1e-12  # a front that is narrower, relatively or outright, is a point
_DOUBT = 5  # the wait is this much longer while nothing is feasible
# Gains, as parts of the front's width:
_ADVANCE = 3e-4  # of its points, on average
_EXTENSION = 1e-3  # of an end
_SAMPLE = 200  # points, beyond which a front is compared by its best-spread ones


class Stall:
    def __init__(self, time_limit: float | None) -> None:
        self._patience = max(
            _PATIENCE, _PATIENCE_PER_SECOND * min(time_limit or 0.0, _LONGEST_LIMIT)
        )
        self._marked: Ranked | None = None  # the population at the last gain
        self._marked_at = 0

    def reached(self, population: Ranked, generation: int) -> bool:
        if generation % _INTERVAL:
            return False
        if self._marked is None or _has_gained(self._marked, population):
            self._marked, self._marked_at = population, generation
        patience = self._patience * (1 if population.leaders else _DOUBT)
        return generation - self._marked_at >= max(patience, self._marked_at / 2)


def _has_gained(before: Ranked, now: Ranked) -> bool:
    if not before.leaders:
        return bool(now.members.violation[0] < _NEARER * before.members.violation[0])
    if now.leaders > _GROWTH * before.leaders:
        return True
    old, new = before.front.objectives[:_SAMPLE], now.front.objectives
    widths = np.maximum(np.ptp(new, axis=0), _NOISE * np.abs(new).max(axis=0) + _LEAST_WIDTH)
    # How far each old point could improve in every objective and still be matched by a new one.
    depths = ((old[:, None] - new[None]) / widths).min(axis=2).max(axis=1)
    extension = (old.min(axis=0) - new.min(axis=0)) / widths
    return bool(np.maximum(depths, 0.0).mean() > _ADVANCE or extension.max() > _EXTENSION)
