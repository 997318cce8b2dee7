"""Which way the objective and the rows press each node of a graph."""

import numpy as np

from evominlp.translate._jit.arrays import Flags, Indices
from evominlp.translate._runtime.network import Bounds
from evominlp.translate._runtime.operations import Operation
from evominlp.translate._runtime.schedule import GraphArrays

_RISING = (
    *(Operation.SQRT, Operation.EXP, Operation.LOG, Operation.LOG10),
    *(Operation.MAX, Operation.MIN, Operation.TANH, Operation.ATAN),
)


def pressures(
    graph: GraphArrays, ranges: Bounds, down: Indices, up: Indices, through: Flags | None = None
) -> tuple[Flags, Flags]:
    """Per node, whether something could gain if it were less, and if it were greater.

    Those are the nodes `down` and `up`, and whatever under them can move them that way. With
    `through`, only the operands of those nodes are followed.
    """
    counts, (lower, upper) = np.diff(graph.starts), ranges
    owners = np.repeat(np.arange(len(counts)), counts)
    edges = np.arange(len(owners)) if through is None else np.flatnonzero(through[owners])
    owners, operands = owners[edges], graph.operands[edges]
    kinds, is_first = graph.operations[owners], edges == graph.starts[owners]
    others = graph.operands[np.where(is_first, graph.starts[owners + 1] - 1, graph.starts[owners])]
    # Each slope has the sign of something in this range.
    signs = np.repeat([[-1.0], [1.0]], len(edges), axis=1)
    by_other = (kinds == Operation.MULTIPLY) | (kinds == Operation.GATE)
    by_other |= is_first & (kinds == Operation.DIVIDE)
    by_other |= is_first & (kinds == Operation.POWER) & (lower[operands] >= 0)
    np.copyto(signs, [lower[others], upper[others]], where=by_other)
    np.copyto(signs, [lower[operands], upper[operands]], where=kinds == Operation.ABS)
    np.copyto(signs, graph.weights[edges], where=kinds == Operation.SUM)
    np.copyto(signs, 1.0, where=np.isin(kinds, _RISING))
    falling, rising = ~(signs[0] >= 0), ~(signs[1] <= 0)

    sides, reached = np.zeros((2, len(counts)), bool), -1
    sides[0, down] = sides[1, up] = True
    while reached < (reached := sides.sum()):
        for side, opposite in sides, sides[::-1]:
            side[operands[side[owners] & rising | opposite[owners] & falling]] = True
    return sides[0], sides[1]
