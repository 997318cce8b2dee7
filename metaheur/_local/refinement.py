"""Turns rough points into local optima: round some integers, solve, and dive for the rest."""

from typing import NamedTuple

import numpy as np

from evominlp.metaheur._core.context import Context
from evominlp.metaheur._core.points import Scores
from evominlp.metaheur._linalg.ordering import Pattern
from evominlp.metaheur._local.elastic_solver import ElasticInteriorPoint
from evominlp.metaheur._local.idle_units import IdleUnits
from evominlp.metaheur._local.rounding import Rounding
from evominlp.metaheur._local.solver import Task
from evominlp.translate._jit.arrays import LANES, Flags, Indices, Matrix

_DIVE_STAGES = (1, 2, 3, 4)  # drawn for each batch: fewer are quicker, more decide better
# Common logarithms of a solve's initial barrier and penalty. A large barrier forgets the start, a
# small penalty lets the objective lead through infeasible ground, and models differ in what suits.
_LEAST_INITIAL, _MOST_INITIAL = (-6.5, -0.5), (-0.5, 5.0)
_LATER_BARRIER = 1e-3  # at most, so that a later stage of a dive stays near the one before
_FINAL_AIM, _ROUGH_TOLERANCE = 0.1, 1e-3  # a share of the user's tolerance; an absolute violation
_BATCH_WORK, _MOST_VECTORS = 4e-5, 6  # a batch grows until a round of it takes this much
_BATCH_WITH_CALLBACKS = 3  # every lane in use costs calls of its own
_LEAST_BUDGET = 8 * LANES  # evaluations beyond the starts' own; with fewer no solve gets anywhere
_WHOLE = 1e-3  # a relaxed integer this near to a whole number has chosen it
_DOUBT_NOISE = (0.5, 1.5)  # so that two dives from one point differ
_HOPEFUL = 0.01  # of the best objective
_STAYING = (1e-5, 1e3)  # the barrier and penalty of a solve that is to stay near its start
_PUSH_UP, _LAST_PUSH_UP = 0.499, 0.4  # the last stage leaves off what is very nearly off


class Starts(NamedTuple):
    x: Matrix  # (points, variables)
    # (points, integers): they are rounded in rising order; an infinite one is left to the dive.
    priority: Matrix


class _Batch(NamedTuple):
    origins: Indices
    x: Matrix
    lower: Matrix
    upper: Matrix
    barrier_and_penalty: Matrix

    def part(self, chosen: Flags) -> "_Batch":
        return self if chosen.all() else _Batch(*(array[chosen] for array in self))


class Refined(NamedTuple):
    origins: Indices  # which start each came from; hopeless ones are dropped
    x: Matrix
    scores: Scores


class Refiner:
    def __init__(self, context: Context, pattern: Pattern) -> None:
        self._context, problem, halt = context, context.problem, context.monitor.halt
        self._solver = ElasticInteriorPoint(problem, pattern, halt)
        self._round, self.round_work = Rounding(context), self._solver.round_work
        self.integers = np.flatnonzero(problem.space.integer)
        self._idle_units = IdleUnits(problem)

    def batch_size(self, hurried: bool) -> int:
        """Enough to hide the cost of Python, and of lanes that wait for each other at the end."""
        if self._context.problem.callbacks:
            return _BATCH_WITH_CALLBACKS
        return LANES * int(
            np.clip(_BATCH_WORK / self.round_work, 1 if hurried else 2, _MOST_VECTORS)
        )

    def __call__(self, starts: Starts, barrier_and_penalty: Matrix | None = None) -> Refined:
        """Each start's initial barrier and penalty are drawn at random, unless they are given."""
        context, space, count = self._context, self._context.problem.space, len(starts.x)
        if not count or context.evaluations_left < count + _LEAST_BUDGET:
            context.spend(0, 0.0)
            return Refined(np.arange(0), starts.x[:0], context.scorer(starts.x[:0]))
        if barrier_and_penalty is None:
            barrier_and_penalty = _draw_barriers_and_penalties(count, context.generator)
        batch = _Batch(
            np.arange(count),
            starts.x.copy(),
            np.tile(space.lower, (count, 1)),
            np.tile(space.upper, (count, 1)),
            barrier_and_penalty.copy(),
        )
        context.accounts.local_solves += count
        if len(self.integers):
            batch = self._dive(batch, starts.priority)
        x, converged = self._solve(batch, final=True)
        if len(x) and self._idle_units.switches.any() and not context.problem.callbacks:
            x, converged = self._without_idle_units(batch, x, converged)
        context.spend(len(x), 0.0)
        return Refined(batch.origins, x, context.record(x, converged))

    def _without_idle_units(
        self, batch: _Batch, x: Matrix, converged: Flags
    ) -> tuple[Matrix, Flags]:
        """A switch that is paid for and governs nothing is turned off, where that could matter."""
        context, problem = self._context, self._context.problem
        idle, hope = self._idle_units(x)
        best = context.archive.best.objective if context.archive.feasible else np.inf
        chosen = idle.any(axis=1) & (hope < best + _HOPEFUL * abs(best))
        if chosen.any() and context.evaluations_left > len(x) + _LEAST_BUDGET:
            again = batch._replace(x=np.where(idle, 0.0, x)).part(chosen)
            again.lower[:], again.upper[:] = problem.space.lower, problem.space.upper
            again.barrier_and_penalty[:] = _STAYING
            order = context.generator.random((len(again.x), len(self.integers)))
            self._round(again.x, order, again.lower, again.upper)
            ends, settled = self._solve(again, final=True)
            old, new = context.scorer(x[chosen]), context.scorer(ends)
            tolerance = context.archive.tolerance
            better = (new.violation <= tolerance) & (
                (new.objective < old.objective) | (old.violation > tolerance)
            )
            places = np.flatnonzero(chosen)[better]
            x[places], converged[places] = ends[better], settled[better]
        return x, converged

    def _dive(self, batch: _Batch, priority: Matrix) -> _Batch:
        """Fix the integers in stages, each after a solve with the others relaxed."""
        wanted, depth = batch.x, int(self._context.generator.choice(_DIVE_STAGES))
        for stages in range(depth, -1, -1):
            consistent = self._round(wanted, priority, batch.lower, batch.upper)
            # Inconsistent choices are followed up only for want of any others.
            if consistent.any():
                batch = batch.part(consistent)
            diving = np.asarray((batch.lower < batch.upper)[:, self.integers].any(axis=1))
            if not diving.any():
                break
            if self._context.monitor.halt[0]:
                return batch.part(~diving)
            batch.x[diving] = self._solve(batch.part(diving), final=False)[0]
            barrier = batch.barrier_and_penalty[:, 0]
            barrier[diving] = np.minimum(barrier[diving], _LATER_BARRIER)
            undecided = (batch.lower < batch.upper)[:, self.integers]
            wanted, priority = self._next_choices(batch.x, undecided, stages, stages == depth)
        return batch

    def _next_choices(
        self, x: Matrix, undecided: Flags, stages: int, first: bool
    ) -> tuple[Matrix, Matrix]:
        """Which of the relaxed integers to fix now, and at what, with so many stages to go."""
        generator, values = self._context.generator, x[:, self.integers]
        fraction = values - np.floor(values + _WHOLE)
        # A switch that a big-M row leaves barely on may still be needed, so some dives round up.
        upward = generator.random((len(x), 1)) < 0.5
        doubt = np.where(upward, 1 - fraction, np.minimum(fraction, 1 - fraction))
        doubt = np.maximum(doubt, 0.0) * generator.uniform(*_DOUBT_NOISE, doubt.shape)
        fractional = undecided & (fraction > _WHOLE)
        rank = np.argsort(np.argsort(np.where(fractional, doubt, np.inf), axis=1), axis=1)
        remaining = fractional.sum(axis=1, keepdims=True)
        now = fractional & (rank < remaining / (stages + (stages > 1)))
        wanted = x.copy()
        wanted[:, self.integers] += now * upward * np.where(stages > 1, _PUSH_UP, _LAST_PUSH_UP)
        # What the relaxation has switched on stays on; what it has left off may yet be needed.
        whole = undecided & ~fractional
        is_on = values > self._context.problem.space.lower[self.integers] + 0.5
        last = (stages == 1) | (remaining == 0)
        priority = np.where(whole & last, 2.0, np.inf)
        priority = np.where(whole & is_on & (not first), -1.0, priority)
        return wanted, np.where(now, doubt, priority)

    def _solve(self, batch: _Batch, final: bool) -> tuple[Matrix, Flags]:
        context = self._context
        tolerance = _FINAL_AIM * context.settings.feasibility_tolerance
        task = Task(
            batch.x,
            batch.lower,
            batch.upper,
            budget=context.evaluations_left - len(batch.x),
            tolerance=tolerance if final else _ROUGH_TOLERANCE,
            rough=not final,
            barrier_and_penalty=batch.barrier_and_penalty,
        )
        ends = self._solver(task)
        context.spend(ends.evaluations, ends.work)
        return ends.x, ends.converged


def _draw_barriers_and_penalties(count: int, generator: np.random.Generator) -> Matrix:
    """Half of the draws are uniform, and half favour the middle of the range."""
    first, second = generator.uniform(_LEAST_INITIAL, _MOST_INITIAL, (2, count, 2))
    return 10.0 ** np.where(generator.random((count, 1)) < 0.5, first, 0.5 * (first + second))
