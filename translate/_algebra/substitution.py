"""Copies a graph with some variables held and others defined, and folds what that settles."""

from typing import NamedTuple

import numpy as np

from evominlp.translate._algebra.builder import (
    FULL,
    ONE,
    Builder,
    add_term,
    append,
    apply,
    begin,
    begin_sum,
    built,
    constant,
    finish,
    finish_sum,
    index_nodes,
    new_builder,
    product,
    scale,
)
from evominlp.translate._jit.arrays import Indices, Vector, indices
from evominlp.translate._jit.compilation import deferred_kernel, subroutine
from evominlp.translate._jit.reference import shared
from evominlp.translate._runtime.operations import Operation
from evominlp.translate._runtime.scalar import operate
from evominlp.translate._runtime.schedule import GraphArrays, extended, needed_nodes, subgraph

_SHORT, _LONG = 2, 200  # terms of a sum that is opened into every user, and into its only one
_EMPTY = GraphArrays(indices([]), np.zeros(0), indices([0]), indices([]), np.zeros(0))


class _Copy(NamedTuple):
    old: GraphArrays
    order: Indices
    uses: Indices  # per old node, like the next
    new: Indices  # -1 until it has been copied


def substitute(
    graph: GraphArrays, roots: Indices, values: Vector, definitions: Indices, opened: Indices
) -> tuple[GraphArrays, Indices]:
    """The new graph, whose first nodes are the variables that are left, and the roots in it.

    Per variable, `values` is NaN unless it is held, and `definitions` is -1 or the node that takes
    its place. No definition may depend on itself. Zero times what is undefined is zero here.
    The `opened` sums are merged into the sums that use them, even if there are several.
    """
    count, held = len(values), ~np.isnan(values)
    target = np.arange(len(graph.operations))
    target[:count] = np.where(definitions < 0, target[:count], definitions)
    operations, numbers = graph.operations.copy(), graph.numbers.copy()
    operations[:count][held], numbers[:count][held] = Operation.CONSTANT, values[held]
    graph = GraphArrays(operations, numbers, graph.starts, target[graph.operands], graph.weights)
    left, roots = np.flatnonzero(~held & (definitions < 0)), target[roots]
    first, variables = extended(_EMPTY, Operation.VARIABLE, 0 * left, left[:0])
    order = needed_nodes(graph, roots)
    place = np.full(len(target), len(order))
    place[order] = np.arange(len(order))
    users = np.repeat(place, np.diff(graph.starts))
    assert ((place[graph.operands] < users) | (users == len(order))).all(), "a circular definition"
    uses = np.bincount(np.append(graph.operands, roots), minlength=len(target))
    uses[opened] = 1
    room = len(order) + len(graph.operands)
    while True:
        builder, work = (
            new_builder(first, 2 * len(order), room),
            _Copy(graph, order, uses, np.full_like(uses, -1)),
        )
        work.new[left] = variables
        _copy(builder, work)
        if not builder.state[FULL]:
            break
        room *= 4
    copied, place = subgraph(built(builder), np.append(variables, work.new[roots]))
    return copied, place[work.new[roots]]


@subroutine
def _copy_sum(builder: Builder, work: _Copy, node: int) -> int:
    graph, old = builder.graph, work.old
    begin_sum(builder, old.numbers[node])
    for index in range(old.starts[node], old.starts[node + 1]):
        weight, operand = old.weights[index], work.new[old.operands[index]]
        first, end = graph.starts[operand], graph.starts[operand + 1]
        longest = _LONG if work.uses[old.operands[index]] == 1 else _SHORT
        if graph.operations[operand] == Operation.SUM and end - first <= longest:
            add_term(builder, weight * graph.numbers[operand], builder.state[ONE])
            for inner in range(first, end):
                add_term(builder, weight * graph.weights[inner], graph.operands[inner])
        else:
            add_term(builder, weight, operand)
    return finish_sum(builder)


@subroutine
def _copy_operation(builder: Builder, operation: int, a: int, b: int, operands: int) -> int:
    graph = builder.graph
    first, last = (
        graph.operations[a] == Operation.CONSTANT,
        graph.operations[b] == Operation.CONSTANT,
    )
    if operation == Operation.MULTIPLY or operation == Operation.GATE:
        weight, node = product(builder, operation, a, b)
        return scale(builder, weight, node) if weight else constant(builder, 0.0)
    if first and last:
        return constant(builder, operate(operation, graph.numbers[a], graph.numbers[b]))
    if operation == Operation.DIVIDE and first and not graph.numbers[a]:
        return a
    if operation == Operation.DIVIDE and last:
        return scale(builder, 1.0 / graph.numbers[b], a)
    return apply(builder, operation, a, b if operands > 1 else -1)


@deferred_kernel
def _copy(builder: Builder, work: _Copy) -> None:
    builder, work = shared(builder), shared(work)
    index_nodes(builder)
    old, new = work.old, work.new
    for node in work.order:
        operation, first, end = old.operations[node], old.starts[node], old.starts[node + 1]
        if operation == Operation.CONSTANT:
            new[node] = constant(builder, old.numbers[node])
        elif operation == Operation.SUM:
            new[node] = _copy_sum(builder, work, node)
        elif operation == Operation.CALL:
            begin(builder, operation, old.numbers[node])
            for index in range(first, end):
                append(builder, 1.0, new[old.operands[index]])
            new[node] = finish(builder)
        elif operation != Operation.VARIABLE:
            a, b = new[old.operands[first]], new[old.operands[end - 1]]
            new[node] = _copy_operation(builder, operation, a, b, end - first)
        if builder.state[FULL]:
            break
