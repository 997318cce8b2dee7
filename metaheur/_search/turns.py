"""One search: it gives turns to the tactics that apply, by what each has been worth."""

from collections.abc import Callable, Sequence
from typing import ClassVar

import numpy as np

from evominlp.metaheur._core.context import Context
from evominlp.metaheur._core.points import (
    nearest_allowed,
    sample_across_magnitudes,
    sample_uniformly,
)
from evominlp.metaheur._search.effort import Effort
from evominlp.metaheur._tactics.state import SearchState
from evominlp.metaheur._tactics.table import TACTICS
from evominlp.metaheur._tactics.tactic import SLOW_TO_START, Tactic
from evominlp.translate._jit.arrays import Matrix, Vector

_EVEN = 50  # integers; with more, the shares of the tactics on a part grow in proportion
_ROUNDS_OF_TURN = 100  # of the interior-point method, in a turn on the whole model
_FIRST_POINTS = 16  # enough to tell the sizes of the rows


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
        self._favour = max(len(self.state.integers) / _EVEN, 1.0)
        for name, tactic in self.tactics.items():
            if tactic.share:
                self.effort.admit(name, tactic.share * self._favour**tactic.on_a_part)

    @property
    def turns(self) -> int:
        return self.state.turns

    @property
    def refining(self) -> bool:
        return self.state.refiner is not None

    def ready(self) -> list[str]:
        return [name for name, tactic in self.tactics.items() if tactic.share and tactic.is_ready()]

    def step(self) -> None:
        """Give one tactic one turn."""
        self.state.turns += 1
        accounts, archive = self.context.accounts, self.context.archive
        before, best = accounts.work, archive.best.objective if archive.feasible else None
        # DE can always run, even if it would rather wait.
        tactic = self._opener() or self.tactics[self.effort.choose(self.ready() or ["de"])]
        reward, work = self._give_turn(tactic), accounts.work - before
        if not tactic.on_a_part or self.turns == 1:
            self._defer(0.0 if tactic.on_a_part else work)
        if tactic.share:
            # While nothing is feasible, it may be the rest that is wrong, and not the part.
            work *= self._favour if tactic.on_a_part and not archive.feasible else 1.0
            gain = 0.0 if best is None else max(best - archive.best.objective, 0.0)
            self.effort.account(tactic.name, work, reward, gain)
        self.state.pool.restart_if_stale()

    def _opener(self) -> Tactic | None:
        for tactic in self.tactics.values() if self.turns <= 2 else ():
            if tactic.opens() if self.turns == 1 else tactic.rescues():
                return tactic
        return None

    def take_in(self, x: Matrix, refined: list[bool]) -> None:
        """Learn of other islands' points, best first."""
        scores = self.context.record(x, np.array(refined))
        # A new island learns what there is to beat, but looks for basins of its own.
        leads = self.turns and self.state.pool.offer(x, scores, None)[1]
        if leads and self.context.settings.method != "auto":  # nothing breeds from the pool then
            self.state.migrant = x[0]

    def _defer(self, work: float) -> None:
        """Where a turn on the whole model is this dear, those on a part need not wait for more."""
        if self.state.refiner:
            work = max(work, _ROUNDS_OF_TURN * self.state.refiner.round_work)
        if work > SLOW_TO_START and any(tactic.on_a_part for tactic in self.tactics.values()):
            for name, tactic in self.tactics.items():
                if tactic.share and not tactic.on_a_part:
                    self.effort.charge_if_untried(name, work)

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
