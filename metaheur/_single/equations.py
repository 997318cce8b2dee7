"""Damped Newton steps on some equalities, in as many variables, with SuperLU's pivoting."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from evominlp.metaheur._verification.expansion import ROUNDING, Site
from evominlp.translate._jit.arrays import LANES, Indices, Matrix, Vector

if TYPE_CHECKING:
    from scipy.sparse import csc_array

_EXACT, _ENOUGH = 1e-14, 1e-10  # of a row's terms: the aim, and what will do if it is not reached
_LENGTHS = 0.4 ** np.arange(LANES)  # of a step; all are tried at once
_APPROACH = 0.05  # of its distance is left, when a step would take a variable past a bound
_LANDING = 1e-7  # of a step: a variable that misses its bound by less is meant to be on it
_LEAST_SIZE = 1e-3  # of its usual size, for a variable near zero
_SINGULAR = 1e9  # the growth of a scaled right-hand side
_STRIDES, _FIRST_STRIDE, _LEAST_STRIDE = 200, 0.05, 1e-7  # along a path
_CORRECTIONS, _ON_PATH = 7, 1e-5
_PATIENCE, _CRAWL = 10, 0.03  # so many steps that are so short lead nowhere


class Equations:
    def __init__(self, site: Site, rows: Indices, columns: Indices) -> None:
        self._site, self.rows, self.columns = site, rows, columns
        row_places, column_places = np.full(len(site.equality), -1), np.full(len(site.sizes), -1)
        row_places[rows] = column_places[columns] = np.arange(len(rows))
        self._entries = np.flatnonzero(row_places[site.rows] >= 0)
        self._row, self._column = row_places[site.rows[self._entries]], site.columns[self._entries]
        self._place = column_places[self._column]
        self._lower, self._upper = site.space.lower[columns], site.space.upper[columns]
        self.evaluations = 0

    def solve(
        self, x: Vector, iterations: int, damping: float = 0.0, shortest: float = 0.0
    ) -> tuple[Vector, bool]:
        """Where it ends, and whether that is a root. It gives up at a step below `shortest`.

        With `damping` the first steps are Levenberg and Marquardt's, which stay near x.
        """
        best, least, crawling = x, np.inf, 0.0
        for _ in range(iterations):
            residuals, slopes = self._linearise(x)
            if not np.isfinite(residuals).all():
                break
            error = self._error(x, residuals, slopes)
            if least <= _ENOUGH and error > least / 2:
                break
            best, least = x, error
            if error <= _EXACT or crawling > _PATIENCE or self._site.seconds_left < 0:
                break
            sizes = self._sizes(x, _LEAST_SIZE if not damping else 1.0)
            matrix, norms = self._scaled(slopes, sizes)
            solve = None if damping else _factorised(matrix)
            moved = solve and self._line_search(x, residuals / norms, solve, sizes, norms)
            if not moved and not shortest:
                solve = _regularised(matrix, max(damping, 1e-8))
                moved = solve and self._line_search(x, residuals / norms, solve, sizes, norms)
            if not moved or moved[1] < shortest:
                break
            x, damping = moved[0], damping * (0.2 if moved[1] == 1 else 1.0) * (damping > 1e-10)
            crawling = crawling + 1 if moved[1] < _CRAWL else crawling / 2
        return best, bool(least <= _ENOUGH)

    def keeping_positive(self, x: Vector) -> "Equations":
        """With what is positive at x held above zero."""
        kept = Equations(self._site, self.rows, self.columns)
        kept._lower = np.where(x[self.columns] > 0, np.maximum(self._lower, 0.0), self._lower)
        return kept

    def follow(self, x: Vector) -> Vector:
        """Lets the residuals at x fade, and stays on the path of roots as far as it can.

        From a feed's state, that turns reactions and transfer on by degrees.
        """
        first, left, stride = self._linearise(x)[0], 1.0, _FIRST_STRIDE
        for _ in range(_STRIDES):
            if not left or stride < _LEAST_STRIDE or self._site.seconds_left < 0:
                break
            share = max(left - stride, 0.0)
            if corrected := self._corrected(x, share * first):
                x, left, stride = corrected[0], share, stride * (3 if corrected[1] < 4 else 1.5)
            else:
                stride /= 4
        return x

    def _corrected(self, x: Vector, aim: Vector) -> tuple[Vector, int] | None:
        last = np.inf
        for iteration in range(_CORRECTIONS):
            (residuals, slopes), sizes = self._linearise(x), self._sizes(x, 10 * _LEAST_SIZE)
            matrix, norms = self._scaled(slopes, sizes)
            misses = (residuals - aim) / norms
            error = np.abs(misses).max()
            if iteration and error < _ON_PATH:
                return x, iteration
            if not error < (2 * last if iteration > 2 else np.inf):
                break
            if not (solve := _factorised(matrix) or _regularised(matrix, 1e-10)):
                break
            x, last = x.copy(), error
            x[self.columns] = self._inside(x[self.columns], -(solve(misses) * sizes)[:, None])[:, 0]
        return None

    def definitions(self) -> "Equations":
        """Those of the form y = f(x) that can be evaluated one after another, each with its y."""
        from scipy.sparse import csgraph, csr_array

        inside, count = self._place >= 0, len(self.rows)
        rows, places = self._row[inside], self._place[inside]
        constant = self._site.problem.constant_entries[self._entries][inside]
        lengths = np.bincount(rows, minlength=count)[rows]
        alone = constant & (np.bincount(rows, constant, count)[rows] == 1) & (lengths > 1)
        entries = np.flatnonzero(alone)[np.argsort(lengths[alone], kind="stable")]
        entries = entries[np.unique(places[entries], return_index=True)[1]]
        if len(entries):
            pattern = csr_array((np.ones(len(rows)), (rows, places)), shape=(count, count))
            uses = pattern[rows[entries]][:, places[entries]]
            loops = csgraph.connected_components(uses, connection="strong")[1]
            entries = entries[np.bincount(loops)[loops] == 1]
        return Equations(self._site, self.rows[rows[entries]], self.columns[places[entries]])

    def is_degenerate(self, x: Vector) -> bool:
        """Whether the Jacobian is as good as singular, as it is where a stream has vanished."""
        matrix, _ = self._scaled(self._linearise(x)[1], self._sizes(x, 1.0))
        solve = _factorised(matrix)
        right = np.random.default_rng(0).uniform(-1, 1, len(self.rows))
        return solve is None or not np.abs(solve(right)).max() < _SINGULAR

    def _linearise(self, x: Vector) -> tuple[Vector, Vector]:
        outputs, self.evaluations = self._site.first_order.point(x), self.evaluations + 1
        slopes = outputs[self._site.problem.outputs + self._entries]
        return outputs[self.rows], np.where(np.isfinite(slopes), slopes, 0.0)

    def _sizes(self, x: Vector, share: float) -> Vector:
        return np.maximum(self._site.own_sizes(x), share * self._site.sizes)[self.columns]

    def _error(self, x: Vector, residuals: Vector, slopes: Vector) -> float:
        sizes = (np.abs(x) + np.sqrt(ROUNDING) * _LEAST_SIZE * self._site.sizes)[self._column]
        terms = np.bincount(self._row, np.abs(slopes) * sizes, len(self.rows))
        return float(np.max(np.abs(residuals) / (terms + np.abs(residuals) + 1e-300), initial=0.0))

    def _scaled(self, slopes: Vector, sizes: Vector) -> "tuple[csc_array, Vector]":
        from scipy.sparse import csc_array

        inside, count = self._place >= 0, len(self.rows)
        rows, places = self._row[inside], self._place[inside]
        entries, norms = slopes[inside] * sizes[places], np.zeros(count)
        np.maximum.at(norms, rows, np.abs(entries))
        norms[norms == 0] = 1.0
        return csc_array((entries / norms[rows], (rows, places)), shape=(count, count)), norms

    def _line_search(
        self, x: Vector, residuals: Vector, solve: Callable, sizes: Vector, norms: Vector
    ) -> tuple[Vector, float] | None:
        """The longest step after which the next Newton step, or else the residual, is smaller."""
        scaled = -solve(residuals)
        if not np.isfinite(scaled).all():
            return None
        points = np.repeat(x[:, None], LANES, axis=1)
        points[self.columns] = self._inside(x[self.columns], np.outer(scaled * sizes, _LENGTHS))
        after = self._site.values.columns(points)[self.rows] / norms[:, None]
        self.evaluations += LANES
        for k, length in enumerate(_LENGTHS):
            share = 1 - 1e-4 * length
            if np.isfinite(after[:, k]).all() and (
                np.linalg.norm(after[:, k]) < share * np.linalg.norm(residuals)
                or np.linalg.norm(solve(after[:, k])) < share * np.linalg.norm(scaled)
            ):
                return points[:, k].copy(), float(length)
        return None

    def _inside(self, x: Vector, steps: Matrix) -> Matrix:
        moved = x[:, None] + steps
        for bound, sign in (self._lower[:, None], -1), (self._upper[:, None], 1):
            past = sign * (moved - bound)
            short = bound + _APPROACH * (x[:, None] - bound)
            moved = np.where(past > 0, np.where(past < _LANDING * abs(steps), bound, short), moved)
        return moved


def _factorised(matrix: "csc_array") -> Callable | None:
    from scipy.sparse.linalg import splu

    try:
        return splu(matrix).solve
    except RuntimeError:  # its way to say "singular"
        return None


def _regularised(matrix: "csc_array", damping: float) -> Callable | None:
    from scipy.sparse import block_array, eye_array

    count = matrix.shape[0]
    diagonal = np.sqrt(damping) * eye_array(count)
    solve = _factorised(block_array([[diagonal, matrix.T], [matrix, -diagonal]], format="csc"))
    if solve is None:
        return None
    return lambda right: solve(np.append(np.zeros(count), right))[:count]
