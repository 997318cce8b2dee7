"""Sparse gradients and Hessians as graph nodes: sympy's patterns joined by the chain rule.

Every product of the chain rule is a GATE, so that an infinite slope on a path that carries no
weight (the branch of an Expr_if not taken, `y*sqrt(x)` at y = 0) contributes nothing.
"""

from typing import NamedTuple

import numpy as np

from evominlp.translate._algebra.builder import (
    FULL,
    NODES,
    ONE,
    Builder,
    add_term,
    begin_sum,
    built,
    finish_sum,
    index_nodes,
    new_builder,
    scale,
)
from evominlp.translate._algebra.partials import Partials, partial, times
from evominlp.translate._deadline import check_deadline
from evominlp.translate._jit.arrays import IndexMatrix, Indices, Vector, indices
from evominlp.translate._jit.compilation import kernel, subroutine
from evominlp.translate._jit.reference import shared
from evominlp.translate._runtime.operations import Operation
from evominlp.translate._runtime.problem import Sparsity, compress, row_of
from evominlp.translate._runtime.schedule import GraphArrays, extended

_FIRST_ROOM, _GROWTH = 3, 4  # for new nodes, as a multiple of the graph's size
_UNLIMITED = 2**62
_TERMS, _LEAVES, _ENTRIES, _EFFORT = range(4)  # places in `_Sweep.counts`


class Derivatives(NamedTuple):
    graph: GraphArrays  # the old nodes, and the new ones after them
    sparsity: Sparsity
    entries: Indices


class _Sweep(NamedTuple):
    """The graph is cut into regions, at the roots and at every node that two regions use."""

    variables: int
    # One for each of the old nodes:
    owner: Indices  # the head of its region; -1 if no root needs it, -2 if it does not vary
    following: Indices  # in its region, downwards
    adjoint: Indices  # the first of its terms, or -1
    leaves: Indices  # of the region at hand: variables, and the heads of other regions
    spans: IndexMatrix  # for a head, the range of `gradients` that is its own
    # Linked lists of terms:
    weights: Vector
    terms: IndexMatrix  # the node, and the next term
    gradients: IndexMatrix  # a variable, and the node of the slope
    counts: Indices


def gradients(
    graph: GraphArrays,
    variables: int,
    roots: Indices,
    partials: Partials,
    most_terms: int = _UNLIMITED,
) -> Derivatives | None:
    """With respect to the first nodes. None if that would take more than so many terms."""
    nodes = len(graph.operations)
    room = _FIRST_ROOM * (nodes + len(graph.operands)) + 64
    while True:
        check_deadline()
        builder, (terms, found) = (
            new_builder(graph, room, 2 * room),
            np.empty((2, room, 2), np.int64),
        )
        owner, following, adjoint, leaves = np.full((4, nodes), -1)
        spans, weights, counts = np.zeros((nodes, 2), np.int64), np.empty(room), indices([0] * 4)
        work = _Sweep(
            variables, owner, following, adjoint, leaves, spans, weights, terms, found, counts
        )
        if not _differentiate(builder, work, partials, roots, most_terms):
            return None
        if not builder.state[FULL]:
            break
        room *= _GROWTH
    first, end = work.spans[roots].T
    starts = np.append(0, np.cumsum(end - first))
    columns, entries = found[np.repeat(first - starts[:-1], end - first) + np.arange(starts[-1])].T
    order = np.argsort(row_of(Sparsity(starts, columns)) * variables + columns, kind="stable")
    return Derivatives(built(builder), Sparsity(starts, columns[order]), entries[order])


def hessian(
    first: Derivatives, variables: int, multipliers: Indices, partials: Partials, most_terms: int
) -> Derivatives | None:
    """The lower triangle, for the sum of the roots of `first`, each times its multiplier."""
    graph, (_, columns), entries = first
    varying = np.flatnonzero(graph.operations[entries] != Operation.CONSTANT)
    varying = varying[np.argsort(columns[varying], kind="stable")]
    factors = np.column_stack([multipliers[row_of(first.sparsity)[varying]], entries[varying]])
    graph, weighted = extended(graph, Operation.GATE, np.full(len(varying), 2), factors.ravel())
    used, counts = np.unique(columns[varying], return_counts=True)
    graph, roots = extended(graph, Operation.SUM, counts, weighted)
    if (second := gradients(graph, variables, roots, partials, most_terms)) is None:
        return None
    rows, columns = used[row_of(second.sparsity)], second.sparsity.columns
    lower = columns <= rows
    sparsity = compress(rows[lower], columns[lower], variables)
    return Derivatives(second.graph, sparsity, indices(second.entries[lower]))


@subroutine
def _cut(builder: Builder, work: _Sweep, roots: Indices) -> None:
    graph, owner, last = builder.graph, work.owner, work.leaves
    for node in range(work.variables, len(owner)):
        owner[node] = -2
        for index in range(graph.starts[node], graph.starts[node + 1]):
            owner[node] = max(owner[node], owner[graph.operands[index]])
    for root in roots:
        if owner[root] == -1:
            owner[root] = root
    for node in range(len(owner) - 1, work.variables - 1, -1):
        head = owner[node]
        if head < 0:
            continue
        if head != node:
            work.following[last[head]] = node
        last[head] = node
        for index in range(graph.starts[node], graph.starts[node + 1]):
            operand = graph.operands[index]
            if owner[operand] != -2 and owner[operand] != head:
                owner[operand] = head if owner[operand] == -1 else operand


@subroutine
def _pass_down(builder: Builder, work: _Sweep, to: int, weight: float, node: int) -> None:
    term = work.counts[_TERMS]
    if term == len(work.weights):
        builder.state[FULL] = 1
        return
    if work.adjoint[to] < 0 and (to < work.variables or work.owner[to] == to):
        work.leaves[work.counts[_LEAVES]] = to
        work.counts[_LEAVES] += 1
    work.weights[term], work.terms[term, 0], work.terms[term, 1] = weight, node, work.adjoint[to]
    work.adjoint[to], work.counts[_TERMS] = term, term + 1


@subroutine
def _take_adjoint(builder: Builder, work: _Sweep, node: int) -> tuple[float, int]:
    term, work.adjoint[node] = work.adjoint[node], -1
    if work.terms[term, 1] < 0:
        return work.weights[term], work.terms[term, 0]
    begin_sum(builder, 0.0)
    while term >= 0:
        add_term(builder, work.weights[term], work.terms[term, 0])
        term = work.terms[term, 1]
    return 1.0, finish_sum(builder)


@subroutine
def _sweep(builder: Builder, work: _Sweep, partials: Partials, head: int) -> None:
    """Carries the head's slope down to the leaves of its region."""
    graph, node = builder.graph, head
    while node >= 0:
        if node == head or work.adjoint[node] >= 0:
            weight, adjoint = 1.0, builder.state[ONE]
            if node != head:
                weight, adjoint = _take_adjoint(builder, work, node)
            for index in range(graph.starts[node], graph.starts[node + 1]):
                operand = graph.operands[index]
                if work.owner[operand] != -2:
                    factor, slope = partial(builder, partials, node, index)
                    if factor:
                        factor, slope = times(builder, weight * factor, adjoint, slope)
                        _pass_down(builder, work, operand, factor, slope)
        node = work.following[node]
        work.counts[_EFFORT] += 1


@subroutine
def _gather(builder: Builder, work: _Sweep, head: int) -> None:
    """Carries it on through the other regions' gradients, and stores its own."""
    for leaf in work.leaves[: work.counts[_LEAVES]]:
        if leaf >= work.variables:
            weight, adjoint = _take_adjoint(builder, work, leaf)
            for entry in range(work.spans[leaf, 0], work.spans[leaf, 1]):
                factor, slope = times(builder, weight, adjoint, work.gradients[entry, 1])
                _pass_down(builder, work, work.gradients[entry, 0], factor, slope)
                work.counts[_EFFORT] += 1
    entry = work.spans[head, 0] = work.counts[_ENTRIES]
    for leaf in work.leaves[: work.counts[_LEAVES]]:
        if entry == len(work.gradients):
            builder.state[FULL] = 1
        elif leaf < work.variables:
            weight, slope = _take_adjoint(builder, work, leaf)
            work.gradients[entry, 0], work.gradients[entry, 1] = leaf, scale(builder, weight, slope)
            entry += 1
            work.counts[_EFFORT] += 1
    work.spans[head, 1] = work.counts[_ENTRIES] = entry


@kernel
def _differentiate(
    builder: Builder, work: _Sweep, partials: Partials, roots: Indices, most_terms: int
) -> bool:
    """One reverse sweep for each region, so that what several roots share is swept once."""
    builder, work, partials = shared(builder), shared(work), shared(partials)
    count = builder.state[NODES]
    index_nodes(builder)
    _cut(builder, work, roots)
    for head in range(count):
        if work.owner[head] == head:
            work.counts[_TERMS] = work.counts[_LEAVES] = 0
            if head < work.variables:
                _pass_down(builder, work, head, 1.0, builder.state[ONE])
            else:
                _sweep(builder, work, partials, head)
            _gather(builder, work, head)
            if builder.state[FULL] or work.counts[_EFFORT] > most_terms:
                break
    return work.counts[_EFFORT] <= most_terms
