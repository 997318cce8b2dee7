"""An epoch: what one island does between two migrations. Its orders steer it, never the clock."""

import contextlib
import dataclasses
import threading
from typing import NamedTuple

import numpy as np

from evominlp.metaheur._core.accounts import Accounts
from evominlp.metaheur._core.context import Context
from evominlp.metaheur._core.monitor import Monitor
from evominlp.metaheur._core.outcome import Solution, Stop
from evominlp.metaheur._core.settings import Settings
from evominlp.metaheur._search.island import MOST_IDLE_TURNS, Island
from evominlp.metaheur._search.snapshots import capture
from evominlp.metaheur._search.stopping import reason_to_stop
from evominlp.translate._runtime.problem import Problem

_calling_python = threading.Lock()


class Orders(NamedTuple):
    island: int
    until: float  # the island's own count of work
    budget: int  # and of evaluations
    migrants: list[Solution]


class Report(NamedTuple):
    island: int
    accounts: Accounts
    best: Solution
    found: list[Solution]  # in this epoch
    stop: Stop | None  # why the island can do no more
    whole: bool  # no halt has cut it short
    snapshot: bytes | None


def alone_with(problem: Problem) -> contextlib.AbstractContextManager[object]:
    """A model's own Python functions need not be safe in threads, so they get one at a time."""
    return _calling_python if problem.callbacks else contextlib.nullcontext()


def new_island(problem: Problem, settings: Settings, monitor: Monitor, orders: Orders) -> Island:
    """One with random numbers of its own."""
    seed = np.random.SeedSequence([orders.island, settings.seed]).generate_state(1, np.uint64)
    context = Context(problem, dataclasses.replace(settings, seed=int(seed[0])), monitor)
    context.settings, context.budget = settings, max(orders.budget, 1)
    return Island(context, None)


def run_epoch(island: Island, orders: Orders, with_snapshot: bool) -> Report:
    context = island.context
    context.set_limits(orders.budget)
    known = [*context.archive.solutions] if island.turns else []
    if migrants := orders.migrants:
        island.take_in(np.array([each.x for each in migrants]), [each.refined for each in migrants])
    stop = _advance(island, orders.until)
    del context.history[:-1]  # the team keeps the history
    found = [
        new
        for new in context.archive.solutions
        if not any(new[1:] == old[1:] for old in (*known, *orders.migrants))
    ]
    whole = context.monitor.undisturbed()
    snapshot = capture(island) if with_snapshot and whole else None
    accounts = context.accounts.copy()
    return Report(orders.island, accounts, context.archive.best, found, stop, whole, snapshot)


def _advance(island: Island, until: float) -> Stop | None:
    context, idle_turns = island.context, 0
    while idle_turns or context.accounts.work < until:
        stop = reason_to_stop(context, island.refining)
        if stop not in (None, Stop.STALLED):  # a stall is for the team to judge
            return stop
        if context.monitor.halt[0]:
            break
        before = context.accounts.evaluations
        island.step()
        idle = context.settings.max_evaluations and context.accounts.evaluations == before
        idle_turns = idle_turns + 1 if idle else 0
        if idle_turns > MOST_IDLE_TURNS:
            return Stop.EVALUATION_LIMIT
    return None
