"""Go from all switches off to all on. One of the ends is feasible in most superstructures.

It gives a first answer without the cost of a dive.
"""

from dataclasses import dataclass

import numpy as np

from evominlp.metaheur._core.points import sample_across_magnitudes
from evominlp.metaheur._tactics.tactic import NOT_NOW, Tactic
from evominlp.translate._jit.arrays import LANES


@dataclass
class Extremes(Tactic):
    name = "extremes"
    share: float = 20.0
    chances: tuple[float, float] = (-0.1, 1.1)  # of being on; past 0 and 1, so both ends are sure

    def applies(self) -> bool:
        search = self.search
        unguided = search.start is None and not search.context.problem.callbacks
        return search.memetic and unguided and len(search.integers) > 0

    def prior(self) -> float:
        return self.share * self.search.favour / max(self.search.linearity, 1.0)

    def cost(self) -> float:
        needless = self.last_work or any(not infeasible for infeasible, _ in self.search.pool.keys)
        return NOT_NOW if needless else self.search.batch_work

    def take_turn(self) -> float:
        search, space = self.search, self.search.space
        x = sample_across_magnitudes(space, LANES, search.generator)
        raised = search.generator.random(x.shape) < np.linspace(*self.chances, LANES)[:, None]
        ends = np.where(raised, space.box_upper, space.box_lower)
        return search.refine(search.keeping_integers(np.where(space.integer, ends, x)))[0]
