"""Writes a problem as a linear one, with a column for each node of its graph.

Sums are exact rows there. Every other term is one of three kinds, which a linear model can follow
in different ways: a curve over one argument, a product of two, or a surface over several variables.
"""

from typing import NamedTuple

import numpy as np

from evominlp.translate._intervals.ranges import ranges_over_box
from evominlp.translate._jit.arrays import LANES, Flags, IndexMatrix, Indices, Matrix, Vector
from evominlp.translate._runtime.network import Bounds, Network, build_network
from evominlp.translate._runtime.operations import Operation
from evominlp.translate._runtime.problem import Problem
from evominlp.translate._runtime.program import Evaluator
from evominlp.translate._runtime.schedule import GraphArrays, build_program
from evominlp.translate._structure.gathering import gather_products
from evominlp.translate._structure.pressures import pressures
from evominlp.translate._structure.terms import Terms, above, end_operands, owners_of, terms_of

_CHORDS, _LEAST_CHORDS = 3 * LANES, 6  # that are drawn, and that must lie where a term is defined
_ROUNDING = 1e-9
_NESTING = 4  # of products of binaries that are recognised


class Lifted(NamedTuple):
    """The first nodes are the variables. Arrays are per node unless it says otherwise."""

    network: Network
    outputs: Indices  # the objective has no node
    terms: Terms  # the outputs, then a row that is zero for each of `sums`
    sums: Indices
    curves: Indices
    arguments: Indices  # per curve
    products: IndexMatrix  # three rows: the first is the second times the third
    results: Indices  # per product, the term itself; a quotient is one of the factors
    surfaces: Indices
    pressed_down: Flags  # something would gain if it were less than it is
    pressed_up: Flags
    bend: Vector  # as far as samples show: 1 if it is convex, -1 if concave, else 0
    step: Vector  # between the values that it can take; 0 if it is continuous
    reach: Vector  # the largest magnitude among the samples
    values: Evaluator  # of all nodes, from the variables


def lift(problem: Problem) -> Lifted:
    count, space = problem.variables, problem.space
    graph, outputs = gather_products(*problem.source[:2])
    top = terms_of(graph, outputs)
    # Nothing bounds the objective, so its sum, often the longest by far, has nothing to tell.
    roots = np.append(top.nodes[top.rows == 0], outputs[1:])
    network, place = build_network(graph, np.arange(count), space.integer, roots)
    graph, outputs, nodes = network.graph, place[outputs], np.arange(len(network.integer))
    top = top._replace(nodes=place[top.nodes])
    ranges = ranges_over_box(network, *(side[:count] for side in problem.node_bounds))
    values = Evaluator(build_program(graph, nodes[:count], nodes, problem.values.callback), LANES)
    (a, b), kinds, argument = end_operands(graph), graph.operations, _arguments(graph)
    sums, divides = kinds == Operation.SUM, kinds == Operation.DIVIDE
    multiplies = (kinds == Operation.MULTIPLY) | (kinds == Operation.GATE)
    step = _steps(network, multiplies)
    switch = (step > 0) & (ranges.upper - ranges.lower < 1.5 * step)
    nonlinear, bend, reach = kinds > Operation.SUM, np.zeros(len(nodes)), np.zeros(len(nodes))
    if nonlinear.any():
        bend, reach = _sampled(values, np.clip(space[3:], *(side[:count] for side in ranges)))

    unary = nonlinear & (argument != nodes)
    plain = unary & ~above(graph, nonlinear)[argument]
    switched = multiplies & ~unary & (switch[a] | switch[b])
    # Taken apart, a convex term would no longer be seen to be convex.
    whole = nonlinear & ~plain & ~switched & (bend != 0)
    curve, product = unary & ~whole, (multiplies | divides) & ~unary & ~whole

    used, owners, reached = np.zeros(len(nodes), bool), owners_of(graph), -1
    used[top.nodes] = True
    while reached < (reached := used.sum()):
        used[graph.operands[(used & (sums | product))[owners]]] = True
        used[argument[used & curve]] = True
    both = problem.rows.equality[top.rows]
    down, up = top.nodes[both | (top.weights > 0)], top.nodes[both | (top.weights < 0)]
    nested, results = nodes[used & sums], nodes[used & product]
    inner, own = terms_of(graph, nested), np.arange(len(nested))
    triples = np.array([results, a[results], b[results]])
    return Lifted(
        network,
        outputs,
        Terms(
            np.concatenate([top.rows, len(outputs) + inner.rows, len(outputs) + own]),
            np.concatenate([top.nodes, inner.nodes, nested]),
            np.concatenate([top.weights, inner.weights, -np.ones(len(nested))]),
            np.append(top.offsets, inner.offsets),
        ),
        nested,
        nodes[used & curve],
        argument[used & curve],
        np.where(divides[results], triples[[1, 0, 2]], triples),
        results,
        nodes[used & nonlinear & ~curve & ~product],
        *pressures(graph, Bounds(*ranges), down, up),
        bend,
        step,
        reach,
        values,
    )


def _arguments(graph: GraphArrays) -> Indices:
    """Per node, the deepest one of which alone it is a function; that may be itself."""
    nodes, owners = np.arange(len(graph.operations)), owners_of(graph)
    varying = graph.operations[graph.operands] != Operation.CONSTANT
    owners, operands = owners[varying], graph.operands[varying]
    inner, firsts = np.unique(owners, return_index=True)
    argument = nodes.copy()
    while len(inner):
        least, most = (f.reduceat(argument[operands], firsts) for f in (np.minimum, np.maximum))
        deeper = np.where(least == most, least, inner)
        if (deeper == argument[inner]).all():
            break
        argument[inner] = deeper
    return argument


def _steps(network: Network, multiplies: Flags) -> Vector:
    """Known for integers, their products, and sums of multiples of the smallest weight."""
    graph, whole = network.graph, network.integer.copy()
    (a, b), owners, sums = end_operands(graph), owners_of(graph), graph.operations == Operation.SUM
    sizes, least = np.abs(graph.weights), np.full(len(whole), np.inf)
    np.minimum.at(least, owners[sizes > 0], sizes[sizes > 0])
    multiples = sizes / least[owners]
    even = np.abs(multiples - np.rint(multiples)) < _ROUNDING
    for _ in range(_NESTING):
        regular = sums & (np.bincount(owners, ~(even & whole[graph.operands]), len(whole)) == 0)
        regular &= least < np.inf
        whole |= multiplies & whole[a] & whole[b] | regular & (least == 1) & (
            graph.numbers % 1 == 0
        )
    return np.where(regular, least, whole * 1.0)


def _sampled(values: Evaluator, box: Matrix) -> tuple[Vector, Vector]:
    """Per node its bend and its reach. A mistake costs a poorer proposal, and each is checked."""
    generator, (lower, upper) = np.random.default_rng(0), box[:, :, None]
    rises = falls = chords = reach = 0.0
    for _ in range(_CHORDS // LANES):
        first, last = generator.uniform(lower, upper, (2, len(lower), LANES))
        p, middle, q = (values.columns(x) for x in (first, 0.5 * (first + last), last))
        sag, noise = p + q - 2 * middle, _ROUNDING * (np.abs(p) + np.abs(q))
        rises, falls = rises + (sag > noise).sum(axis=1), falls + (sag < -noise).sum(axis=1)
        chords = chords + np.isfinite(sag).sum(axis=1)
        reach = np.maximum(reach, np.abs(np.where(np.isfinite(p), p, 0.0)).max(axis=1))
    return (np.sign(rises) - np.sign(falls)) * (np.asarray(chords) >= _LEAST_CHORDS), np.array(
        reach
    )
