"""Makes a small problem of what is left alive when most variables are held.

With its switches fixed most of a superstructure is off. Folding that away in the graph, derivatives
and all, takes milliseconds, where translating again would take as long as the first time.
"""

from typing import NamedTuple

import numpy as np

from evominlp.translate._intervals.propagation import new_queue, tighten
from evominlp.translate._jit.arrays import LANES, Flags, Indices, Matrix, Vector, indices
from evominlp.translate._jit.compilation import kernel
from evominlp.translate._runtime.network import Bounds, build_network
from evominlp.translate._runtime.operations import Operation
from evominlp.translate._runtime.problem import Problem, Rows, Source, Space, Sparsity, row_of
from evominlp.translate._runtime.program import Evaluator
from evominlp.translate._runtime.schedule import GraphArrays, build_program, subgraph

_ROUNDS = 3  # of holding what nothing needs, and dropping the rows that then cannot fail
_SLACK = 1e-9


class Reduced(NamedTuple):
    problem: Problem
    columns: Indices
    x: Vector  # with the values of the variables that are held

    def expand(self, points: Matrix) -> Matrix:
        x = np.tile(self.x, (len(points), 1))
        x[:, self.columns] = points
        return x


@kernel
def _mark_constants(graph: GraphArrays, values: Vector, constant: Flags) -> None:
    """The inputs are marked already. A product with a constant zero is constant too."""
    for node in range(len(constant)):
        operation, begin, end = graph.operations[node], graph.starts[node], graph.starts[node + 1]
        if operation <= Operation.VARIABLE:
            continue
        every, zero = True, False
        for index in range(begin, end):
            operand = graph.operands[index]
            every &= constant[operand]
            if constant[operand] and values[operand] == 0.0:
                zero |= operation == Operation.MULTIPLY or operation == Operation.GATE
                zero |= operation == Operation.DIVIDE and index == begin
        constant[node] = every or zero
        if zero:
            values[node] = 0.0


class Reducer:
    def __init__(self, problem: Problem) -> None:
        self._problem, (graph, *parts) = problem, problem.source
        self._graph, place = subgraph(graph, np.concatenate(parts))
        self._inputs, self._outputs, self._entries, self._curvatures = (place[p] for p in parts)
        self.nodes = len(self._graph.operations)
        program = build_program(self._graph, self._inputs, np.arange(self.nodes), 0)
        self._all = Evaluator(program._replace(callback=problem.values.callback), LANES)
        self._rows, self._columns = row_of(problem.rows.jacobian), problem.rows.jacobian.columns

    def __call__(self, x: Vector, lower: Vector, upper: Vector) -> Reduced | None:
        """None if nothing is left, or if the rows cannot be met within these bounds."""
        x, free = np.clip(x, lower, upper), lower < upper
        kept = np.ones(self._problem.outputs, bool)
        for remaining in range(_ROUNDS, -1, -1):
            values, constant = self._all.point(np.append(x, kept)), np.zeros(self.nodes, bool)
            constant[self._graph.operations == Operation.CONSTANT] = True
            constant[self._inputs] = ~np.append(free, kept)
            _mark_constants(self._graph, values, constant)
            slopes, linear = values[self._entries], constant[self._entries]
            live = free[self._columns] & kept[self._rows] & ~(linear & (slopes == 0))
            if not remaining:
                break
            rises = [slopes * (bound - x)[self._columns] for bound in (lower, upper)]
            rise = np.where(live, np.where(linear, np.fmax(*rises), np.inf), 0.0)
            safe = values[self._outputs] + self._by_row(rise) <= _SLACK
            needed = (self._by_row(live) > 0) & (self._problem.rows.equality | ~safe)
            needed[0], live = True, live & (needed[self._rows] | (self._rows == 0))
            ends = self._harmless_ends(x, (lower, upper), slopes, live, linear)
            settled = free & np.isfinite(ends)
            if not settled.any() and (needed == kept).all():
                break
            x, free, kept = np.where(settled, ends, x), free & ~settled, needed
        if not free.any():
            return None
        problem = self._build(self._folded(values, constant), free, kept, live, (lower, upper))
        return Reduced(problem, np.flatnonzero(free), x) if problem else None

    def _by_row(self, entries: Vector) -> Vector:
        return np.bincount(self._rows, entries, self._problem.outputs).astype(float)

    def _harmless_ends(
        self, x: Vector, bounds: tuple[Vector, Vector], slopes: Vector, live: Flags, linear: Flags
    ) -> Vector:
        """Per variable, the bound that every row and the objective prefer; else NaN."""
        locked = live & (~linear | self._problem.rows.equality[self._rows])
        up, down = (
            np.bincount(self._columns, locked | live & side, len(x)) > 0
            for side in (slopes > 0, slopes < 0)
        )
        return np.where(up, np.where(down, np.nan, bounds[0]), np.where(down, bounds[1], x))

    def _folded(self, values: Vector, constant: Flags) -> GraphArrays:
        graph = self._graph
        owners = np.repeat(np.arange(self.nodes), np.diff(graph.starts))
        added = (graph.operations == Operation.SUM)[owners] & constant[graph.operands]
        terms = graph.weights[added] * values[graph.operands[added]]
        numbers = graph.numbers + np.bincount(owners[added], terms, self.nodes)
        staying = ~added & ~constant[owners]
        return GraphArrays(
            np.where(constant, Operation.CONSTANT.value, graph.operations),
            np.where(constant, values, numbers),
            _starts(owners[staying], self.nodes),
            graph.operands[staying],
            graph.weights[staying],
        )

    def _build(
        self, graph: GraphArrays, free: Flags, kept: Flags, live: Flags, bounds: tuple[Vector, ...]
    ) -> Problem | None:
        whole, column, row = self._problem, np.cumsum(free) - 1, np.cumsum(kept) - 1
        first, second = row_of(whole.hessian), whole.hessian.columns
        flat = (graph.operations == Operation.CONSTANT) & (graph.numbers == 0)
        bent = free[first] & free[second] & ~flat[self._curvatures]
        parts = [self._inputs[np.append(free, kept)], self._outputs[kept]]
        parts += [self._entries[live], self._curvatures[bent]]
        graph, place = subgraph(graph, np.concatenate(parts))
        inputs, outputs, entries, curvatures = parts = [place[part] for part in parts]
        count, integer, callback = int(free.sum()), whole.space.integer[free], whole.values.callback
        lower, upper = (bound[free] for bound in bounds)
        box = (np.clip(side[free], lower, upper) for side in whole.space[3:])
        variables, equality = inputs[:count], whole.rows.equality[kept]

        network, place = build_network(graph, variables, integer, outputs[1:])
        ranges = Bounds(*(np.full(len(network.integer), end) for end in (-np.inf, np.inf)))
        ranges.lower[:count], ranges.upper[:count] = lower, upper
        np.minimum.at(ranges.upper, place[outputs[1:]], _SLACK)
        np.maximum.at(ranges.lower, place[outputs[equality]], -_SLACK)
        if not tighten(network, ranges, new_queue(network), True):
            return None
        jacobian = Sparsity(
            _starts(row[self._rows[live]], len(outputs)), column[self._columns[live]]
        )
        return Problem(
            space=Space(lower, upper, integer, *box),
            rows=Rows(1, equality, jacobian),
            values=build_program(graph, variables, outputs, callback),
            first_order=build_program(graph, variables, np.append(outputs, entries), callback),
            second_order=build_program(graph, inputs, np.concatenate(parts[1:]), callback),
            hessian=Sparsity(_starts(column[first[bent]], count), column[second[bent]]),
            has_hessian=whole.has_hessian,
            constant_entries=graph.operations[entries] == Operation.CONSTANT,
            callbacks=whole.callbacks,
            network=network,
            node_bounds=ranges,
            source=Source(graph, inputs, outputs, entries, curvatures),
        )


def _starts(owners: Indices, count: int) -> Indices:
    return indices(np.append(0, np.cumsum(np.bincount(owners, minlength=count))))
