"""Draws among a few ways of doing one thing, so that work goes to those that have paid lately."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np

Option = TypeVar("Option")

_FADING = 0.985  # for each draw
_HOPE = 1.0  # successes that an option is credited with before it has had any


class Bandit:
    def __init__(self, odds: Sequence[float]) -> None:
        self._odds, self._drawn = np.array(odds), 0
        self._successes, self._work = np.zeros(len(odds)), np.zeros(len(odds))

    def draw(self, generator: np.random.Generator) -> int:
        """Thompson sampling, on the rate of successes per unit of work."""
        usual = (self._work.sum() + 1e-9) / (self._successes + _HOPE).sum()
        rates = generator.gamma(self._successes + _HOPE) / (self._work + _HOPE * usual * self._odds)
        self._drawn = int(np.argmax(rates))
        return self._drawn

    def account(self, work: float, success: float) -> None:
        """For the latest draw."""
        self._successes, self._work = _FADING * self._successes, _FADING * self._work
        self._successes[self._drawn] += success
        self._work[self._drawn] += work


class Bandits:
    """One for each of the choices that make up a step. All are credited with its outcome."""

    def __init__(self) -> None:
        self._by_name: dict[str, Bandit] = {}
        self._drawn: list[str] = []

    def draw(
        self,
        name: str,
        options: Sequence[Option],
        generator: np.random.Generator,
        odds: Sequence[float] | None = None,
    ) -> Option:
        """A name must come with the same options each time. `odds` are those against each."""
        self._drawn.append(name)
        return options[
            self._by_name.setdefault(name, Bandit(odds or [1.0] * len(options))).draw(generator)
        ]

    def account(self, work: float, success: float) -> None:
        while self._drawn:
            self._by_name[self._drawn.pop()].account(work, success)
