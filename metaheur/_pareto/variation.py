"""Breeds offspring: simulated binary crossover or a differential step, then mutation."""

import numpy as np

from evominlp.translate._jit.arrays import Matrix
from evominlp.translate._runtime.problem import Space

# Differential steps do better under equalities, crossover on binaries and on separable models.
_DIFFERENTIAL_SHARE = 0.5
_CROSSOVER_INDEX, _MUTATION_INDEX = 15.0, 20.0  # the larger, the nearer a child to its parent
_MUTATED_SHARE = 0.5
_STEP_DECADES = (-1.5, 0.0)  # short steps refine a front, long ones fill its gaps
_LARGEST = 1e20  # keeps the arithmetic finite where a variable has no bound


def offspring(space: Space, parents: Matrix, count: int, generator: np.random.Generator) -> Matrix:
    """`parents` are sorted best first, so the lower of two places wins a tournament."""
    first, second = parents[generator.integers(len(parents), size=(2, 2, count)).min(axis=0)]
    split = round(_DIFFERENTIAL_SHARE * count)
    x = np.vstack(
        [
            _differential(first[:split], parents, generator),
            _simulated_binary(first[split:], second[split:], generator),
        ]
    )
    _mutate(space, x, generator)
    return np.clip(x, np.maximum(space.lower, -_LARGEST), np.minimum(space.upper, _LARGEST))


def _differential(bases: Matrix, parents: Matrix, generator: np.random.Generator) -> Matrix:
    """All variables move together, so a child stays near the surface that equalities leave."""
    plus, minus = parents[generator.integers(len(parents), size=(2, len(bases)))]
    return bases + 10.0 ** generator.uniform(*_STEP_DECADES, (len(bases), 1)) * (plus - minus)


def _simulated_binary(first: Matrix, second: Matrix, generator: np.random.Generator) -> Matrix:
    """Half of the variables are kept; each of the others lands near one parent or the other."""
    chance, choice = generator.random((2, *first.shape))
    spread = np.where(chance < 0.5, 2 * chance, 0.5 / (1 - chance)) ** (1 / (_CROSSOVER_INDEX + 1))
    crossed = 0.5 * (first + second + np.where(choice < 0.25, spread, -spread) * (first - second))
    return np.where(choice < 0.5, crossed, first)


def _mutate(space: Space, x: Matrix, generator: np.random.Generator) -> None:
    """Polynomial mutation of one variable on average, in some of the children."""
    rates = (generator.random((len(x), 1)) < _MUTATED_SHARE) / x.shape[1]
    rows, columns = np.nonzero(generator.random(x.shape) < rates)
    size = 1 - generator.random(len(rows)) ** (1 / (_MUTATION_INDEX + 1))
    size *= (space.box_upper - space.box_lower)[columns]
    # Rounding would undo a step of less than one, and half of a binary's would leave its bounds.
    integer, values = space.integer[columns], x[rows, columns]
    upward = generator.random(len(rows)) < 0.5
    upward |= integer & (values < space.lower[columns] + 0.5)
    upward &= ~(integer & (values > space.upper[columns] - 0.5))
    x[rows, columns] += np.where(upward, 1, -1) * np.where(integer, np.ceil(size), size)
