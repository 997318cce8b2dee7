"""The slope of one node with respect to one of its operands, as a new node."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from evominlp.translate._algebra.builder import (
    ONE,
    Builder,
    Term,
    add_term,
    append,
    apply,
    begin,
    begin_sum,
    finish,
    finish_sum,
    product,
    scale,
    split_scale,
)
from evominlp.translate._jit.arrays import Indices, Vector
from evominlp.translate._jit.compilation import subroutine
from evominlp.translate._runtime.operations import Operation
from evominlp.translate._runtime.problem import OPERAND, VALUE, Recipes
from evominlp.translate._runtime.schedule import GraphArrays

_DEEPEST = 16  # no recipe needs a higher stack


class Partials(NamedTuple):
    """A derivative of a called function is numbered like a numeral with two more digits: one more
    than each position that it is taken by, the lesser first."""

    recipes: Recipes
    functions: int  # how many the model calls
    base: int  # more than any of them has operands
    weights: Vector  # the stack
    nodes: Indices


def new_partials(recipes: Recipes, graph: GraphArrays) -> Partials:
    calls = graph.operations == Operation.CALL
    functions = int(graph.numbers[calls].max(initial=0)) + 1
    base = int(np.diff(graph.starts)[calls].max(initial=0)) + 1
    return Partials(recipes, functions, base, np.zeros(_DEEPEST), np.zeros(_DEEPEST, np.int64))


def decode_call(partials: Partials, number: int) -> tuple[int, Sequence[int]]:
    """The function, and the positions that it is differentiated by."""
    digits, function = divmod(number, partials.functions)
    return function, [digit - 1 for digit in divmod(digits, partials.base)[::-1] if digit]


@subroutine
def times(builder: Builder, weight: float, a: int, b: int) -> Term:
    if a == builder.state[ONE] or b == builder.state[ONE]:
        return weight, b if a == builder.state[ONE] else a
    factor, node = product(builder, Operation.GATE.value, a, b)
    return weight * factor, node


@subroutine
def _of_call(builder: Builder, partials: Partials, node: int, position: int) -> int:
    graph, digit = builder.graph, position + 1
    earlier, function = divmod(int(graph.numbers[node]), partials.functions)
    digits = min(earlier, digit) + partials.base * max(earlier, digit) if earlier else digit
    begin(builder, graph.operations[node], float(function + partials.functions * digits))
    for index in range(graph.starts[node], graph.starts[node + 1]):
        append(builder, 1.0, graph.operands[index])
    return finish(builder)


@subroutine
def _combine(builder: Builder, partials: Partials, kind: int, first: int, end: int) -> Term:
    """The operation on these places of the stack."""
    weights, nodes = partials.weights, partials.nodes
    if kind == Operation.SUM:
        begin_sum(builder, 0.0)
        for place in range(first, end):
            add_term(builder, weights[place], nodes[place])
        return split_scale(builder, finish_sum(builder))
    if kind == Operation.GATE:
        weight, node = 1.0, builder.state[ONE]
        for place in range(first, end):
            if not weights[place]:
                return 0.0, builder.state[ONE]
            weight, node = times(builder, weight * weights[place], node, nodes[place])
        return weight, node
    a = scale(builder, weights[first], nodes[first])
    b = scale(builder, weights[first + 1], nodes[first + 1]) if end > first + 1 else -1
    return split_scale(builder, apply(builder, kind, a, b))


@subroutine
def partial(builder: Builder, partials: Partials, node: int, index: int) -> Term:
    """`index` is the operand's place in the graph's list of them."""
    graph, recipes, one = builder.graph, partials.recipes, builder.state[ONE]
    operation, first = graph.operations[node], graph.starts[node]
    if operation == Operation.SUM:
        return graph.weights[index], one
    if operation == Operation.CALL:
        return 1.0, _of_call(builder, partials, node, index - first)
    recipe, height, term = 2 * operation + index - first, 0, (0.0, one)
    for step in range(recipes.starts[recipe], recipes.starts[recipe + 1]):
        kind, number = recipes.kinds[step], recipes.numbers[step]
        if kind == OPERAND:
            term = split_scale(builder, graph.operands[first + int(number)])
        elif kind == VALUE:
            term = 1.0, node
        elif kind == Operation.CONSTANT:
            term = number, one
        else:
            height -= int(number)
            term = _combine(builder, partials, kind, height, height + int(number))
        partials.weights[height], partials.nodes[height] = term
        height += 1
    return term
