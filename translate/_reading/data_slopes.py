"""Derivatives with respect to a model's data."""

from collections.abc import Iterable
from typing import Any

from evominlp.translate._jit.arrays import LANES, vector
from evominlp.translate._reading.auxiliary import Auxiliary
from evominlp.translate._reading.expressions import ExpressionReader
from evominlp.translate._runtime.program import Evaluator
from evominlp.translate._symbolic.derivatives import Differentiator
from evominlp.translate._symbolic.graph import Graph


def data_slopes(block: Any, terms: Iterable[tuple[float, Any]]) -> list[tuple[Any, float]]:
    """Of a weighted sum of expressions at the current values, for each Param and fixed variable."""
    graph = Graph()
    reader = ExpressionReader(graph, block, parametric=True)
    total = graph.sum([(weight, reader.read(term, block)) for weight, term in terms])
    columns = zip(reader.variables, reader.variable_nodes, strict=True)
    data = [(each.owner, node) for each, node in columns if isinstance(each, Auxiliary)]
    [gradient] = Differentiator(graph, [node for _, node in data]).gradients([total])
    outputs = [gradient.get(k, graph.zero) for k in range(len(data))]
    x = vector([each.value or 0.0 for each in reader.variables])
    slopes = Evaluator(graph.program(reader.variable_nodes, outputs), LANES).point(x)
    return [(owner, slope) for (owner, _), slope in zip(data, slopes.tolist(), strict=True)]
