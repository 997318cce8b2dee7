"""Solves many small linear relations together, in a way that a few wild ones cannot spoil."""

from typing import NamedTuple

import numpy as np

from evominlp.translate._jit.arrays import IndexMatrix, Matrix, Vector
from evominlp.translate._jit.compilation import inlined, kernel
from evominlp.translate._jit.lanes import item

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
    # Most relations have one unknown or two, and the inner loop is the quicker for knowing it.
    used = relations.coefficients != 0
    lengths = 3 - np.argmax(used[:, ::-1], axis=1)
    order, values = np.argsort(lengths.astype(np.int8), kind="stable"), np.zeros(count)
    relations = Relations(*(part[order] for part in relations))
    pairs, triples = np.searchsorted(lengths[order], [2, 3]).tolist()
    _fit(relations, pairs, triples, values, relations.weights.copy(), np.zeros((5, count)))
    return values


@inlined
def _left_side(relations: Relations, index: int, length: int, values: Vector) -> float:
    total = 0.0
    for k in range(3 * index, 3 * index + length):
        total += item(relations.coefficients, k) * item(values, item(relations.unknowns, k))
    return total


@inlined
def _scatter(relations: Relations, index: int, length: int, amount: float, into: Vector) -> None:
    for k in range(3 * index, 3 * index + length):
        into[np.uint64(item(relations.unknowns, k))] += amount * item(relations.coefficients, k)


@kernel
def _fit(
    relations: Relations, pairs: int, triples: int, values: Vector, weights: Vector, work: Matrix
) -> None:
    """Reweighted least squares, each round by conjugate gradients with a diagonal scaling.

    `pairs` and `triples` are where the relations of two and of three unknowns begin.
    """
    residual, diagonal, direction, image, own = work[0], work[1], work[2], work[3], work[4]
    for _ in range(_ROUNDS):
        for j in range(len(values)):
            residual[j], direction[j] = -_RIDGE * values[j], 0.0
            diagonal[j] = own[j] = _RIDGE
        for i in range(len(weights)):
            deviation = relations.targets[i] - _left_side(relations, i, 3, values)
            _scatter(relations, i, 3, weights[i] * deviation, residual)
            for k in range(3):
                square = weights[i] * relations.coefficients[i, k] ** 2
                diagonal[relations.unknowns[i, k]] += square
                own[relations.unknowns[i, k]] += square * (i < pairs)
        before = size = 0.0
        for j in range(len(values)):
            diagonal[j] = 1.0 / diagonal[j]
            size += residual[j] * residual[j] * diagonal[j]
        for _ in range(_ITERATIONS):
            if size < _SOLVED:
                break
            memory, curvature = size / before if before else 0.0, 0.0
            for j in range(len(values)):
                direction[j] = residual[j] * diagonal[j] + memory * direction[j]
                image[j] = own[j] * direction[j]
            for i in range(pairs, triples):
                _scatter(
                    relations, i, 2, weights[i] * _left_side(relations, i, 2, direction), image
                )
            for i in range(triples, len(weights)):
                _scatter(
                    relations, i, 3, weights[i] * _left_side(relations, i, 3, direction), image
                )
            for j in range(len(values)):
                curvature += direction[j] * image[j]
            length, before, size = size / curvature, size, 0.0
            for j in range(len(values)):
                values[j] += length * direction[j]
                residual[j] -= length * image[j]
                size += residual[j] * residual[j] * diagonal[j]
        for i in range(len(weights)):
            deviation = abs(relations.targets[i] - _left_side(relations, i, 3, values))
            weights[i] = relations.weights[i] * _CLOSE / max(deviation, _CLOSE)
