"""Run a population with gradient repair for a slice, then solve from some of its members.

Differential evolution and the particle swarm differ only in how they make trial points.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from evominlp.metaheur._core.points import Scores
from evominlp.metaheur._evolution.generations import Variation
from evominlp.metaheur._evolution.restarts import RestartedEvolution
from evominlp.metaheur._tactics.state import BEST_REWARD
from evominlp.metaheur._tactics.tactic import Tactic
from evominlp.translate._jit.arrays import LANES


@dataclass
class _Evolve(Tactic):
    variation: ClassVar[Variation]
    greed: float = 2.0  # members from all over the ranking are refined, for other basins' sake
    setup_work: float = 2e-3
    dense_work: float = 1.0  # where the factor is too large for local solves
    evolution: RestartedEvolution | None = None

    def applies(self) -> bool:
        return self.search.context.settings.method in ("auto", self.name)

    def cost(self) -> float:
        """Repair factorises the same matrix as a local solve."""
        solves = 2 * self.search.dive_work
        return self.last_work or self.setup_work + (solves if solves < np.inf else self.dense_work)

    def take_turn(self) -> float:
        search, context = self.search, self.search.context
        decisions = search.decisions
        decisions.lend()
        if self.evolution is None:
            start = None if search.start is None else decisions.restrict(search.start[None])[0]
            self.evolution = RestartedEvolution(
                decisions.context, self.variation, decisions.repair, start
            )
        if search.migrant is not None:
            self.evolution.start, search.migrant = decisions.restrict(search.migrant[None])[0], None
        progress = context.accounts.work_at_progress
        x, ended = self.evolution.advance()
        x = decisions.expand(x)
        scores = context.record(x[:1])
        reward = BEST_REWARD * (context.accounts.work_at_progress > progress)
        if search.refiner and len(x) and not (context.monitor.halt[0] or context.archive.at_target):
            count = min(search.refiner.batch_size(hurried=True), LANES)
            ranks = ((len(x) - 1) * search.generator.random(count) ** self.greed).astype(int) + 1
            ranks[0] = 0
            gains, refined = search.refine(search.keeping_integers(x[ranks]))
            reward, scores = reward + gains, Scores(*np.hstack([scores, refined]))
        if ended:
            context.confirm(scores, 1)
        return reward


@dataclass
class DifferentialEvolution(_Evolve):
    name = "de"
    variation = Variation.DIFFERENTIAL
    share: float = 0.7


@dataclass
class ParticleSwarm(_Evolve):
    name = "pso"
    variation = Variation.SWARM
    share: float = 0.2
