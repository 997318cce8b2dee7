"""Runs one island from its first point, or from a checkpoint, to its polished answer."""

import numpy as np

from evominlp.metaheur._core.context import Context
from evominlp.metaheur._core.monitor import Monitor
from evominlp.metaheur._core.outcome import Outcome, Stop
from evominlp.metaheur._core.settings import Settings
from evominlp.metaheur._local.polish import polish, polish_reserve
from evominlp.metaheur._search.island import MOST_IDLE_TURNS, Island
from evominlp.metaheur._search.snapshot_keeper import Entry, SnapshotKeeper, State
from evominlp.metaheur._search.snapshots import capture, restore
from evominlp.metaheur._search.stopping import reason_to_stop
from evominlp.translate._jit.arrays import Vector
from evominlp.translate._runtime.problem import Problem

_POLISH_SECONDS = 0.25  # past the time limit, at most
# Counted work. Short epochs let a short search end promptly; long ones make snapshots cheap.
_SHORTEST_EPOCH, _LONGEST_EPOCH, _OF_THE_PAST = 0.03, 1.0, 0.08


def search_alone(
    problem: Problem, settings: Settings, monitor: Monitor, start: Vector | None = None
) -> Outcome:
    """Search a problem with one objective. `start` may hold NaN for values not known."""
    return LoneSearch(Context(problem, settings, monitor), None).run(start)


def epoch_length(work_so_far: float) -> float:
    """The work between two snapshots, or two migrations."""
    return min(max(_OF_THE_PAST * work_so_far, _SHORTEST_EPOCH), _LONGEST_EPOCH)


class LoneSearch:
    def __init__(self, context: Context, keeper: SnapshotKeeper | None) -> None:
        self.context = context  # whichever holds the answer
        self.keeper, self.earlier = keeper, keeper.earlier if keeper else None
        self.threads = 1  # as a snapshot is to record them
        self._reserve = polish_reserve(context.budget) * context.settings.polish
        context.budget -= self._reserve
        self._budget, self._next_entry = context.budget, 0.0

    def run(self, start: Vector | None) -> Outcome:
        problem, monitor = self.context.problem, self.context.monitor
        with np.errstate(all="ignore"):
            try:
                island = self._first_island(start)
                with monitor.watching():
                    problem.halt_callbacks_on(monitor.halt)
                    stop = self.explore(island)
            finally:
                if self.keeper:
                    self.keeper.flush()
            context = self.context
            context.budget += self._reserve
            if context.settings.polish and stop not in (
                Stop.TARGET,
                Stop.INTERRUPTED,
                Stop.DIVERGED,
            ):
                _polish(context)
        problem.halt_callbacks_on(np.zeros(1, bool))
        solutions, accounts = context.archive.solutions, context.accounts
        return Outcome(
            solutions, stop, accounts.evaluations, context.history, accounts.work, accounts.tallies
        )

    def explore(self, island: Island) -> Stop:
        context, idle_turns = island.context, 0
        while not (stop := reason_to_stop(context, island.refining)):
            if not idle_turns:
                self._take_snapshot(island)
                if stop := self.hand_over(island):
                    break
            before = context.accounts.evaluations
            island.step()
            if context.monitor.report:
                context.monitor.report(context.progress())
            idle_turns = 0 if context.accounts.evaluations > before else idle_turns + 1
            if idle_turns > MOST_IDLE_TURNS and context.settings.max_evaluations:
                return Stop.EVALUATION_LIMIT
        return stop

    def hand_over(self, island: Island) -> Stop | None:
        """Between two turns, a subclass may finish the search in its own way."""
        return None

    def adopt(self, context: Context) -> None:
        """The limits are this call's, not those that a snapshot has brought."""
        self.context = context
        context.set_limits(self._budget)

    def _first_island(self, start: Vector | None) -> Island:
        earlier = self.earlier
        if earlier and not earlier.state:
            _carry_over(earlier, self.context)
        island = Island(self.context, start)
        if earlier and earlier.state:
            island = restore(earlier.state.islands[0], island)
            self.adopt(island.context)
        elif earlier and earlier.solutions:
            x = np.array([solution.x for solution in earlier.solutions])
            island.state.pool.offer(x, self.context.record(x), None)
        return island

    def _take_snapshot(self, island: Island) -> None:
        keeper, monitor, work = self.keeper, island.context.monitor, island.context.accounts.work
        due = keeper and (work >= self._next_entry or keeper.is_behind(monitor.seconds()))
        if keeper and due and monitor.undisturbed():
            keeper.keep(island.context, State(self.threads, None, [capture(island)]))
            self._next_entry = work + epoch_length(work)


def _carry_over(earlier: Entry, context: Context) -> None:
    # The start is the earlier best point, whose evaluation has been counted once already.
    context.accounts.evaluations = earlier.evaluations - 1
    context.budget = max(context.budget, earlier.evaluations)
    context.history += earlier.history


def _polish(context: Context) -> None:
    overtime = Monitor(max(context.monitor.remaining(), 0.0) + _POLISH_SECONDS)
    with overtime.watching(), context.turn_of("polish"):
        context.problem.halt_callbacks_on(overtime.halt)
        polish(context, overtime.halt)
