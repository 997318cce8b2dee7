"""Follows each term in several variables by its tangent planes.

One that is convex the way it is pressed gets planes at many points, as in outer approximation. Any
other equals its plane at one point, which holds only near there.
"""

import numpy as np

from evominlp.metaheur._linear.draft import Draft
from evominlp.metaheur._linear.view import View
from evominlp.translate._algebra.assembly import first_derivatives
from evominlp.translate._jit.arrays import Flags, Matrix, Vector
from evominlp.translate._runtime.problem import Problem, Source, row_of
from evominlp.translate._runtime.program import Evaluator
from evominlp.translate._runtime.schedule import build_program
from evominlp.translate._structure.lifting import Lifted

_REACHES = (1.0, 0.5, 0.2, 0.05)  # of the way from the point to opposite corners of the box
_SAMPLES = 4
_STEEPEST = 1e7  # a slope that HiGHS can still work with
_DISTINCT = 1e-3  # of a term's value: a plane that lifts it by less is not worth a row


class Surfaces:
    def __init__(self, problem: Problem, lifted: Lifted) -> None:
        from scipy.sparse import csr_array

        self._lifted, self._count = lifted, problem.variables
        source = Source(lifted.network.graph, lifted.surfaces, problem.source.recipes)
        graph, sparsity, entries = first_derivatives(source, self._count, None)
        results = np.append(lifted.surfaces, entries)
        self._evaluate = Evaluator(build_program(graph, np.arange(self._count), results, 0))
        self._owners, self._variables = row_of(sparsity), sparsity.columns
        shape = len(lifted.surfaces), len(entries)
        self._by_term = csr_array((np.ones(shape[1]), np.arange(shape[1]), sparsity.starts), shape)

    def write(self, draft: Draft, view: View, generator: np.random.Generator) -> None:
        lifted, terms = self._lifted, self._lifted.surfaces
        live = self._by_term @ view.free[self._variables] > 0
        if not live.any():
            return
        draft.is_exact = False
        points = self._points(view, generator)
        values, slopes = np.split(self._evaluate.columns(points), [len(terms)])
        slopes[~view.free[self._variables]] = 0.0
        usable = np.isfinite(values) & (self._by_term @ np.abs(slopes) < _STEEPEST) & live[:, None]
        values, slopes = np.nan_to_num(values), np.nan_to_num(slopes).clip(-_STEEPEST, _STEEPEST)
        at = points[self._variables]
        offsets, bend = values - self._by_term @ (slopes * at), lifted.bend[terms]
        down, up = lifted.pressed_down[terms], lifted.pressed_up[terms]
        helped, harmed = np.where(bend > 0, [down, up], [up, down])
        convex = (bend != 0) & helped & (~harmed | (not view.style.is_local))

        # Each plane in turn, unless earlier ones come as near to the term at its point.
        cuts, reached = usable & convex[:, None], np.full(values.shape, -np.inf)
        for k in range(points.shape[1]):
            cuts[:, k] &= reached[:, k] < bend * values[:, k] - _DISTINCT * np.abs(values[:, k])
            plane = bend[:, None] * (offsets[:, [k]] + self._by_term @ (slopes[:, [k]] * at))
            reached = np.where(cuts[:, [k]], np.maximum(reached, plane), reached)
        self._write_planes(draft, cuts, (slopes, offsets), bend)
        first = usable & (np.cumsum(usable, axis=1) == 1) & ~convex[:, None]
        self._write_planes(draft, first, (slopes, offsets), 0 * bend)
        draft.loosen(terms[first.any(axis=1)])

    def _points(self, view: View, generator: np.random.Generator) -> Matrix:
        """Shaped (variables, points); the first is the one to stay near."""
        x, lower, upper = (each[: self._count] for each in (view.at, view.lower, view.upper))
        corner = generator.random(len(x)) < generator.choice([0.0, 0.5])
        ends = np.where(corner, [lower, upper], [upper, lower])
        around = [x + reach * (end - x) for reach in _REACHES for end in ends]
        samples = generator.uniform(lower, upper, (_SAMPLES, len(x)))
        return np.vstack([x, view.others[: len(x)].T.clip(lower, upper), *around, samples]).T

    def _write_planes(
        self, draft: Draft, chosen: Flags, planes: tuple[Matrix, Matrix], sides: Vector
    ) -> None:
        """`chosen` is shaped (term, point). A term is above its planes, below, or on them."""
        (slopes, offsets), row = planes, np.cumsum(chosen).reshape(chosen.shape) - 1
        (terms, points), (entries, where) = np.nonzero(chosen), np.nonzero(chosen[self._owners])
        draft.add_rows(
            np.where(sides[terms] < 0, -np.inf, offsets[terms, points]),
            np.where(sides[terms] > 0, np.inf, offsets[terms, points]),
            (row[terms, points], self._lifted.surfaces[terms], 1.0),
            (row[self._owners[entries], where], self._variables[entries], -slopes[entries, where]),
        )
