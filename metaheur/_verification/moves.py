"""Takes a Newton step as far as the bounds and the model's domain allow."""

import numpy as np

from evominlp.metaheur._verification.expansion import Expansion, Site
from evominlp.translate._jit.arrays import Flags, Vector

_CANCELLED = 1e-7  # of a step: what is left of a variable is then the step's own error
_APPROACH = 1e-2  # of the distance to a bound at which the model has no value
_HALVINGS = 6


def take_step(site: Site, at: Expansion, step: Vector, barred: Flags) -> Expansion | None:
    """None if no part of the step ends where the model has a value.

    The `barred` variables stay off their bounds and off zero. Those that prove to need that, like
    an amount under a logarithm, are added to them.
    """
    space = site.space
    for _ in range(_HALVINGS):
        x, noise = at.x + step, _CANCELLED * np.abs(step)
        ends = np.where(np.abs(x) <= noise, 0.0, np.nan)
        ends = np.where(x <= space.lower + noise, space.lower, ends)
        ends = np.where(x >= space.upper - noise, space.upper, ends)
        landing = ~np.isnan(ends) & (step != 0)
        short = ends + _APPROACH * (at.x - ends)
        new = site.expand(np.where(landing, np.where(barred, short, ends), x))
        if new.defined:
            return new
        suspects = landing & ~barred & (site.by_column(~np.isfinite(new.values)[site.rows]) > 0)
        barred |= suspects & new.steep if (suspects & new.steep).any() else suspects
        step = step if suspects.any() else step / 2
    return None
