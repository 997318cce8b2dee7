"""Works on a part of the model: what is left alive when most of a point is held."""

from dataclasses import replace

import numpy as np

from evominlp.metaheur._core.context import Context
from evominlp.metaheur._tactics.state import SearchState
from evominlp.translate._jit.arrays import Flags, Indices, Vector
from evominlp.translate._runtime.problem import Problem
from evominlp.translate._structure.alive import drop_what_is_dead
from evominlp.translate._structure.remnant import Remnant, WayBack

_REDUCTION_WORK, _NODE_WORK = 4e-3, 6e-8
LEAST_BUDGET = 200  # evaluations
_NEAR, _FREED_ON = 0.5, (0.3, 1.0, 1.0, 1.0)  # chances: of a region, and of each that is on
_FEW_ON, _MOST_ON = 0.3, 3  # a share of the integers; times the number that are asked for


class Part:
    """A reduced problem, with accounts of its own until it is closed."""

    def __init__(
        self, search: SearchState, problem: Problem, way_back: WayBack, without: frozenset[str]
    ) -> None:
        self._search, self.way_back, outer = search, way_back, search.context
        settings = replace(
            outer.settings,
            seed=int(outer.generator.integers(2**32)),
            max_evaluations=max(outer.evaluations_left - 2, 1),
            without=outer.settings.without | without,
        )
        self.context = Context(problem, settings, outer.monitor, is_inner=True)

    def close(self, parent: Indices | None) -> float:
        """Its best point competes with the parent. Returns the reward."""
        search, outer, accounts = self._search, self._search.context, self.context.accounts
        found = self.context.archive.solutions[:2]
        outer.spend(accounts.evaluations + len(found), accounts.work)
        outer.accounts.local_solves += accounts.local_solves
        if not found:
            return 0.0
        ends = self.way_back.expand(np.array([each.x for each in found]))
        refined = np.array([each.refined for each in found])
        scores = outer.record(
            ends, refined & (outer.scorer(ends).violation <= outer.archive.tolerance)
        )
        reward = search.offer(ends[:1], scores.part(slice(1)), parent)
        search.offer(ends[1:], scores.part(slice(1, None)))  # a good neighbour, to recombine with
        return reward


def part_within(
    search: SearchState,
    x: Vector,
    bounds: tuple[Vector, Vector],
    without: frozenset[str] = frozenset(),
) -> Part | None:
    """None if the rows cannot be met there, or the budget is nearly spent."""
    context = search.context
    remnant = Remnant(context.problem, x, *bounds)
    affordable = context.evaluations_left >= LEAST_BUDGET
    problem = remnant.problem() if affordable and drop_what_is_dead(remnant) else None
    context.spend(0, _REDUCTION_WORK + _NODE_WORK * remnant.effort)
    return None if problem is None else Part(search, problem, remnant.way_back(), without)


def integers_around(search: SearchState, x: Vector, count: int) -> Flags:
    """Integers near each other, or from all over; mostly with some that are switched on."""
    generator, integers = search.generator, search.integers
    raised = x[integers] > search.space.lower[integers]
    order = generator.random(len(integers))
    if generator.random() < _NEAR:
        seed = integers[[np.argmax(raised + order)]]
        ranks = search.regions(seed, 0.5 * len(x), 0.5 * len(x))[0, integers]
        order = np.where(ranks > 0, ranks, len(x) + order)
    free = np.zeros(len(integers), bool)
    free[np.argsort(order)[:count]] = True
    if raised.mean() < _FEW_ON:  # the few that are on are the design, and cost nothing to free
        on = np.flatnonzero(raised)[np.argsort(order[raised])][: _MOST_ON * count]
        free[on] |= generator.random(len(on)) < generator.choice(_FREED_ON)
    return free
