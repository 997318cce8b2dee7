"""What the tactics of one island share, and the steps that several of them take."""

import functools

import numpy as np

from evominlp.metaheur._core.context import Context
from evominlp.metaheur._core.points import Scores
from evominlp.metaheur._core.pool import Pool
from evominlp.metaheur._core.regions import grow_regions, new_links
from evominlp.metaheur._linalg.ordering import analyse
from evominlp.metaheur._local.refinement import Refiner, Starts
from evominlp.metaheur._local.rounding import Rounding
from evominlp.metaheur._tactics.decisions import Decisions
from evominlp.translate._jit.arrays import IndexMatrix, Indices, Matrix, Vector
from evominlp.translate._jit.compilation import load_kernels

BEST_REWARD = 10.0  # for a new best, against 1 for any other gain
_LEAST_VARIABLES, _LEAST_INTEGERS = 30, 12  # with fewer of both, solves of the whole are enough
_DEAR_ROUND = 3e-3  # work
_HURRIED_TURNS = 6  # the first batches are small, for an easy model needs no more


class SearchState:
    def __init__(self, context: Context, start: Vector | None) -> None:
        problem, settings = context.problem, context.settings
        self.context, self.space, self.generator = context, problem.space, context.generator
        self.start = start  # the user's point, completed
        self.migrant: Vector | None = None  # another island's best, for a population to take in
        self.turns = 0
        self.integers = np.flatnonzero(problem.space.integer)
        self.pool = Pool(problem.variables, settings.feasibility_tolerance)
        self._auto = settings.polish and settings.method == "auto"
        # Whether it derives smaller problems, which works even where the whole is too large.
        large = problem.variables >= _LEAST_VARIABLES or len(self.integers) >= _LEAST_INTEGERS
        self.by_parts = self._auto and large
        if self.by_parts and not context.is_inner:
            with context.monitor.paused():
                load_kernels(deferred=True)
        pattern = analyse(problem, with_hessian=True) if settings.polish else None
        self.refiner = Refiner(context, pattern) if pattern else None
        self._links = new_links(problem)

    @property
    def memetic(self) -> bool:
        """Whether the search works on a pool of local optima, and not by one named method."""
        return self.refiner is not None and self._auto

    @property
    def is_searched_by_parts_alone(self) -> bool:
        """Whether it is a discrete model whose factor is too large to solve it whole."""
        discrete = len(self.integers) > 1 and self.context.problem.callbacks is None
        return self.by_parts and self.refiner is None and discrete

    @property
    def is_dear(self) -> bool:
        """Whether one batch of local solves of the whole model takes a good part of a second."""
        return self.refiner is None or self.refiner.round_work > _DEAR_ROUND

    @functools.cached_property
    def decisions(self) -> Decisions:
        return Decisions(self.context, self.memetic and self.by_parts)

    @functools.cached_property
    def rounding(self) -> Rounding:
        return Rounding(self.context)

    def batch_size(self) -> int:
        assert self.refiner is not None
        return self.refiner.batch_size(hurried=self.turns <= _HURRIED_TURNS)

    def refine(
        self,
        starts: Starts,
        parents: Indices | None = None,
        barrier_and_penalty: Matrix | None = None,
    ) -> tuple[float, Scores]:
        """Solve locally. Each end competes in the pool with its parent, or else with the worst.

        Returns the reward, and the scores of the ends.
        """
        assert self.refiner is not None
        origins, x, scores = self.refiner(starts, barrier_and_penalty)
        return self.offer(x, scores, None if parents is None else parents[origins]), scores

    def offer(self, x: Matrix, scores: Scores, parents: Indices | None = None) -> float:
        """To the pool. Returns the reward."""
        gains, new_best = self.pool.offer(x, scores, parents)
        return int(gains.sum()) + BEST_REWARD * new_best

    def keeping_integers(self, x: Matrix) -> Starts:
        return Starts(x, self.random_priorities(len(x)))

    def random_priorities(self, count: int) -> Matrix:
        """Shaped (count, integers), from 0 to 1."""
        return self.generator.random((count, len(self.integers)))

    def regions(self, seeds: Indices, smallest: float, largest: float) -> IndexMatrix:
        """For each seed, 1, 2, ... for the variables in the order of joining; 0 for the others."""
        sizes = self.log_uniform(smallest, max(largest, smallest) + 1, len(seeds)).astype(np.int64)
        ranks = np.zeros((len(seeds), len(self.space.lower)), np.int64)
        grow_regions(self._links, seeds, sizes, self.context.streams, ranks)
        return ranks

    def log_uniform(self, low: float, high: float, count: int) -> Vector:
        return np.exp(self.generator.uniform(np.log(low), np.log(high), count))
