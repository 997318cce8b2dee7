"""Ties the curved terms of a lifted problem to their variables, by tangent planes.

A term that is convex, and must only not be underestimated, gets planes at many points, as in outer
approximation. Any other equals its plane at one point, which holds only near there. Convexity is
judged from samples: a mistake costs a poorer proposal, and every proposal is checked.
"""

from typing import NamedTuple

import numpy as np

from evominlp.translate._algebra.assembly import first_derivatives
from evominlp.translate._jit.arrays import Flags, Matrix, Vector
from evominlp.translate._runtime.problem import Problem, row_of
from evominlp.translate._runtime.program import Evaluator
from evominlp.translate._runtime.schedule import build_program
from evominlp.translate._structure.lifting import Lifted
from evominlp.translate._structure.terms import Terms

_SAMPLES, _ROUNDING = 12, 1e-9
_REACHES = (1.0, 0.5, 0.2, 0.05)  # of the way from the point to each side of the box
_STEEPEST = 1e7  # a slope that HiGHS can still work with
_DISTINCT = 1e-4  # of a term's value: a plane that lifts it by less is not worth a row


class Planes(NamedTuple):
    cuts: Terms  # each at most zero
    tangents: Terms  # each zero
    bending: Flags  # per variable: it enters one of the latter


class Tangents:
    def __init__(self, problem: Problem, lifted: Lifted, generator: np.random.Generator) -> None:
        from scipy.sparse import csr_array

        self._lifted, count, self._generator = lifted, problem.variables, generator
        graph, sparsity, entries = first_derivatives(lifted.curved, count, problem.callbacks)
        results = np.append(lifted.curved.outputs, entries)
        callback = 0 if problem.callbacks is None else problem.callbacks.address
        self._evaluate = Evaluator(build_program(graph, np.arange(count), results, callback))
        self._terms, self._variables = row_of(sparsity), sparsity.columns
        space, shape = problem.space, (len(lifted.columns), len(entries))
        self._adding = csr_array((np.ones(shape[1]), np.arange(shape[1]), sparsity.starts), shape)
        self._box = np.clip(space[3:], lifted.bounds.lower[:count], lifted.bounds.upper[:count])
        self._signs = lifted.from_below * 1.0 - lifted.from_above

    def __call__(self, known: Matrix) -> Planes:
        """For points of which the first is the one to stay near."""
        x, generator = known[0], self._generator
        corner = generator.random(len(x)) < generator.choice([0.0, 0.5])
        ends = np.where(corner, self._box, self._box[::-1])
        around = [x + reach * (end - x) for reach in _REACHES for end in ends]
        samples = generator.uniform(self._box[0], self._box[1], (_SAMPLES, len(x)))
        points = np.vstack([known, *around, samples]).T
        values, slopes = np.split(self._evaluate.columns(points), [len(self._signs)])
        usable = np.isfinite(values) & (self._by_term(np.abs(slopes)) < _STEEPEST)
        values, slopes = np.nan_to_num(values), np.nan_to_num(slopes).clip(-_STEEPEST, _STEEPEST)
        at = points[self._variables]
        offsets = values - self._by_term(slopes * at)
        # Each plane in turn: does it pass above the term anywhere, and do earlier ones cover it?
        convex, wanted, reached = self._signs != 0, usable.copy(), np.full(values.shape, -np.inf)
        signed, margin = self._signs[:, None] * values, np.abs(values) + _ROUNDING
        for k in range(len(points.T)):
            plane = self._signs[:, None] * (offsets[:, [k]] + self._by_term(slopes[:, [k]] * at))
            above = plane > signed + _ROUNDING * (margin + np.abs(offsets[:, [k]]) + 1)
            convex &= ~(usable[:, k] & (above & usable).any(axis=1))
            least_gain = 0.0 if k < len(known) else _DISTINCT * margin[:, k]
            wanted[:, k] &= reached[:, k] < signed[:, k] - least_gain
            reached = np.where(wanted[:, [k]], np.maximum(reached, plane), reached)
        # The samples give planes only to a term that has no others.
        wanted[:, -_SAMPLES:] &= ~wanted[:, :-_SAMPLES].any(axis=1, keepdims=True)
        convex &= usable.sum(axis=1) > 2
        first = np.zeros(wanted.shape, bool)
        first[:, 0] = ~convex
        return Planes(
            self._planes(wanted & convex[:, None], self._signs, slopes, offsets),
            self._planes(first, np.ones(len(convex)), slopes, offsets),
            np.bincount(self._variables, ~convex[self._terms], len(x)) > 0,
        )

    def _by_term(self, entries: Matrix) -> Matrix:
        return self._adding @ entries

    def _planes(self, chosen: Matrix, signs: Vector, slopes: Matrix, offsets: Matrix) -> Terms:
        """`chosen` is shaped (term, point)."""
        row = np.cumsum(chosen).reshape(chosen.shape) - 1
        (terms, points), (entries, where) = np.nonzero(chosen), np.nonzero(chosen[self._terms])
        owners = self._terms[entries]
        return Terms(
            np.append(row[owners, where], row[terms, points]),
            np.append(self._variables[entries], self._lifted.columns[terms]),
            np.append(signs[owners] * slopes[entries, where], -signs[terms]),
            signs[terms] * offsets[terms, points],
        )
