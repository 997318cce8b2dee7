"""Lowers a symbolic model into the arrays and programs that a search runs on."""

from collections.abc import Sequence

import numpy as np

from evominlp.translate._intervals.ranges import NodeBounds
from evominlp.translate._jit.arrays import Indices, indices
from evominlp.translate._runtime.operations import Operation
from evominlp.translate._runtime.problem import Problem, Rows, Source, Space, Sparsity
from evominlp.translate._symbolic.derivatives import Differentiator, Gradient, TooManyTermsError
from evominlp.translate._symbolic.graph import SUM, Graph, Node
from evominlp.translate._symbolic.model import SymbolicModel
from evominlp.translate._symbolic.sampling_box import sampling_box

_HESSIAN_TERMS, _PER_NODE = 100_000, 10  # beyond so many, first derivatives must do


def compressed_rows(gradients: Sequence[Gradient]) -> tuple[Indices, Indices, list[Node]]:
    """Row starts, columns and entries."""
    entries = [entry for gradient in gradients for entry in sorted(gradient.items())]
    starts = indices(np.cumsum([0, *map(len, gradients)]))
    return starts, indices([column for column, _ in entries]), [node for _, node in entries]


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
    differentiator = Differentiator(graph, model.variables)
    gradients = differentiator.gradients(outputs)
    starts, columns, entries = compressed_rows(gradients)
    multipliers = [graph.variable() for _ in outputs]
    second: list[Gradient] = [{} for _ in model.variables]
    if hessian:
        try:
            budget = _HESSIAN_TERMS + _PER_NODE * len(graph)
            second = differentiator.hessian(gradients, multipliers, budget)
        except TooManyTermsError:
            hessian = False
    second_starts, second_columns, curvatures = compressed_rows(second)
    known = NodeBounds(model)
    known.tighten()
    return Problem(
        space=Space(model.lower, model.upper, model.integer, *sampling_box(model)),
        rows=Rows(len(model.objectives), equality, Sparsity(starts, columns)),
        values=graph.program(model.variables, outputs),
        first_order=graph.program(model.variables, outputs + entries),
        second_order=graph.program(model.variables + multipliers, outputs + entries + curvatures),
        hessian=Sparsity(second_starts, second_columns),
        has_hessian=hessian,
        constant_entries=graph.arrays().operations[indices(entries)] == Operation.CONSTANT,
        callbacks=graph.callbacks,
        network=known.network,
        node_bounds=known.bounds,
        source=Source(
            graph.arrays(),
            *map(indices, (model.variables + multipliers, outputs, entries, curvatures)),
        ),
    )


def _residual(graph: Graph, row: Node, sign: float, bound: float) -> Node:
    if graph.operations[row] is not SUM:
        return graph.sum([(sign, row)], -sign * bound)
    weights = [sign * weight for weight in graph.weights[row]]
    terms = zip(weights, graph.operands[row], strict=True)
    return graph.sum(terms, sign * (graph.numbers[row] - bound))
