"""Gives a linear model to HiGHS as it is. If HiGHS finishes, nothing is left to search for."""

from dataclasses import dataclass

import numpy as np

from evominlp.metaheur._linear.branching import branch_and_cut
from evominlp.metaheur._linear.core import Request
from evominlp.metaheur._linear.diving import dive
from evominlp.metaheur._linear.view import Style
from evominlp.metaheur._tactics.settling import adopt
from evominlp.metaheur._tactics.tactic import NOT_NOW, Tactic


@dataclass
class LinearModel(Tactic):
    name = "highs"
    share: float = 6.0
    length: float = 0.2  # the work that it is given; it grows
    growth: float = 3.0
    kept: int = 4  # of the points that it has met, as alternatives
    finished: bool = False

    def applies(self) -> bool:
        return self.search.memetic and self.search.is_linear

    def prior(self) -> float:
        return self.share * self.search.linearity * self.search.favour

    def cost(self) -> float:
        """Its first turn is most often the whole search, and so costs less than any other way."""
        if self.finished or self.search.context.evaluations_left < 2:
            return NOT_NOW
        return self.length if self.last_work else 0.0

    def set_up(self) -> bool:
        return self.search.set_up_core()

    def take_turn(self) -> float:
        search, context, core = self.search, self.search.context, self.search.core
        rank = core.ranking(search.generator)
        request = Request(core.switches.rest, *search.space[:2], Style.RELAXED, rank)
        if not (program := core.model(request, context)):
            self.finished = True
            return 0.0
        cutoff = context.archive.best.objective if context.archive.feasible else np.inf
        # HiGHS may spend seconds on cuts before it gives a first point.
        if program.columns.integer.any() and self.last_work:
            found = branch_and_cut(program, context, cutoff, self.length, thorough=True)
        else:
            found = dive(program, core.switches, context, np.inf, self.length / self.growth)
        self.length, self.finished = self.growth * self.length, found.finished
        reward = sum(adopt(search, point) for point in found.points[: self.kept])
        best = context.archive.best
        reached = not found.points or np.allclose(best.x, found.points[0])
        context.is_exhausted = found.finished and context.archive.feasible and reached
        return reward
