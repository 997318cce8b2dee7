"""Basin hopping: draw one region of an optimum afresh, or move everything a little."""

from dataclasses import dataclass

import numpy as np

from evominlp.metaheur._core.points import sample_uniformly
from evominlp.metaheur._core.pool import GREEDY
from evominlp.metaheur._local.refinement import Starts
from evominlp.metaheur._tactics.tactic import NOT_NOW, Tactic


@dataclass
class Shake(Tactic):
    name = "shake"
    share: float = 1.5
    most_integers: float = 0.05  # as a share; with more, flips do the shaking, and do it better
    greed: float = GREEDY
    largest_region: float = 0.5  # of the variables; with more it would be a fresh start
    everywhere: float = 0.25  # the chance that all variables move, for models without regions
    reach: tuple[float, float] = (0.02, 0.5)  # of such a move, as a share of the box

    def applies(self) -> bool:
        search = self.search
        return search.memetic and len(search.integers) <= self.most_integers * len(
            search.space.lower
        )

    def cost(self) -> float:
        return Tactic.cost(self) if len(self.search.pool) else NOT_NOW

    def take_turn(self) -> float:
        search, count = self.search, self.search.batch_size()
        generator, space = search.generator, search.space
        parents = search.pool.choose(count, generator, self.greed)
        x, variables = search.pool.x[parents], len(space.lower)
        seeds = generator.integers(variables, size=count)
        region = search.regions(seeds, 1, self.largest_region * variables) > 0
        fresh = sample_uniformly(space, count, generator)
        everywhere = generator.random((count, 1)) < self.everywhere
        reach = np.where(everywhere, search.log_uniform(*self.reach, count)[:, None], region)
        x = np.where(space.integer, x, x + reach * (fresh - np.where(everywhere, fresh[::-1], x)))
        priority = np.where(region[:, search.integers], np.inf, search.random_priorities(count))
        return search.refine(Starts(x, priority), parents)[0]
