"""One run of DE or PSO, as Python drives it."""

import numpy as np

from evominlp.metaheur._core.points import nearest_allowed
from evominlp.metaheur._core.population import Measure, Population, new_population
from evominlp.metaheur._core.random import new_streams
from evominlp.metaheur._evolution.bounds import gene_limits
from evominlp.metaheur._evolution.comparison import EpsilonLevel
from evominlp.metaheur._evolution.differential import new_differential
from evominlp.metaheur._evolution.feasibility import new_draws
from evominlp.metaheur._evolution.generations import Count, Evolution, Length, Variation, evolve
from evominlp.metaheur._evolution.handlers import new_handler
from evominlp.metaheur._evolution.injected_trial import new_injected_trial
from evominlp.metaheur._evolution.row_violations import new_row_violations
from evominlp.metaheur._evolution.swarm import new_swarm
from evominlp.metaheur._local.repair import Repair
from evominlp.translate._jit.arrays import Flags, Matrix, padded
from evominlp.translate._runtime.problem import Problem, Space
from evominlp.translate._runtime.program import TILE, new_registers


def new_evolution(
    problem: Problem,
    variation: Variation,
    measure: Measure,
    x: Matrix,
    generator: np.random.Generator,
    halt: Flags,
) -> Evolution:
    """A run from the points x, shaped (members, variables), with no epsilon level yet."""
    (size, variables), space = x.shape, problem.space
    trials = new_population(variables, size)
    members = np.arange(padded(size)) % size
    trials.x[:] = x[members].T
    best = new_population(variables, 1)
    best.x[:, 0] = x[0]
    return Evolution(
        variation=int(variation),
        differential=new_differential(size, in_step=True),
        swarm=new_swarm(variables if variation is Variation.SWARM else 0, size),
        epsilon=EpsilonLevel(0.0, 0, 1.0),
        handler=new_handler(size),
        row_violations=new_row_violations(space, problem.values, measure, 0),
        draws=new_draws(variables, size),
        length=Length(np.inf, np.inf),
        space=space,
        measure=measure,
        program=problem.values,
        registers=new_registers(problem.values, TILE),
        limits=gene_limits(space),
        members=members.astype(float),
        parents=new_population(variables, size),
        trials=trials,
        best=best,
        injected=new_injected_trial(variables),
        streams=new_streams(generator),
        counts=np.zeros(len(Count), np.int64),
        halt=halt,
    )


def advance(
    state: Evolution, repairer: Repair, generations: int, evaluations: int, target: float = -np.inf
) -> tuple[int, int, int]:
    """Run on for at most so much. Returns how far each `Count` has moved."""
    before = state.counts.copy()
    evolve(state, repairer, generations, int(before[Count.EVALUATIONS]) + evaluations, target)
    done, evaluated, rounds = (state.counts - before).tolist()
    return done, evaluated, rounds


def with_epsilon(state: Evolution, quantile: float, generations: int, exponent: float) -> Evolution:
    """Start the epsilon level at a quantile of the first generation's violations."""
    violations = np.sort(state.parents.violation[: state.parents.size])
    violations = violations[np.isfinite(violations)]
    start = violations[max(round(quantile * len(violations)) - 1, 0)] if len(violations) else 0.0
    return state._replace(epsilon=EpsilonLevel(float(start), generations, float(exponent)))


def points(space: Space, population: Population) -> Matrix:
    """The members as points, shaped (members, variables)."""
    return nearest_allowed(space, population.x[:, : population.size].T)
