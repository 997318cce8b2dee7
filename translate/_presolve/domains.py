"""Makes the edges of a model's domain visible to the search."""

from dataclasses import replace

import numpy as np

from evominlp.translate._intervals.ranges import NodeBounds
from evominlp.translate._presolve.reduction import Reduction
from evominlp.translate._runtime.operations import NOISE, Operation
from evominlp.translate._symbolic.graph import DIVIDE, MULTIPLY, POWER, SUM, Graph, Node
from evominlp.translate._symbolic.model import SymbolicModel

_NEED_POSITIVE = (Operation.LOG, Operation.LOG10, Operation.SQRT)
# It leaves a log mean about seven digits, and is narrow enough for balances that make the ends
# equal to be met within their tolerance.
_LEAST_GAP = 1e-9
_ROUNDING = 1e-12  # a range that reaches no further below zero has only been widened


def add_domain_rows(model: SymbolicModel) -> Reduction:
    """Add `argument >= 0` for each root or logarithm whose argument could be negative.

    An undefined point gives no hint of where to go; such a row does.
    """
    graph, known = model.graph, NodeBounds(model)
    arguments = []
    for node in known.always_evaluated(POWER, *_NEED_POSITIVE):
        operation, operands = graph.operations[node], graph.operands[node]
        if operation in _NEED_POSITIVE or (
            operation is POWER and graph.is_constant(operands[1]) and graph.numbers[operands[1]] % 1
        ):
            arguments.append(operands[0])
    rows = list(
        dict.fromkeys(
            _decisive_factor(graph, known, node)
            for node in arguments
            if known.least(node) < -_ROUNDING
        )
    )
    return Reduction(
        replace(
            model,
            rows=model.rows + rows,
            row_lower=np.append(model.row_lower, np.zeros(len(rows))),
            row_upper=np.append(model.row_upper, np.full(len(rows), np.inf)),
        ),
        {},
    )


def _decisive_factor(graph: Graph, known: NodeBounds, node: Node) -> Node:
    """What decides the node's sign. Of `a / b` with positive a, that is b, which has no pole."""
    weight, inner = graph.split_scale(node)
    while weight > 0 and graph.operations[inner] in (MULTIPLY, DIVIDE):
        doubtful = [part for part in graph.operands[inner] if not known.least(part) > 0]
        if len(doubtful) != 1:
            break
        node = doubtful[0]
        weight, inner = graph.split_scale(node)
    return node


def guard_cancellation(model: SymbolicModel, gap: float = _LEAST_GAP) -> Reduction:
    """Make a quotient with a logarithm undefined where it is a ratio of two rounding errors.

    A log-mean temperature difference, `(a - b) / log(a / b)`, takes any value at all when a and b
    differ in their last digits, and a search would find and exploit that. They must differ by the
    relative `gap`.
    """
    graph, roots = model.graph, model.objectives + model.rows
    guarded: dict[Node, Node] = {}
    size = graph.constant(gap / NOISE)
    for node in graph.needed(roots, DIVIDE) if Operation.LOG in graph.operations else ():
        above, below = (_factors(graph, part) for part in graph.operands[node])
        for logarithms, differences in (above, below), (below, above):
            if any(graph.operations[factor] is SUM for factor in differences):
                for factor in logarithms:
                    if _is_logarithm_of_ratio(graph, factor):
                        guarded[factor] = graph.apply(Operation.SIGNIFICANT, factor, size)
    if not guarded:
        return Reduction(model, {})
    roots, count = graph.substitute(roots, guarded), len(model.objectives)
    return Reduction(replace(model, objectives=roots[:count], rows=roots[count:]), {})


def _factors(graph: Graph, node: Node, depth: int = 4) -> list[Node]:
    node = graph.split_scale(node)[1]
    if graph.operations[node] is not MULTIPLY or not depth:
        return [node]
    return [factor for part in graph.operands[node] for factor in _factors(graph, part, depth - 1)]


def _is_logarithm_of_ratio(graph: Graph, node: Node) -> bool:
    """`log(a / b)` or `log(a) - log(b)`; b may be a constant, folded away."""
    operations, operands = graph.operations, graph.operands[node]
    if operations[node] is SUM:
        return len(operands) <= 2 and all(operations[part] is Operation.LOG for part in operands)
    return operations[node] is Operation.LOG and (
        operations[graph.split_scale(operands[0])[1]] is DIVIDE
    )
