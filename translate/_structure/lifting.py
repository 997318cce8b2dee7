"""Writes a problem as a linear one, with a column for each of its nonlinear terms.

Sums are exact there, and so is a product with a factor that has only two values, by McCormick's
rows. What is left are the curved terms, whose columns nothing here ties to their variables.
"""

from typing import NamedTuple

import numpy as np

from evominlp.translate._intervals.ranges import ranges_over_box
from evominlp.translate._jit.arrays import Flags, Indices, Vector
from evominlp.translate._runtime.network import Bounds, build_network
from evominlp.translate._runtime.operations import Operation
from evominlp.translate._runtime.problem import Problem, Source
from evominlp.translate._structure.pressures import pressures
from evominlp.translate._structure.terms import Terms, terms_of

_LARGEST_FACTOR = 1e7  # a wider range would make McCormick's rows meaningless to a MILP solver
_NESTING = 4  # of products of binaries that are recognised


class Lifted(NamedTuple):
    """The variables are the first columns, and the outputs the first rows."""

    terms: Terms  # with columns for nodes; each row is at most zero
    equality: Flags
    bounds: Bounds  # of the columns
    curved: Source  # its outputs are the curved terms
    columns: Indices  # of those, like the next two
    from_below: Flags  # the column must not be less than its term
    from_above: Flags


def lift(problem: Problem) -> Lifted:
    count, (graph, outputs, recipes) = problem.variables, problem.source
    network, place = build_network(graph, np.arange(count), problem.space.integer, outputs)
    graph, outputs = network.graph, place[outputs]
    lower, upper = ranges_over_box(network, *(side[:count] for side in problem.node_bounds))
    sums, operands = graph.operations == Operation.SUM, np.append(graph.operands, 0)
    a, b = operands[graph.starts[:-1]], operands[graph.starts[1:] - 1]
    products = (graph.operations == Operation.MULTIPLY) | (graph.operations == Operation.GATE)
    two_valued, unit = network.integer & (upper - lower <= 1), (lower == 0) & (upper == 1)
    for _ in range(_NESTING):
        two_valued |= (
            two_valued[a] & two_valued[b] & (sums & (a == b) | products & unit[a] & unit[b])
        )
    bounded = np.maximum(-lower, upper) < _LARGEST_FACTOR
    products &= (two_valued[a] | two_valued[b]) & bounded[a] & bounded[b] & (a != b)

    top, exact = terms_of(graph, outputs), sums | products
    both = problem.rows.equality[top.rows]
    down, up = top.nodes[both | (top.weights > 0)], top.nodes[both | (top.weights < 0)]
    sides = np.array(pressures(graph, Bounds(lower, upper), down, up, exact))
    used = sides[0] | sides[1]
    used[:count] = used[top.nodes] = True
    used[graph.operands[np.repeat(used & exact, np.diff(graph.starts))]] = True
    parts = [top, _sum_rows(terms_of(graph, nested := np.flatnonzero(used & sums)), nested)]
    for sign, side in (1.0, sides[0]), (-1.0, sides[1]):
        nodes = np.flatnonzero(side & products)
        for first, last in (lower, upper), (upper, lower):
            corner = first[a[nodes]], (first if sign > 0 else last)[b[nodes]]
            parts.append(_plane_rows(sign, nodes, (a[nodes], b[nodes]), corner))
    terms, column = stacked(parts), np.cumsum(used) - 1
    equality = np.zeros(len(terms.offsets), bool)
    equality[: len(outputs) + len(nested)] = np.append(problem.rows.equality, nested >= 0)
    curved = np.flatnonzero(used & ~products & (graph.operations > Operation.SUM))
    return Lifted(
        terms._replace(nodes=column[terms.nodes]),
        equality,
        Bounds(lower[used], upper[used]),
        Source(graph, curved, recipes),
        column[curved],
        *sides[:, curved],
    )


def stacked(parts: list[Terms]) -> Terms:
    """Their rows, one part after another."""
    firsts = np.cumsum([0, *(len(part.offsets) for part in parts[:-1])])
    moved = [part._replace(rows=part.rows + k) for part, k in zip(parts, firsts, strict=True)]
    rows, nodes, weights, offsets = map(np.concatenate, zip(*moved, strict=True))
    order = np.argsort(rows, kind="stable")
    return Terms(rows[order], nodes[order], weights[order], offsets)


def _sum_rows(terms: Terms, nodes: Indices) -> Terms:
    own = np.arange(len(nodes)), nodes, -np.ones(len(nodes))
    return Terms(*map(np.append, terms[:3], own), terms.offsets)  # type: ignore[call-arg]


def _plane_rows(
    sign: float, nodes: Indices, factors: tuple[Indices, Indices], corner: tuple[Vector, Vector]
) -> Terms:
    """Each product is above its tangent plane at the corner; below it for a negative sign."""
    weights = sign * np.concatenate([corner[1], corner[0], -np.ones(len(nodes))])
    rows = np.tile(np.arange(len(nodes)), 3)
    return Terms(rows, np.concatenate([*factors, nodes]), weights, -sign * corner[0] * corner[1])
