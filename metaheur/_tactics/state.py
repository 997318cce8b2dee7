"""What the tactics of one island share, and the steps that several of them take."""

import functools

import numpy as np

from evominlp.metaheur._core.context import Context
from evominlp.metaheur._core.points import Scores
from evominlp.metaheur._core.pool import Pool
from evominlp.metaheur._core.regions import grow_regions, new_links
from evominlp.metaheur._linalg.ordering import analyse
from evominlp.metaheur._linear.core import LinearCore, setup_work
from evominlp.metaheur._local.elastic_solver import least_round_work
from evominlp.metaheur._local.refinement import Refiner, Starts
from evominlp.metaheur._local.rounding import Rounding, rounding_work
from evominlp.metaheur._tactics.decisions import Decisions
from evominlp.translate._jit.arrays import LANES, Flags, IndexMatrix, Indices, Matrix, Vector
from evominlp.translate._jit.compilation import load_kernels
from evominlp.translate._runtime.operations import Operation
from evominlp.translate._runtime.problem import row_of
from evominlp.translate._structure.terms import above, owners_of

BEST_REWARD = 10.0  # for a new best, against 1 for any other gain
_LEAST_VARIABLES, _LEAST_INTEGERS = 30, 12  # with fewer of both, solves of the whole are enough
_ROUNDS_OF_BATCH = 100  # of the interior-point method, until a batch has shown how many it takes
_SOLVES_OF_DIVE = 3  # on average
_ORDERING_WORK = 1e-6  # for each entry of the Jacobian
_SETTLE_WORK = 1e-5  # likewise, until a solve of what is alive has shown what it takes
_USUAL_COVER, _LINEARITY = 0.15, (0.2, 5.0)  # a share of the variables; the factor's range
_LEAST_LINEARITY = 0.29  # for a linear model to be of use with integers or products
_USUAL_TERMS = 1.5  # nonlinear operations for each variable
_EVEN = 50  # integers, with which no tactic is favoured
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
        # Whether the search works on a pool of local optima, and not by one named method.
        self.memetic = settings.polish and settings.method == "auto"
        # Whether it derives smaller problems, which works even where the whole is too large.
        large = problem.variables >= _LEAST_VARIABLES or len(self.integers) >= _LEAST_INTEGERS
        self.by_parts = self.memetic and large
        self.is_linear = not context.is_inner and bool(
            problem.variables and (problem.source.graph.operations <= Operation.SUM).all()
        )
        # A factor on the shares of the tactics that need no local solve of the whole.
        self.favour = max(len(self.integers) / _EVEN, 1.0)
        if self.memetic and (large or self.is_linear) and not context.is_inner:
            with context.monitor.paused():
                load_kernels(deferred=True)
        # What is made only when a tactic needs it, and the work that this will take.
        self.core_work = setup_work(problem)
        self._ordering_work = _ORDERING_WORK * (len(problem.rows.jacobian.columns) + 1)
        self._batch_work = (
            self._first_batch(least_round_work(problem)) if settings.polish else np.inf
        )
        self.settle_work = _SETTLE_WORK * len(problem.rows.jacobian.columns)  # the next, and all
        self.settled_work = 0.0
        self.relaxed: Vector | None = None  # the optimum of the whole model's LP relaxation
        self._links = new_links(problem)

    @property
    def favour_of_parts(self) -> float:
        """While nothing is feasible, it may be the rest that is wrong, and not the part."""
        return self.favour if self.context.archive.feasible else 1.0

    @property
    def batch_work(self) -> float:
        """Of the next batch of local solves of the whole model; infinite if there can be none."""
        return self._batch_work + self._ordering_work

    def _first_batch(self, round_work: float) -> float:
        return _ROUNDS_OF_BATCH * round_work + LANES * rounding_work(self.context.problem)

    @property
    def dive_work(self) -> float:
        """The same, where it has to choose integers on its way."""
        return self.batch_work * (_SOLVES_OF_DIVE if len(self.integers) else 1)

    @functools.cached_property
    def refiner(self) -> Refiner | None:
        """None without local solves, or where their factor would be too large."""
        context = self.context
        pattern = analyse(context.problem, with_hessian=True) if context.settings.polish else None
        return Refiner(context, pattern) if pattern else None

    def set_up_refiner(self) -> bool:
        if not self._ordering_work:
            return False
        self.context.spend(0, self._ordering_work)
        self._batch_work = self._first_batch(self.refiner.round_work) if self.refiner else np.inf
        self._ordering_work = 0.0
        return True

    @functools.cached_property
    def core(self) -> LinearCore:
        return LinearCore(self.context.problem)

    def set_up_core(self) -> bool:
        if not self.core_work:
            return False
        self.context.spend(0, self.core_work)
        self.core_work = 0.0
        return True

    @functools.cached_property
    def cover(self) -> Flags:
        """A few variables, without which the model is linear in the others."""
        problem = self.context.problem
        if not problem.has_hessian:
            curved = problem.rows.jacobian.columns[~problem.constant_entries]
            return np.isin(np.arange(problem.variables), curved)
        pairs = np.array([row_of(problem.hessian), problem.hessian.columns])
        pairs = pairs[:, ~self.space.integer[pairs].any(axis=0)]
        degree = np.bincount(pairs.ravel(), minlength=problem.variables)[pairs]
        return np.isin(np.arange(problem.variables), np.where(degree[0] > degree[1], *pairs))

    @functools.cached_property
    def is_linear_in_reals(self) -> bool:
        """Whether an LP is left once the integers are chosen."""
        graph = self.context.problem.source.graph
        kinds = graph.operations
        real = above(graph, np.pad(~self.space.integer, (0, len(kinds) - len(self.space.integer))))
        operands = np.bincount(owners_of(graph), real[graph.operands], len(kinds))
        allowed = np.isin(kinds, (Operation.MULTIPLY, Operation.GATE))
        return bool((operands <= allowed)[kinds > Operation.SUM].all())

    @functools.cached_property
    def linearity(self) -> float:
        """A factor on the shares of the tactics that rely on it; 1 for a usual model."""
        count, kinds = len(self.cover), self.context.problem.source.graph.operations
        terms = np.count_nonzero((kinds > Operation.SUM) & (kinds != Operation.GATE))
        few = np.clip(_USUAL_COVER * count / (self.cover.sum() + 1e-9), *_LINEARITY)
        # Each term needs a column and rows of its own, and many make a weak and slow linear model.
        return float(few / max(terms / (_USUAL_TERMS * count + 1), 1.0))

    @functools.cached_property
    def has_linear_core(self) -> bool:
        problem = self.context.problem
        if not self.by_parts or self.context.is_inner or problem.callbacks:
            return False
        mixed = len(self.integers) > 0 or problem.is_bilinear
        return self.linearity > (_LEAST_LINEARITY if mixed else 1.0) and (
            mixed or problem.has_hessian
        )

    def misses(self, x: Vector) -> Vector:
        """Per output; infinite where it is undefined, and zero for the objective."""
        outputs = self.context.scorer.outputs(x[None])[:, 0]
        misses = np.where(self.context.problem.rows.equality, np.abs(outputs), outputs)
        return np.append(0.0, np.nan_to_num(misses[1:], nan=np.inf).clip(min=0.0))

    def is_feasible(self, x: Vector) -> bool:
        return bool(self.context.scorer(x[None]).violation[0] <= self.context.archive.tolerance)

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
        began = self.context.accounts.work
        origins, x, scores = self.refiner(starts, barrier_and_penalty)
        self._batch_work = max(0.5 * self._batch_work, self.context.accounts.work - began)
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
