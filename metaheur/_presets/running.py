"""One run of a published method: no start point, no restart, and no stop before its budget."""

import math

import numpy as np

from evominlp.metaheur._core.accounts import UNLIMITED, Tally
from evominlp.metaheur._core.failures import Failures
from evominlp.metaheur._core.monitor import Monitor
from evominlp.metaheur._core.outcome import Progress, Solution, Stop
from evominlp.metaheur._core.points import Scorer
from evominlp.metaheur._core.population import Population
from evominlp.metaheur._evolution.generations import Count
from evominlp.metaheur._evolution.run import advance, points, with_epsilon
from evominlp.metaheur._linalg.ordering import analyse
from evominlp.metaheur._local.polish import (
    POLISH_EVALUATIONS,
    library_solver,
    polish_reserve,
    with_integers_fixed,
)
from evominlp.metaheur._local.repair import new_repair
from evominlp.metaheur._presets.assembly import assemble
from evominlp.metaheur._presets.outcome import PresetOutcome
from evominlp.metaheur._presets.recipe import Recipe
from evominlp.translate._errors import ModelError
from evominlp.translate._jit.arrays import Vector
from evominlp.translate._runtime.problem import Problem

_STRICT = 1e-6  # a polished point wins up to this violation, whatever a paper would tolerate
_EPSILON_PART = 0.2  # of the run
_SLICE_WORK = 2e7  # instructions between two looks at the best point, about
_SLICE_GROWTH = 0.5  # looks are more frequent early on, when the best point changes most


def run_recipe(
    problem: Problem, recipe: Recipe, seed: int, target: float | None, monitor: Monitor
) -> PresetOutcome:
    """`target` is for the minimised objective."""
    with np.errstate(all="ignore"):
        run = _Run(problem, recipe, seed, -math.inf if target is None else target, monitor)
        run.begin()
        try:
            with monitor.watching():
                problem.halt_callbacks_on(monitor.halt)
                while not (stop := run.reason_to_stop()):
                    run.step()
        finally:
            problem.halt_callbacks_on(np.zeros(1, bool))
        return run.finish(stop)


class _Run:
    def __init__(
        self, problem: Problem, recipe: Recipe, seed: int, target: float, monitor: Monitor
    ) -> None:
        self.problem, self.recipe, self.target, self.monitor = problem, recipe, target, monitor
        self.generator = np.random.default_rng(seed)
        self.state = assemble(problem, recipe, self.generator, monitor.halt)
        pattern = analyse(problem, with_hessian=False) if recipe.repair_steps else None
        if recipe.repair_steps and pattern is None:
            raise ModelError(
                "The model's Jacobian is too large and dense for gradient repair. "
                "Set repair_steps=0, or use a preset without repair."
            )
        self.repair = new_repair(
            problem,
            pattern,
            monitor.halt,
            steps=recipe.repair_steps,
            probability=recipe.repair_probability,
            damped=False,
        )
        self.scorer = Scorer(problem)
        self.budget = recipe.max_evaluations or UNLIMITED
        self.reserve = polish_reserve(self.budget) if recipe.polish else 0
        self.history: list[Progress] = []
        self.best: Solution | None = None
        self.seen: tuple[float, float] | None = None  # the kernel's best, when last looked at
        self.first_feasible: int | None = None
        self.local_searches = 0
        self.library, self.failures = Tally(), Failures()
        self.next_search = self._wait_for_search()  # in generations

    @property
    def generation(self) -> int:
        return int(self.state.counts[Count.GENERATIONS])

    @property
    def spent(self) -> int:
        return int(self.state.counts[Count.EVALUATIONS])

    @property
    def left(self) -> int:
        return self.budget - self.reserve - self.spent

    @property
    def gave_up(self) -> bool:
        return bool(self.state.draws.counts[1] > self.state.draws.most)

    def begin(self) -> None:
        """The first generation, from which the epsilon level takes its start."""
        self._advance(1)
        recipe, length = self.recipe, self.recipe.epsilon_generations
        if recipe.constraint_handler == "epsilon":
            by_evaluations = length is None and recipe.max_generations is None
            if length is None:
                length = round(_EPSILON_PART * (recipe.max_generations or self.budget))
            state = with_epsilon(
                self.state, recipe.epsilon_quantile, length, recipe.epsilon_exponent
            )
            epsilon = state.epsilon._replace(counts_evaluations=by_evaluations)
            self.state = state._replace(epsilon=epsilon)

    def reason_to_stop(self) -> Stop | None:
        best, problem = self.state.best, self.problem
        if best.violation[0] == 0.0 and best.objective[0] <= self.target:
            return Stop.TARGET
        if not problem.variables:
            return Stop.SOLVED
        if self.monitor.reason:
            return self.monitor.reason
        if self.gave_up:
            return Stop.STALLED
        ended = self.generation >= (self.recipe.max_generations or UNLIMITED)
        return Stop.EVALUATION_LIMIT if ended or self.left < self.state.parents.size else None

    def step(self) -> None:
        if self.generation >= self.next_search:
            self._search_locally()
            self.next_search = self.generation + self._wait_for_search()
        size = self.state.parents.size
        most = _SLICE_WORK / (size * (len(self.problem.values.code) + self.problem.variables))
        generations = min(
            int(min(most, _SLICE_GROWTH * self.spent / size)) + 1,
            (self.recipe.max_generations or UNLIMITED) - self.generation,
            self.next_search - self.generation,
        )
        self._advance(generations)

    def finish(self, stop: Stop) -> PresetOutcome:
        assert self.best is not None
        state, recipe = self.state, self.recipe
        best = fittest = self.best
        if self.generation:
            standings = state.handler.parents[:, : state.parents.size]
            fittest = self._solution(state.parents, int(np.lexsort(standings)[0]))
        if not recipe.keep_feasible and stop is not Stop.TARGET:
            best = fittest
        if recipe.polish and stop is Stop.EVALUATION_LIMIT:
            rough, best = best, self._polished(best)
            self.library = self.library.plus(Tally(new_bests=int(best[1:3] != rough[1:3])))
        if self.history[-1][2:] != best[1:3]:
            self._record(best, self.spent)
        return PresetOutcome(
            [best],
            stop,
            self.spent,
            self.history,
            tallies=self._tallies(),
            first_feasible=self.first_feasible,
            local_searches=self.local_searches,
            gave_up=self.gave_up,
            fittest_violation=fittest.violation,
            penalty_factor=recipe.penalty_factor
            if recipe.constraint_handler == "penalty"
            else None,
        )

    def _advance(self, generations: int) -> None:
        state, seeking = self.state, self.first_feasible is None
        # Any feasible point reaches an infinite target, so the loop comes back with the first.
        advance(state, self.repair, generations, self.left, math.inf if seeking else self.target)
        spent, size = self.spent, state.trials.size
        if seeking and state.best.violation[0] == 0.0:
            if not (self.repair.steps or state.swarm.retreat):  # then trials came one by one
                spent += int(np.argmin(state.trials.violation[:size])) + 1 - size
            self.first_feasible = spent
        if (seen := (state.best.objective[0], state.best.violation[0])) != self.seen:
            self.seen, self.best = seen, self._solution(state.best, 0)
            self._record(self.best, spent)
        if self.monitor.report:
            self.monitor.report(
                self.history[-1]._replace(evaluations=self.spent, seconds=self.monitor.seconds())
            )

    def _record(self, best: Solution, evaluations: int) -> None:
        self.history.append(Progress(evaluations, self.monitor.seconds(), *best[1:3]))

    def _solution(self, population: Population, member: int) -> Solution:
        return self._scored(points(self.problem.space, population)[member])

    def _scored(self, x: Vector) -> Solution:
        scores = self.scorer(x[None])
        return Solution(x, float(scores.objective[0]), float(scores.violation[0]), False)

    def _wait_for_search(self) -> int:
        chance = self.recipe.local_searches
        return int(self.generator.geometric(chance)) if chance else UNLIMITED

    def _search_locally(self) -> None:
        """What SQP makes of a random member is that member's next trial."""
        state, epsilon, size = self.state, self.state.epsilon, self.state.parents.size
        clock = self.spent if epsilon.counts_evaluations else self.generation
        if epsilon.start > 0.0 and clock < epsilon.generations:
            return
        member = int(self.generator.integers(size))
        x = self._solve(points(self.problem.space, state.parents)[member], self.left - size)
        if x is not None:
            self.local_searches += 1
            state.injected.member[0] = member
            state.injected.x[:] = np.where(
                self.problem.space.integer, state.parents.x[:, member], x
            )

    def _polished(self, best: Solution) -> Solution:
        x = self._solve(best.x, min(self.budget - self.spent, POLISH_EVALUATIONS))
        if x is None:
            return best
        tolerance = self.recipe.feasibility_tolerance
        # A point that leans on a paper's tolerance is better only in its objective.
        return min(
            best,
            self._scored(x),
            key=lambda point: (max(point.violation, min(tolerance, _STRICT)), point.objective),
        )

    def _solve(self, start: Vector, budget: int) -> Vector | None:
        solver = library_solver(self.problem, self.monitor.halt, self.failures)
        ends = solver(with_integers_fixed(self.problem.space, start, budget))
        self.state.counts[Count.EVALUATIONS] += ends.evaluations
        self.library = self.library.plus(
            Tally(turns=int(ends.evaluations > 0), work=ends.evaluations)
        )
        return ends.x[0] if len(ends.x) else None

    def _tallies(self) -> dict[str, Tally]:
        """A preset counts its work in evaluations, and its turns in generations."""
        work, gains = self.spent - self.library.work, len(self.history) - self.library.new_bests
        tallies = {self.recipe.method: Tally(self.generation, work, gains)}
        if self.library.turns or self.failures.count:
            failures = Tally(failures=self.failures.count, last_failure=self.failures.latest)
            tallies["library"] = self.library.plus(failures)
        return tallies
