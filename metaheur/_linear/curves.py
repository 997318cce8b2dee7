"""Follows each function of one argument by straight pieces between points that lie on it.

A curve that is convex the way it is pressed needs no binary for that, and one over a few whole
numbers is followed exactly. Any other gets a few pieces with binaries, or just one line: its secant
from the lower bound through the point, as in dynamic slope scaling, or its slope there.
"""

import numpy as np

from evominlp.metaheur._linear.draft import Draft
from evominlp.metaheur._linear.view import Style, View
from evominlp.translate._jit.arrays import Flags, Indices, Matrix, Vector, indices
from evominlp.translate._runtime.operations import Operation
from evominlp.translate._runtime.program import Evaluator
from evominlp.translate._runtime.schedule import build_program
from evominlp.translate._structure.lifting import Lifted
from evominlp.translate._structure.terms import owners_of

# Breakpoints after the point itself and the two ends, in the order in which they are granted: as
# shares of the range from its lower end, and to either side of the point.
_ACROSS = np.array([0.2, 0.5, 0.05, 0.75, 0.35, 0.01, 0.9])
_AROUND = np.array([0.12, -0.12, 0.04, -0.04, 0.01, -0.01])
_POINTS = 3 + len(_ACROSS) + len(_AROUND)
_JITTER = 0.2  # so that two models around one point differ
_BINARIES, _MOST_PIECES = 120, 7  # for the pieces of all nonconvex curves, and of one
_HUGE, _ROUNDING, _APART = 1e9, 1e-9, 1e-6


class Curves:
    def __init__(self, lifted: Lifted) -> None:
        self._lifted, graph = lifted, lifted.network.graph
        self._arguments, self._place = np.unique(lifted.arguments, return_inverse=True)
        # In this graph the arguments are the variables.
        cut = np.isin(np.arange(len(graph.operations)), self._arguments)
        kept = ~cut[owners_of(graph)]
        graph = graph._replace(
            operations=np.where(cut, Operation.VARIABLE, graph.operations),
            starts=indices(np.append(0, np.cumsum(np.diff(graph.starts) * ~cut))),
            operands=graph.operands[kept],
            weights=graph.weights[kept],
        )
        self._heights = Evaluator(build_program(graph, self._arguments, lifted.curves, 0), _POINTS)

    def write(self, draft: Draft, view: View, generator: np.random.Generator) -> None:
        lifted = self._lifted
        live = np.flatnonzero(view.free[lifted.arguments])
        if not len(live):
            return
        grid, listed = self._breakpoints(view, generator)
        heights = self._heights.columns(grid)[live]
        grid, listed = grid[self._place[live]], listed[self._place[live]]
        terms, arguments = lifted.curves[live], lifted.arguments[live]
        # A term in a disjunct must not keep its argument from where it is undefined.
        defined = np.abs(heights) < _HUGE
        usable = defined | ~lifted.network.required[terms, None]
        ends = (
            f.reduce(np.where(defined, heights, np.nan), 1, keepdims=True)
            for f in (np.fmin, np.fmax)
        )
        heights = np.nan_to_num(np.clip(np.nan_to_num(heights), *ends))
        down, up = lifted.pressed_down[terms], lifted.pressed_up[terms]
        falls, rises = _slope_changes(grid, heights, usable)
        easy = ~(down & falls | up & rises)

        pieced = ~easy & ~listed & view.near[arguments] & (not view.style.is_local)
        pieces = min(_BINARIES // max(pieced.sum(), 1) + 1, _MOST_PIECES)
        pieced &= (pieces > 1) | (view.style is Style.RELAXED)
        usable[pieced, pieces + 1 :] = False
        usable[pieced, 1:3] = (defined | ~lifted.network.required[terms, None])[pieced, 1:3]
        straight = ~(easy | listed | pieced) | (usable.sum(axis=1) < 2)
        draft.is_exact &= bool(listed.all() and defined[usable].all() and not straight.any())
        _write_lines(
            draft,
            (terms[straight], arguments[straight]),
            grid[straight],
            np.where(defined, heights, np.nan)[straight],
            ((down != up) | (generator.random() < 0.5))[straight],
        )
        owners, g, f = _in_order(grid, heights, usable & ~straight[:, None])
        _write_pieces(draft, view, (terms, arguments), (owners, g, f), ~easy, listed)

    def _breakpoints(self, view: View, generator: np.random.Generator) -> tuple[Matrix, Flags]:
        """Per argument, and whether those are all the values that it can take."""
        nodes = self._arguments
        at, lower, upper, step = (
            each[nodes, None] for each in (view.at, view.lower, view.upper, self._lifted.step)
        )
        at, unit = np.clip(at, lower, upper), np.where(step > 0, step, 1.0)
        across, around = (
            shares * (upper - lower) * (1 + _JITTER * generator.uniform(-1, 1, len(shares)))
            for shares in (_ACROSS, _AROUND)
        )
        # Whole numbers near the lower end and near the point matter most, however wide the range.
        across[:, [2, 5]] = np.where(step > 0, [1, 2] * step, across[:, [2, 5]])
        around[:, 2:] = np.where(step > 0, [2, -2, 1, -1] * step, around[:, 2:])
        grid = np.hstack([at, lower, upper, lower + across, at + around])
        grid = np.where(step > 0, lower + unit * np.rint((grid - lower) / unit), grid)
        listed = (step > 0) & (upper - lower < (_POINTS - 0.5) * step) & view.bounded[nodes, None]
        grid = np.where(listed, lower + step * np.arange(_POINTS), grid)
        return np.clip(grid, lower, upper), listed[:, 0]


def _in_order(grid: Matrix, heights: Matrix, usable: Flags) -> tuple[Indices, Vector, Vector]:
    """The distinct usable breakpoints, curve by curve and from left to right."""
    order = np.argsort(grid, axis=1, kind="stable")
    owners, places = np.nonzero(np.take_along_axis(usable, order, 1))
    g, f = grid[owners, order[owners, places]], heights[owners, order[owners, places]]
    distinct = np.ones(len(g), bool)
    distinct[1:] = (np.diff(owners) > 0) | (np.diff(g) > _ROUNDING * (1 + np.abs(g[1:])))
    return owners[distinct], g[distinct], f[distinct]


def _slope_changes(grid: Matrix, heights: Matrix, usable: Flags) -> tuple[Flags, Flags]:
    """Per curve, whether its slope falls anywhere, and whether it rises."""
    owners, g, f = _in_order(grid, heights, usable)
    inner = np.flatnonzero(owners[:-2] == owners[2:]) + 1
    share = (g[inner] - g[inner - 1]) / (g[inner + 1] - g[inner - 1])
    sag = f[inner - 1] + share * (f[inner + 1] - f[inner - 1]) - f[inner]
    noise = _ROUNDING * (np.abs(f[inner - 1]) + np.abs(f[inner + 1]))
    falls, rises = (np.bincount(owners[inner], s > noise, len(grid)) > 0 for s in (-sag, sag))
    return falls, rises


def _write_lines(
    draft: Draft, nodes: tuple[Indices, Indices], grid: Matrix, heights: Matrix, secant: Flags
) -> None:
    """Through the first breakpoint that has a height, and one of the ends or the nearest other."""
    (terms, arguments), each = nodes, np.arange(len(grid))
    first = np.argmax(np.isfinite(heights), axis=1)
    g, f = grid[each, first], np.nan_to_num(heights[each, first])
    distance = np.abs(grid - g[:, None])
    apart = np.isfinite(heights) & (distance > _APART * np.ptp(grid, axis=1, keepdims=True))
    second = np.argmin(np.where(apart, np.where(secant[:, None], 0.0, distance), np.inf), axis=1)
    slopes = (heights[each, second] - f) / (grid[each, second] - g)
    slopes = np.where(apart.any(axis=1), slopes, 0.0)
    draft.loosen(terms)
    draft.loose[terms[secant]] = False  # it is right at the lower bound, where a unit is off
    draft.add_each(f - slopes * g, f - slopes * g, (1.0, terms), (-slopes, arguments))


def _write_pieces(
    draft: Draft,
    view: View,
    nodes: tuple[Indices, Indices],
    breakpoints: tuple[Indices, Vector, Vector],
    ordered: Flags,
    listed: Flags,
) -> None:
    """The incremental model: a column for the share of each piece that has been passed."""
    (terms, arguments), (owners, g, f) = nodes, breakpoints
    curves, firsts, rows = np.unique(owners, return_index=True, return_inverse=True)
    left = np.flatnonzero(owners[:-1] == owners[1:])
    of_piece, widths = owners[left], g[left + 1] - g[left]
    passed = np.clip((view.at[arguments[of_piece]] - g[left]) / widths, 0.0, 1.0)
    later = np.diff(of_piece, prepend=-1) == 0
    shares = draft.add_columns(passed, 1.0, (ordered & listed)[of_piece], chained=later)
    last = np.diff(of_piece, append=-1) != 0
    draft.own.follows[arguments[of_piece[last]]] = shares[last]
    each = np.arange(len(curves))
    draft.own.lower[terms[curves]], draft.own.upper[terms[curves]] = -np.inf, np.inf
    for values, columns in (g, arguments), (f, terms):
        steps = rows[left], shares, values[left] - values[left + 1]
        draft.add_rows(values[firsts], values[firsts], (each, columns[curves], 1.0), steps)
    joints = np.flatnonzero((of_piece[:-1] == of_piece[1:]) & ordered[of_piece[1:]])
    whole, joints = joints[listed[of_piece[joints]]], joints[~listed[of_piece[joints]]]
    draft.add_each(-np.inf, 0.0, (1.0, shares[whole + 1]), (-1.0, shares[whole]))
    later = np.diff(of_piece[joints], prepend=-1) == 0
    gates = draft.add_columns(1.0 * (passed[joints + 1] > 0), 1.0, True, chained=later)
    draft.add_each(-np.inf, 0.0, (1.0, shares[joints + 1]), (-1.0, gates))
    draft.add_each(-np.inf, 0.0, (1.0, gates), (-1.0, shares[joints]))
