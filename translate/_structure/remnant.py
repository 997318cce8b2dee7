"""What is left of a problem as its variables are held or defined away, and the way back."""

from typing import NamedTuple

import numpy as np

from evominlp.translate._algebra.assembly import assemble
from evominlp.translate._algebra.substitution import substitute
from evominlp.translate._intervals.propagation import new_queue, tighten
from evominlp.translate._jit.arrays import LANES, Flags, Indices, Matrix, Vector
from evominlp.translate._runtime.network import Bounds, build_network
from evominlp.translate._runtime.operations import Operation
from evominlp.translate._runtime.problem import Problem, Space
from evominlp.translate._runtime.program import Evaluator
from evominlp.translate._runtime.schedule import build_program, extended, subgraph
from evominlp.translate._structure.terms import Terms, members

SLACK = 1e-9  # by which a row may be missed, and still count as met


class WayBack(NamedTuple):
    whole: Space
    left: Space
    columns: Indices  # of the variables that are left, in the whole problem
    x: Vector  # with the values of those that are held
    defined: Indices  # the columns that the next computes
    definitions: Evaluator

    def restrict(self, x: Matrix) -> Matrix:
        return np.clip(x[:, self.columns], self.left.lower, self.left.upper)

    def expand(self, points: Matrix) -> Matrix:
        x = np.tile(self.x, (len(points), 1))
        x[:, self.columns] = points
        x[:, self.defined] = np.nan_to_num(self.definitions.columns(points.T).T)
        return np.clip(x, self.whole.lower, self.whole.upper)


class Remnant:
    def __init__(self, problem: Problem, x: Vector, lower: Vector, upper: Vector) -> None:
        """A variable whose bounds are equal is held by the next `rebuild`."""
        self._whole, self.x = problem, np.clip(x, lower, upper)
        self.graph, self.outputs, _ = problem.source
        self.equality, self.columns = problem.rows.equality, np.arange(problem.variables)
        self.lower, self.upper, self.integer = lower.copy(), upper.copy(), problem.space.integer
        self._defined = self._definitions = self.columns[:0]
        self.effort = 0  # nodes and operands gone over

    def open_rows(self, sums: Indices) -> None:
        """Merge these nodes into the sums that use them."""
        values, definitions = np.full(len(self.columns), np.nan), np.full(len(self.columns), -1)
        roots = np.append(self.outputs, self._definitions)
        self.graph, roots = substitute(self.graph, roots, values, definitions, sums)
        self.outputs, self._definitions = np.split(roots, [len(self.outputs)])

    def solved_for(self, terms: Terms, chosen: Indices) -> Indices:
        """For each chosen term, a new node: what its variable is where its row is zero."""
        rows, slopes = terms.rows[chosen], terms.weights[chosen]
        owners, entries = members(terms.rows, rows)
        owners, entries = (each[entries != chosen[owners]] for each in (owners, entries))
        weights, offsets = -terms.weights[entries] / slopes[owners], -terms.offsets[rows] / slopes
        counts = np.bincount(owners, minlength=len(rows))
        return self.add(Operation.SUM, counts, terms.nodes[entries], weights, offsets)

    def add(
        self,
        operation: Operation,
        counts: Indices,
        operands: Indices,
        weights: Vector | float = 1.0,
        numbers: Vector | None = None,
    ) -> Indices:
        self.graph, nodes = extended(self.graph, operation, counts, operands, weights, numbers)
        return nodes

    def rebuild(self, kept: Flags, variables: Indices, definitions: Indices) -> None:
        """Keep these outputs, and replace those variables, whose bounds become rows."""
        bounds = np.append(-self.upper[variables], self.lower[variables])
        signs, finite = np.repeat([1.0, -1.0], len(variables)), np.isfinite(bounds)
        limited, ones = np.tile(variables, 2)[finite], np.ones(finite.sum(), np.int64)
        rows = self.add(Operation.SUM, ones, limited, signs[finite], bounds[finite])
        replacements = np.full(len(self.columns), -1)
        replacements[variables] = definitions
        held = (self.lower >= self.upper) & (replacements < 0)
        self.x[self.columns[held]] = self.lower[held]
        self.effort += len(self.graph.operations) + len(self.graph.operands)
        roots = np.concatenate([self.outputs[kept], rows, self._definitions, variables])
        values = np.where(held, self.lower, np.nan)
        self.graph, roots = substitute(self.graph, roots, values, replacements, rows[:0])
        self.equality = np.append(self.equality[kept], np.zeros(len(rows), bool))
        self.outputs, self._definitions = np.split(roots, [len(self.equality)])
        self._defined = np.append(self._defined, self.columns[variables])
        left = ~held & (replacements < 0)
        self.columns, self.integer = self.columns[left], self.integer[left]
        self.lower, self.upper = self.lower[left], self.upper[left]

    def problem(self, with_hessian: bool = True) -> Problem | None:
        """None if the rows cannot be met."""
        whole, count, variables = self._whole, len(self.columns), np.arange(len(self.columns))
        graph, place = subgraph(self.graph, np.append(variables, self.outputs))
        outputs = place[self.outputs]
        network, place = build_network(graph, variables, self.integer, outputs[1:])
        ranges = Bounds(*(np.full(len(network.integer), end) for end in (-np.inf, np.inf)))
        ranges.lower[:count], ranges.upper[:count] = self.lower, self.upper
        np.minimum.at(ranges.upper, place[outputs[1:]], SLACK)
        np.maximum.at(ranges.lower, place[outputs[self.equality]], -SLACK)
        if not tighten(network, ranges, new_queue(network), True):
            return None
        problem = assemble(
            whole.source._replace(graph=graph, outputs=outputs),
            self.space(),
            self.equality,
            1,
            (network, ranges),
            whole.callbacks,
            with_hessian and whole.has_hessian,
        )
        self.effort += len(problem.second_order.code) + len(problem.second_order.terms)
        return problem

    def space(self) -> Space:
        box = (
            np.clip(side[self.columns], self.lower, self.upper) for side in self._whole.space[3:]
        )
        return Space(self.lower, self.upper, self.integer, *box)

    def way_back(self) -> WayBack:
        whole, variables = self._whole, np.arange(len(self.columns))
        program = build_program(self.graph, variables, self._definitions, whole.values.callback)
        return WayBack(
            whole.space,
            self.space(),
            self.columns,
            self.x,
            self._defined,
            Evaluator(program, LANES),
        )
