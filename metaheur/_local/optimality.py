"""The first-order (KKT) test of a point with its integers fixed, and its multipliers.

One linear program finds how far the linearised objective can fall, within the linearised rows and
a box around the point. At a first-order point it cannot fall, and the program's duals are the
multipliers. No row has to be declared active or not, and dependent rows do no harm.
"""

import time
from typing import NamedTuple

import numpy as np

from evominlp.metaheur._local.highs import new_highs
from evominlp.translate._jit.arrays import LANES, Indices, Vector
from evominlp.translate._runtime.problem import Problem, row_of
from evominlp.translate._runtime.program import Evaluator

_TOLERANCE = 1e-5  # of the predicted fall, relative to the size of the objective
_AT_BOUND = 1e-9  # the distance, relative to its reach, at which a variable is on a bound
_LEAST_ENTRY, _MOST_COST = 1e-12, 1e12  # what HiGHS can work with
_NUDGE = 1e-12  # into the bounds, where a slope on them is infinite
_INACTIVE = 1e-4  # the slack, relative to a row's reach, beyond which its multiplier is noise


class Multipliers(NamedTuple):
    rows: Vector  # one per constraint, such that gradient + rows @ jacobian = bounds
    bounds: Vector  # one per variable


def first_order_multipliers(
    problem: Problem, x: Vector, magnitudes: Vector, seconds: float
) -> Multipliers | None:
    """None unless the feasible point x passes in this time. `magnitudes` is NaN where unknown."""
    deadline = time.perf_counter() + seconds
    space, count = problem.space, problem.outputs
    rows, columns = row_of(problem.rows.jacobian), problem.rows.jacobian.columns
    with np.errstate(all="ignore"):
        reach = np.maximum(np.abs(x), np.where(np.isnan(magnitudes), 1.0, magnitudes))
        reach = np.minimum(reach, space.upper - space.lower) * ~space.integer
        values, slopes = _linearise(problem, x, reach)
        if not (np.isfinite(values).all() and np.isfinite(slopes[reach[columns] > 0]).all()):
            return None
        slopes = np.where(np.isfinite(slopes), slopes, 0.0)
        unit = np.where(reach > 0, reach, 1.0)
        lower = np.maximum(space.lower - x, -reach) / unit
        upper = np.minimum(space.upper - x, reach) / unit
        scaled = slopes * reach[columns]
        # A steep slope that pushes its variable against a bound says nothing of the others.
        blocked = np.where(scaled > 0, lower[columns], -upper[columns]) > -_AT_BOUND
        gradient_size = np.abs(scaled[(rows == 0) & ~blocked]).max(initial=0.0)
        norms = np.zeros(count)
        np.maximum.at(norms, rows, np.abs(scaled))
        multipliers = np.zeros(count)
        if norms[0] > 0:
            size = max(abs(values[0]), gradient_size)
            if size < 1:
                size = max(size, _objective_floor(problem, x, reach, values))
            norms[0] = gradient_size = max(gradient_size, _TOLERANCE * size) or norms[0]
            norms[norms == 0] = 1.0
            slack = np.where(problem.rows.equality, 0.0, np.maximum(-values, 0.0)) / norms
            found = _steepest_fall(
                problem, rows, scaled / norms[rows], slack, (lower, upper), deadline
            )
            if found is None or found[0] * gradient_size > _TOLERANCE * size:
                return None
            multipliers[1:] = np.where(slack[1:] > _INACTIVE, 0.0, found[1]) * norms[0] / norms[1:]
        multipliers[0] = 1.0
        bounds = np.bincount(columns, multipliers[rows] * slopes, len(x)).astype(float)
    inside = np.minimum(-lower, upper) > _INACTIVE
    return Multipliers(multipliers[1:], np.where(inside, 0.0, bounds))


def _linearise(problem: Problem, x: Vector, reach: Vector) -> tuple[Vector, Vector]:
    evaluator, space = Evaluator(problem.first_order, LANES), problem.space
    values, slopes = np.split(evaluator.point(x), [problem.outputs])
    if not np.isfinite(slopes).all():
        inside = x + _NUDGE * reach * (1.0 * (x == space.lower) - (x == space.upper))
        slopes = np.where(np.isfinite(slopes), slopes, evaluator.point(inside)[problem.outputs :])
    return values, slopes


def _objective_floor(problem: Problem, x: Vector, reach: Vector, values: Vector) -> float:
    """A size for an objective that is near zero: 1, unless it varies less than that near x."""
    probes = 2 if problem.callbacks else LANES  # a black box may be slow
    steps = np.random.default_rng(0).uniform(-1, 1, (probes, len(x))) * reach
    near = np.clip(x + steps, problem.space.lower, problem.space.upper)
    changes = np.abs(Evaluator(problem.values, LANES).columns(near.T)[0] - values[0])
    changes = changes[np.isfinite(changes)]
    return min(changes.max(), 1.0) if len(changes) else 1.0


def _steepest_fall(
    problem: Problem,
    rows: Indices,
    entries: Vector,
    slack: Vector,
    box: tuple[Vector, Vector],
    deadline: float,
) -> tuple[float, Vector] | None:
    """The greatest fall of the scaled objective, and the scaled multipliers."""
    import highspy

    starts, columns = problem.rows.jacobian
    first = int(starts[1])
    program = highspy.HighsLp()
    program.num_col_, program.num_row_ = problem.variables, problem.outputs - 1
    cost = np.bincount(columns[:first], entries[:first], problem.variables)
    program.col_cost_ = np.clip(cost, -_MOST_COST, _MOST_COST)
    program.col_lower_, program.col_upper_ = box
    program.row_lower_ = np.where(problem.rows.equality, 0.0, -np.inf)[1:]
    program.row_upper_ = slack[1:]
    matrix = program.a_matrix_
    matrix.format_ = highspy.MatrixFormat.kRowwise
    matrix.start_ = (starts[1:] - first).tolist()
    matrix.index_, matrix.value_ = columns[first:].tolist(), entries[first:].tolist()

    seconds = deadline - time.perf_counter()
    if seconds <= 0:
        return None
    solver = new_highs({"time_limit": float(seconds), "small_matrix_value": _LEAST_ENTRY})
    solver.passModel(program)
    solver.run()
    # HiGHS keeps its first thread count, and would refuse the user's own models another.
    highspy.Highs.resetGlobalScheduler(False)
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    solution = solver.getSolution()
    return -float(cost @ solution.col_value), -np.array(solution.row_dual, float)
