"""Multiplies out nested sums, so that the linear part of each row is one sparse sum."""

from dataclasses import replace

import numpy as np

from evominlp.translate._jit.arrays import indices
from evominlp.translate._presolve.reduction import Reduction
from evominlp.translate._structure.terms import terms_of
from evominlp.translate._symbolic.graph import CONSTANT, DIVIDE, SUM, VARIABLE, Graph, Node, Term
from evominlp.translate._symbolic.model import SymbolicModel

_SHORT = 4  # a sum of at most this many variables is copied into each row that shares it


def flatten_rows(model: SymbolicModel) -> Reduction:
    graph, roots = model.graph, model.objectives + model.rows
    arrays, uses, nodes = graph.arrays(), graph.uses(roots), indices(roots)
    terms = terms_of(arrays, nodes)
    kinds = arrays.operations[terms.nodes]
    divisors = arrays.operands[arrays.starts[terms.nodes[kinds == DIVIDE] + 1] - 1]
    nested = (kinds == SUM) & (
        (uses[terms.nodes] <= 1) | (np.diff(arrays.starts)[terms.nodes] <= _SHORT)
    )
    nested[kinds == DIVIDE] = arrays.operations[divisors] == CONSTANT
    flat, counts = list(roots), uses.tolist()
    for row in np.flatnonzero(terms.by_row(nested)).tolist():
        flat[row] = _flatten(graph, roots[row], counts)
    count = len(model.objectives)
    return Reduction(replace(model, objectives=flat[:count], rows=flat[count:]), {})


def _flatten(graph: Graph, root: Node, uses: list[int]) -> Node:
    operations, operands = graph.operations, graph.operands
    terms: list[Term] = []
    waiting, offset = [(1.0, root)], 0.0
    while waiting:
        weight, node = waiting.pop()
        parts = operands[node]
        if operations[node] is SUM and (
            uses[node] <= 1
            or (len(parts) <= _SHORT and all(operations[part] is VARIABLE for part in parts))
        ):
            offset += weight * graph.numbers[node]
            waiting += [
                (weight * w, part) for w, part in zip(graph.weights[node], parts, strict=True)
            ][::-1]
        elif operations[node] is DIVIDE and graph.is_constant(parts[1]) and graph.numbers[parts[1]]:
            waiting.append((weight / graph.numbers[parts[1]], parts[0]))
        else:
            terms.append((weight, node))
    return graph.sum(terms, offset)
