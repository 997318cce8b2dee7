"""Domains with gaps: catalogues of sizes, stepped ranges and unions of intervals."""

import bisect
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from evominlp.translate._errors import ModelError
from evominlp.translate._reading import limits
from evominlp.translate._reading.auxiliary import Auxiliary
from evominlp.translate._reading.bounds import ROUNDING
from evominlp.translate._reading.builder import FormulationBuilder, Row
from evominlp.translate._reading.naming import describe
from evominlp.translate._reading.scopes import Scope
from evominlp.translate._symbolic.graph import Node, Term
from evominlp.translate._symbolic.model import Link

_MOST_SCALE = 1e6  # of a linking row: more would bring its rounding near the tolerance
_EVEN = 1e-12  # gaps that differ by less, relatively, are one step written with rounding


@dataclass(frozen=True)
class Steps:
    """origin + k * step for whole k."""

    origin: float
    step: float
    lower: float
    upper: float

    def nearest(self, value: float) -> float:
        if not math.isfinite(value):
            return value
        inside = min(max(value, self.lower), self.upper)
        return self.origin + self.step * round((inside - self.origin) / self.step)

    def neighbours(self, value: float) -> list[float]:
        return [self.nearest(value - self.step), self.nearest(value + self.step)]


@dataclass(frozen=True)
class Pieces:
    """Intervals in order, with the user's own numbers at their ends. Most are single points."""

    pieces: list[tuple[float, float]]
    lower: float
    upper: float

    def position(self, value: float) -> int:
        after = bisect.bisect(self.pieces, (value, math.inf))
        around = range(max(after - 1, 0), min(after + 1, len(self.pieces)))
        return min(around, key=lambda k: max(self.pieces[k][0] - value, value - self.pieces[k][1]))

    def nearest(self, value: float) -> float:
        low, high = self.pieces[self.position(value)]
        return low if value <= low else high if value >= high else value

    def neighbours(self, value: float) -> list[float]:
        """The nearer ends of the pieces on either side."""
        k = self.position(value)
        return [high for _, high in self.pieces[:k][-1:]] + [
            low for low, _ in self.pieces[k + 1 : k + 2]
        ]


Domain = Steps | Pieces


def restrict(
    builder: FormulationBuilder, root: Scope, variable: Any, node: Node, lower: float, upper: float
) -> Domain:
    """Tie a variable's continuous column to integer ones that pick a member of its domain."""

    def count(origin: float, step: float, first: float, last: float) -> None:
        now = None if variable.value is None else (variable.value - origin) / step
        start = None if now is None else float(np.clip(np.round(now), first, last))
        steps = builder.column(Auxiliary(variable, "steps", first, last, value=start))
        link(origin, [(step, steps)], step)

    def link(origin: float, terms: list[Term], least_gap: float) -> None:
        # Scaled so that the feasibility tolerance is small beside the distance between members.
        scale = min(max(1 / least_gap, 1.0), _MOST_SCALE)
        body = builder.sum([(scale, node), *((-scale * size, term) for size, term in terms)])
        builder.add(Row(variable, root, scale * origin, body, scale * origin))
        builder.links.append(Link(body, node, origin, terms))

    ranges = list(variable.domain.ranges())
    if not all(hasattr(part, "step") for part in ranges):
        raise ModelError(
            f"The domain of {describe(variable)} has members that are not numbers. "
            "Give it a Set of numbers, or use one binary variable for each member."
        )
    if len(ranges) == 1 and ranges[0].step:
        origin, step = ranges[0].start, abs(ranges[0].step)
        first, last = _positions(ranges[0], lower, upper)
        if first > last:
            raise _empty(variable, lower, upper)
        count(origin, step, first, last)
        return Steps(origin, step, origin + step * first, origin + step * last)

    pieces = _pieces(variable, ranges, lower, upper)
    domain = Pieces(pieces, pieces[0][0], pieces[-1][1])
    if len(pieces) == 1:
        return domain
    points = all(low == high for low, high in pieces)
    gaps = np.diff([low for low, _ in pieces])
    if points and np.ptp(gaps) <= _EVEN * gaps[0] * len(gaps):
        count(domain.lower, (domain.upper - domain.lower) / len(gaps), 0, len(gaps))
        return domain
    chosen = None if variable.value is None else domain.position(variable.value)
    options = list(zip(pieces, builder.choice(variable, root, len(pieces), chosen), strict=True))
    if points:
        link(0.0, [(low, option) for (low, _), option in options], float(gaps.min()))
    else:
        for (low, high), option in options:
            builder.add(Row(variable, root, low, node, high, (option,)))
    return domain


def _positions(part: Any, lower: float, upper: float) -> tuple[float, float]:
    """The first and last whole number of steps from a range's start that is within the bounds."""
    low, high = sorted((part.start, part.end))
    first = np.ceil((max(low, lower) - part.start) / abs(part.step) - ROUNDING)
    last = np.floor((min(high, upper) - part.start) / abs(part.step) + ROUNDING)
    return float(first), float(last)


def _pieces(variable: Any, ranges: list[Any], lower: float, upper: float) -> list[tuple]:
    found: list[tuple[float, float]] = []
    for part in ranges:
        first, last = _positions(part, lower, upper) if part.step else (0, 0)
        if len(found) + last - first >= limits.CATALOGUE:
            raise ModelError(
                f"The domain of {describe(variable)} has more than {limits.CATALOGUE:,} separate "
                "members, which is the most that evominlp takes. Tighten the variable's bounds, "
                "or compute it from an integer variable."
            )
        if part.step:
            members = (part.start + k * abs(part.step) for k in range(int(first), int(last) + 1))
            found += [(member, member) for member in members]
        elif part.start == part.end:
            if lower - ROUNDING <= part.start <= upper + ROUNDING:
                found.append((part.start, part.end))
        elif max(part.start, lower) <= min(part.end, upper):
            found.append((max(part.start, lower), min(part.end, upper)))
    if not found:
        raise _empty(variable, lower, upper)
    merged: list[tuple] = []
    for low, high in sorted(found):
        if merged and low <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(high, merged[-1][1])
        else:
            merged.append((low, high))
    return merged


def _empty(variable: Any, lower: float, upper: float) -> ModelError:
    return ModelError(
        f"The domain of {describe(variable)} has no member between its bounds {lower:.12g} and "
        f"{upper:.12g}. Widen the bounds, or add to the domain."
    )
