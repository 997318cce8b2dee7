"""Narrows a program's integers one after another, and follows each choice through its rows."""

from typing import NamedTuple

import numpy as np

from evominlp.metaheur._core.context import Context
from evominlp.metaheur._linear.program import Program
from evominlp.translate._intervals.propagation import (
    Queue,
    copy_changes,
    narrow,
    new_queue,
    propagate,
)
from evominlp.translate._jit.arrays import Indices, Vector, indices
from evominlp.translate._jit.compilation import deferred_kernel
from evominlp.translate._jit.reference import shared
from evominlp.translate._runtime.network import Bounds, Network
from evominlp.translate._runtime.operations import Operation
from evominlp.translate._runtime.schedule import GraphArrays

_SLACK = 1e-7  # HiGHS's own tolerance for a row
_VISIT_WORK = 6e-9


class Choices(NamedTuple):
    columns: Indices
    lower: Vector
    upper: Vector


class Fixing:
    def __init__(self, program: Program, context: Context) -> None:
        matrix, columns, self._context = program.matrix, program.columns, context
        (rows, count), by_column = matrix.shape, matrix.tocsc()
        graph = GraphArrays(
            np.repeat([Operation.VARIABLE.value, Operation.SUM.value], [count, rows]),
            np.zeros(count + rows),
            np.append(np.zeros(count, np.int64), matrix.indptr),
            indices(matrix.indices),
            matrix.data,
        )
        self._network = Network(
            graph,
            indices(np.append(by_column.indptr, np.full(rows, matrix.nnz))),
            count + indices(by_column.indices),
            np.append(columns.integer, np.zeros(rows, bool)),
            np.ones(count + rows, bool),
        )
        self._queue = new_queue(self._network)
        self.root = Bounds(
            np.append(columns.lower, program.lower - _SLACK),
            np.append(columns.upper, program.upper + _SLACK),
        )

    def __call__(self, bounds: Bounds, choices: Choices) -> Bounds | None:
        """New bounds. A choice that does not fit is passed over; if it is the first, None."""
        (current, settled), visits = (
            (Bounds(*map(np.copy, bounds)) for _ in "12"),
            self._queue.counts[3],
        )
        fits = _narrow_in_turn(self._network, current, settled, self._queue, choices)
        self._context.spend(0, _VISIT_WORK * (self._queue.counts[3] - visits))
        return current if fits else None


@deferred_kernel
def _narrow_in_turn(
    network: Network, current: Bounds, settled: Bounds, queue: Queue, choices: Choices
) -> bool:
    network, queue = shared(network), shared(queue)
    for k in range(len(choices.columns)):
        wanted = choices.lower[k], choices.upper[k]
        possible = narrow(network, current, queue, choices.columns[k], wanted, 0.0)
        if propagate(network, current, queue, possible, 1):
            copy_changes(queue, current, settled)
        else:
            copy_changes(queue, settled, current)
            if k == 0:
                return False
    return True
