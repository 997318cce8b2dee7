"""Finds the variables whose last digit can decide whether a point is feasible."""

from itertools import compress

from evominlp.translate._intervals.ranges import NodeBounds
from evominlp.translate._runtime.operations import STEPWISE, Operation
from evominlp.translate._symbolic.graph import POWER, VARIABLE, Node
from evominlp.translate._symbolic.model import SymbolicModel

_NEARLY_ZERO = 1e-9


def at_edges(model: SymbolicModel) -> tuple[set[Node], set[Node]]:
    """The nodes under a root whose argument can cancel to zero, and those under a jump.

    A value that presolve computes for one of them could be rounded to the wrong side.
    """
    graph, roots, jumps = model.graph, list[Node](), list[Node]()
    for node in graph.needed(model.objectives + model.rows, Operation.SQRT, POWER, *STEPWISE):
        operation, operands = graph.operations[node], graph.operands[node]
        if operation in STEPWISE:
            jumps += operands
        elif operation is Operation.SQRT or (operation is POWER and graph.numbers[operands[1]] % 1):
            roots.append(operands[0])
    roots = [node for node in roots if graph.operations[graph.split_scale(node)[1]] is not VARIABLE]
    if roots:
        roots = list(compress(roots, NodeBounds(model).of(roots)[0] <= _NEARLY_ZERO))
    return set(graph.needed(roots) if roots else ()), set(graph.needed(jumps) if jumps else ())
