"""Fixes integers one after another, and follows each choice through the constraints.

Propagation is what sees structure here: it completes a choose-one set, switches off what a big-M
row links to a zero, and rejects a value that the rest cannot live with.
"""

import math
from typing import NamedTuple

import numpy as np

from evominlp.metaheur._core.context import Context
from evominlp.translate._intervals.propagation import (
    Queue,
    copy_changes,
    narrow,
    new_queue,
    propagate,
)
from evominlp.translate._jit.arrays import Flags, IndexMatrix, Matrix, Vector
from evominlp.translate._jit.compilation import kernel, subroutine
from evominlp.translate._jit.reference import shared
from evominlp.translate._runtime.network import Bounds, Network
from evominlp.translate._runtime.problem import Problem, row_of

_VISIT_WORK = 2e-8  # for each operand that propagation visits
_ATTEMPTS = 3  # orders that are tried for one point
_VALUES = 4  # and values for one integer
_ROOM = 0.01  # left around the bounds that propagation finds, relative to their size
_SWEEPS = 3  # one choice may cost this many passes over the model


class Rounder(NamedTuple):
    network: Network
    root: Bounds
    current: Bounds
    settled: Bounds  # as they were before the choice being tried
    queue: Queue
    halt: Flags


class Choices(NamedTuple):
    """One row for each point."""

    wanted: Matrix  # per variable; an integer tries the nearest value first
    order: IndexMatrix  # the integers to fix, first to last, up to a -1
    lower: Matrix  # per variable: the integers already fixed going in, all bounds coming out
    upper: Matrix
    consistent: Flags  # out: False where some integer had no value that fitted


def new_rounder(problem: Problem, halt: Flags) -> Rounder:
    root = problem.node_bounds
    copies = [Bounds(*map(np.copy, root)) for _ in range(2)]
    return Rounder(problem.network, root, copies[0], copies[1], new_queue(problem.network), halt)


def rounding_work(problem: Problem) -> float:
    """About what it takes to round one point: each integer has its rows gone through."""
    jacobian = problem.rows.jacobian
    rows = row_of(jacobian)[problem.space.integer[jacobian.columns]]
    return _VISIT_WORK * float(np.diff(jacobian.starts)[rows[rows > 0]].sum())


class Rounding:
    def __init__(self, context: Context) -> None:
        self._context, problem = context, context.problem
        self._rounder = new_rounder(problem, context.monitor.halt)
        self._integers = np.flatnonzero(problem.space.integer)

    def __call__(self, wanted: Matrix, priority: Matrix, lower: Matrix, upper: Matrix) -> Flags:
        """Narrows the bounds, and says where all fitted. An infinite priority leaves one free."""
        places = np.argsort(priority, axis=1)
        order = np.where(np.sort(priority, axis=1) < np.inf, self._integers[places], -1)
        choices = Choices(
            wanted, np.ascontiguousarray(order), lower, upper, np.ones(len(order), bool)
        )
        self._context.spend(0, _VISIT_WORK * round_integers(self._rounder, choices))
        return choices.consistent

    def bounds_with(self, x: Vector, held: Flags) -> tuple[Vector, Vector]:
        """What follows from holding those integers at x, as far as they fit together."""
        space, integers = self._context.problem.space, self._integers
        lower, upper = space.lower[None].copy(), space.upper[None].copy()
        # All at once is far quicker than one by one, which is for when they contradict.
        lower[0, integers[held]] = upper[0, integers[held]] = x[integers[held]]
        if not self(x[None].copy(), np.full((1, len(held)), np.inf), lower, upper)[0]:
            lower[0], upper[0], order = (
                space.lower,
                space.upper,
                self._context.generator.random(len(held)),
            )
            self(x[None].copy(), np.where(held, order, np.inf)[None], lower, upper)
        return lower[0], upper[0]


@subroutine
def _restrict(work: Rounder, j: int, lower: float, upper: float) -> bool:
    """Narrow one variable and propagate, or else leave everything as it was."""
    possible = narrow(work.network, work.current, work.queue, j, (lower, upper), 0.0)
    if propagate(work.network, work.current, work.queue, possible, _SWEEPS):
        copy_changes(work.queue, work.current, work.settled)
        return True
    copy_changes(work.queue, work.settled, work.current)
    return False


@subroutine
def _fix(work: Rounder, j: int, wanted: float) -> bool:
    for _ in range(_VALUES):
        lower, upper = work.current.lower[j], work.current.upper[j]
        value = min(max(np.floor(wanted + 0.5), lower), upper)
        if lower == upper or _restrict(work, j, value, value):
            return True
        above = value == lower or (value < upper and wanted >= value)
        for _ in range(2):
            low, high = (value + 1.0, math.inf) if above else (-math.inf, value - 1.0)
            if _restrict(work, j, low, high):
                break
            above = not above
        else:
            return False
    return False


@subroutine
def _attempt(work: Rounder, choices: Choices, point: int, give_up: bool) -> int:
    """Returns the place in the order of an integer that fitted nowhere, or -1."""
    for node in range(len(work.root.lower)):
        work.current.lower[node] = work.settled.lower[node] = work.root.lower[node]
        work.current.upper[node] = work.settled.upper[node] = work.root.upper[node]
    possible = True
    for j in range(choices.wanted.shape[1]):
        if work.network.integer[j]:
            fixed = choices.lower[point, j], choices.upper[point, j]
            possible &= narrow(work.network, work.current, work.queue, j, fixed, 0.0)
    if not propagate(work.network, work.current, work.queue, possible, _SWEEPS):
        copy_changes(work.queue, work.settled, work.current)
        return choices.order.shape[1]
    copy_changes(work.queue, work.current, work.settled)
    failed = -1
    for place in range(choices.order.shape[1]):
        j = choices.order[point, place]
        if j < 0 or work.halt[0]:
            break
        if not _fix(work, j, choices.wanted[point, j]):
            failed = place
            if give_up:
                break
    return failed


@kernel
def round_integers(work: Rounder, choices: Choices) -> int:
    """Returns the effort spent, in operands visited."""
    work, choices = shared(work), shared(choices)
    visits = work.queue.counts[3]
    for point in range(len(choices.wanted)):
        order, failed = choices.order[point], -1
        for attempt in range(_ATTEMPTS):
            failed = _attempt(work, choices, point, attempt < _ATTEMPTS - 1)
            if failed <= 0 or failed == len(order):
                break
            # What could not be placed last time is placed early; the first choice is the point.
            for place in range(failed, 1, -1):
                order[place], order[place - 1] = order[place - 1], order[place]
        choices.consistent[point] = failed < 0
        lower, upper = choices.lower[point], choices.upper[point]
        for j in range(len(lower)):
            if work.network.integer[j]:
                lower[j] = min(max(lower[j], work.current.lower[j]), upper[j])
                upper[j] = max(min(upper[j], work.current.upper[j]), lower[j])
            else:
                # The rows imply these bounds already. Right on top of them, they would leave a
                # barrier method no interior.
                low, high = work.current.lower[j], work.current.upper[j]
                room = _ROOM * min(high - low, 1.0 + min(abs(low), abs(high)))
                lower[j] = max(low - room, work.root.lower[j])
                upper[j] = min(high + room, work.root.upper[j])
        for j in order:
            if j >= 0:
                value = np.floor(choices.wanted[point, j] + 0.5)
                lower[j] = upper[j] = min(max(value, lower[j]), upper[j])
    return work.queue.counts[3] - visits
