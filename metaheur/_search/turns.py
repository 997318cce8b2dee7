"""One search: it gives turns to the tactics that apply, by what each has been worth."""

from collections.abc import Callable, Sequence
from typing import ClassVar

import numpy as np

from evominlp.metaheur._core.archive import margin
from evominlp.metaheur._core.context import Context
from evominlp.metaheur._core.points import (
    nearest_allowed,
    sample_across_magnitudes,
    sample_uniformly,
)
from evominlp.metaheur._search.effort import Bid, Effort
from evominlp.metaheur._tactics.state import SearchState
from evominlp.metaheur._tactics.table import TACTICS
from evominlp.metaheur._tactics.tactic import Tactic
from evominlp.translate._jit.arrays import Matrix, Vector

_FIRST_POINTS = 16  # enough to tell the sizes of the rows
_WORTHWHILE = 2e-5  # a relative gain; less is only another solve of the same design


class Turns:
    kinds: ClassVar[Sequence[Callable[[SearchState], Tactic]]] = TACTICS

    def __init__(
        self, context: Context, start: Vector | None, effort: Effort | None = None
    ) -> None:
        """`start` is the user's point, NaN where they gave no value.

        `effort` is what searches of similar problems have learnt, and is added to.
        """
        self.context, without = context, context.settings.without
        with context.turn_of("start"):
            start = self._first_points(start)
        self.state = SearchState(context, start)
        made = [kind(self.state) for kind in self.kinds]
        self.tactics = {
            each.name: each for each in made if each.applies() and each.name not in without
        }
        self.effort = effort or Effort(adaptive="adaptation" not in without)

    @property
    def turns(self) -> int:
        return self.state.turns

    @property
    def refining(self) -> bool:
        return self.state.batch_work < np.inf

    def work_ahead(self) -> float:
        """All that it will have done after its next turn, by what that is stated to cost."""
        name = self.effort.next_up(self._bids())
        return self.context.accounts.work + (self.tactics[name].cost() if name else 0.0)

    def step(self) -> bool:
        """Give one tactic one turn. Says whether any could take one."""
        if (name := self._chosen()) is None:
            return False
        self.state.turns += 1
        tactic, accounts, archive = self.tactics[name], self.context.accounts, self.context.archive
        before, best = accounts.work, archive.best.objective if archive.feasible else None
        new_bests = accounts.new_bests
        reward = self._give_turn(tactic)
        work = tactic.last_work = accounts.work - before
        gain = 0.0 if best is None else max(best - archive.best.objective, 0.0)
        gained = (
            accounts.new_bests > new_bests if best is None else gain > margin(best, _WORTHWHILE)
        )
        self.effort.account(name, work, reward, gain if gained else None)
        self.state.pool.restart_if_stale()
        return True

    def take_in(self, x: Matrix, refined: list[bool]) -> None:
        """Learn of other islands' points, best first."""
        scores = self.context.record(x, np.array(refined))
        # A new island learns what there is to beat, but looks for basins of its own.
        leads = self.turns and self.state.pool.offer(x, scores, None)[1]
        if leads and self.context.settings.method != "auto":  # no tactic draws on the pool then
            self.state.migrant = x[0]

    def _chosen(self) -> str | None:
        while True:
            name = self.effort.choose(self._bids())
            if name is None or not self.tactics[name].set_up():
                return name

    def _bids(self) -> dict[str, Bid]:
        return {name: Bid(each.cost(), each.prior()) for name, each in self.tactics.items()}

    def _give_turn(self, tactic: Tactic) -> float:
        with self.context.turn_of(tactic.name), self.context.failures.tolerated():
            return tactic.take_turn()
        return 0.0

    def _first_points(self, start: Vector | None) -> Vector | None:
        """Returns the start, with a value for every variable."""
        context, space, generator = self.context, self.context.problem.space, self.context.generator
        x = sample_across_magnitudes(space, min(_FIRST_POINTS, context.evaluations_left), generator)
        if len(x) > 2:  # doing nothing is feasible in many models
            x[-1] = nearest_allowed(space, np.zeros(len(space.lower)))
        context.scorer.calibrate(x)
        if start is None or np.isnan(start).all():
            start = None
        else:
            given = np.where(np.isfinite(start), start, sample_uniformly(space, 1, generator)[0])
            x[0] = start = nearest_allowed(space, given)
        context.spend(len(x), 0.0)
        context.record(x)
        return start
