"""Solve from the user's own point, in several ways: from staying close to starting afresh."""

from dataclasses import dataclass

import numpy as np

from evominlp.metaheur._tactics.tactic import NOT_NOW, Tactic
from evominlp.translate._jit.arrays import LANES


@dataclass
class GivenStart(Tactic):
    name = "start"
    share: float = 60.0
    barriers: tuple[float, ...] = (1e-8, 1e-5, 1e-3, 1e-1)  # a larger one forgets more of the start
    penalties: tuple[float, ...] = (1e4, 1e2, 1e4, 1e2)

    def applies(self) -> bool:
        search = self.search
        # With a black box the library opens, since it needs far fewer calls.
        usable = search.context.settings.polish and not search.context.problem.callbacks
        return usable and search.start is not None

    def prior(self) -> float:
        return self.share / self.search.linearity

    def cost(self) -> float:
        return NOT_NOW if self.last_work else self.search.batch_work

    def take_turn(self) -> float:
        search = self.search
        assert search.start is not None
        starts = search.keeping_integers(np.tile(search.start, (LANES, 1)))
        initial = np.resize(np.column_stack([self.barriers, self.penalties]), (LANES, 2))
        return search.refine(starts, None, initial)[0]
