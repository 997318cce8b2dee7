"""Solves many small linear relations together, in a way that a few wild ones cannot spoil."""

from typing import NamedTuple

import numpy as np

from evominlp.translate._jit.arrays import IndexMatrix, Matrix, Vector
from evominlp.translate._jit.compilation import kernel, subroutine

_ROUNDS, _ITERATIONS = 8, 40  # a size is wanted to within a factor, not to the last digit
_CLOSE = 2.0  # a deviation below this counts by its square
_RIDGE = 1e-7  # keeps an unknown that nothing decides at zero
_SOLVED = 1e-8  # of the preconditioned residual, squared


class Relations(NamedTuple):
    """Each says that a weighted sum of three unknowns is about its target."""

    unknowns: IndexMatrix  # (relations, 3)
    coefficients: Matrix
    targets: Vector
    weights: Vector


def least_deviations(relations: Relations, count: int) -> Vector:
    """The unknowns with the least weighted sum of absolute deviations, roughly."""
    values = np.zeros(count)
    _fit(relations, values, relations.weights.copy(), np.zeros((4, count)))
    return values


@subroutine
def _left_side(relations: Relations, index: int, values: Vector) -> float:
    total = 0.0
    for k in range(3):
        total += relations.coefficients[index, k] * values[relations.unknowns[index, k]]
    return total


@subroutine
def _scatter(relations: Relations, index: int, amount: float, into: Vector) -> None:
    for k in range(3):
        into[relations.unknowns[index, k]] += amount * relations.coefficients[index, k]


@kernel
def _fit(relations: Relations, values: Vector, weights: Vector, work: Matrix) -> None:
    """Reweighted least squares, each round by conjugate gradients with a diagonal scaling."""
    residual, diagonal, direction, image = work[0], work[1], work[2], work[3]
    for _ in range(_ROUNDS):
        for j in range(len(values)):
            residual[j], diagonal[j], direction[j] = -_RIDGE * values[j], _RIDGE, 0.0
        for i in range(len(weights)):
            deviation = relations.targets[i] - _left_side(relations, i, values)
            _scatter(relations, i, weights[i] * deviation, residual)
            for k in range(3):
                diagonal[relations.unknowns[i, k]] += weights[i] * relations.coefficients[i, k] ** 2
        before = 1.0
        for _ in range(_ITERATIONS):
            size = curvature = 0.0
            for j in range(len(values)):
                size += residual[j] * residual[j] / diagonal[j]
            if size < _SOLVED:
                break
            for j in range(len(values)):
                direction[j] = residual[j] / diagonal[j] + size / before * direction[j]
                image[j] = _RIDGE * direction[j]
            for i in range(len(weights)):
                _scatter(relations, i, weights[i] * _left_side(relations, i, direction), image)
            for j in range(len(values)):
                curvature += direction[j] * image[j]
            for j in range(len(values)):
                values[j] += size / curvature * direction[j]
                residual[j] -= size / curvature * image[j]
            before = size
        for i in range(len(weights)):
            deviation = abs(relations.targets[i] - _left_side(relations, i, values))
            weights[i] = relations.weights[i] * _CLOSE / max(deviation, _CLOSE)
