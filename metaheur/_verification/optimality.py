"""The first-order (KKT) test of a point with its integers fixed, and its multipliers.

One linear program finds how far the linearised objective can fall, within the linearised rows and
a box around the point. At a first-order point it cannot fall, and the program's duals are the
multipliers. No row has to be declared active or not, and dependent rows do no harm.
"""

from typing import NamedTuple

import numpy as np

from evominlp.metaheur._linear.highs import new_highs, run_highs
from evominlp.metaheur._verification.expansion import Site
from evominlp.translate._jit.arrays import LANES, Vector

# The point may be this far from a stationary one, in sizes of the variables, and the objective may
# fall by this share of its steepest term. A black box's differenced slopes allow no such precision.
_TOLERANCE, _BLACK_BOX_TOLERANCE = 1e-5, 1e-4
_AT_BOUND = 1e-9  # the distance, relative to its reach, at which a variable is on a bound
_LEAST_ENTRY, _MOST_COST = 1e-12, 1e12  # what HiGHS can work with
_NUDGE = 1e-12  # into the bounds, where a slope on them is infinite
_INACTIVE = 1e-4  # the slack, relative to a row's reach, beyond which its multiplier is noise


class Multipliers(NamedTuple):
    rows: Vector  # one per constraint, such that gradient + rows @ jacobian = bounds
    bounds: Vector  # one per variable


class FirstOrder(NamedTuple):
    holds: bool
    multipliers: Multipliers | None  # the best guess, even if it does not
    probed: bool = False  # beside the point


def first_order_test(site: Site, x: Vector, probing: bool = True) -> FirstOrder:
    """For a feasible point. It does not hold if the site's time runs out.

    Without `probing`, no point but x is evaluated, and so x has to be more exact.
    """
    space, rows, columns = site.space, site.rows, site.columns
    reach = np.minimum(np.maximum(site.own_sizes(x), site.sizes), space.upper - space.lower)
    reach *= ~space.integer
    values, slopes = _linearise(site, x, reach)
    if not (np.isfinite(values).all() and np.isfinite(slopes[reach[columns] > 0]).all()):
        return FirstOrder(False, None)
    slopes = np.where(np.isfinite(slopes), slopes, 0.0)
    unit = np.where(reach > 0, reach, 1.0)
    lower = np.maximum(space.lower - x, -reach) / unit
    upper = np.minimum(space.upper - x, reach) / unit
    scaled, multipliers, holds = slopes * reach[columns], np.zeros(len(values)), True
    cost, probed = site.by_column(scaled * (rows == 0)), False
    if cost.any():
        # A steep slope that pushes its variable against a bound says nothing of the others.
        blocked = np.where(cost > 0, lower, -upper) > -_AT_BOUND
        norms = np.zeros(len(values))
        np.maximum.at(norms, rows, np.abs(scaled))
        norms[0] = np.abs(cost[~blocked]).max(initial=0.0) or norms[0]
        norms[norms == 0] = 1.0
        slack = np.where(site.equality, 0.0, np.maximum(-values, 0.0)) / norms
        program = _Program(site, scaled / norms[rows], slack, (lower, upper))
        found = program.steepest_fall(np.zeros(len(x)))
        if probed := bool(probing and found and found[0] > _TOLERANCE):
            found = program.steepest_fall(_uncertainty(site, x, reach, slopes) * reach / norms[0])
        if found is None:
            return FirstOrder(False, None, probed)
        holds = found[0] <= _TOLERANCE
        multipliers[1:] = np.where(slack[1:] > _INACTIVE, 0.0, found[1]) * norms[0] / norms[1:]
    multipliers[0] = 1.0
    bounds = site.by_column(multipliers[rows] * slopes)
    inside = np.minimum(-lower, upper) > _INACTIVE
    return FirstOrder(holds, Multipliers(multipliers[1:], np.where(inside, 0.0, bounds)), probed)


def _linearise(site: Site, x: Vector, reach: Vector) -> tuple[Vector, Vector]:
    space, count = site.space, site.problem.outputs
    values, slopes = np.split(site.first_order.point(x), [count])
    if not np.isfinite(slopes).all():
        inside = x + _NUDGE * reach * (1.0 * (x == space.lower) - (x == space.upper))
        slopes = np.where(np.isfinite(slopes), slopes, site.first_order.point(inside)[count:])
    return values, slopes


def _uncertainty(site: Site, x: Vector, reach: Vector, slopes: Vector) -> Vector:
    """How much each entry of the gradient changes within the tolerance of x.

    The lesser of two successive changes is taken, so that the jump at a kink does not count.
    """
    problem, space = site.problem, site.space
    count, tolerance = (1, _BLACK_BOX_TOLERANCE) if problem.callbacks else (LANES // 2, _TOLERANCE)
    steps = np.random.default_rng(0).choice([-tolerance, tolerance], (count, len(x))) * reach
    steps = np.clip(steps, (space.lower - x) / 3, (space.upper - x) / 3)
    first, entries = problem.outputs, int(problem.rows.jacobian.starts[1])
    near, far = np.split(
        site.first_order.columns(np.vstack([x + steps, x + 2 * steps]).T)[first : first + entries],
        2,
        axis=1,
    )
    changes = np.minimum(np.abs(near - slopes[:entries, None]), np.abs(far - near))
    changes = np.nan_to_num(changes, posinf=0.0).max(axis=1)
    return np.bincount(site.columns[:entries], changes, len(x))


class _Program:
    def __init__(
        self, site: Site, entries: Vector, slack: Vector, box: tuple[Vector, Vector]
    ) -> None:
        from scipy.sparse import csr_array

        (starts, columns), self._site, self._box = site.problem.rows.jacobian, site, box
        matrix = csr_array((entries, columns, starts), shape=(len(slack), len(box[0])))
        self._cost, self._matrix = matrix[:1].toarray()[0], matrix[1:].tocsc()
        self._limits = np.where(site.equality, 0.0, -np.inf)[1:], slack[1:]

    def steepest_fall(self, uncertainty: Vector) -> tuple[float, Vector] | None:
        """The greatest sure fall of the scaled objective, and the scaled multipliers."""
        import highspy
        from scipy.sparse import hstack

        # A variable with an uncertain cost gets a second column, for moving down.
        (lower, upper), split = self._box, uncertainty > 0
        matrix = hstack([self._matrix, self._matrix[:, split]], format="csc")
        cost = np.append(self._cost + uncertainty, (self._cost - uncertainty)[split])
        cost = np.clip(cost, -_MOST_COST, _MOST_COST)
        program = highspy.HighsLp()
        program.num_row_, program.num_col_ = matrix.shape
        program.col_cost_ = cost
        program.col_lower_ = np.append(np.where(split, 0.0, lower), lower[split])
        program.col_upper_ = np.append(upper, np.zeros(split.sum()))
        program.row_lower_, program.row_upper_ = self._limits
        entries = program.a_matrix_
        entries.start_, entries.index_ = matrix.indptr.tolist(), matrix.indices.tolist()
        entries.value_ = matrix.data.tolist()

        if (seconds := self._site.seconds_left) <= 0:
            return None
        solver = new_highs({"time_limit": float(seconds), "small_matrix_value": _LEAST_ENTRY})
        solver.passModel(program)
        run_highs(solver)
        if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        solution = solver.getSolution()
        return -float(cost @ solution.col_value), -np.array(solution.row_dual, float)
