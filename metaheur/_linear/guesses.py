"""Gives values to the nonlinear variables of units that are off, for a linear model to work with.

No row holds the length of a route that is not in use, so a local solve leaves it anywhere. To judge
the route, a linear model needs the length that it would have.
"""

import numpy as np

from evominlp.metaheur._core.context import Context
from evominlp.metaheur._core.points import sample_uniformly
from evominlp.metaheur._linear.core import LinearCore
from evominlp.translate._intervals.probing import implications
from evominlp.translate._jit.arrays import Flags, Vector
from evominlp.translate._runtime.problem import row_of

_FLAT, _BINDING = 1e-6, 1e-5
_ENTRY_WORK, _VISIT_WORK = 5e-8, 1e-8


def revived(core: LinearCore, context: Context, x: Vector, free: Flags) -> Vector:
    """Each is drawn afresh, unless turning one of the free switches would set it."""
    problem, space = context.problem, context.problem.space
    wanted = core.nonlinear & ~space.integer
    if not wanted.any() or not core.switches.binary.any():
        return x
    rows, columns = row_of(problem.rows.jacobian), problem.rows.jacobian.columns
    values, slopes = np.split(core.first_order.point(x), [problem.outputs])
    context.spend(0, _ENTRY_WORK * len(rows))
    binding = problem.rows.equality | (values > -_BINDING) | (np.arange(len(values)) == 0)
    dead = wanted & (np.bincount(columns, binding[rows] & (np.abs(slopes) > _FLAT), len(x)) == 0)
    if not dead.any():
        return x
    guess = np.where(dead, sample_uniformly(space, 1, context.generator)[0], x)
    dead &= core.set_by_rows
    beside = np.bincount(rows, dead[columns] & (rows > 0), len(values)) > 0
    switches = free & core.switches.binary & (np.bincount(columns, beside[rows], len(x)) > 0)
    room = np.where(wanted & ~dead, _BINDING * (1 + np.abs(guess)), np.inf)
    if not switches.any() or (bounds := core.bounds(guess - room, guess + room, context)) is None:
        return guess
    nodes = np.append(dead, np.zeros(len(bounds.lower) - len(x), bool))
    found, effort = implications(core.lifted.network, bounds, np.flatnonzero(switches), nodes)
    context.spend(0, _VISIT_WORK * effort)
    turned = found.values != x[found.switches]
    guess[found.nodes[turned]] = found.bounds[turned]
    return guess
