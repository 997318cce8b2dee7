"""The generation loop: vary, evaluate, repair, select."""

from enum import IntEnum
from typing import NamedTuple

from evominlp.metaheur._core.population import Measure, Population, evaluate
from evominlp.metaheur._evolution.comparison import EpsilonLevel, level_at, no_worse
from evominlp.metaheur._evolution.differential import Differential, adapt, mutate
from evominlp.metaheur._evolution.feasibility import (
    Draws,
    draw_again,
    keep_feasible,
    retreat,
    retreat_from_bounds,
    still_drawing,
)
from evominlp.metaheur._evolution.handlers import Handler, weigh, wins
from evominlp.metaheur._evolution.injected_trial import InjectedTrial, inject
from evominlp.metaheur._evolution.row_violations import RowViolations, assess_all
from evominlp.metaheur._evolution.swarm import Swarm, choose_leaders, fly
from evominlp.metaheur._local.repair import Repair, repair
from evominlp.translate._jit.arrays import LANES, Flags, Indices, Matrix, Vector
from evominlp.translate._jit.compilation import inlined, kernel, subroutine
from evominlp.translate._jit.lanes import Mask, any_lane, lanes, spread, where
from evominlp.translate._jit.reference import shared
from evominlp.translate._runtime.problem import Space
from evominlp.translate._runtime.program import Program


class Variation(IntEnum):
    DIFFERENTIAL = 0
    SWARM = 1


class Count(IntEnum):
    """Entries of `Evolution.counts`."""

    GENERATIONS = 0
    EVALUATIONS = 1
    REPAIR_ROUNDS = 2


class Length(NamedTuple):
    """The planned length of a run, for the schedules that follow it. Either may be infinite."""

    generations: float
    evaluations: float


class Evolution(NamedTuple):
    """The whole state of one run."""

    variation: int
    differential: Differential
    swarm: Swarm
    epsilon: EpsilonLevel
    handler: Handler
    row_violations: RowViolations  # for no members, unless a part needs them
    draws: Draws
    length: Length
    space: Space
    measure: Measure
    program: Program
    registers: Matrix
    limits: Matrix  # see `gene_limits`
    members: Vector  # 0, 1, 2, ..., with the padding pointing at a real member
    parents: Population
    trials: Population
    best: Population  # one member: the best ever seen, with no epsilon level
    injected: InjectedTrial
    streams: Matrix
    counts: Indices
    halt: Flags


@inlined
def _take(old: Matrix, new: Matrix, first: int, accepted: Mask) -> None:
    parent, trial = lanes(old, first), lanes(new, first)
    for row in range(len(old)):
        parent[row] = where(accepted, trial[row], parent[row])


@subroutine
def _select(state: Evolution, level: float) -> None:
    parents, trials, handler = state.parents, state.trials, state.handler
    for first in range(0, parents.size, LANES):
        accepted = wins(handler, first, level, state.streams)
        if any_lane(accepted):
            objective, violation = lanes(parents.objective, first), lanes(parents.violation, first)
            objective[0] = where(accepted, lanes(trials.objective, first)[0], objective[0])
            violation[0] = where(accepted, lanes(trials.violation, first)[0], violation[0])
            _take(parents.x, trials.x, first, accepted)
            _take(handler.parents, handler.trials, first, accepted)
            if len(state.row_violations.live):
                _take(state.row_violations.parents, state.row_violations.trials, first, accepted)
            adapt(state.differential, first, accepted)


@subroutine
def _remember_best(trials: Population, best: Population) -> None:
    chosen, objective, violation = -1, best.objective[0], best.violation[0]
    for first in range(0, trials.size, LANES):
        new = lanes(trials.objective, first)[0], lanes(trials.violation, first)[0]
        if any_lane(~no_worse((spread(objective), spread(violation)), new, 0.0)):
            for i in range(first, min(first + LANES, trials.size)):
                if (trials.violation[i], trials.objective[i]) < (violation, objective):
                    chosen, objective, violation = i, trials.objective[i], trials.violation[i]
    best.objective[0], best.violation[0] = objective, violation
    if chosen >= 0:
        for j in range(len(trials.x)):
            best.x[j, 0] = trials.x[j, chosen]


@subroutine
def _vary(state: Evolution, level: float, progress: float) -> None:
    parents, trials, members = state.parents, state.trials, state.members
    if state.variation == Variation.DIFFERENTIAL:
        mutate(state.differential, parents, trials, state.limits, members, state.streams)
    else:
        choose_leaders(state.swarm, state.handler.parents, members, parents.size, level, progress)
        fly(state.swarm, parents, trials, state.limits, state.streams, progress)
        if state.swarm.retreat:
            retreat_from_bounds(state.swarm, trials, state.limits, state.streams)
    inject(state.injected, trials)


@subroutine
def _evaluate_and_improve(state: Evolution, repairer: Repair, budget: int) -> None:
    counts, parents, trials, row_violations = (
        state.counts,
        state.parents,
        state.trials,
        state.row_violations,
    )
    by_rows, spent = len(row_violations.live) > 0, counts[Count.EVALUATIONS.value] + trials.size
    # Repair needs the plain violation of every trial, and leaves the rows to be read after it.
    if repairer.steps or not by_rows:
        evaluate(state.space, state.measure, state.program, state.registers, trials)
    if repairer.steps:
        evaluations, rounds = repair(repairer, state.measure, trials, state.streams, budget - spent)
        spent += evaluations
        counts[Count.REPAIR_ROUNDS.value] += rounds
    if by_rows:
        assess_all(row_violations, parents, trials)
    if state.swarm.retreat and counts[Count.GENERATIONS.value]:
        spent += retreat(
            state.swarm, row_violations, parents, trials, state.streams, budget - spent
        )
    counts[Count.EVALUATIONS.value] = spent


@kernel
def evolve(
    state: Evolution, repairer: Repair, generations: int, budget: int, target: float
) -> None:
    """Advance, but not past `budget` evaluations in all, or a feasible point at the target.

    The first generation takes the trials as the caller left them. While a feasible start is being
    drawn, each batch of draws uses up one of the `generations` and counts as none.
    """
    state, repairer = shared(state), shared(repairer)
    counts, trials, draws = state.counts, state.trials, state.draws
    for _ in range(generations):
        generation, spent = counts[Count.GENERATIONS.value], counts[Count.EVALUATIONS.value]
        if state.halt[0] or spent + trials.size > budget or draws.counts[1] > draws.most:
            return
        level = level_at(state.epsilon, spent if state.epsilon.counts_evaluations else generation)
        progress = max(generation / state.length.generations, spent / state.length.evaluations)
        if generation:
            _vary(state, level, progress)
        _evaluate_and_improve(state, repairer, budget)
        _remember_best(trials, state.best)
        if still_drawing(draws):
            keep_feasible(draws, trials)
            draw_again(draws, trials, state.limits, state.streams)
        else:
            weigh(
                state.handler, state.row_violations, state.parents, trials, state.streams, progress
            )
            _select(state, level)
            counts[Count.GENERATIONS.value] += 1
        if state.best.violation[0] == 0.0 and state.best.objective[0] <= target:
            return
