"""Tells an objective without a bound from one that only settles slowly.

One variable is led away to infinity, or towards a pole, and the others follow along the rows. At
three marks its distance is each time the square of the last. A logarithm gains twice as much on
the second stretch as on the first; anything that has a limit gains less and less.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from evominlp.metaheur._verification.expansion import LEANING, ROUNDING, TINY, Expansion, Site
from evominlp.metaheur._verification.projection import project
from evominlp.translate._jit.arrays import Flags, Vector

# Binary logarithms of the distance. Beside a pole that is not at zero, the floats end sooner.
_FAR_MARKS, _NEAR_MARKS = np.array([60.0, 120.0, 240.0]), np.array([9.0, 18.0, 36.0])
_UNABATED = 0.9  # the second gain, as a share of the first
_BOTTOMLESS = -1e100
_LEADS = 2  # variables that are tried, of each kind
_STRIDES, _CORRECTIONS = 40, 12  # in one stretch, and Newton steps after each, at most


class Escape(NamedTuple):
    """The variable is at `anchor + size * 2**exponent`, for each of the exponents."""

    column: int
    anchor: float
    size: float
    exponents: Vector

    @property
    def to_infinity(self) -> bool:
        return bool(self.exponents[0] > 0)


def find_escape(
    site: Site, x: Vector, only_extreme: bool, is_bounded: Callable[[], bool]
) -> Escape | None:
    """A way along which the objective falls without limit.

    `only_extreme` saves the long shots. `is_bounded` is asked for a proof that there is none.
    """
    at = site.expand(x)
    usual = np.maximum(site.own_sizes(x), site.sizes)
    tight = site.is_row & (at.values >= -LEANING * site.terms(at, usual))
    candidates = _candidates(site, at, only_extreme)
    for escape in candidates if candidates and not is_bounded() else ():
        if at.values[0] < _BOTTOMLESS:
            return escape
        if any(_falls(site, at, escape, held) for held in _choices(site, tight)):
            return escape
    return None


def _choices(site: Site, tight: Flags) -> list[Flags | None]:
    """An active inequality may be what carries the objective along, or only be left behind."""
    return [tight, None] if (tight & ~site.equality).any() else [None]


def _candidates(site: Site, at: Expansion, only_extreme: bool) -> list[Escape]:
    space, x, sizes = site.space, at.x, site.sizes
    gradient = site.gradient(at)
    ratio = site.own_sizes(x) / sizes
    side = np.where(ratio > 1, np.sign(x - site.origins), -np.sign(gradient))
    side = np.where(side == 0, np.where(np.isinf(space.upper), 1.0, -1.0), side)
    is_open = np.isinf(np.where(side > 0, space.upper, space.lower))
    nearest = np.where(x - space.lower < space.upper - x, space.lower, space.upper)
    nearest = np.where(np.abs(x) < np.abs(x - nearest), 0.0, nearest)
    gap = np.abs(x - nearest) / sizes

    def foremost(scores: Vector, chosen: Flags) -> list[int]:
        return sorted(np.flatnonzero(chosen).tolist(), key=lambda j: -scores[j])[:_LEADS]

    found = [
        Escape(j, site.origins[j], side[j] * sizes[j], _FAR_MARKS)
        for j in foremost(ratio + (gradient != 0), is_open & (ratio > only_extreme / TINY - 1))
    ]
    near = (gap > 0) & (gap < TINY) & ~space.integer
    if near.any():  # a pole is where the model has no value
        there = site.expand(np.where(near, nearest, x))
        near &= there.steep & (not there.defined)
    for j in foremost(-gap, near):
        size = np.copysign(max(sizes[j], abs(nearest[j])), x[j] - nearest[j])
        found.append(Escape(j, nearest[j], size, -(_NEAR_MARKS if nearest[j] else _FAR_MARKS)))
    if not only_extreme:  # the point may sit on a pole inside the box
        steepness = np.abs(gradient * x) + np.where(at.steep, np.inf, 0.0)
        for j in foremost(steepness, (steepness * TINY > abs(at.values[0])) & ~space.integer):
            found.append(Escape(j, x[j], np.copysign(x[j], gradient[j]), -_NEAR_MARKS))
    return found


def _falls(site: Site, at: Expansion, escape: Escape, tight: Flags | None) -> bool:
    walk = _Walk(site, at, escape, tight)
    # From the nearest mark on: the search may have gone further than the last.
    now = walk.exponent
    objectives = {}
    for mark in sorted(escape.exponents, key=lambda mark: abs(mark - now)):
        if not walk.to(mark):
            return False
        if (objective := walk.at.values[0]) < _BOTTOMLESS:
            return True
        objectives[mark] = objective
    near, middle, far = (objectives[mark] for mark in escape.exponents)
    return bool(
        near - middle > 8 * ROUNDING * abs(middle) and middle - far >= _UNABATED * (near - middle)
    )


class _Walk:
    """Continuation in the exponent, which predicts each variable by a power law."""

    def __init__(self, site: Site, at: Expansion, escape: Escape, tight: Flags | None) -> None:
        self._site, self.at, self._escape, self._tight = site, at, escape, tight
        space, distance = site.space, abs((at.x[escape.column] - escape.anchor) / escape.size)
        # A whole number without a bound is as good as continuous, once it is large.
        self._movable = ~space.integer | np.isinf(space.upper - space.lower)
        self._movable[escape.column] = False
        self.exponent = (
            np.log2(distance) if distance else 0.0 if escape.to_infinity else np.log2(ROUNDING)
        )
        self._powers, self._stride = np.zeros(len(at.x)), 1.0

    def to(self, mark: float) -> bool:
        site, space, escape = self._site, self._site.space, self._escape
        for _ in range(_STRIDES):
            if self.exponent == mark or self.at.values[0] < _BOTTOMLESS:
                return True
            if site.seconds_left < 0 or self._stride < 1:
                break
            exponent = float(
                np.clip(mark, self.exponent - self._stride, self.exponent + self._stride)
            )
            x = self.at.x * np.exp2(self._powers * (exponent - self.exponent))
            x[escape.column] = escape.anchor + escape.size * np.exp2(exponent)
            reached = project(
                site, np.clip(x, space.lower, space.upper), self._movable, self._tight, _CORRECTIONS
            )
            if not reached.defined or site.missed(reached, LEANING).any():
                self._stride = abs(exponent - self.exponent) / 4
                continue
            outward = (exponent > self.exponent) == escape.to_infinity
            if outward and reached.values[0] >= self.at.values[0]:
                break
            powers = np.log2(reached.x / self.at.x) / (exponent - self.exponent)
            self._powers = np.nan_to_num(powers, posinf=0.0, neginf=0.0)
            self.at, self.exponent, self._stride = reached, exponent, 2 * self._stride
        return False
