"""Newton steps onto the rows, until each one holds to the rounding error of its own terms."""

import numpy as np

from evominlp.metaheur._verification.expansion import LEANING, ROUNDING, TINY, Expansion, Site
from evominlp.metaheur._verification.kkt import WorkingSet, newton_step
from evominlp.metaheur._verification.moves import take_step
from evominlp.translate._jit.arrays import Flags, Vector

_ITERATIONS, _PATIENCE = 60, 5  # in all, and without a gain
_EXACT = 1e-14  # of a row's terms
_FADING = 1e-3  # each step, the least size of a variable falls by this, until its own size counts
_INSIDE = 2 * ROUNDING  # of its terms: an inequality is aimed at so far within its limit


def project(
    site: Site,
    x: Vector,
    movable: Flags | None = None,
    tight: Flags | None = None,
    iterations: int = _ITERATIONS,
) -> Expansion:
    """The nearest such point, or the best that was reached.

    Only the `movable` variables change, by default the continuous ones. The inequalities in `tight`
    are held as equalities.
    """
    space, barred = site.space, np.zeros(len(x), bool)
    movable = (~space.integer if movable is None else movable) & (space.lower < space.upper)
    active = site.equality.copy() if tight is None else site.equality | tight
    held, least, pushes = site.room(x) <= 0, site.sizes, np.zeros(len(x))
    at: Expansion | None = site.expand(x)
    assert at is not None
    best, lowest, last, idle = at, np.inf, np.inf, 0
    for _ in range(iterations):
        if at is None or not at.defined:
            break
        misses = np.where(
            active if tight is not None else site.equality,
            np.abs(at.values),
            site.violations(at.values),
        )
        rounding = site.terms(at, np.abs(at.x))
        relative = misses / (site.terms(at, site.own_sizes(at.x)) + misses)
        relative[~(misses > _EXACT * rounding)] = 0.0
        overall = misses / site.terms(at, np.maximum(site.own_sizes(at.x), site.sizes))
        error = np.nan_to_num(overall, posinf=1.0).max() + LEANING * relative.max()
        if error < lowest:
            best, idle, lowest = at, 0 if error < 0.5 * lowest else idle, error
        idle += 1
        if (
            not relative.any()
            or idle > _PATIENCE + 20 * bool(overall.max() < TINY)
            or site.seconds_left < 0
        ):
            return at if not relative.any() else best
        active |= misses > 0
        on_bound = site.room(at.x) <= 0
        # A bound is left only if the last step has shown that the rows need it.
        inward = np.where(at.x <= space.lower, pushes, -pushes) > 0
        held = on_bound & (at.steep | (held & ~(inward & (error > 0.1 * last))) | ~held & ~inward)
        sizes = np.maximum(
            site.own_sizes(at.x), np.where(on_bound, TINY * site.sizes + least, least)
        )
        residuals = at.values + _INSIDE * rounding * ~site.equality
        working = WorkingSet(movable & ~held, active, sizes)
        found = newton_step(site, at, working, (None, sizes**-2.0), (np.zeros(len(x)), residuals))
        if found is None:
            break
        # A row that has no free variable gets no multiplier, so its own violation pushes.
        forces = np.where(
            found[1] == 0, at.values * (misses > 0) / site.terms(at, sizes) ** 2, found[1]
        )
        pushes = -site.by_column(np.nan_to_num(forces)[site.rows] * at.slopes)
        at, last, least = take_step(site, at, found[0], barred), error, least * _FADING
    return best
