"""Points of a problem: drawing them, and scoring them."""

from typing import NamedTuple

import numpy as np

from evominlp.translate._jit.arrays import Matrix, Vector
from evominlp.translate._runtime.problem import Problem, Space
from evominlp.translate._runtime.program import Evaluator

_CROWDING = 0.5  # the share of points that are drawn towards zero
_UNEVENNESS = (0.2, 0.8)  # the variables of one point shrink alike, but not equally
_REACHING, _MOST_REACH = 0.15, 6  # the share of points that pass a guessed bound, and the decades
_LEAST_ROW = 1e-6  # a row that is smaller at a quarter of the points has no size to go by


class Scores(NamedTuple):
    """One entry per point. Where the model is undefined all three are infinite."""

    objective: Vector
    violation: Vector  # of the worst row, in its own units
    distance: Vector  # from feasibility, over all rows, each relative to its own size

    def part(self, points: slice) -> "Scores":
        return Scores(*(each[points] for each in self))


def nearest_allowed(space: Space, x: Matrix) -> Matrix:
    """A point, or rows of them, with the integers rounded and everything within its bounds."""
    return np.clip(np.where(space.integer, np.rint(x), x), space.lower, space.upper)


def sample_uniformly(space: Space, count: int, generator: np.random.Generator) -> Matrix:
    """Points shaped (count, variables). Every whole value of an integer is equally likely."""
    margin = 0.5 * space.integer
    x = generator.uniform(space.box_lower - margin, space.box_upper + margin, (count, len(margin)))
    return nearest_allowed(space, x)


def sample_across_magnitudes(space: Space, count: int, generator: np.random.Generator) -> Matrix:
    """Like `sample_uniformly`, but half of the points crowd towards the smallest values.

    A wide bound is usually a modeller's "large enough", far above the values that matter, and a
    guessed one may be far below them.
    """
    x = sample_uniformly(space, count, generator)
    centre = np.clip(0.0, space.box_lower, space.box_upper)
    decades = np.log10(np.maximum(space.box_upper - space.box_lower, 1.0)) + 0.5
    depth = generator.random((count, 1)) * (generator.random((count, 1)) < _CROWDING)
    exponent = -2 * depth * decades * generator.uniform(*_UNEVENNESS, x.shape)
    guessed = (space.box_lower > space.lower) | (space.box_upper < space.upper)
    if guessed.any():
        reach = generator.uniform(0, _MOST_REACH, (count, 1)) * (
            generator.random((count, 1)) < _REACHING
        )
        exponent += guessed * reach
    x = centre + (x - centre) * 10.0**exponent
    return nearest_allowed(space, x)


class Scorer:
    def __init__(self, problem: Problem) -> None:
        self._rows = problem.rows
        self._values = Evaluator(problem.values)
        self.weights = np.ones(problem.outputs)

    def outputs(self, x: Matrix) -> Matrix:
        """Shaped (outputs, points), for x shaped (points, variables)."""
        return self._values.columns(x.T)

    def calibrate(self, x: Matrix) -> None:
        """Take each row's size from its values at these points."""
        sizes = np.sort(np.abs(self.outputs(x)), axis=1)[:, len(x) // 4]
        self.weights[:] = 1.0 / np.where((sizes > _LEAST_ROW) & (sizes < np.inf), sizes, 1.0)

    def __call__(self, x: Matrix) -> Scores:
        outputs, first = self.outputs(x), self._rows.objectives
        defined = np.isfinite(outputs).all(axis=0)
        violations = np.where(
            self._rows.equality[:, None], np.abs(outputs), np.maximum(outputs, 0.0)
        )
        scores = (
            outputs[0],
            violations[first:].max(0, initial=0.0),
            self.weights[first:] @ violations[first:],
        )
        return Scores(*np.where(defined, scores, np.inf))
