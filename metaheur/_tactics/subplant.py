"""Large neighbourhood search on the linear core: holds most choices of a design, and solves for the
rest. The real variables are left free throughout."""

from dataclasses import dataclass, field

import numpy as np

from evominlp.metaheur._tactics.linear_step import Engine, LinearStep, Plan
from evominlp.metaheur._tactics.orders import Orders
from evominlp.metaheur._tactics.state import BEST_REWARD
from evominlp.metaheur._tactics.tactic import NOT_NOW
from evominlp.translate._jit.arrays import Flags, Vector


@dataclass
class Subplant(LinearStep):
    name = "subplant"
    on_a_part = True
    share: float = 6.0
    greeds: tuple[float, ...] = (100.0, 2.0)
    aim: float = 0.03  # the work of a step; it grows while steps gain nothing
    least_aim: float = 0.03
    growths: tuple[float, float] = (0.7, 1.07)  # after a new best, and after any other step
    first_size: float = 0.05  # the share of the decisions that is set free
    # What each choice adds to the logarithm of that. They adapt, so that most steps just finish.
    sizes: dict[str, float] = field(default_factory=dict)

    def applies(self) -> bool:
        return self.search.has_linear_core and len(self.search.integers) > 0

    def cost(self) -> float:
        return self._cost_of(self.aim) if len(self.search.pool) else NOT_NOW

    def take_turn(self) -> float:
        search, space, accounts = self.search, self.search.space, self.search.context.accounts
        began, generator = accounts.work, search.generator
        parent = search.pool.choose(1, generator, self._draw("greed", self.greeds))
        x = search.pool.x[parent[0]].copy()
        elastic = None if search.pool.is_feasible(parent[0]) else self._missed_rows(x)
        orders = Orders(search, x, elastic)
        kind, engine = self._draw("kind", orders.kinds), self._draw("engine", list(Engine))
        # Whatever is on may be set free as well, so that it can make way for what is new.
        support = self._draw("support", (True, False))
        order, turned = orders.of_kind(kind)

        choices = str(kind), engine.name, f"support {support}"
        ranks = np.sort(order[orders.decisions])
        size = (10 + self.first_size * len(ranks)) * (self.aim / self.least_aim) ** 0.5
        size *= np.exp(sum(self.sizes.get(each, 0.0) for each in choices))
        near = order <= ranks[min(int(size), len(ranks) - 1)]
        free = near | orders.unlabelled | (orders.on & support & (order < np.inf))
        free = search.core.switches.with_partners(free & space.integer, x) | ~space.integer
        ends = np.where(turned, space.lower + (x == space.lower), x)
        lower, upper = np.where(free & ~turned, space[:2], ends)
        work = self.aim * (1 if engine is Engine.DIVES else 2)
        plan = Plan(x, lower, upper, near, self._draw_style(), engine, work, parent, elastic, f"{kind} {support} n{size:.0f}")
        reward, found = self._step(plan)

        change = np.clip(0.5 * np.log(work / (accounts.work - began)), 0.1, 0.9)
        if not found.finished:
            change = 0.0 if reward else -0.4
        if (change > 0 and size < len(ranks)) or (change < 0 and size > 2):
            for each in choices:
                self.sizes[each] = self.sizes.get(each, 0.0) + float(change) / len(choices)
        # A step that was over at once says little about whether the next should be longer.
        growth = self.growths[1] ** min((accounts.work - began) / work, 1.0)
        self.aim = max(self.aim * (self.growths[0] if reward >= BEST_REWARD else growth), self.least_aim)
        return reward

    def _missed_rows(self, x: Vector) -> Flags | None:
        context = self.search.context
        outputs = context.scorer.outputs(x[None])[:, 0]
        misses = np.where(context.problem.rows.equality, np.abs(outputs), outputs)
        missed = ~(misses <= context.archive.tolerance) & (np.arange(len(misses)) > 0)
        return missed if missed.any() else None
