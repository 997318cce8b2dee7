"""Lowers a symbolic model into the arrays and programs that a search runs on."""

from collections.abc import Sequence

import numpy as np

from evominlp.translate._algebra.assembly import assemble, first_derivatives
from evominlp.translate._intervals.ranges import NodeBounds
from evominlp.translate._jit.arrays import Indices, indices
from evominlp.translate._runtime.problem import Problem, Source, Space, Sparsity
from evominlp.translate._runtime.program import Program
from evominlp.translate._runtime.schedule import GraphArrays, build_program, extended, subgraph
from evominlp.translate._structure.terms import terms_of
from evominlp.translate._symbolic.graph import CONSTANT, SUM, Graph, Node
from evominlp.translate._symbolic.model import SymbolicModel
from evominlp.translate._symbolic.patterns import load_recipes
from evominlp.translate._symbolic.sampling_box import sampling_box


def source_of(
    graph: GraphArrays, variables: Sequence[Node], outputs: Sequence[Node] | Indices
) -> Source:
    arrays, place = subgraph(graph, np.append(indices(variables), indices(outputs)))
    return Source(arrays, place[indices(outputs)], load_recipes())


def jacobian_program(
    graph: Graph, variables: Sequence[Node], outputs: Sequence[Node], count: int
) -> tuple[Program, Sparsity]:
    """The outputs, and then their slopes with respect to the first `count` variables."""
    source, callbacks = source_of(graph.arrays(), variables, outputs), graph.callbacks
    arrays, sparsity, entries = first_derivatives(source, count, callbacks)
    results, address = (
        np.append(source.outputs, entries),
        0 if callbacks is None else callbacks.address,
    )
    return build_program(arrays, np.arange(len(variables)), results, address), sparsity


def residual_rows(model: SymbolicModel) -> list[tuple[int, float, float]]:
    """(row, sign, bound) for each constraint of the lowered problem: sign * (row - bound)."""
    sides = []
    bounds = zip(model.row_lower.tolist(), model.row_upper.tolist(), strict=True)
    for row, (lower, upper) in enumerate(bounds):
        if upper < np.inf:
            sides.append((row, 1.0, upper))
        if lower > -np.inf and lower != upper:
            sides.append((row, -1.0, lower))
    return sides


def lower(model: SymbolicModel, hessian: bool = True) -> Problem:
    graph, count = model.graph, len(model.objectives)
    rows, signs, bounds = np.reshape(residual_rows(model), (-1, 3)).T
    rows, arrays = indices(rows), graph.arrays()
    terms = terms_of(arrays, indices(model.rows)[rows])
    weights, offsets = signs[terms.rows] * terms.weights, signs * (terms.offsets - bounds)
    arrays, residuals = extended(
        arrays, SUM, indices(terms.by_row()), terms.nodes, weights, offsets
    )
    arrays.operations[residuals[terms.by_row() == 0]] = CONSTANT
    outputs = np.append(model.objectives, residuals)
    equality = np.append(np.zeros(count, bool), (model.row_lower == model.row_upper)[rows])
    known = NodeBounds(model)
    known.tighten()
    return assemble(
        source_of(arrays, model.variables, outputs),
        Space(model.lower, model.upper, model.integer, *sampling_box(model)),
        equality,
        count,
        (known.network, known.bounds),
        graph.callbacks,
        hessian,
    )
