"""Lowers a symbolic model into the arrays and programs that a search runs on."""

from collections.abc import Sequence

import numpy as np

from evominlp.translate._algebra.assembly import assemble, first_derivatives
from evominlp.translate._intervals.ranges import NodeBounds
from evominlp.translate._jit.arrays import indices
from evominlp.translate._runtime.problem import Problem, Source, Space, Sparsity
from evominlp.translate._runtime.program import Program
from evominlp.translate._runtime.schedule import build_program, subgraph
from evominlp.translate._symbolic.graph import SUM, Graph, Node
from evominlp.translate._symbolic.model import SymbolicModel
from evominlp.translate._symbolic.patterns import load_recipes
from evominlp.translate._symbolic.sampling_box import sampling_box


def source_of(graph: Graph, variables: Sequence[Node], outputs: Sequence[Node]) -> Source:
    arrays, place = subgraph(graph.arrays(), indices([*variables, *outputs]))
    return Source(arrays, place[indices(outputs)], load_recipes())


def jacobian_program(
    graph: Graph, variables: Sequence[Node], outputs: Sequence[Node], count: int
) -> tuple[Program, Sparsity]:
    """The outputs, and then their slopes with respect to the first `count` variables."""
    source, callbacks = source_of(graph, variables, outputs), graph.callbacks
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
    graph, sides = model.graph, residual_rows(model)
    outputs = model.objectives + [_residual(graph, model.rows[row], *side) for row, *side in sides]
    equality = np.zeros(len(outputs), bool)
    equality[len(model.objectives) :] = (model.row_lower == model.row_upper)[
        indices([row for row, _, _ in sides])
    ]
    known = NodeBounds(model)
    known.tighten()
    return assemble(
        source_of(graph, model.variables, outputs),
        Space(model.lower, model.upper, model.integer, *sampling_box(model)),
        equality,
        len(model.objectives),
        (known.network, known.bounds),
        graph.callbacks,
        hessian,
    )


def _residual(graph: Graph, row: Node, sign: float, bound: float) -> Node:
    if graph.operations[row] is not SUM:
        return graph.sum([(sign, row)], -sign * bound)
    weights = [sign * weight for weight in graph.weights[row]]
    terms = zip(weights, graph.operands[row], strict=True)
    return graph.sum(terms, sign * (graph.numbers[row] - bound))
