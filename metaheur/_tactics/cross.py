"""Partition crossover: of each independent part in which two optima differ, take the better.

The parts add up, so one evaluation for each finds the best of all the mixtures.
"""

from dataclasses import dataclass

import numpy as np

from evominlp.metaheur._core.archive import margin
from evominlp.metaheur._tactics.parts import LEAST_BUDGET
from evominlp.metaheur._tactics.settling import settle
from evominlp.metaheur._tactics.tactic import NOT_NOW, Tactic
from evominlp.translate._jit.arrays import LANES, Matrix, Vector
from evominlp.translate._structure.independence import independent_parts


@dataclass
class Cross(Tactic):
    name = "cross"
    share: float = 0.3
    mates: int = 3
    same: float = 1e-4  # values that differ by less, relatively, are one
    most_entries: int = 500_000  # of the Jacobian, times the parts that are tried, largest first
    gain: float = 1e-5  # of the objective, for a mixture to be worth a solve
    first_work: float = 5e-3
    setup_work: float = 5e-4
    entry_work: float = 1.5e-8
    age: int = -1  # of the pool at the last turn

    def applies(self) -> bool:
        return self.search.by_parts and not self.search.context.problem.callbacks

    def prior(self) -> float:
        return self.share * self.search.favour_of_parts

    def cost(self) -> float:
        search, pool = self.search, self.search.pool
        mates = pool.age != self.age and sum(map(pool.is_feasible, range(len(pool)))) > 1
        if not mates or search.context.evaluations_left < LEAST_BUDGET:
            return NOT_NOW
        return self.last_work or self.first_work

    def set_up(self) -> bool:
        return False

    def take_turn(self) -> float:
        search, pool = self.search, self.search.pool
        members = [k for k in pool.ranking() if pool.is_feasible(k)]
        x = best = pool.x[members[0]]
        for other in search.generator.permutation(members[1:])[: self.mates]:
            x = self._mixed(x, pool.x[other])
        reward = 0.0 if x is best else settle(search, x[None], np.array(members[:1]))
        self.age = pool.age
        return reward

    def _mixed(self, x: Vector, other: Vector) -> Vector:
        """x itself if nothing of the other is better."""
        search, context, problem = self.search, self.search.context, self.search.context.problem
        differing = np.abs(x - other) > self.same * (1 + np.abs(x) * ~search.space.integer)
        outputs = context.scorer.outputs(np.array([x, other]))
        binding = problem.rows.equality | (outputs.max(axis=1) > -self.same)
        parts = independent_parts(problem, differing, binding)
        sizes, entries = np.bincount(parts[parts >= 0]), len(problem.rows.jacobian.columns) + 1
        count = min(len(sizes), self.most_entries // entries + LANES, context.evaluations_left // 2)
        context.spend(count, self.setup_work + self.entry_work * entries * (LANES + count))
        if count < 2:
            return x
        taken: Matrix = parts == np.argsort(-sizes, kind="stable")[:count, None]
        scores, objective = context.scorer(np.where(taken, other, x)), outputs[0, 0]
        better = (scores.objective < objective - margin(objective, self.gain)) & (
            scores.violation < 100 * self.same
        )
        return np.where(taken[better].any(axis=0), other, x) if better.any() else x
