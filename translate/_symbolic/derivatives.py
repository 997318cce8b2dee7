"""Sparse gradients and Hessians as graph nodes: patterns joined by the chain rule.

Every product of the chain rule is a GATE, so that an infinite slope on a path that carries no
weight (the branch of an Expr_if not taken, `y*sqrt(x)` at y = 0) contributes nothing.
"""

import math
from collections.abc import Sequence

from evominlp.translate._deadline import check_deadline
from evominlp.translate._runtime.operations import Operation
from evominlp.translate._symbolic.graph import CALL, GATE, SUM, Graph, Node, Term
from evominlp.translate._symbolic.patterns import Recipe, partial_derivatives

Gradient = dict[int, Node]  # by the position of the variable


class TooManyTermsError(Exception):
    """The derivatives would take more terms than the caller allowed."""


class Differentiator:
    def __init__(self, graph: Graph, variables: Sequence[Node]) -> None:
        self._graph = graph
        self._columns = {node: column for column, node in enumerate(variables)}
        self._partials: dict[tuple[Node, int], Term] = {}

    def gradients(self, roots: Sequence[Node], most_terms: float = math.inf) -> list[Gradient]:
        """One reverse sweep per root; what several roots share is swept once, on its own."""
        regions, varying = self._regions(roots)
        one = self._graph.one
        known: dict[Node, Gradient] = {node: {j: one} for node, j in self._columns.items()}
        for owner in sorted(regions):
            check_deadline()
            known[owner], terms = self._sweep(regions[owner], varying, known)
            most_terms -= terms
            if most_terms < 0:
                raise TooManyTermsError
        return [known.get(root, {}) for root in roots]

    def hessian(
        self, gradients: Sequence[Gradient], multipliers: Sequence[Node], most_terms: float
    ) -> list[Gradient]:
        """The lower triangle, by rows, of the Hessian of a weighted sum of functions."""
        graph = self._graph
        columns: list[list[Term]] = [[] for _ in self._columns]
        for gradient, multiplier in zip(gradients, multipliers, strict=True):
            for column, entry in gradient.items():
                if not graph.is_constant(entry):
                    columns[column].append(graph.product(GATE, multiplier, entry))
        rows = self.gradients([graph.sum(terms) for terms in columns], most_terms)
        return [{j: entry for j, entry in row.items() if j <= i} for i, row in enumerate(rows)]

    def _regions(self, roots: Sequence[Node]) -> tuple[dict[Node, list[Node]], set[Node]]:
        """Cut the graph at the roots and at every node that two regions use."""
        operands = self._graph.operands
        varying, inner = set(self._columns), []
        for node in self._graph.needed(roots):
            if not varying.isdisjoint(operands[node]):
                varying.add(node)
                inner.append(node)
        owners = {root: root for root in roots}
        regions: dict[Node, list[Node]] = {}
        for node in reversed(inner):
            owner = owners[node]
            regions.setdefault(owner, []).append(node)
            for operand in operands[node]:
                if owners.setdefault(operand, owner) != owner:
                    owners[operand] = operand
        return regions, varying

    def _sweep(
        self, region: list[Node], varying: set[Node], known: dict[Node, Gradient]
    ) -> tuple[Gradient, int]:
        graph, one = self._graph, self._graph.one
        adjoints: dict[Node, list[Term]] = {region[0]: [(1.0, one)]}
        for node in region:
            terms = adjoints.pop(node, None)
            if terms is None:
                continue
            weight, adjoint = terms[0] if len(terms) == 1 else (1.0, graph.sum(terms))
            if graph.operations[node] is SUM:
                for factor, operand in zip(graph.weights[node], graph.operands[node], strict=True):
                    if factor and operand in varying:
                        adjoints.setdefault(operand, []).append((weight * factor, adjoint))
                continue
            for position, operand in enumerate(graph.operands[node]):
                if operand in varying:
                    factor, partial = self._partial(node, position)
                    if factor:
                        term = self._times(weight * factor, adjoint, partial)
                        adjoints.setdefault(operand, []).append(term)

        # What is left are variables and the heads of other regions.
        entries: dict[int, list[Term]] = {}
        count = len(region)
        for leaf, terms in adjoints.items():
            weight, adjoint = terms[0] if len(terms) == 1 else (1.0, graph.sum(terms))
            count += len(known[leaf])
            for column, entry in known[leaf].items():
                entries.setdefault(column, []).append(self._times(weight, adjoint, entry))
        gradient = {
            column: graph.scale(*terms[0]) if len(terms) == 1 else graph.sum(terms)
            for column, terms in entries.items()
        }
        return gradient, count

    def _times(self, weight: float, a: Node, b: Node) -> Term:
        if a == self._graph.one:
            return weight, b
        if b == self._graph.one:
            return weight, a
        factor, node = self._graph.product(GATE, a, b)
        return weight * factor, node

    def _partial(self, node: Node, position: int) -> Term:
        partial = self._partials.get((node, position))
        if partial is None:
            graph = self._graph
            operation = graph.operations[node]
            if operation is CALL:
                function = graph.functions[int(graph.numbers[node])].partial(position)
                partial = 1.0, graph.call(function, graph.operands[node])
            elif recipes := partial_derivatives(operation):
                partial = self._instantiate(recipes[position], node)
            else:
                partial = 0.0, graph.one
            self._partials[node, position] = partial
        return partial

    def _instantiate(self, recipe: Recipe, node: Node) -> Term:
        graph, kind = self._graph, recipe[0]
        if kind == "operand":
            return graph.split_scale(graph.operands[node][recipe[1]])
        if kind == "value":
            return 1.0, node
        if kind == "number":
            return recipe[1], graph.one
        parts = [self._instantiate(part, node) for part in recipe[1:]]
        if kind == "sum":
            return graph.split_scale(graph.sum(parts))
        if kind == "product":
            weight, product = parts[0]
            for factor, part in parts[1:]:
                weight, product = self._times(weight * factor, product, part)
            return (0.0, graph.one) if any(not factor for factor, _ in parts) else (weight, product)
        operands = [graph.scale(*part) for part in parts]
        return graph.split_scale(graph.apply(Operation[kind], *operands))
