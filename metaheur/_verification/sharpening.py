"""Takes a point that is nearly optimal to the relative accuracy of every variable.

A search ends when the objective has settled, which leaves a trace species anywhere near zero.
"""

from typing import NamedTuple

import numpy as np

from evominlp.metaheur._verification.expansion import LEANING, ROUNDING, Site
from evominlp.metaheur._verification.newton import Newton
from evominlp.metaheur._verification.optimality import Multipliers
from evominlp.translate._jit.arrays import Flags, Vector

_ITERATIONS = 150  # a trace falls by a factor of about 100 in each
_PATIENCE, _GAIN = 6, 0.9  # iterations without so much of a fall in the error
_ASTRAY = 1e-3  # an error with which no more patience is given for the sake of traces
# A bound that the rows imply, such as "no more water than the feed can make", would hold its
# variable and leave the traces to rounding. So with traces, bounds move out by this share. One
# is put back if its variable follows it for this part of the way.
_RELAXATION, _REACHED = 1e-3, 0.01
_ON_BOUND = 1e-14  # at the end, it may have followed by rounding alone


class Sharpened(NamedTuple):
    x: Vector
    multipliers: Multipliers | None  # None unless the first-order conditions hold
    unresolved: Flags  # the traces that the rounding of some row could still change
    evaluations: int


def sharpen(site: Site, x: Vector, guess: Vector | None, budget: int) -> Sharpened:
    """`guess` holds a multiplier for each row. The integers stay as they are."""
    newton = Newton(site, x, guess)
    first, lowest, idle = newton.at, np.inf, 0
    relaxed = np.ones(len(x), bool)
    for _ in range(_ITERATIONS):
        error = newton.measure()
        margin = _REACHED * _RELAXATION if error else _ON_BOUND
        outside = site.room(newton.at.x) < -margin * np.abs(newton.at.x)
        if outside.any() or (newton.traces.any() and newton.site is site):
            relaxed &= ~outside
            newton.site = site.relaxed(_RELAXATION * relaxed)
            newton.at = site.expand(np.clip(newton.at.x, *newton.site.space[:2]))
            continue
        if not error:
            found, objective = newton.multipliers(), first.values[0]
            # It may have found a saddle. It may lose only what the start gained by its violations.
            loss = 2 * np.abs(found.rows) @ site.violations(first.values)[1:]
            loss += LEANING * newton.size + 4 * ROUNDING * abs(objective)
            if newton.at.values[0] > objective + loss:
                break
            x = np.clip(newton.at.x, site.space.lower, site.space.upper)
            return Sharpened(x, found, newton.unresolved(), newton.evaluations)
        lowest, idle = (error, 0) if error < _GAIN * lowest else (lowest, idle + 1)
        idle -= bool(newton.traces.any() and error < _ASTRAY)
        spent = newton.evaluations >= budget or site.seconds_left < 0
        if idle > _PATIENCE or error == np.inf or spent or not newton.step():
            break
    return Sharpened(x, None, np.zeros(len(x), bool), newton.evaluations)
