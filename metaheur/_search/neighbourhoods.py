"""Tactics that hold most of an optimum, and search the small problem that is left."""

from dataclasses import dataclass, replace

import numpy as np

from evominlp.metaheur._core.context import Context
from evominlp.metaheur._core.points import Scores
from evominlp.metaheur._local.reduction import Reduced
from evominlp.metaheur._search.turns import Turns
from evominlp.metaheur._tactics.state import BEST_REWARD
from evominlp.metaheur._tactics.tactic import SLOW_TO_START, Tactic
from evominlp.translate._jit.arrays import Flags, Matrix, Vector

_LEAST_VARIABLES, _LEAST_INTEGERS = 100, 20  # a smaller problem is searched whole
_EVEN = 500  # variables; with more, these tactics' shares grow in proportion
_NODE_WORK, _SETUP_WORK = 2.5e-7, 3e-3
_LEFT_OUT = frozenset({"library", "skeleton", "de", "pso", "extremes"})


@dataclass
class _Neighbourhood(Tactic):
    on_a_part = True
    size: float = 30.0  # how many integers are set free; it adapts
    patience: int = 5  # turns of the inner search without a gain
    aim: float = 0.06  # the work that one turn should take

    def __post_init__(self) -> None:
        self.share *= max(self.search.context.problem.variables / _EVEN, 1.0)

    def applies(self) -> bool:
        search, problem = self.search, self.search.context.problem
        large = problem.variables >= _LEAST_VARIABLES and len(search.integers) >= _LEAST_INTEGERS
        return search.memetic and large and not problem.callbacks

    def is_ready(self) -> bool:
        return len(self.search.pool) > 0 and self.search.context.accounts.work >= SLOW_TO_START

    def _search(self, parents: list[int], free: Flags) -> float:
        """`free` is per integer. The first parent gives the values of the others."""
        search, context = self.search, self.search.context
        assert search.refiner is not None
        x, began = search.pool.x[parents], context.accounts.work
        reduced = search.reducer(x[0], *search.refiner.bounds_with(x[0], ~free))
        context.spend(0, _SETUP_WORK + _NODE_WORK * search.reducer.nodes)
        aim = max(self.aim, 5 * (context.accounts.work - began))
        if reduced is None or context.evaluations_left < 200:
            self.size = min(1.2 * self.size, len(free))
            return 0.0
        ends, refined = self._explore(reduced, x, aim)
        quick = context.accounts.work - began < aim
        self.size = float(np.clip(self.size * (1.15 if quick else 0.9), 8, len(free)))
        refined &= context.scorer(ends).violation <= context.archive.tolerance
        scores = context.record(ends, refined)
        best, others = (Scores(*np.array(scores)[:, part]) for part in (slice(1), slice(1, None)))
        gains, new_best = search.pool.offer(ends[:1], best, np.array(parents[:1]))
        search.pool.offer(ends[1:], others, None)  # good neighbours are what is worth recombining
        return int(gains.sum()) + BEST_REWARD * new_best

    def _explore(self, reduced: Reduced, x: Matrix, aim: float) -> tuple[Matrix, Flags]:
        outer = self.search.context
        seed, budget = int(outer.generator.integers(2**32)), outer.evaluations_left - 1
        left_out = outer.settings.without | _LEFT_OUT
        settings = replace(outer.settings, seed=seed, max_evaluations=budget, without=left_out)
        context, space = Context(reduced.problem, settings, outer.monitor), reduced.problem.space
        island = Turns(context, None)
        known = np.clip(x[:, reduced.columns], space.lower, space.upper)
        island.state.pool.offer(known, context.record(known), None)
        accounts, idle = context.accounts, 0
        while idle < self.patience and not (outer.monitor.halt[0] or context.archive.at_target):
            gains = accounts.new_bests
            island.step()
            idle = 0 if accounts.new_bests > gains else idle + 1
            idle += self.patience * (accounts.work > 2 * aim)
        outer.spend(accounts.evaluations, accounts.work)
        outer.accounts.local_solves += accounts.local_solves
        found = context.archive.solutions[:2]
        points = np.array([each.x for each in found])
        return reduced.expand(points), np.array([each.refined for each in found])

    def _around(self, x: Vector, count: int) -> Flags:
        """Integers near each other, or from all over; mostly with some that are switched on."""
        search, generator, integers = self.search, self.search.generator, self.search.integers
        raised = x[integers] > search.space.lower[integers]
        order = generator.random(len(integers))
        if generator.random() < 0.5:
            seed = integers[[np.argmax(raised + order)]]
            ranks = search.regions(seed, 0.5 * len(x), 0.5 * len(x))[0, integers]
            order = np.where(ranks > 0, ranks, len(x) + order)
        free = np.zeros(len(integers), bool)
        free[np.argsort(order)[:count]] = True
        if raised.mean() < 0.3:  # the few that are on are the design, and cost nothing to free
            free |= raised & (generator.random(len(free)) < generator.choice([0.3, 1.0, 1.0]))
        return free


@dataclass
class Focus(_Neighbourhood):
    name = "focus"
    share: float = 4.0
    greed: float = 12.0

    def take_turn(self) -> float:
        search = self.search
        [parent] = search.pool.choose(1, search.generator, self.greed)
        return self._search([parent], self._around(search.pool.x[parent], round(self.size)))


@dataclass
class Recombine(_Neighbourhood):
    """What two optima agree on stays. Where they differ, the best mixture is searched for."""

    name = "recombine"
    share: float = 2.0

    def is_ready(self) -> bool:
        return super().is_ready() and len(self.search.pool) > 2

    def take_turn(self) -> float:
        search, generator = self.search, self.search.generator
        first, second = search.pool.choose(2, generator, 3.0)
        if first == second:
            first, second = search.pool.ranking()[:2]
        first, second = sorted([first, second], key=search.pool.keys.__getitem__)
        own, other = search.pool.x[[first, second]][:, search.integers]
        differing = np.flatnonzero(own != other)
        free = self._around(search.pool.x[first], max(round(self.size) - len(differing), 2))
        free[generator.permutation(differing)[: 2 * round(self.size)]] = True
        return self._search([first, second], free)
