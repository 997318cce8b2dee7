"""Change one or two integers of an optimum; those around them give way, or are left to the dive."""

from dataclasses import dataclass

import numpy as np

from evominlp.metaheur._core.pool import GREEDY
from evominlp.metaheur._local.refinement import Starts
from evominlp.metaheur._tactics.tactic import NOT_NOW, Tactic


@dataclass
class Flip(Tactic):
    name = "flip"
    share: float = 2.0
    greed: float = GREEDY
    freeing: float = 0.6  # the chance that the integers around are chosen anew, and not just yield
    exchanging: float = 0.4  # the chance that a second one, nearby, goes the opposite way

    def applies(self) -> bool:
        return self.search.memetic and len(self.search.integers) > 0

    def cost(self) -> float:
        return Tactic.cost(self) if len(self.search.pool) else NOT_NOW

    def take_turn(self) -> float:
        search, count = self.search, self.search.batch_size()
        generator, space, integers = search.generator, search.space, search.integers
        parents = search.pool.choose(count, generator, self.greed)
        x, points = search.pool.x[parents], np.arange(count)
        raised = x[:, integers] > space.lower[integers]
        # Few switches are on in most designs, so turning one off must not be left to chance.
        side = raised == (generator.random((count, 1)) < 0.5)
        first = np.argmax(side + search.random_priorities(count), axis=1)
        ranks = search.regions(integers[first], 2, len(space.lower))[:, integers]
        freed = (ranks > 0) & (generator.random((count, 1)) < self.freeing)
        priority = np.where(freed, np.inf, search.random_priorities(count) + (ranks > 0))
        opposite = raised != raised[points, first][:, None]
        second = np.argmax(2.0 * opposite + (ranks > 1) + search.random_priorities(count), axis=1)
        second = np.where(generator.random(count) < self.exchanging, second, first)
        before = x.copy()
        for place, chosen in ((-1.0, second), (-2.0, first)):
            columns = integers[chosen]
            value = before[points, columns]
            up = (value <= space.lower[columns]) | (
                (value < space.upper[columns]) & (generator.random(count) < 0.5)
            )
            x[points, columns] = value + np.where(up, 1.0, -1.0)
            priority[points, chosen] = place
        return search.refine(Starts(x, priority), parents)[0]
