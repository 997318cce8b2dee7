"""Tactics that hold most of an optimum, and search the small problem that is left."""

from dataclasses import dataclass, field

import numpy as np

from evominlp.metaheur._search.effort import Effort
from evominlp.metaheur._search.turns import Turns
from evominlp.metaheur._tactics.parts import Part, integers_around, part_within
from evominlp.metaheur._tactics.tactic import NOT_NOW, Tactic
from evominlp.translate._jit.arrays import Flags, Matrix

_LEAST_VARIABLES, _LEAST_INTEGERS = 100, 20  # a smaller problem is searched whole
# A part may have thousands of real variables. Its search ends before a turn that would take it
# beyond so many times its aim, and that share of all the work so far.
_OVERRUN, _OF_THE_PAST = 4.0, 0.15
# A part is searched from its parents, and by the tactics that are quick to start.
_LEFT_OUT = frozenset({"extremes", "sample", "de", "pso", "cross", "library"})


@dataclass
class _Neighbourhood(Tactic):
    size: float = 30.0  # how many integers are set free; it adapts
    parents: int = 1  # that the pool must hold
    patience: int = 4  # turns of the inner search without a gain
    aim: float = 0.07  # the work that one turn should take
    effort: Effort = field(default_factory=Effort)  # of the inner searches

    def applies(self) -> bool:
        search, problem = self.search, self.search.context.problem
        large = problem.variables >= _LEAST_VARIABLES and len(search.integers) >= _LEAST_INTEGERS
        return search.by_parts and large and not problem.callbacks

    def prior(self) -> float:
        return self.share * self.search.favour_of_parts

    def cost(self) -> float:
        return (self.last_work or self.aim) if len(self.search.pool) >= self.parents else NOT_NOW

    def set_up(self) -> bool:
        return False

    def _search(self, parents: list[int], free: Flags) -> float:
        """`free` is per integer. The first parent gives the values of the others."""
        search, accounts = self.search, self.search.context.accounts
        x, began = search.pool.x[parents], accounts.work
        part = part_within(search, x[0], search.rounding.bounds_with(x[0], ~free), _LEFT_OUT)
        aim = max(self.aim, 5 * (accounts.work - began))
        if part is None or not part.context.problem.variables:
            self.size = min(1.2 * self.size, len(free))
            return 0.0
        self._explore(part, x, aim)
        reward = part.close(np.array(parents[:1]))
        quick = accounts.work - began < aim
        self.size = float(np.clip(self.size * (1.15 if quick else 0.9), 8, len(free)))
        return reward

    def _explore(self, part: Part, x: Matrix, aim: float) -> None:
        context, known = part.context, part.way_back.restrict(x)
        island, accounts, idle = Turns(context, None, self.effort), context.accounts, 0
        island.state.offer(known, context.record(known))
        most = max(_OVERRUN * aim, _OF_THE_PAST * self.search.context.accounts.work)
        while idle < self.patience and not (context.monitor.halt[0] or context.archive.at_target):
            gains = accounts.new_bests
            if island.work_ahead() > most or not island.step():
                break
            idle = 0 if accounts.new_bests > gains else idle + 1
            idle += self.patience * (accounts.work > 2 * aim)


@dataclass
class Focus(_Neighbourhood):
    name = "focus"
    share: float = 4.0
    greed: float = 8.0

    def take_turn(self) -> float:
        search = self.search
        [parent] = search.pool.choose(1, search.generator, self.greed)
        free = integers_around(search, search.pool.x[parent], round(self.size))
        return self._search([parent], free)


@dataclass
class Recombine(_Neighbourhood):
    """What two optima agree on stays. Where they differ, the best mixture is searched for."""

    name = "recombine"
    share: float = 2.5
    parents: int = 3

    def take_turn(self) -> float:
        search, generator = self.search, self.search.generator
        first, second = search.pool.choose(2, generator, 3.0)
        if first == second:
            first, second = search.pool.ranking()[:2]
        first, second = sorted([first, second], key=search.pool.keys.__getitem__)
        own, other = search.pool.x[[first, second]][:, search.integers]
        differing = np.flatnonzero(own != other)
        free = integers_around(
            search, search.pool.x[first], max(round(self.size) - len(differing), 2)
        )
        free[generator.permutation(differing)[: 2 * round(self.size)]] = True
        return self._search([first, second], free)
