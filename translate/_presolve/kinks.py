"""Takes `abs`, `min` and `max` apart where everything presses them in one direction.

A maximum that is to be small becomes a variable above all its branches, which is smooth. One that
is to be large is a choice of a branch, and its binary gets all the moves that a unit's switch gets.
"""

from dataclasses import replace

import numpy as np

from evominlp.translate._intervals.ranges import ranges_over_box
from evominlp.translate._jit.arrays import indices
from evominlp.translate._presolve.reduction import Reduction
from evominlp.translate._runtime.network import build_network
from evominlp.translate._runtime.operations import Operation
from evominlp.translate._structure.pressures import pressures
from evominlp.translate._symbolic.graph import MULTIPLY, Graph, Node
from evominlp.translate._symbolic.model import SymbolicModel

_KINKS = (Operation.ABS, Operation.MAX, Operation.MIN)


def open_kinks(model: SymbolicModel) -> Reduction:
    graph, roots = model.graph, model.objectives + model.rows
    kinks = graph.needed(roots, *_KINKS)
    if not kinks or len(model.objectives) > 1 or graph.callbacks:
        return Reduction(model, {})
    smooth, chosen = _classified(model, kinks)
    uses = graph.uses(roots) + np.bincount(indices(roots), minlength=len(graph))
    # `max(a, b, c)` has been read in pairs, and needs only one variable.
    inner = {
        operand
        for node in smooth
        for operand in graph.operands[node]
        if operand in smooth and uses[operand] == 1 and _sign(graph, operand) == _sign(graph, node)
        if graph.operations[node] is not Operation.ABS
    }
    changed, branches, rows = dict[Node, Node](), dict[Node, list[Node]](), list[Node]()
    added: dict[Node, tuple[Node, float, float, bool]] = {}  # its value, bounds and integrality
    for node in graph.needed(roots):
        old, sign = graph.operands[node], _sign(graph, node)
        new = [changed.get(operand, operand) for operand in old]
        if node in smooth:
            parts = _branches(graph, node, new)
            branches[node] = [each for part in parts for each in branches.pop(part, [part])]
            if node not in inner:
                limit = changed[node] = graph.variable()
                rows += [
                    graph.flat_sum([(sign, each), (-sign, limit)]) for each in branches.pop(node)
                ]
                added[limit] = node, *smooth[node], False
        elif node in chosen:
            (first, second), switch = _branches(graph, node, new), graph.variable()
            gap = graph.apply(MULTIPLY, switch, graph.flat_sum([(1.0, first), (-1.0, second)]))
            changed[node] = graph.flat_sum([(1.0, second), (1.0, gap)])
            taken = graph.apply(Operation.EQUAL, node, old[0])
            added[switch] = taken, 0.0, 1.0, True
        elif tuple(new) != old:
            changed[node] = graph.rebuild(node, new)
    if not added:
        return Reduction(model, {})
    values, lower, upper, integer = zip(*added.values(), strict=True)
    opened = replace(
        model,
        variables=[*model.variables, *added],
        lower=np.append(model.lower, lower),
        upper=np.append(model.upper, upper),
        integer=np.append(model.integer, integer),
        objectives=[changed.get(node, node) for node in model.objectives],
        rows=[changed.get(node, node) for node in model.rows] + rows,
        row_lower=np.append(model.row_lower, np.full(len(rows), -np.inf)),
        row_upper=np.append(model.row_upper, np.zeros(len(rows))),
    )
    return Reduction(opened, {}, additions=dict(zip(added, values, strict=True)))


def _classified(
    model: SymbolicModel, kinks: list[Node]
) -> tuple[dict[Node, tuple[float, float]], set[Node]]:
    """Those that become a variable, with its bounds, and those that become a choice."""
    objectives, rows, graph = indices(model.objectives), indices(model.rows), model.graph
    variables, roots = indices(model.variables), np.append(objectives, rows)
    network, place = build_network(graph.arrays(), variables, model.integer, roots)
    ranges = ranges_over_box(network, model.lower, model.upper)
    capped = np.append(objectives, rows[model.row_upper < np.inf])
    down, up = pressures(
        network.graph, ranges, place[capped], place[rows[model.row_lower > -np.inf]]
    )
    smooth, chosen = {}, set()
    for node, at in zip(kinks, place[kinks].tolist(), strict=True):
        if network.required[at] and down[at] != up[at]:
            if down[at] == (_sign(graph, node) > 0):
                smooth[node] = ranges.lower[at], ranges.upper[at]
            else:
                chosen.add(node)
    return smooth, chosen


def _sign(graph: Graph, node: Node) -> float:
    return -1.0 if graph.operations[node] is Operation.MIN else 1.0


def _branches(graph: Graph, node: Node, operands: list[Node]) -> list[Node]:
    if graph.operations[node] is Operation.ABS:
        return [operands[0], graph.scale(-1.0, operands[0])]
    return operands
