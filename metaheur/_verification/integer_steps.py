"""Looks for one discrete variable whose next value is better, with all the rest held."""

import itertools
from collections.abc import Iterator

import numpy as np

from evominlp.metaheur._verification.expansion import ROUNDING, Expansion, Site
from evominlp.translate._jit.arrays import Flags, Vector, indices
from evominlp.translate._structure.trends import slopeless

_CHUNK = 256  # points at a time
_GAIN = 1e-9  # of the objective's terms: less is no reason to call another design better
_MISS = 1e-9  # of a row's terms, by which a step may miss it


def better_steps(
    site: Site, x: Vector, steps: list[tuple[int, float]], judged: Flags
) -> Iterator[Vector]:
    """The points that are better and meet the `judged` outputs, best first.

    Raises:
        TimeoutError: If the site's time runs out before all steps have been tried.
    """
    at = site.expand(x)
    allowed = site.violations(at.values) + site.terms(
        at, _MISS * site.own_sizes(x) + ROUNDING * np.abs(x)
    )
    margin = 8 * ROUNDING * abs(at.values[0]) + _GAIN * site.terms(at, site.own_sizes(x))[0]
    found, steps = [], _hopeful(site, at, steps, np.where(judged, allowed, np.inf))
    for first in range(0, len(steps), _CHUNK):
        if site.seconds_left < 0:
            raise TimeoutError
        chunk = steps[first : first + _CHUNK]
        points = np.repeat(x[:, None], len(chunk), axis=1)
        points[[column for column, _ in chunk], np.arange(len(chunk))] = [to for _, to in chunk]
        values = site.values.columns(points).T
        slack = allowed + 8 * ROUNDING * np.abs(values - at.values)
        better = (site.violations(values) <= slack)[:, judged].all(axis=1)
        better &= values[:, 0] < at.values[0] - margin
        found += [(values[k, 0], *chunk[k]) for k in np.flatnonzero(better)]
    for _, column, value in sorted(found):
        neighbour = x.copy()
        neighbour[column] = value
        yield neighbour


def _hopeful(
    site: Site, at: Expansion, steps: list[tuple[int, float]], allowed: Vector
) -> list[tuple[int, float]]:
    """Without the steps that a constant slope rules out, which in a large model are most."""
    if not steps:
        return steps
    columns, values = indices([column for column, _ in steps]), np.array([to for _, to in steps])
    constant, rows, slopes = site.problem.constant_entries, site.rows, at.slopes
    curved = site.by_column(~constant & (rows == 0)) > 0
    changes = values - at.x[columns]
    hopeful = curved[columns] | (site.gradient(at)[columns] * changes < 0)
    for way in 1.0, -1.0:
        # How far each variable can move that way before a row is missed beyond doubt.
        rise = way * slopes
        room = 2 * allowed[rows] - at.values[rows] * np.sign(rise)
        blocking = constant & (rows > 0) & ((rise > 0) | site.equality[rows] & (rise != 0))
        reach = np.full(len(at.x), np.inf)
        np.minimum.at(reach, site.columns[blocking], room[blocking] / np.abs(rise[blocking]))
        hopeful &= ~((way * changes > 0) & (way * changes > (1 + _MISS) * reach[columns]))
    return list(itertools.compress(steps, hopeful | slopeless(site.problem)[columns]))
