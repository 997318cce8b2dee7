"""Large neighbourhood search on the linear core: holds most choices of a design, and solves for the
rest. The real variables are left free throughout."""

from dataclasses import dataclass, field

import numpy as np

from evominlp.metaheur._tactics.linear_step import Engine, LinearStep, Plan
from evominlp.metaheur._tactics.orders import Orders
from evominlp.metaheur._tactics.tactic import NOT_NOW
from evominlp.translate._jit.arrays import Flags, Vector


@dataclass
class Subplant(LinearStep):
    name = "subplant"
    share: float = 6.0
    least_work: float = 0.03  # of a step
    lengthening: float = 0.08  # of the work that has been spent on its parent in vain
    greed: float = 1.5  # a power of a parent's rank, by which that work is weighed
    benefit_of_doubt: float = 0.15  # work
    superseded: float = 5.0  # work, as if in vain, for a parent that has been bettered
    in_vain: dict[float, float] = field(default_factory=dict)  # by a member's value in the pool
    first_size: float = 0.05  # the share of the decisions that is set free
    # What each choice adds to the logarithm of that. They adapt, so that most steps just finish.
    sizes: dict[str, float] = field(default_factory=dict)
    growing: tuple[float, float] = (0.1, 0.9)  # after a step that finished, by how soon it did
    shrinking: float = 0.4  # after one that was cut short, and gained nothing

    def applies(self) -> bool:
        return self.search.has_linear_core and len(self.search.integers) > 0

    def prior(self) -> float:
        return LinearStep.prior(self) * self.search.favour_of_parts

    def cost(self) -> float:
        return self._cost_of(self._next()[1]) if len(self.search.pool) else NOT_NOW

    def take_turn(self) -> float:
        search, space, accounts = self.search, self.search.space, self.search.context.accounts
        began = accounts.work
        member, aim = self._next()
        x, value = search.pool.x[member].copy(), search.pool.keys[member][1]
        elastic = None if search.pool.is_feasible(member) else self._missed_rows(x)
        orders = Orders(search, x, elastic)
        kind, engine = (
            self._draw("kind", orders.kinds),
            self._draw("engine", list(Engine), (1.0, 4.0)),
        )
        # Whatever is on may be set free as well, so that it can make way for what is new.
        support = self._draw("support", (True, False))
        order, turned = orders.of_kind(kind)

        choices = "any", str(kind), engine.name, f"support {support}"
        ranks = np.sort(order[orders.decisions])
        size = (10 + self.first_size * len(ranks)) * (aim / self.least_work) ** 0.5
        size *= np.exp(sum(self.sizes.get(each, 0.0) for each in choices))
        near = order <= ranks[min(int(size), len(ranks) - 1)]
        free = near | orders.unlabelled | (orders.on & support & (order < np.inf))
        free = search.core.switches.with_partners(free & space.integer, x) | ~space.integer
        ends = np.where(turned, space.lower + (x == space.lower), x)
        lower, upper = np.where(free & ~turned, space[:2], ends)
        work = aim * engine.value
        parent = np.array([member])
        plan = Plan(x, lower, upper, near, self._draw_style(), engine, work, parent, elastic)
        reward, found = self._step(plan)

        spent = accounts.work - began
        change = float(np.clip(0.5 * np.log(work / spent), *self.growing))
        if not found.finished:
            change = 0.0 if reward else -self.shrinking * max(spent / (2 * work), 1.0)
        if (change > 0 and size < len(ranks)) or (change < 0 and size > 2):
            for each in choices:
                self.sizes[each] = self.sizes.get(each, 0.0) + change / len(choices)
        bettered = search.pool.keys[member][1] == value and reward > 0
        self.in_vain[value] = self.in_vain.get(value, 0.0) + spent + bettered * self.superseded
        self.in_vain = {key: self.in_vain.get(key, 0.0) for _, key in search.pool.keys}
        return reward

    def _next(self) -> tuple[int, float]:
        """The member of the pool whose turn it is, and the work for its step."""
        pool = self.search.pool
        members = pool.ranking()
        in_vain = np.array([self.in_vain.get(pool.keys[k][1], 0.0) for k in members])
        claims = (in_vain + self.benefit_of_doubt) * np.arange(1, len(members) + 1) ** self.greed
        rank = int(np.argmin(claims))
        return int(members[rank]), self.least_work + self.lengthening * in_vain[rank]

    def _missed_rows(self, x: Vector) -> Flags | None:
        missed = self.search.misses(x) > self.search.context.archive.tolerance
        return missed if missed.any() else None
