"""DE mutation among the local optima. Integers on which two parents agree are kept."""

from dataclasses import dataclass

import numpy as np

from evominlp.metaheur._local.refinement import Starts
from evominlp.metaheur._tactics.tactic import NOT_NOW, Tactic


@dataclass
class Breed(Tactic):
    name = "breed"
    share: float = 1.0
    greed: float = 1.5  # mild, since breeding lives on variety
    scale_factors: tuple[float, float] = (0.2, 1.0)  # the range of DE's F
    # Of the integers on which they differ, one of these shares is inherited; the rest are dived on.
    inherited_shares: tuple[float, ...] = (0.1, 0.5, 1.0)

    def applies(self) -> bool:
        return self.search.memetic

    def cost(self) -> float:
        return Tactic.cost(self) if len(self.search.pool) > 2 else NOT_NOW

    def take_turn(self) -> float:
        search, count = self.search, self.search.batch_size()
        pool, generator, space = search.pool, search.generator, search.space
        parents = pool.choose(count, generator, self.greed)
        own = pool.x[parents]
        guide, plus, minus = pool.x[pool.choose(3 * count, generator, 1.0)].reshape(3, count, -1)
        factor = generator.uniform(*self.scale_factors, (2, count, 1))
        x = own + factor[0] * (guide - own) + factor[1] * (plus - minus)
        inherited = np.where(generator.random(own.shape) < 0.5, own, guide)
        x = np.where(space.integer, inherited, np.clip(x, space.lower, space.upper))
        agreed = (own == guide)[:, search.integers]
        decided = generator.random(agreed.shape) < generator.choice(
            self.inherited_shares, (count, 1)
        )
        lateness = np.where(agreed, 0.0, np.where(decided, 1.0, np.inf))
        return search.refine(Starts(x, search.random_priorities(count) + lateness), parents)[0]
