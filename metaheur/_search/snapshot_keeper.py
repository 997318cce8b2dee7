"""Holds the last whole state of a search, and hands it over for saving now and then."""

import math
from collections.abc import Callable
from typing import NamedTuple

from evominlp.metaheur._core.context import Context
from evominlp.metaheur._core.outcome import Progress, Solution

_LONGEST_GAP = 1.0  # seconds that an interruption may cost


class State(NamedTuple):
    """Snapshots from which the same code carries on exactly, on the same problem."""

    threads: int  # that the search began with
    team: bytes | None  # None while the first island is alone
    islands: list[bytes]


class Entry(NamedTuple):
    evaluations: int
    seconds: float
    history: list[Progress]
    solutions: list[Solution]
    state: State | None  # without it, a search takes over only the points, counts and history


class SnapshotKeeper:
    def __init__(
        self, save: Callable[[Entry], None], every: float, earlier: Entry | None = None
    ) -> None:
        """`every` is in seconds. `earlier` is where the search is to carry on from."""
        self.earlier = earlier
        self._save, self._every = save, every
        self._unsaved: Entry | None = None
        self._saved_at = self._kept_at = -math.inf

    def is_behind(self, seconds: float) -> bool:
        """By the clock, for counted work says little about a slow Python function."""
        return seconds - self._kept_at > _LONGEST_GAP

    def keep(self, context: Context, state: State) -> None:
        """Only for a state that no halt has touched: see `Monitor.undisturbed`."""
        seconds, solutions = context.monitor.seconds(), list(context.archive.solutions)
        evaluations = context.accounts.evaluations
        self._unsaved = Entry(evaluations, seconds, list(context.history), solutions, state)
        self._kept_at = seconds
        if seconds - self._saved_at >= self._every:
            self.flush()
            self._saved_at = context.monitor.seconds()  # a slow disk leaves time for the search

    def flush(self) -> None:
        entry, self._unsaved = self._unsaved, None
        if entry:
            self._save(entry)
