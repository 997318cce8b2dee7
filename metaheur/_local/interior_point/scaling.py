"""Measures variables and rows by the point that each lane is at.

Nothing is multiplied by these scales: they only set the penalties, the damping and the tests.
"""

from evominlp.metaheur._local.interior_point.state import Workspace
from evominlp.translate._jit.compilation import subroutine
from evominlp.translate._jit.elementary import finite_or_zero
from evominlp.translate._jit.lanes import Lanes, Mask, item, lanes, larger, smaller, spread, where

SMALLEST_ROW = 1e-2  # or the rounding error of a row whose variables are fixed would look large
_MOST_CHANGE = 3.0  # at a time


@subroutine
def steepest_slope(work: Workspace, row: int) -> Lanes:
    """The most that one variable, moving by its scale, changes an output."""
    point, scale, steepest = lanes(work.point, 0), lanes(work.variables.scale, 0), spread(0.0)
    (starts, columns), first = work.rows.jacobian, len(work.rows.equality)
    for entry in range(item(starts, row), item(starts, row + 1)):
        slope = finite_or_zero(point[item(work.second_order.outputs, first + entry)])
        steepest = larger(abs(slope) * scale[item(columns, entry)], steepest)
    return steepest


@subroutine
def rescale(work: Workspace, chosen: Mask) -> Lanes:
    """Returns the objective's steepest slope."""
    point, scale = lanes(work.point, 0), lanes(work.variables.scale, 0)
    for j in range(len(work.typical)):
        shrunk = larger(larger(abs(point[j]), item(work.typical, j)), scale[j] / _MOST_CHANGE)
        scale[j] = where(chosen, smaller(shrunk, scale[j]), scale[j])
    weight = lanes(work.slacks.weight, 0)
    for i in range(1, len(work.rows.equality)):
        value = point[item(work.second_order.outputs, i)]
        new = 1.0 / larger(abs(value), larger(steepest_slope(work, i), SMALLEST_ROW))
        new = larger(smaller(new, _MOST_CHANGE * weight[i]), weight[i] / _MOST_CHANGE)
        weight[i] = where(chosen, new, weight[i])
    return steepest_slope(work, 0)
