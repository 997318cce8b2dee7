"""The binaries that switch a unit on: those that share a constraint with a real variable."""

import contextlib

import numpy as np

from evominlp._solving.unreduced import Unreduced
from evominlp.metaheur import better_steps
from evominlp.translate import Vector

_IDLE = 1e-6  # of what a switch could let through


class Switches:
    def __init__(self, unreduced: Unreduced) -> None:
        self._unreduced, site = unreduced, unreduced.site
        mixed = site.entered_by(~site.space.integer) & site.is_row
        self._governing = (site.by_column(mixed[site.rows]) > 0) & (site.space.upper == 1)

    def without_idle(self, x: Vector) -> Vector:
        """With those off that are paid for and let nothing through; x itself if there are none."""
        unreduced, judged = self._unreduced, self._unreduced.users_own_outputs
        with contextlib.suppress(TimeoutError):
            while True:
                steps = [step for step in unreduced.formulation.steps(x) if self._drops(x, *step)]
                if (
                    fewer := next(better_steps(unreduced.site, x, steps, judged, _IDLE), None)
                ) is None:
                    break
                x = fewer
        return x

    def is_dropped(self, x: Vector, neighbour: Vector) -> bool:
        column = int(np.argmax(x != neighbour))
        return self._drops(x, column, neighbour[column])

    def _drops(self, x: Vector, column: int, value: float) -> bool:
        return bool(x[column] == 1 and value == 0 and self._governing[column])
