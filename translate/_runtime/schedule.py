"""Orders the nodes of an expression graph into a program, and gives them registers."""

from typing import NamedTuple

import numpy as np

from evominlp.translate._jit.arrays import Indices, Vector
from evominlp.translate._jit.compilation import kernel
from evominlp.translate._runtime.operations import Operation
from evominlp.translate._runtime.program import Program

_LARGEST_REPEATED_POWER = 6  # repeated multiplication loses half a unit in the last place each time


class GraphArrays(NamedTuple):
    """An expression graph in compressed rows. Operands come before the nodes that use them."""

    operations: Indices
    numbers: Vector
    starts: Indices
    operands: Indices
    weights: Vector


class _Scratch(NamedTuple):  # one entry per node in each
    register: Indices
    uses: Indices
    cursor: Indices
    stack: Indices
    order: Indices


@kernel
def _order_nodes(graph: GraphArrays, roots: Indices, work: _Scratch) -> int:
    """Depth first, so that a value is used while it is still in cache. Returns the count."""
    count = 0
    for root in roots:
        work.uses[root] += 1  # never released, so that the caller can read it
        if work.uses[root] > 1:
            continue
        work.stack[0], depth = root, 1
        while depth:
            node = work.stack[depth - 1]
            if work.cursor[node] == graph.starts[node + 1]:
                depth -= 1
                work.order[count] = node
                count += 1
                continue
            operand = graph.operands[work.cursor[node]]
            work.cursor[node] += 1
            work.uses[operand] += 1
            if work.uses[operand] == 1:
                work.stack[depth] = operand
                depth += 1
    return count


@kernel
def _emit(graph: GraphArrays, steps: Indices, work: _Scratch, program: Program) -> int:
    """Fill in the program's instructions. Returns the number of registers."""
    reserved = registers = program.registers
    free = terms = 0
    for step in range(len(steps)):
        node = steps[step]
        operation, begin, end = graph.operations[node], graph.starts[node], graph.starts[node + 1]
        program.numbers[step] = graph.numbers[node]
        if operation == Operation.SUM or operation == Operation.CALL:
            program.code[step, 2] = terms
            for index in range(begin, end):
                program.terms[terms] = work.register[graph.operands[index]]
                program.weights[terms] = graph.weights[index]
                terms += 1
            program.code[step, 3] = terms
        else:
            last = graph.operands[end - 1]
            program.code[step, 2] = work.register[graph.operands[begin]]
            program.code[step, 3] = work.register[last]
            if operation == Operation.POWER and graph.operations[last] == Operation.CONSTANT:
                exponent = graph.numbers[last]
                if 0 < abs(exponent) <= _LARGEST_REPEATED_POWER and exponent == int(exponent):
                    operation = Operation.INTEGER_POWER.value
                    program.numbers[step] = exponent
        for index in range(begin, end):
            operand = graph.operands[index]
            work.uses[operand] -= 1
            if work.uses[operand] == 0 and work.register[operand] >= reserved:
                work.stack[free] = work.register[operand]
                free += 1
        if free:
            free -= 1
            work.register[node] = work.stack[free]
        else:
            work.register[node] = registers
            registers += 1
        program.code[step, 0] = operation
        program.code[step, 1] = work.register[node]
    return registers


def _scratch(graph: GraphArrays) -> _Scratch:
    work = _Scratch(*np.zeros((len(_Scratch._fields), len(graph.operations)), np.int64))
    work.cursor[:] = graph.starts[:-1]
    return work


def needed_nodes(graph: GraphArrays, roots: Indices) -> Indices:
    """The roots and all that they depend on, operands first."""
    work = _scratch(graph)
    return work.order[: _order_nodes(graph, roots, work)]


def subgraph(graph: GraphArrays, roots: Indices) -> tuple[GraphArrays, Indices]:
    """The part under the roots, and each old node's place in it (-1 if it has none)."""
    nodes = needed_nodes(graph, roots)
    place = np.full(len(graph.operations), -1)
    place[nodes] = np.arange(len(nodes))
    counts = graph.starts[nodes + 1] - graph.starts[nodes]
    starts = np.concatenate([[0], np.cumsum(counts)])
    entries = np.repeat(graph.starts[nodes] - starts[:-1], counts) + np.arange(starts[-1])
    operands, weights = place[graph.operands[entries]], graph.weights[entries]
    return GraphArrays(
        graph.operations[nodes], graph.numbers[nodes], starts, operands, weights
    ), place


def extended(
    graph: GraphArrays,
    operation: Operation,
    counts: Indices,
    operands: Indices,
    weights: Vector | float = 1.0,
    numbers: Vector | float | None = None,
) -> tuple[GraphArrays, Indices]:
    """With more nodes of one kind, which have so many operands each; and those nodes."""
    nodes = len(graph.operations) + np.arange(len(counts))
    if numbers is None:  # its number is all that tells one variable from another
        numbers = -1.0 - nodes if operation is Operation.VARIABLE else 0.0
    more = GraphArrays(
        np.full(len(counts), operation.value),
        np.broadcast_to(numbers, len(counts)),
        graph.starts[-1] + np.cumsum(counts),
        operands,
        np.broadcast_to(weights, len(operands)),
    )
    return GraphArrays(*map(np.concatenate, zip(graph, more, strict=True))), nodes


def build_program(graph: GraphArrays, inputs: Indices, outputs: Indices, callback: int) -> Program:
    """The program that computes the nodes `outputs` from the variable nodes `inputs`."""
    work = _scratch(graph)
    nodes = work.order[: _order_nodes(graph, outputs, work)]
    constants = nodes[graph.operations[nodes] == Operation.CONSTANT]
    steps = nodes[graph.operations[nodes] > Operation.VARIABLE]
    reserved = len(inputs) + len(constants)
    work.register[np.concatenate([inputs, constants])] = np.arange(reserved)
    listed = steps[np.isin(graph.operations[steps], (Operation.SUM, Operation.CALL))]
    terms = int((graph.starts[listed + 1] - graph.starts[listed]).sum())
    program = Program(
        code=np.zeros((len(steps), 4), np.int64),
        numbers=np.zeros(len(steps)),
        terms=np.zeros(terms, np.int64),
        weights=np.zeros(terms),
        constants=graph.numbers[constants],
        outputs=outputs,
        inputs=len(inputs),
        registers=reserved,
        callback=callback,
    )
    registers = _emit(graph, steps, work, program)
    return program._replace(outputs=work.register[outputs], registers=registers)
