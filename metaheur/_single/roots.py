"""Solves a square system block by block, and prefers a root that is not degenerate."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from evominlp.metaheur._single.blocks import Blocks
from evominlp.metaheur._single.equations import Equations
from evominlp.metaheur._verification.expansion import Site
from evominlp.translate._jit.arrays import Indices, Vector

# Given a point, rows, columns and the number of the attempt, it searches those columns globally.
Rescue = Callable[[Vector, Indices, Indices, int], Vector | None]
# Given a point, its solved columns in order, and some others, it gives starts for those.
Guess = Callable[[Vector, Indices, Indices], Iterator[Vector]]

_TOGETHER, _SHORTEST_TOGETHER = 15, 0.1  # iterations and step length, for several blocks at once
_ALONE = 60
_DAMPINGS = (0.0, 1e-2, 1.0)
_SCATTERED, _RESCUES = 4, 6  # starts around the given one before each global search, and searches
_SMALL = 3  # variables: a block's root is then degenerate by its nature, not by our choice


class Root(NamedTuple):
    x: Vector
    found: bool
    degenerate: Indices  # the variables of the blocks whose Jacobian is singular


def _no_rescue(*_: object) -> None:
    """For a first pass, which prefers a sound root but leaves the global search for later."""


class RootFinder:
    def __init__(self, site: Site, blocks: Blocks, guess: Guess, seed: int, budget: int) -> None:
        self._guess, self._guessing = guess, False  # whether that has done better than the start
        self._site, self._blocks, self._budget = site, blocks, budget
        self._failed_at = 0
        self._random, self.evaluations = np.random.default_rng(seed), 0

    @property
    def spent(self) -> bool:
        return self._site.seconds_left < 0 or self.evaluations >= self._budget

    def solve(self, x: Vector, rescue: Rescue | None = None) -> Root:
        """Only with `rescue` is the search global."""
        self._guessing = False
        # A block without a root may only show that an earlier one has taken the wrong one of two.
        root = self._in_order(x, rescue and _no_rescue)
        if not root.found and (self._failed_at or rescue) and not self.spent:
            self._guessing = True
            again = self._in_order(x, rescue)
            root = again if again.found else root
        elif len(root.degenerate) and rescue and not self.spent:
            again = self._in_order(x, rescue)
            root = again if again.found and len(again.degenerate) < len(root.degenerate) else root
        return root

    def _in_order(self, x: Vector, rescue: Rescue | None) -> Root:
        """Neighbouring blocks go together as long as that works."""
        count = len(self._blocks.starts) - 1
        first, width, degenerate = 0, 1 if self._guessing else count, [np.arange(0)]
        while first < count and not self.spent:
            last = min(first + width, count)
            equations = Equations(self._site, *self._blocks.span(first, last))
            if last - first > 1:
                start, solved = x, self._blocks.span(0, first)[1]
                if self._guessing:
                    start = next(self._guess(x, solved, equations.columns), x)
                    equations = equations.keeping_positive(np.minimum(start, x))
                new, found = equations.solve(start, _TOGETHER, shortest=_SHORTEST_TOGETHER)
                if found and self._has_large_block(first, last) and equations.is_degenerate(new):
                    found = rescue is None
                    degenerate += [equations.columns] * found
            else:
                new, found, singular = self._solve_block(equations, x, first, rescue)
                degenerate += [equations.columns] * singular
            self.evaluations += equations.evaluations
            if found:
                x, first, width = new, last, 2 * (last - first)
            elif (width := (last - first) // 2) == 0:
                self._failed_at = first
                return Root(new, False, np.arange(0))
        return Root(x, first == count, np.concatenate(degenerate))

    def scattered(self, x: Vector, columns: Indices, everywhere: bool = False) -> Vector:
        """Some way from x, or anywhere in the box."""
        site, random, x = self._site, self._random, x.copy()
        lower, upper = site.space.box_lower[columns], site.space.box_upper[columns]
        reach = 10 ** random.uniform(-2, 0) * np.maximum(site.own_sizes(x), site.sizes)[columns]
        if not everywhere:
            lower = np.maximum(x[columns] - reach, site.space.lower[columns])
            upper = np.minimum(x[columns] + reach, site.space.upper[columns])
        x[columns] = random.uniform(lower, np.maximum(lower, upper))
        return x

    def _has_large_block(self, first: int, last: int) -> bool:
        return bool(np.diff(self._blocks.starts[first : last + 1]).max() > _SMALL)

    def _solve_block(
        self, equations: Equations, x: Vector, block: int, rescue: Rescue | None
    ) -> tuple[Vector, bool, bool]:
        """The point, whether it is a root, and whether that is degenerate."""
        fallback = None
        for start, damping in self._starts(equations, x, block, rescue):
            new, found = equations.solve(start, _ALONE, damping)
            if found and (len(equations.rows) <= _SMALL or not equations.is_degenerate(new)):
                self._guessing |= start is not x
                return new, True, False
            if fallback is None or (found and not fallback[1]):
                fallback = new, found, found
            if (found and rescue is None) or self.spent:
                break
        assert fallback is not None
        return fallback

    def _starts(
        self, equations: Equations, x: Vector, block: int, rescue: Rescue | None
    ) -> Iterator[tuple[Vector, float]]:
        if not self._guessing:
            yield x, 0.0
        guesses = []
        for guess in self._guess(x, self._blocks.span(0, block)[1], equations.columns):
            guesses.append(guess)
            # Smoothed kinks give roots with small negative amounts, which later blocks cannot use.
            kept, found = equations.keeping_positive(np.minimum(guess, x)).solve(guess, _ALONE)
            if found:
                yield kept, 0.0
            yield guess, 0.0
        if self._guessing:
            yield x, 0.0
        if len(equations.rows) > _SMALL:
            definitions = equations.definitions()
            for start in [*guesses, x]:
                yield equations.follow(definitions.solve(start, _TOGETHER)[0]), 0.0
        yield from ((start, damping) for damping in _DAMPINGS[1:] for start in [*guesses, x])
        for attempt in range(_RESCUES if rescue and rescue is not _no_rescue else 0):
            assert rescue is not None
            if (end := rescue(x, equations.rows, equations.columns, attempt)) is not None:
                yield end, 0.0
            for k in range(_SCATTERED):
                yield self.scattered(x, equations.columns), _DAMPINGS[k % 2]
