"""Multistart: solve from random points, drawn across magnitudes.

These starts are independent, so how many of them end at the best point says when to stop.
"""

from dataclasses import dataclass

import numpy as np

from evominlp.metaheur._core.points import sample_across_magnitudes
from evominlp.metaheur._local.refinement import Starts
from evominlp.metaheur._tactics.tactic import Tactic
from evominlp.translate._jit.arrays import Matrix


@dataclass
class Sample(Tactic):
    name = "sample"
    share: float = 1.0
    # Of its random integers a start keeps one of these shares. The dive does better with the rest.
    kept_shares: tuple[float, ...] = (0.0, 0.0, 0.1, 0.3, 1.0)

    least_profile: int = 200  # variables; so many are usually profiles, which random values tear

    def applies(self) -> bool:
        return self.search.memetic

    def take_turn(self) -> float:
        search, count = self.search, self.search.batch_size()
        x = sample_across_magnitudes(search.space, count, search.generator)
        if not len(search.integers) and x.shape[1] >= self.least_profile:
            x[::2] = self._levels(len(x[::2]))
        kept = search.generator.choice(self.kept_shares, (count, 1))
        priority = search.random_priorities(count)
        priority[priority >= kept] = np.inf
        reward, scores = search.refine(Starts(x, priority))
        search.context.confirm(scores, count)
        return reward

    def _levels(self, count: int) -> Matrix:
        """Points with every variable at the same place in its range."""
        space, generator = self.search.space, self.search.generator
        centre = np.clip(0.0, space.box_lower, space.box_upper)
        downward = (generator.random((count, 1)) < 0.5) & (space.box_lower < centre)
        edge = np.where(downward | (space.box_upper == centre), space.box_lower, space.box_upper)
        return centre + (edge - centre) * 10 ** generator.uniform(-3, 0, (count, 1))
