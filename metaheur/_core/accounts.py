"""What a search has spent and gained, in all and by tactic."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

UNLIMITED = 2**62  # a budget that no search reaches, and that a kernel can still add to


class Tally(NamedTuple):
    """The record of one tactic."""

    turns: int = 0
    work: float = 0.0
    new_bests: int = 0
    failures: int = 0
    last_failure: str = ""

    def plus(self, other: "Tally", times: int = 1) -> "Tally":
        return Tally(
            self.turns + times * other.turns,
            self.work + times * other.work,
            self.new_bests + times * other.new_bests,
            self.failures + times * other.failures,
            other.last_failure or self.last_failure,
        )


@dataclass
class Accounts:
    """Work is counted from sizes, in units of about a second, so that a seed repeats exactly."""

    evaluations: int = 0
    work: float = 0.0
    local_solves: int = 0
    new_bests: int = 0
    work_at_progress: float = 0.0
    local_solves_at_progress: int = 0
    fresh_starts: int = 0  # since the last progress
    confirmations: int = 0  # those of them that have reached the best objective
    tallies: dict[str, Tally] = field(default_factory=dict)

    def copy(self) -> "Accounts":
        return replace(self, tallies=dict(self.tallies))


def add_tallies(totals: dict[str, Tally], more: dict[str, Tally], times: int = 1) -> None:
    for name, tally in more.items():
        totals[name] = totals.get(name, Tally()).plus(tally, times)


def work_of(nanoseconds: Iterable[float], counts: Iterable[int]) -> float:
    """For so many of each kind of operation, whose times were measured once."""
    return 1e-9 * sum(each * count for each, count in zip(nanoseconds, counts, strict=True))
