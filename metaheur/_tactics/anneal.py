"""Simulated annealing on the true decisions, by chains of jumps. It needs no local solve."""

import functools
from dataclasses import dataclass

import numpy as np

from evominlp.metaheur._local.jumps.runs import Annealer, setup_work
from evominlp.metaheur._local.rounding import rounding_work
from evominlp.metaheur._tactics.parts import LEAST_BUDGET
from evominlp.metaheur._tactics.settling import settle
from evominlp.metaheur._tactics.tactic import NOT_NOW, Tactic
from evominlp.translate._jit.arrays import Vector
from evominlp.translate._runtime.operations import Operation


@dataclass
class Anneal(Tactic):
    name = "anneal"
    share: float = 3.0
    greed: float = 3.0
    # The work of a run. It begins at the least, or so much for each variable, and grows.
    length: float = 0.01
    variable_work: float = 1e-5
    longest: float = 0.8
    growth: float = 1.35
    from_pool: float = 0.6  # the chance that a run starts at an optimum, and not at the origin
    heats: tuple[float, float] = (0.002, 0.5)  # the range of a run's first temperature
    weights: Vector | None = None
    is_set_up: bool = False
    has_failed: bool = False  # its last run met no feasible design of its own

    def __post_init__(self) -> None:
        fitting = self.variable_work * self.search.context.problem.variables
        self.length = float(np.clip(fitting, self.length, self.longest))

    def applies(self) -> bool:
        search, graph = self.search, self.search.context.problem.source.graph
        return (
            search.by_parts and len(search.integers) > 1 and Operation.CALL not in graph.operations
        )

    def prior(self) -> float:
        return self.share * self.search.favour

    def cost(self) -> float:
        context = self.search.context
        if context.evaluations_left < LEAST_BUDGET:
            return NOT_NOW
        return max(self.length, self.last_work or rounding_work(context.problem)) + (
            not self.is_set_up
        ) * setup_work(context.problem)

    @functools.cached_property
    def _annealer(self) -> Annealer:
        return Annealer(self.search.context.problem)

    def set_up(self) -> bool:
        if self.is_set_up:
            return False
        self.search.context.spend(0, setup_work(self.search.context.problem))
        self.is_set_up = True
        return True

    def take_turn(self) -> float:
        search, generator, pool = self.search, self.search.generator, self.search.pool
        heat, parent, start = search.log_uniform(*self.heats, 1)[0], None, None
        if len(pool) and generator.random() < self.from_pool:
            parent = pool.choose(1, generator, self.greed)
            start = pool.x[parent[0]]
        elif self.has_failed:
            self.weights = None  # they may be what has led it astray
        x, feasible, self.weights = self._annealer.run(
            search.context, start, self.weights, heat, self.length
        )
        self.has_failed = not feasible
        self.length = min(self.growth ** (2 - feasible) * self.length, self.longest)
        return settle(search, x, parent)
