"""DE or PSO with repair, run in slices, and restarted when it has converged."""

import numpy as np

from evominlp.metaheur._core.accounts import work_of
from evominlp.metaheur._core.archive import margin
from evominlp.metaheur._core.context import Context
from evominlp.metaheur._core.points import sample_across_magnitudes, sample_uniformly
from evominlp.metaheur._core.population import Measure, aimed_tolerances
from evominlp.metaheur._evolution.generations import Count, Evolution, Variation
from evominlp.metaheur._evolution.run import advance, new_evolution, points, with_epsilon
from evominlp.metaheur._local.repair import Repair
from evominlp.translate._jit.arrays import Matrix, Vector

_SLICE = 3e-3  # work between two looks at the population
_FIRST_LENGTH = 150  # generations without a gain before the first restart
_MEMBERS_PER_VARIABLE, _SIZE_LIMITS = 8, (24, 64)  # with repair, restarts do more than size would
_PACES = {True: 1, False: 3}  # slices are longer when no local solver waits for the members
_MOST_GROWTH = 4.0  # of a slice, from one to the next
_NEARER, _GAIN = 0.9, 1e-7  # the ratio of violations, or the relative fall, that counts as a gain
_ALIKE = {True: 1e-7, False: 1e-10}  # a converged population's spread, with polish and without
_BUDGET_PARTS, _LEAST_GENERATIONS = 20, 5  # one slice takes at most one part of the budget
_EVALUATION = (10, 2, 0.4)  # nanoseconds for a point, and for each variable and instruction
_REPAIR_ROUND = (1.5, 5, 6, 30)  # and for each multiplication, entry, instruction and node


class RestartedEvolution:
    def __init__(
        self, context: Context, variation: Variation, repair: Repair, start: Vector | None
    ) -> None:
        self._context, self._variation, self._repair = context, variation, repair
        problem, settings, pattern = context.problem, context.settings, repair.factor.pattern
        size = int(np.clip(_MEMBERS_PER_VARIABLE * problem.variables, *_SIZE_LIMITS))
        self._size = settings.population_size or size
        tolerance = aimed_tolerances(problem.rows.equality, settings.feasibility_tolerance)
        self._measure = Measure(1, problem.rows.equality, tolerance, context.scorer.weights)
        self._evaluation_work = work_of(
            _EVALUATION, (1, problem.variables, len(problem.values.code))
        )
        parts = pattern.nodes, problem.first_order.code, pattern.pivots
        self._round_work = work_of(_REPAIR_ROUND, (pattern.operations, *map(len, parts)))
        self._pace = _PACES[settings.polish]
        self.start = start  # joins the first population
        self.run: Evolution | None = None
        self.restarts = 0
        self.generations = 1  # in the next slice
        self.last_gain = 0  # the generation in which this run last improved

    def advance(self) -> tuple[Matrix, bool]:
        """One slice. Returns the population, best first, and whether the run has ended."""
        context, settings, space = (
            self._context,
            self._context.settings,
            self._context.problem.space,
        )
        patience = round(_FIRST_LENGTH * (1 + self.restarts) ** 0.5)
        if context.evaluations_left < (self.run.parents.size if self.run else 4):
            context.spend(0, 0.0)
            return np.empty((0, len(space.lower))), False
        if self.run is None:
            self.run, self.last_gain = self._new_run(), 0
            self._evolve(self.run, 1)
            length = settings.epsilon_generations
            self.run = with_epsilon(
                self.run,
                settings.epsilon_quantile,
                patience // 2 if length is None else length,
                settings.epsilon_exponent,
            )
        run, size = self.run, self.run.parents.size
        objective, violation = float(run.best.objective[0]), float(run.best.violation[0])
        before = context.accounts.work
        self._evolve(run, self.generations)
        pace = min(_SLICE * self._pace / (context.accounts.work - before), _MOST_GROWTH)
        self.generations = int(np.clip(pace * self.generations, 1, patience * self._pace))

        generation = int(run.counts[Count.GENERATIONS])
        if run.best.violation[0] < _NEARER * violation or (
            violation == 0 and run.best.objective[0] < objective - margin(objective, _GAIN)
        ):
            self.last_gain = generation
        objectives, violations = run.parents.objective[:size], run.parents.violation[:size]
        order = np.lexsort((objectives, violations))
        x = np.vstack([points(space, run.best), points(space, run.parents)[order]])
        close = margin(objectives[order[0]], _ALIKE[settings.polish])
        alike = not violations.any() and np.ptp(objectives) <= close
        ended = bool(alike) or generation - max(self.last_gain, run.epsilon.generations) >= patience
        if ended:
            self.run, self.restarts = None, self.restarts + 1
        return x, ended

    def _new_run(self) -> Evolution:
        context = self._context
        sample = sample_across_magnitudes if self.restarts % 2 else sample_uniformly
        size = min(self._size, context.evaluations_left)
        x = sample(context.problem.space, size, context.generator)
        if self.start is not None:
            x[0], self.start = self.start, None
        return new_evolution(
            context.problem,
            self._variation,
            self._measure,
            x,
            context.generator,
            context.monitor.halt,
        )

    def _evolve(self, run: Evolution, generations: int) -> None:
        context = self._context
        # An evaluation is so cheap here that one slice could eat a whole budget.
        budget = min(
            context.evaluations_left,
            max(context.budget // _BUDGET_PARTS, _LEAST_GENERATIONS * run.parents.size),
        )
        done, evaluations, rounds = advance(
            run, self._repair, generations, budget, context.archive.target
        )
        work = done * run.parents.size * self._evaluation_work + rounds * self._round_work
        context.spend(evaluations, work)
