"""Gives a switch to each fixed charge that is written as a test, like `Expr_if(x > 0, fee, 0)`.

A jump has no slope to follow. As a binary it gets all the moves that a unit's switch gets.
"""

from dataclasses import replace

import numpy as np

from evominlp.translate._algebra.assembly import first_derivatives
from evominlp.translate._intervals.ranges import ranges_over_box
from evominlp.translate._presolve.reduction import Reduction
from evominlp.translate._runtime.network import build_network
from evominlp.translate._runtime.operations import Operation
from evominlp.translate._symbolic.graph import Node
from evominlp.translate._symbolic.lowering import source_of
from evominlp.translate._symbolic.model import SymbolicModel

_TESTS = (Operation.LESS, Operation.LESS_EQUAL, Operation.EQUAL)
_THRESHOLD = 1e-5  # of its range: a test this near to a lower bound is a test for "on"


def switch_fixed_charges(model: SymbolicModel) -> Reduction:
    """Only where being on can never pay, so that the switch may be on with its variable at rest."""
    graph = model.graph
    if len(model.objectives) > 1 or set(_TESTS).isdisjoint(graph.operations):
        return Reduction(model, {})
    found = _tests(model)
    for _ in range(2):  # the second time without those that can pay
        switches = {column: graph.variable() for column, _ in found.values()}
        truths = {
            test: graph.sum([(1.0 if on else -1.0, switches[column])], float(not on))
            for test, (column, on) in found.items()
        }
        changed = _with_switches(model, switches, truths) if found else model
        harmless = _never_pay(changed, switches)
        if len(harmless) == len(switches):
            starts = {
                switch: graph.apply(
                    Operation.LESS, graph.constant(model.lower[j]), model.variables[j]
                )
                for j, switch in switches.items()
            }
            return Reduction(changed, {}, additions=starts)
        found = {test: entry for test, entry in found.items() if entry[0] in harmless}
    return Reduction(model, {})


def _tests(model: SymbolicModel) -> dict[Node, tuple[int, bool]]:
    """The objective's tests of a variable against its lower bound, and their truth if it is on."""
    graph, found = model.graph, {}
    columns = {node: column for column, node in enumerate(model.variables)}
    for node in graph.needed(model.objectives):
        operation = graph.operations[node]
        for place, operand in enumerate(graph.operands[node] if operation in _TESTS else ()):
            (weight, variable), other = graph.split_scale(operand), graph.operands[node][1 - place]
            if variable in columns and weight > 0 and graph.is_constant(other):
                j = columns[variable]
                margin, width = (
                    graph.numbers[other] / weight - model.lower[j],
                    model.upper[j] - model.lower[j],
                )
                on = place == 1 and operation is not Operation.EQUAL
                at_bound = operation is Operation.EQUAL or on == (operation is Operation.LESS)
                beside = 0 < margin <= _THRESHOLD * width and operation is not Operation.EQUAL
                near = beside or (margin == 0 and at_bound)
                if near and width < np.inf and not model.integer[j]:
                    found[node] = j, on
    return found


def _with_switches(
    model: SymbolicModel, switches: dict[int, Node], truths: dict[Node, Node]
) -> SymbolicModel:
    graph, count = model.graph, len(switches)
    for node in graph.needed(model.objectives):
        # Expr_if asks whether its condition equals zero, which for a switch is linear.
        operands = graph.operands[node]
        if (
            graph.operations[node] is Operation.EQUAL
            and operands[1] == graph.zero
            and operands[0] in truths
        ):
            truths[node] = graph.flat_sum([(-1.0, truths[operands[0]])], 1.0)
    rows = [
        graph.sum([(1.0, model.variables[j]), (float(model.lower[j] - model.upper[j]), switch)])
        for j, switch in switches.items()
    ]
    return replace(
        model,
        variables=[*model.variables, *switches.values()],
        lower=np.append(model.lower, np.zeros(count)),
        upper=np.append(model.upper, np.ones(count)),
        integer=np.append(model.integer, np.ones(count, bool)),
        objectives=graph.substitute(model.objectives, truths),
        rows=model.rows + rows,
        row_lower=np.append(model.row_lower, np.full(count, -np.inf)),
        row_upper=np.append(model.row_upper, model.lower[list(switches)]),
    )


def _never_pay(model: SymbolicModel, switches: dict[int, Node]) -> set[int]:
    """The columns whose switch cannot lower the objective."""
    if not switches:
        return set()
    count, columns = len(switches), list(switches)  # they are the last variables
    order = np.roll(np.arange(len(model.variables)), count)
    source = source_of(model.graph.arrays(), [model.variables[j] for j in order], model.objectives)
    graph, sparsity, slopes = first_derivatives(source, count, model.graph.callbacks)
    network, place = build_network(graph, np.arange(len(order)), model.integer[order], slopes)
    least = ranges_over_box(network, model.lower[order], model.upper[order]).lower[place[slopes]]
    return {columns[k] for k in sparsity.columns[least >= 0]}
