"""Derivatives with respect to a model's data."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from evominlp.translate._jit.arrays import LANES, vector
from evominlp.translate._reading.auxiliary import Auxiliary
from evominlp.translate._reading.expressions import ExpressionReader
from evominlp.translate._runtime.program import Evaluator
from evominlp.translate._symbolic.graph import Graph
from evominlp.translate._symbolic.lowering import jacobian_program


def data_slopes(block: Any, terms: Iterable[tuple[float, Any]]) -> list[tuple[Any, float]]:
    """Of a weighted sum of expressions at the current values, for each Param and fixed variable."""
    graph = Graph()
    reader = ExpressionReader(graph, block, parametric=True)
    total = graph.sum([(weight, reader.read(term, block)) for weight, term in terms])
    columns = list(zip(reader.variables, reader.variable_nodes, strict=True))
    columns.sort(key=lambda column: not isinstance(column[0], Auxiliary))
    data = [each.owner for each, _ in columns if isinstance(each, Auxiliary)]
    program, sparsity = jacobian_program(graph, [node for _, node in columns], [total], len(data))
    x, slopes = vector([each.value or 0.0 for each, _ in columns]), np.zeros(len(data))
    slopes[sparsity.columns] = Evaluator(program, LANES).point(x)[1:]
    return list(zip(data, slopes.tolist(), strict=True))
