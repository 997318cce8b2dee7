"""Looks for good whole points of a program by dives: round some integers, propagate, solve again.

HiGHS's own branch and bound spends seconds on cuts before it gives a first point. A dive is after
points and not a bound. It rounds as many integers at a time as its work requires, and where there
is work to spare it is a plain branch and bound.
"""

import heapq
import itertools
from typing import NamedTuple

import numpy as np

from evominlp.metaheur._core.archive import margin
from evominlp.metaheur._core.context import Context
from evominlp.metaheur._linear.fixing import Choices, Fixing
from evominlp.metaheur._linear.program import Found, Program
from evominlp.metaheur._linear.relaxation import Relaxation, Vertex
from evominlp.metaheur._linear.switches import Switches
from evominlp.translate._jit.arrays import Indices, Vector
from evominlp.translate._runtime.network import Bounds

_WHOLE = 1e-6
_GAIN = 1e-5  # relative, that a further point must bring
_ROOT_WORK, _OVERRUN = 6.0, 2.2  # times the work given: for the first LP, and to end a first dive
_CUT_SHARE = 0.4  # of the work
_THRESHOLDS = (0.15, 0.6)  # a switch that is on by more than one drawn from these is rounded up
_LAST_THRESHOLD = 1e-4  # in their place, once a dive with no point to fall back on is overdue
_GUIDED, _GUIDANCE = 0.3, (0.7, 0.1)  # a chance; the thresholds for one that was off, and on
_PEERS = 0.3  # of the greatest influence among the fractional: those with less must wait
_COSTLY = 0.15  # of the way to the cutoff: after such a step the other branch is tried too
_LEAST_STEPS = 6  # that a dive plans for, however little work is left
_BACKTRACKS = 4  # from a dead end, before a dive begins higher up


class _Node(NamedTuple):
    bound: float
    number: int
    bounds: Bounds
    choice: Choices | None  # that is yet to be made


def dive(
    program: Program, switches: Switches, context: Context, cutoff: float, work: float
) -> Found:
    """The best point that it finds. Without a cutoff, there may be a generous one beside it."""
    return _Dives(program, switches, context, cutoff, work).run()


class _Dives:
    def __init__(
        self, program: Program, switches: Switches, context: Context, cutoff: float, work: float
    ) -> None:
        self._program, self._context, self._cutoff = program, context, cutoff
        self._switches, self._work, self._began = switches, work, context.accounts.work
        self._lp = Relaxation(program, context)
        self._best: Vertex | None = None
        # With every unit that the root uses. Pruning that is often the way to the best plant.
        self._generous: Vertex | None = None
        self._open, self._numbers = list[_Node](), itertools.count()
        self._complete, self._first, self._cutoff_given = True, True, cutoff < np.inf
        columns, count = program.columns, len(switches.rest)
        own, places = program.places < count, program.places % count
        self._is_inverted = own & (switches.rest[places] == columns.upper)
        self._signs = np.where(self._is_inverted, -1.0, 1.0) * columns.integer
        self._is_unit = columns.integer & (~own | switches.is_unit[places])
        entries = np.bincount(program.matrix.indices, minlength=len(own))
        self._influence = np.where(own, np.maximum(switches.influence[places], entries), entries)

    def run(self) -> Found:
        program, lp = self._program, self._lp
        root = lp.solve(*program.columns[:2], self._cutoff, _ROOT_WORK * self._work)
        self._step_work = 0.05 * self._spent()
        if root and program.columns.integer.any():
            self._fix = Fixing(program, self._context)
            root = self._search(self._fix.root, root) or root
        elif root:
            self._best = root
        finished = self._complete and not lp.gave_up and not self._has_open_nodes()
        ends = sorted(filter(None, (self._generous, self._best)), key=lambda end: -end.objective)
        return program.found([end.z for end in ends], finished, root.z if root else None)

    def _search(self, bounds: Bounds, root: Vertex | None) -> Vertex | None:
        """Returns the root's optimum after its cuts."""
        if root and not self._cutoff_given:
            began = self._context.accounts.work
            with self._lp.aside():
                self._generous = self._rounded_up(root, np.inf)
            self._began += self._context.accounts.work - began
        work = _CUT_SHARE * self._work - self._spent(), _ROOT_WORK * self._work
        root = root and self._lp.tightened(root, self._switches.implied, self._cutoff, *work)
        self._began, self._root_solves = self._context.accounts.work, self._lp.solves
        if root:
            self._plunge(bounds, root)
        self._first = False
        if self._best and self._cutoff_given:
            self._work = min(self._work, 2 * self._spent())
        while self._has_open_nodes() and self._may_go_on():
            if state := self._visit(heapq.heappop(self._open)):
                self._plunge(*state)
        return root

    def _plunge(self, bounds: Bounds, vertex: Vertex) -> None:
        """From one node down to a whole point, or to a dead end."""
        generator, columns = self._context.generator, self._program.columns
        thresholds = np.full(len(vertex.z), np.exp(generator.uniform(*np.log(_THRESHOLDS))))
        if self._cutoff < np.inf and generator.random() < _GUIDED:
            was_on = (columns.start > vertex.z) != self._is_inverted
            thresholds = np.take(_GUIDANCE, was_on)
        thresholds = np.where(self._is_inverted, 1 - thresholds, thresholds)
        pace, backtracks = 1.0, 0
        while len(order := self._order(vertex.z, thresholds)):
            if not self._may_go_on():
                self._complete = False
                return
            if self._spent() > self._work and not self._cutoff_given:
                # Rounding a number of units down only moves its fraction to another period.
                thresholds = np.where(self._is_inverted, 1 - _LAST_THRESHOLD, _LAST_THRESHOLD)
                order = self._order(vertex.z, thresholds)
            chosen = order[: max(int(pace * self._batch(len(order))), 1)]
            upward = vertex.z[chosen] % 1 > thresholds[chosen]
            state = self._visit(self._child(bounds, vertex, chosen, upward))
            if len(chosen) > 1 and not state:
                pace /= 4
                continue
            pace, other = min(1.5 * pace, 1.0), self._child(bounds, vertex, chosen[:1], ~upward[:1])
            self._complete &= len(chosen) == 1
            if len(chosen) == 1 and (not state or self._is_costly(vertex, state[1])):
                state = self._better_of(state, self._visit(other))
            else:
                heapq.heappush(self._open, other)
            while not state and backtracks < _BACKTRACKS and self._open and self._may_go_on():
                backtracks += 1
                state = self._visit(self._latest())
            if not state:
                return
            bounds, vertex = state
        self._best = vertex = vertex if self._complete else self._trimmed(vertex)
        self._cutoff = vertex.objective - margin(vertex.objective, _GAIN)

    def _trimmed(self, leaf: Vertex) -> Vertex:
        """Without what was rounded up early, and has been made needless since."""
        columns, whole = self._program.columns, np.rint(leaf.z)
        ends = np.where(self._is_inverted, [whole, columns.upper], [columns.lower, whole])
        lower, upper = np.where(self._is_unit, ends, columns[:2])
        vertex = self._lp.solve(lower, upper, leaf.objective, self._work)
        return (vertex and self._rounded_up(vertex, leaf.objective)) or leaf

    def _rounded_up(self, vertex: Vertex, cutoff: float) -> Vertex | None:
        """With every unit that it uses at all. It is dear, but takes one LP."""
        units = np.flatnonzero(self._is_unit)
        needed = (self._signs * np.ceil(self._signs * vertex.z - _WHOLE))[units]
        order = np.argsort(-np.abs(vertex.z[units] - np.where(self._is_inverted[units], 1, 0)))
        choices = Choices(units[order], needed[order], needed[order])
        bounds = self._fix(self._fix.root, choices)
        found = bounds and self._lp.solve(*bounds, cutoff, self._work)
        whole = found and (np.abs(found.z - np.rint(found.z)) <= _WHOLE)[self._signs != 0].all()
        return found if whole else None

    def _order(self, z: Vector, thresholds: Vector) -> Indices:
        """The integers that may be rounded now, the surest first."""
        columns, fraction = self._program.columns, z % 1
        fractional = columns.integer & (np.minimum(fraction, 1 - fraction) > _WHOLE)
        self._undecided = int(fractional.sum())
        ready = np.flatnonzero(fractional & ~np.append(fractional, False)[columns.follows])
        if self._spent() < self._work:
            ready = ready[self._influence[ready] >= _PEERS * self._influence[ready].max(initial=0)]
        f, threshold = fraction[ready], thresholds[ready]
        doubt = np.minimum(f / threshold, (1 - f) / (1 - threshold))
        return ready[np.argsort(doubt * self._context.generator.uniform(0.7, 1.3, len(f)))]

    def _batch(self, ready: int) -> float:
        """So many at a time, and the dive will end when its work does."""
        solves = self._lp.solves - self._root_solves
        step = (self._spent() + self._step_work) / (solves + 1)
        steps = max((self._work - self._spent()) / step, _LEAST_STEPS)
        return min(2 * self._undecided / steps, 0.5 * ready)

    def _child(self, bounds: Bounds, vertex: Vertex, columns: Indices, upward: np.ndarray) -> _Node:
        below = np.floor(vertex.z[columns])
        ends = np.where(upward, below + 1, -np.inf), np.where(upward, np.inf, below)
        return _Node(vertex.objective, next(self._numbers), bounds, Choices(columns, *ends))

    def _visit(self, node: _Node) -> tuple[Bounds, Vertex] | None:
        bounds = self._fix(node.bounds, node.choice) if node.choice else node.bounds
        if bounds is None or node.bound >= self._cutoff:
            return None
        vertex = self._lp.solve(*bounds, self._cutoff, _OVERRUN * self._work)
        return vertex and (bounds, vertex)

    def _is_costly(self, parent: Vertex, child: Vertex) -> bool:
        room = min(self._cutoff - parent.objective, margin(parent.objective, 0.1))
        return child.objective - parent.objective > _COSTLY * room

    def _better_of(self, *states: tuple[Bounds, Vertex] | None) -> tuple[Bounds, Vertex] | None:
        """The other waits."""
        ranked = sorted(filter(None, states), key=lambda state: state[1].objective)
        for bounds, vertex in ranked[1:]:
            heapq.heappush(self._open, _Node(vertex.objective, next(self._numbers), bounds, None))
        return ranked[0] if ranked else None

    def _latest(self) -> _Node:
        node = self._open.pop(max(range(len(self._open)), key=lambda k: self._open[k].number))
        heapq.heapify(self._open)
        return node

    def _has_open_nodes(self) -> bool:
        return bool(self._open) and self._open[0].bound < self._cutoff

    def _spent(self) -> float:
        return self._context.accounts.work - self._began

    def _may_go_on(self) -> bool:
        """The less there is to fall back on, the longer a first dive may take."""
        has_design = self._generous or self._context.archive.feasible
        need = 1 if self._cutoff_given else 2 if has_design else 3
        limit = self._work * (_OVERRUN**need if self._first else 1.0)
        return self._spent() < limit and not self._context.monitor.halt[0]
