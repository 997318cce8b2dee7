"""Finishes one point with a library's local solver."""

import numpy as np

from evominlp.metaheur._core.context import Context
from evominlp.metaheur._core.failures import Failures
from evominlp.metaheur._core.points import Scores
from evominlp.metaheur._local.library_solver import LibrarySolver
from evominlp.metaheur._local.pounce_solver import Pounce
from evominlp.metaheur._local.slsqp_solver import Slsqp
from evominlp.metaheur._local.solver import Task
from evominlp.metaheur._local.subproblem import varying_outputs
from evominlp.translate._jit.arrays import Flags, Matrix, Vector
from evominlp.translate._runtime.problem import Problem, Space

POLISH_EVALUATIONS = 300
_POLISH_PART = 10  # one part in so many of a budget is kept for it, at most
_EXACT = 1e-9  # the violation below which a library is taken to have converged
_LIBRARIES: tuple[type[LibrarySolver], ...] = (Slsqp, Pounce)  # the first that suits is used


def polish_reserve(budget: int) -> int:
    return min(POLISH_EVALUATIONS, budget // _POLISH_PART)


def library_solver(problem: Problem, halt: Flags, failures: Failures) -> LibrarySolver:
    """For tasks with the integers fixed."""
    free = ~problem.space.integer & (problem.space.lower < problem.space.upper)
    size = int(free.sum()), int(varying_outputs(problem, free).sum()) - 1
    return next(kind for kind in _LIBRARIES if kind.suits(*size))(problem, halt, failures)


def with_integers_fixed(space: Space, x: Vector, budget: int) -> Task:
    lower, upper = (np.where(space.integer, x, bound)[None] for bound in (space.lower, space.upper))
    return Task(x[None], lower, upper, budget, _EXACT)


def polish(context: Context, halt: Flags) -> tuple[Matrix, Scores]:
    """Start from the best point. Returns the new one, if there is one, with its scores."""
    problem, best = context.problem, context.archive.best
    solver = library_solver(problem, halt, context.failures)
    # With exact second derivatives, Newton's method gives a converged answer its last digits.
    inexact = solver.exact_on_bounds and (bool(problem.callbacks) or not problem.has_hessian)
    useful = best.violation < np.inf and (inexact or not best.refined)
    budget = min(POLISH_EVALUATIONS, context.evaluations_left - 1) if useful else 0
    ends = solver(with_integers_fixed(problem.space, best.x, budget))
    context.spend(ends.evaluations + len(ends.x), ends.work)
    exact = context.scorer(ends.x).violation <= max(best.violation if best.refined else 0, _EXACT)
    return ends.x, context.record(ends.x, exact)
