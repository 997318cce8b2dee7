"""Newton's method on the first-order conditions, each of which must hold beside its own terms.

An inequality is active while its multiplier outweighs its slack. A bound enters by affine scaling:
a gradient towards it acts as a curvature, so a step ends on the bound only if nothing else bends.
"""

import numpy as np

from evominlp.metaheur._verification.expansion import ROUNDING, TINY, Site
from evominlp.metaheur._verification.kkt import WorkingSet, newton_step
from evominlp.metaheur._verification.moves import take_step
from evominlp.metaheur._verification.optimality import Multipliers
from evominlp.translate._jit.arrays import Flags, Vector

_STATIONARY, _EXACT = 1e-9, 1e-13  # of a variable's terms, and of a row's
_ULPS = 16  # by which a variable may miss the best float
_RESOLVED = 1e-5  # the relative accuracy of a trace
# Of the objective's size: what a variable that may be zero can still gain, and what none may.
_NEGLIGIBLE, _WORTHWHILE = 1e-13, 1e-7
_EXPLODED = 1e4  # growth of the multipliers, as where the active rows are dependent
_DAMPING = 1e-10  # for the directions in which nothing changes
_FADING = 1e-4  # each step, the least size of a variable or a multiplier falls by this
_LEAST_FLOOR = 1e-12  # down to this, for one that is zero
_LONGEST = 10.0  # step, in sizes of a variable
_LOGARITHMIC = 1e-3  # a curvature times a distance, beside the gradient: no float's log is larger


class Newton:
    def __init__(self, site: Site, x: Vector, guess: Vector | None) -> None:
        self.site, self.at, self.evaluations = site, site.expand(x), 0
        self._movable = ~site.space.integer & (site.space.lower < site.space.upper)
        self._floor = 1.0
        # Variables that have been tried on a bound, and those that belong off it.
        self._tried, self._barred = np.zeros((2, len(x)), bool)
        usual = self._usual_sizes()
        active = site.is_row & (self.at.values >= -TINY * site.terms(self.at, usual))
        rows = self._least_squares(usual, active | site.equality) if guess is None else guess
        self._y = np.append(1.0, rows)
        self._linearise()
        inside = np.minimum(usual, site.room(x))
        bending = (abs(self._hessian) @ inside * inside).max(initial=0.0)
        self._largest_terms = max(self._first_order_size(), bending)
        # Of the objective's changes. Beside a pole the derivatives promise far more than there is.
        self.size = min(self._largest_terms, site.variation(self.at, usual) or np.inf)

    def measure(self) -> float:
        """Zero where the conditions hold; else the worst error, against sizes with a floor."""
        site, at, usual = self.site, self.at, self._usual_sizes()
        self._linearise()
        own, curvature = site.own_sizes(at.x) * self._movable, abs(self._hessian)
        spacing = _ULPS * ROUNDING * np.abs(at.x) * self._movable
        noise = np.fmin(curvature @ spacing, _STATIONARY * self.size / spacing)
        excess = np.maximum(np.abs(self._gradient) - noise, 0.0) * ~self._held
        relative = excess / (self._terms + curvature @ own)
        gain = excess * np.minimum(self._room, usual)
        near = np.abs(at.x) <= TINY * site.sizes
        self._barred |= near & self._is_logarithmic()
        self.traces = self._barred & (excess > _RESOLVED * curvature.diagonal() * own)
        self.traces &= relative > _STATIONARY
        self._doubtful = (relative > _RESOLVED) & (self._room <= TINY * site.sizes) & ~self._tried
        running = own * TINY > site.sizes
        unsettled = (relative > _STATIONARY) & ((gain > _NEGLIGIBLE * self.size) | running)
        unsettled |= self.traces | (gain > _WORTHWHILE * self.size) | (at.steep & ~self._held)
        if not self._first_order_size() <= _EXPLODED * self._largest_terms < np.inf:
            return np.inf

        slack = np.maximum(-at.values, 0.0) * ((self._y > 0) & site.is_row & ~site.equality)
        misses = site.violations(at.values) + slack - site.terms(at, 4 * ROUNDING * np.abs(at.x))
        missed = (misses > _EXACT * site.terms(at, own)) & site.entered_by(self._movable)
        if not (unsettled.any() or missed.any() or self._doubtful.any()):
            return 0.0
        errors = np.append(
            (gain / self.size)[unsettled & ~self._barred], (misses / site.terms(at, usual))[missed]
        )
        return np.nan_to_num(errors, posinf=1.0).max(initial=np.finfo(float).tiny)

    def step(self) -> bool:
        """After `measure`. False if no step can be taken."""
        site, at, y = self.site, self.at, self._y
        self.evaluations += 1
        if self._doubtful.any():
            self._try_bounds()
            return True
        working = self._working_set()
        dropped = site.is_row & ~working.active & (y != 0)
        gradient = self._gradient - site.by_column((y * dropped)[site.rows] * at.slopes)
        if (found := self._solve(working, gradient, at.values)) is None:
            return False
        step, change = found
        length = min(1.0, _LONGEST / np.nanmax(np.abs(step) / self._usual_sizes(), initial=1.0))
        # Under a logarithm a trace would creep up by a hundredfold a step.
        room = site.room(at.x)
        leaps = np.minimum(room * np.expm1(length * np.abs(step) / room), TINY * site.sizes)
        leaping = self._barred & (self._room > room) & (step * self._gradient < 0) & (room > 0)
        step = np.sign(step) * np.maximum(length * np.abs(step), np.where(leaping, leaps, 0.0))
        if (moved := take_step(site, at, step, self._barred)) is None:
            return False
        y = np.where(dropped, 0.0, y + length * change)
        self._y = np.where(site.equality, y, np.maximum(y, 0.0))
        self.at, self._floor = moved, self._floor * _FADING
        return True

    def multipliers(self) -> Multipliers:
        return Multipliers(self._y[1:], np.where(self._held, self._gradient, 0.0))

    def unresolved(self) -> Flags:
        """The traces that a rounding error in each row would change by more than their accuracy."""
        site, at, traces = self.site, self.at, self._barred & ~self._held
        if not traces.any():
            return traces
        shares = np.random.default_rng(0).uniform(-1, 1, len(at.values))
        errors = shares * site.terms(at, ROUNDING * np.abs(at.x))
        found = self._solve(self._working_set(), np.zeros(len(at.x)), errors)
        return traces & (np.abs(found[0]) > _RESOLVED * site.own_sizes(at.x)) if found else traces

    def _linearise(self) -> None:
        site, at, space = self.site, self.at, self.site.space
        weighted = self._y[site.rows] * at.slopes
        self._gradient, self._terms = site.by_column(weighted), site.by_column(np.abs(weighted))
        self._hessian = site.hessian(at.x, self._y)
        # Downhill, as far as the bounds allow.
        self._room = np.where(self._gradient > 0, at.x - space.lower, space.upper - at.x)
        self._held = ~self._movable | (self._room <= 0) | (at.steep & (site.room(at.x) <= 0))

    def _usual_sizes(self) -> Vector:
        return np.maximum(self.site.own_sizes(self.at.x), self.site.sizes) * self._movable

    def _first_order_size(self) -> float:
        inside = self.site.room(self.at.x) > 0
        return (self._terms * self._usual_sizes())[inside].max(initial=0.0)

    def _is_logarithmic(self) -> Flags:
        bending = self._hessian.diagonal() * np.abs(self.at.x)
        return (
            self._movable
            & (bending > _LOGARITHMIC * self._terms)
            & (self._room > self.site.room(self.at.x))
        )

    def _try_bounds(self) -> None:
        """What is nearly on a bound is put there, unless the gradient there would push it back."""
        site, at, chosen = self.site, self.at, self._doubtful
        self._tried |= chosen
        step = -np.sign(self._gradient) * np.where(chosen, self._room, 0.0)
        there = take_step(site, at, step, self._barred) or at
        pushed = site.by_column(self._y[site.rows] * there.slopes) * step > 0
        self._barred |= np.where(there.steep, chosen & (self._hessian.diagonal() > 0), pushed)
        self.at = take_step(site, at, step * ~self._barred, self._barred) or at

    def _working_set(self) -> WorkingSet:
        site, at, y = self.site, self.at, self._y
        own, least = site.own_sizes(at.x), max(self._floor, _LEAST_FLOOR)
        floor = np.where((own == 0) | (site.room(at.x) <= 0) & ~self._barred, least, self._floor)
        sizes = np.maximum(own, np.where(self._barred & (own > 0), 0.0, floor * site.sizes))
        norms = site.terms(at, sizes * self._movable)
        usual = (self.size or 1.0) / site.terms(at, self._usual_sizes())
        active = site.equality | (site.is_row & (y / usual + at.values / norms > -_EXACT))
        return WorkingSet(~self._held, active, sizes, np.abs(y) + least * usual)

    def _solve(self, working: WorkingSet, *residuals: Vector) -> tuple[Vector, Vector] | None:
        diagonal = np.where(self._held, 0.0, np.abs(self._gradient) / self._room)
        gradient, values = residuals
        return newton_step(
            self.site, self.at, working, (self._hessian, diagonal), (gradient, values), _DAMPING
        )

    def _least_squares(self, sizes: Vector, active: Flags) -> Vector:
        """Multipliers that suit the variables well inside their bounds."""
        site, at = self.site, self.at
        reach, gradient = np.minimum(sizes, site.room(at.x)), site.gradient(at)
        scale = np.abs(gradient * reach).max(initial=0.0) or 1.0
        working, zeros = WorkingSet((reach > 0) & ~at.steep, active, reach), np.zeros(len(active))
        found = newton_step(site, at, working, (None, reach**-2.0), (gradient / scale, zeros))
        y = scale * found[1] if found else zeros
        return np.where(site.equality, y, np.maximum(y, 0.0))[1:]
