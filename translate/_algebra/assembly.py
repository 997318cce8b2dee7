"""From a graph and its outputs to the programs for their values and derivatives."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from evominlp.translate._algebra.derivatives import Derivatives, gradients, hessian
from evominlp.translate._algebra.partials import Partials, decode_call, new_partials
from evominlp.translate._jit.arrays import Flags, Indices, indices
from evominlp.translate._runtime.callbacks import Callbacks
from evominlp.translate._runtime.network import Bounds, Network
from evominlp.translate._runtime.operations import Operation
from evominlp.translate._runtime.problem import Problem, Rows, Source, Space, compress
from evominlp.translate._runtime.program import Program
from evominlp.translate._runtime.schedule import GraphArrays, build_program, extended

_HESSIAN_TERMS, _PER_NODE = 200_000, 20  # beyond so many, first derivatives must do


def first_derivatives(source: Source, variables: int, callbacks: Callbacks | None) -> Derivatives:
    """Of the outputs, with respect to the first nodes."""
    partials = new_partials(source.recipes, source.graph)
    first = gradients(source.graph, variables, source.outputs, partials)
    assert first is not None
    _register_calls(first.graph, partials, callbacks)
    return first


def assemble(
    source: Source,
    space: Space,
    equality: Flags,
    objectives: int,
    ranges: tuple[Network, Bounds],
    callbacks: Callbacks | None,
    with_hessian: bool = True,
) -> Problem:
    outputs, count = source.outputs, len(space.lower)
    partials = new_partials(source.recipes, source.graph)
    first = gradients(source.graph, count, outputs, partials)
    assert first is not None
    graph, multipliers = extended(first.graph, Operation.VARIABLE, 0 * outputs, outputs[:0])
    budget, first = _HESSIAN_TERMS + _PER_NODE * len(graph.operations), first._replace(graph=graph)
    second = hessian(first, count, multipliers, partials, budget) if with_hessian else None
    nothing = indices([])
    graph, pattern, curvatures = second or (graph, compress(nothing, nothing, count), nothing)
    _register_calls(graph, partials, callbacks)

    def program(inputs: Sequence[Indices], results: Sequence[Indices]) -> Program:
        address = 0 if callbacks is None else callbacks.address
        return build_program(graph, np.concatenate(inputs), np.concatenate(results), address)

    variables = np.arange(count)
    return Problem(
        space=space,
        rows=Rows(objectives, equality, first.sparsity),
        values=program([variables], [outputs]),
        first_order=program([variables], [outputs, first.entries]),
        second_order=program([variables, multipliers], [outputs, first.entries, curvatures]),
        hessian=pattern,
        has_hessian=second is not None,
        constant_entries=graph.operations[first.entries] == Operation.CONSTANT,
        callbacks=callbacks,
        network=ranges[0],
        node_bounds=ranges[1],
        source=source,
    )


def _register_calls(graph: GraphArrays, partials: Partials, callbacks: Callbacks | None) -> None:
    """Makes the derivatives of called functions that the graph names, and renumbers their nodes."""
    if callbacks is None:
        return
    calls = np.flatnonzero(graph.operations == Operation.CALL)
    numbers, which = np.unique(graph.numbers[calls], return_inverse=True)
    places = []
    for number in numbers.tolist():
        place, positions = decode_call(partials, int(number))
        function: Any = callbacks.functions[place]
        for position in positions:
            function = function.partial(position)
        places.append(callbacks.place_of(function))
    graph.numbers[calls] = np.array(places)[which]
