"""Puts the parts that a recipe names into the state of one run."""

import numpy as np

from evominlp.metaheur._core.population import Measure
from evominlp.metaheur._evolution.bounds import BoundHandling, gene_limits
from evominlp.metaheur._evolution.differential import new_differential
from evominlp.metaheur._evolution.feasibility import Retreat, new_draws
from evominlp.metaheur._evolution.generations import Evolution, Length, Variation
from evominlp.metaheur._evolution.handlers import Contest, Handler, Standing, new_handler
from evominlp.metaheur._evolution.row_violations import new_row_violations
from evominlp.metaheur._evolution.run import new_evolution
from evominlp.metaheur._evolution.swarm import Swarm
from evominlp.metaheur._evolution.topology import Topology
from evominlp.metaheur._presets.recipe import NEED_FEASIBLE_START, Recipe
from evominlp.translate._jit.arrays import Flags
from evominlp.translate._runtime.problem import Problem

# The search stays this far inside the check's tolerance, so that rounding cannot decide the check.
_INSIDE = 1 - 1e-5
_MEMBERS_PER_VARIABLE, _SIZE_LIMITS = 10, (4, 100)  # Cantú's rule; DE needs four members
_VARIATIONS = {"de": Variation.DIFFERENTIAL, "pso": Variation.SWARM}
_CONTESTS = {  # with the chance that the objective alone decides
    "stochastic-ranking": (Contest.RANKING, 0.45),
    "probabilistic-rules": (Contest.PROBABILISTIC, 0.1),
    "dominance": (Contest.DOMINANCE, 0.0),
}
_RETREATS = {
    "bisection": Retreat.HALVING,
    "bisection-momentum": Retreat.ALTERNATING,
    "bisection-random": Retreat.RANDOM,
}
_SUB_SWARMS = np.array([[0.5, 2.0], [0.7298, 1.49609], [0.7, 2.0]])  # inertia, attraction
_RANDOM_COEFFICIENTS = [[0.1], [1.5], [0.4], [1.0]]  # the least of each, then their ranges


def new_measure(problem: Problem, recipe: Recipe) -> Measure:
    equality = problem.rows.equality
    tolerance = np.where(equality, recipe.equality_tolerance, recipe.inequality_tolerance)
    tolerance = np.where(tolerance == recipe.feasibility_tolerance, _INSIDE * tolerance, tolerance)
    return Measure(1, equality, tolerance, np.ones(problem.outputs))


def assemble(
    problem: Problem, recipe: Recipe, generator: np.random.Generator, halt: Flags
) -> Evolution:
    """A run from points drawn uniformly in the box, with no epsilon level yet."""
    space, name, measure = problem.space, recipe.constraint_handler, new_measure(problem, recipe)
    size = recipe.population_size or int(
        np.clip(_MEMBERS_PER_VARIABLE * problem.variables, *_SIZE_LIMITS)
    )
    size = min(size, recipe.max_evaluations or size)  # which leaves no room for a second generation
    least, greatest = gene_limits(space)[2:]
    x = generator.uniform(least, greatest, (size, problem.variables))
    state = new_evolution(problem, _VARIATIONS[recipe.method], measure, x, generator, halt)

    bounds = BoundHandling[recipe.bound_handling.upper()]
    handler = _handler(problem, recipe, size)
    as_rows = bounds is BoundHandling.CONSTRAINT or name in _RETREATS  # a retry can be longer
    dominance = handler.contest == Contest.DOMINANCE
    by_rows = as_rows or dominance or handler.standing > Standing.PENALTY
    bound_tolerance = recipe.inequality_tolerance if as_rows else None
    most_draws = recipe.max_draws if name in NEED_FEASIBLE_START else 0
    return state._replace(
        differential=new_differential(size, recipe.scale_factor, recipe.crossover_rate, bounds),
        swarm=_swarm(state.swarm, recipe, size)._replace(bound_handling=int(bounds)),
        handler=handler,
        row_violations=new_row_violations(
            space, problem.values, measure, size * by_rows, bound_tolerance, dominance
        ),
        draws=new_draws(problem.variables, size, most_draws),
        length=Length(
            float(recipe.max_generations or np.inf), float(recipe.max_evaluations or np.inf)
        ),
    )


def _handler(problem: Problem, recipe: Recipe, size: int) -> Handler:
    standing, factor = Standing.PLAIN, 0.0
    if recipe.constraint_handler == "penalty":
        assert recipe.penalty_factor is not None
        standing = Standing.PENALTY if recipe.penalty_exponent == 1 else Standing.SQUARED_PENALTY
        factor = recipe.penalty_factor
    elif recipe.constraint_handler == "normalised":
        standing = Standing.NORMALISED
    elif recipe.relax_equalities and problem.rows.equality.any() and problem.variables:
        standing = Standing.RELAXED
        factor = np.mean(problem.space.box_upper - problem.space.box_lower) / 2
    contest, chance = _CONTESTS.get(recipe.constraint_handler, (Contest.RULES, 0.0))
    if recipe.objective_probability is not None:
        chance = recipe.objective_probability
    rows = problem.outputs + problem.variables
    handler = new_handler(size, standing, contest, float(factor), float(chance), rows)
    return handler._replace(ranking=handler.ranking._replace(shuffled=not recipe.parents_first))


def _swarm(swarm: Swarm, recipe: Recipe, size: int) -> Swarm:
    if recipe.coefficients == "three-swarms":
        swarm.coefficients[:2, :size] = _SUB_SWARMS[3 * np.arange(size) // size].T
    elif recipe.coefficients == "random":
        swarm.coefficients[:] = _RANDOM_COEFFICIENTS
    return swarm._replace(
        random_coefficients=recipe.coefficients == "random",
        topology=int(Topology[recipe.topology.upper()]),
        neighbours=recipe.neighbours,
        velocity_limit=float(recipe.velocity_limit or np.inf),
        turbulence=recipe.turbulence,
        retreat=int(_RETREATS.get(recipe.constraint_handler, Retreat.NONE)),
    )
