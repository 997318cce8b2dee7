"""Adds nodes to a graph from inside a kernel, by the rules of `_symbolic/graph.py`.

Kernels allocate nothing, so a builder that runs out of room says so, and its owner starts again
with a larger one. Meanwhile it hands out node 0, which keeps every index valid.
"""

import math
from typing import NamedTuple

import numpy as np

from evominlp.translate._jit.arrays import Indices
from evominlp.translate._jit.compilation import subroutine
from evominlp.translate._runtime.operations import CANCELLED, Operation
from evominlp.translate._runtime.schedule import GraphArrays

Term = tuple[float, int]  # a weight times a node

NODES, FULL, ONE = range(3)  # places in `Builder.state`
_MIXER = 6364136223846793005  # Knuth's multiplier


class Builder(NamedTuple):
    graph: GraphArrays  # with room to grow; the node under construction follows the last
    table: Indices  # open addressing: one more than each node, and 0 where there is none
    places: Indices  # per node: where it last stood in a sum
    state: Indices


def new_builder(graph: GraphArrays, nodes: int, operands: int) -> Builder:
    """A copy of the graph, with room for so many more. The kernel begins with `index_nodes`."""
    nodes += len(graph.operations) + 2
    operands += len(graph.operands)
    roomy = GraphArrays(
        *(
            np.empty(size, part.dtype)
            for part, size in zip(graph, (nodes, nodes, nodes + 1, operands, operands), strict=True)
        )
    )
    for new, old in zip(roomy, graph, strict=True):
        new[: len(old)] = old
    table = np.zeros(1 << (nodes + nodes // 4).bit_length(), np.int64)
    return Builder(roomy, table, np.zeros(nodes, np.int64), np.array([len(graph.operations), 0, 0]))


def built(builder: Builder) -> GraphArrays:
    graph, count = builder.graph, builder.state[NODES]
    used = graph.starts[count]
    sizes = count, count, count + 1, used, used
    return GraphArrays(*(part[:size] for part, size in zip(graph, sizes, strict=True)))


@subroutine
def _bits(number: float) -> int:
    return np.float64(number + 0.0).view(np.int64)  # type: ignore[return-value]


@subroutine
def _twin(builder: Builder, node: int) -> int:
    """The first node that equals this one, which is entered in the table if that is itself."""
    graph, mask = builder.graph, len(builder.table) - 1
    begin, count = graph.starts[node], graph.starts[node + 1] - graph.starts[node]
    key = graph.operations[node] + _bits(graph.numbers[node])
    for index in range(begin, begin + count):
        key = (key ^ key >> 29) * _MIXER + graph.operands[index] + _bits(graph.weights[index])
    place = (key ^ key >> 29) * _MIXER >> 24 & mask
    while builder.table[place]:
        other = builder.table[place] - 1
        first = graph.starts[other]
        same = graph.starts[other + 1] - first == count
        same &= graph.operations[other] == graph.operations[node]
        same &= _bits(graph.numbers[other]) == _bits(graph.numbers[node])
        for k in range(count * same):
            same &= graph.operands[first + k] == graph.operands[begin + k]
            same &= graph.weights[first + k] == graph.weights[begin + k]
        if same:
            return other
        place = place + 1 & mask
    builder.table[place] = node + 1
    return node


@subroutine
def begin(builder: Builder, operation: int, number: float) -> None:
    graph, node = builder.graph, builder.state[NODES]
    graph.operations[node], graph.numbers[node] = operation, number
    graph.starts[node + 1] = graph.starts[node]


@subroutine
def append(builder: Builder, weight: float, operand: int) -> None:
    graph, node = builder.graph, builder.state[NODES]
    end = graph.starts[node + 1]
    if end == len(graph.operands):
        builder.state[FULL] = 1
    else:
        graph.operands[end], graph.weights[end], graph.starts[node + 1] = operand, weight, end + 1


@subroutine
def finish(builder: Builder) -> int:
    node = builder.state[NODES]
    if builder.state[FULL] or node + 1 == len(builder.graph.operations):
        builder.state[FULL] = 1
        return 0
    twin = _twin(builder, node)
    builder.state[NODES] += twin == node
    return twin


@subroutine
def constant(builder: Builder, value: float) -> int:
    begin(builder, Operation.CONSTANT.value, value)
    return finish(builder)


@subroutine
def index_nodes(builder: Builder) -> None:
    for node in range(builder.state[NODES]):
        _twin(builder, node)
    builder.state[ONE] = constant(builder, 1.0)


@subroutine
def split_scale(builder: Builder, node: int) -> Term:
    """The node as a weight times a simpler node; a constant is a weight times one."""
    graph, first = builder.graph, builder.graph.starts[node]
    if graph.operations[node] == Operation.CONSTANT:
        return graph.numbers[node], builder.state[ONE]
    single = graph.starts[node + 1] == first + 1 and not graph.numbers[node]
    if graph.operations[node] == Operation.SUM and single:
        return graph.weights[first], graph.operands[first]
    return 1.0, node


@subroutine
def begin_sum(builder: Builder, offset: float) -> None:
    """No other node may be made until `finish_sum`."""
    begin(builder, Operation.SUM.value, offset)


@subroutine
def add_term(builder: Builder, weight: float, node: int) -> None:
    graph, total = builder.graph, builder.state[NODES]
    inner, node = split_scale(builder, node)
    weight, place = weight * inner, builder.places[node]
    if node == builder.state[ONE]:
        graph.numbers[total] += weight
    elif graph.starts[total] <= place < graph.starts[total + 1] and graph.operands[place] == node:
        gathered = graph.weights[place] + weight
        graph.weights[place] = 0.0 if abs(gathered) < CANCELLED * abs(weight) else gathered
    else:
        builder.places[node] = graph.starts[total + 1]
        append(builder, weight, node)


@subroutine
def finish_sum(builder: Builder) -> int:
    graph, total = builder.graph, builder.state[NODES]
    first = end = graph.starts[total]
    for index in range(first, graph.starts[total + 1]):
        weight, operand = graph.weights[index], graph.operands[index]
        if weight or graph.operations[operand] != Operation.VARIABLE:  # which may be undefined
            graph.weights[end], graph.operands[end] = weight, operand
            end += 1
    graph.starts[total + 1] = end
    if end == first:
        graph.operations[total] = Operation.CONSTANT.value
    elif end == first + 1 and graph.weights[first] == 1.0 and not graph.numbers[total]:
        return graph.operands[first]
    return finish(builder)


@subroutine
def scale(builder: Builder, weight: float, node: int) -> int:
    if weight == 1.0:
        return node
    begin_sum(builder, 0.0)
    add_term(builder, weight, node)
    return finish_sum(builder)


@subroutine
def apply(builder: Builder, operation: int, a: int, b: int) -> int:
    """An operation other than a sum or a product. `b` is negative if it takes one operand."""
    graph = builder.graph
    if b >= 0 and graph.operations[b] == Operation.CONSTANT:
        number = graph.numbers[b]
        if operation == Operation.DIVIDE and graph.operations[a] == Operation.CONSTANT:
            quotient = graph.numbers[a] / number
            return constant(builder, quotient if abs(quotient) < math.inf else math.nan)
        if number == 1.0 and (operation == Operation.POWER or operation == Operation.DIVIDE):
            return a
        if number == 0.5 and operation == Operation.POWER:
            operation, b = Operation.SQRT.value, -1
    begin(builder, operation, 0.0)
    append(builder, 1.0, a)
    if b >= 0:
        append(builder, 1.0, b)
    return finish(builder)


@subroutine
def product(builder: Builder, operation: int, a: int, b: int) -> Term:
    """A MULTIPLY or GATE of two nodes, with its scale factor apart."""
    one = builder.state[ONE]
    (first, left), (second, right) = split_scale(builder, a), split_scale(builder, b)
    weight = first * second
    if operation == Operation.GATE:
        if not (first and second):
            return 0.0, one
        if not abs(weight) < math.inf and (left != one or right != one):
            # An undefined factor must stay inside, to be shut out where the other is zero.
            return 1.0, apply(builder, operation, a, b)
    if left == one or right == one:
        return weight, right if left == one else left
    return weight, apply(builder, operation, min(left, right), max(left, right))
