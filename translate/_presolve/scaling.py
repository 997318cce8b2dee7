"""Scales up rows so small that any point at all would meet them within the tolerance.

Large rows are left alone, so that no row is held less strictly than the user wrote it. The local
solvers scale rows and columns again for themselves, at the point where they are.
"""

from dataclasses import replace

import numpy as np

from evominlp.translate._intervals.ranges import NodeBounds
from evominlp.translate._presolve.reduction import Reduction
from evominlp.translate._symbolic.graph import SUM
from evominlp.translate._symbolic.model import SymbolicModel
from evominlp.translate._symbolic.sampling_box import sampling_box

_SMALL = 1e-3
_LARGEST_TERM = 1e4  # after scaling: rounding errors must stay far below the tolerance


def scale_small_rows(model: SymbolicModel) -> Reduction:
    graph = model.graph
    small = [
        row
        for row, node in enumerate(model.rows)
        if graph.operations[node] is SUM and 0 < max(map(abs, graph.weights[node])) < _SMALL
    ]
    if not small:
        return Reduction(model, {})
    lower, upper = sampling_box(model, None)
    known = NodeBounds(replace(model, lower=lower, upper=upper))
    rows, factors = list(model.rows), np.ones(len(model.rows))
    for row in small:
        weights, operands = np.abs(graph.weights[rows[row]]), list(graph.operands[rows[row]])
        largest = (weights * np.abs(known.of(operands)).max(axis=0)).max()
        factor = min(1 / weights.max(), _LARGEST_TERM / largest)
        if largest < 1 < factor:
            factors[row] = factor = 2.0 ** np.floor(np.log2(factor))  # so that no digit changes
            terms = zip(
                (factor * np.array(graph.weights[rows[row]])).tolist(), operands, strict=True
            )
            rows[row] = graph.sum(terms, float(factor) * graph.numbers[rows[row]])
    row_lower, row_upper = factors * model.row_lower, factors * model.row_upper
    return Reduction(replace(model, rows=rows, row_lower=row_lower, row_upper=row_upper), {})
