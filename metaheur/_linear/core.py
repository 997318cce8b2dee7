"""The linear core of a problem: makes a linear model of it around a point, within given bounds."""

from typing import NamedTuple

import numpy as np

from evominlp.metaheur._core.context import Context
from evominlp.metaheur._linear.curves import Curves
from evominlp.metaheur._linear.draft import Columns, Draft, Entries
from evominlp.metaheur._linear.products import FEW_VALUES, write_products
from evominlp.metaheur._linear.program import Program
from evominlp.metaheur._linear.surfaces import Surfaces
from evominlp.metaheur._linear.switches import Switches
from evominlp.metaheur._linear.view import Style, View
from evominlp.translate._intervals.propagation import new_queue, tighten
from evominlp.translate._intervals.ranges import ranges_over_box
from evominlp.translate._jit.arrays import LANES, Flags, Indices, Matrix, Vector
from evominlp.translate._runtime.network import Bounds
from evominlp.translate._runtime.problem import Problem, row_of
from evominlp.translate._runtime.program import Evaluator
from evominlp.translate._runtime.schedule import needed_nodes
from evominlp.translate._structure.lifting import lift
from evominlp.translate._structure.sum_bounds import upper_bounds_of_sums
from evominlp.translate._structure.terms import above

_SLACK, _NARROW = 1e-9, 1e-8  # by which a row may be missed; a relative range that is no choice
_LARGEST = 1e7  # a wider range would make a big-M row meaningless to HiGHS
_GUESS = 4.0  # times the largest value seen, for a range that is not known
_ELASTIC_COST = 1e3  # of a missed row, against the dearest column
_RANK_NOISE = (0.01, 0.01, 3.0)  # mostly it only breaks ties; sometimes it mixes the kinds
_SETUP_WORK, _SETUP_NODE_WORK = 4e-3, 1e-6
_MODEL_WORK, _ENTRY_WORK, _VISIT_WORK = 2e-3, 1.2e-7, 1e-8


class Request(NamedTuple):
    x: Vector  # the point that it is made around
    lower: Vector  # per variable
    upper: Vector
    style: Style
    rank: Vector  # see `LinearCore.ranking`
    near: Flags | bool = True  # the variables whose terms are worth binaries
    others: Matrix | tuple[()] = ()  # good points, (points, variables)
    elastic: Flags | None = None  # the outputs that may be missed, at a price
    penalty: float = np.inf  # for a product that leaves its tangent, against the dearest column
    prices: Vector | None = None  # per variable, in place of the objective


def setup_work(problem: Problem) -> float:
    """About what it takes to make a LinearCore."""
    return _SETUP_WORK + _SETUP_NODE_WORK * (
        len(problem.network.integer) + len(problem.network.users)
    )


class LinearCore:
    """It keeps nothing from one model to the next."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self.lifted = problem, lift(problem)
        self._curves, self._surfaces = Curves(self.lifted), Surfaces(problem, self.lifted)
        self._queue = new_queue(self.lifted.network)
        lifted, count = self.lifted, problem.variables
        self._root = Bounds(*(np.full(len(lifted.step), end) for end in (-np.inf, np.inf)))
        self._root.lower[:count], self._root.upper[:count] = (
            s[:count] for s in problem.node_bounds
        )
        self._box = ranges = ranges_over_box(lifted.network, *(s[:count] for s in self._root))
        sums, most = upper_bounds_of_sums(lifted, problem.rows.equality, ranges)
        self._root.upper[sums] = most + _SLACK * (1 + np.abs(most))
        self._root = self._tightened(*problem.space[:2], None) or ranges
        self.switches = Switches(problem, lifted, self._root)
        self.first_order = Evaluator(problem.first_order, LANES)

        def under(*terms: Indices) -> Flags:
            return np.isin(
                np.arange(count), needed_nodes(lifted.network.graph, np.concatenate(terms))
            )

        self.curved = under(lifted.curves, lifted.surfaces)  # per variable, like the next
        self.nonlinear = self.curved | under(lifted.results)
        columns, rows = problem.rows.jacobian.columns, row_of(problem.rows.jacobian)
        # Only a variable that some row is linear in can be set by that row.
        self.set_by_rows = np.bincount(columns, problem.constant_entries & (rows > 0), count) > 0
        values = (self._root.upper - self._root.lower) / lifted.step
        few = values < FEW_VALUES - 0.5
        # Whether it matters how the nonconvex terms are followed.
        self.is_approximate = len(lifted.surfaces) > 0 or not (
            few[lifted.arguments].all() and few[lifted.products[1:]].any(axis=0).all()
        )

    def ranking(self, generator: np.random.Generator, narrow_first: bool = False) -> Vector:
        """Per node, from 0 to 1. Of the two factors of a product, the lower is the one to hold.

        Factors of one kind (flows, or fractions) are alike in range and in how many products they
        enter. So by either, in either direction, one kind tends to be held and the other left free.
        """
        width = np.fmin(self._root.upper - self._root.lower, _LARGEST)
        degree = np.bincount(self.lifted.products[1:].ravel(), minlength=len(width))
        rank = np.log1p([degree, np.abs(width)][generator.integers(2)]) * generator.choice([-1, 1])
        rank += generator.choice(_RANK_NOISE) * generator.random(len(rank))
        if narrow_first:
            rank = np.log1p(np.abs(width)) + _RANK_NOISE[0] * generator.random(len(rank))
        return (rank - rank.min()) / (np.ptp(rank) or 1.0)

    def fitted(self, nodes: Vector, rank: Vector) -> Vector:
        """The variables, with the lower factor of each product made to fit `nodes`."""
        triples, count = self.lifted.products, self._problem.variables
        w, u, v = np.where(rank[triples[1]] <= rank[triples[2]], triples, triples[[0, 2, 1]])
        size, implied = (
            np.bincount(u, each, len(rank))
            for each in (abs(nodes[v]), nodes[w] * np.sign(nodes[v]))
        )
        x = np.where(size > _NARROW, implied / size, nodes[: len(rank)])[:count]
        return np.clip(x, *self._problem.space[:2])

    def model(self, request: Request, context: Context) -> Program | None:
        """None if the rows cannot be met within the bounds."""
        problem, lifted = self._problem, self.lifted
        bounds = self.bounds(request.lower, request.upper, context, request.elastic)
        if bounds is None:
            return None
        view = self._view(request, bounds)
        draft = self._columns(view, bounds)
        if request.prices is not None:
            draft.own.cost[:] = np.pad(request.prices, (0, len(view.at) - problem.variables))
        self._curves.write(draft, view, context.generator)
        self._surfaces.write(draft, view, context.generator)
        write_products(lifted, draft, view, context.generator)
        self._write_rows(draft, view, request.elastic, context.scorer.weights)
        program = Program(draft, problem.variables)
        context.spend(1, _MODEL_WORK + _ENTRY_WORK * (program.drafted + len(view.at)))
        return program if program.is_consistent else None

    def bounds(
        self, lower: Vector, upper: Vector, context: Context, elastic: Flags | None = None
    ) -> Bounds | None:
        """Of all nodes, from those of the variables. None if the rows cannot be met."""
        visits = self._queue.counts[3]
        bounds = self._tightened(lower, upper, elastic)
        context.spend(0, _VISIT_WORK * (self._queue.counts[3] - visits))
        return bounds

    def _tightened(self, lower: Vector, upper: Vector, elastic: Flags | None) -> Bounds | None:
        lifted, count = self.lifted, self._problem.variables
        bounds = Bounds(*map(np.copy, self._root if elastic is None else self._box))
        for side in bounds:
            side[:count] = np.clip(side[:count], lower, upper)
        firm = np.arange(len(lifted.outputs)) > 0
        firm &= True if elastic is None else ~elastic
        np.minimum.at(bounds.upper, lifted.outputs[firm], _SLACK)
        np.maximum.at(bounds.lower, lifted.outputs[firm & self._problem.rows.equality], -_SLACK)
        if not tighten(lifted.network, bounds, self._queue, True):
            return None
        # Rounded to the values that it can take, a sum of integers may have only a few.
        step = np.where(lifted.step > 0, lifted.step, np.nan)
        origin = lifted.network.graph.numbers * (np.arange(len(step)) >= count)
        for side, sign in (bounds.lower, 1.0), (bounds.upper, -1.0):
            whole = origin + sign * step * np.ceil(sign * (side - origin) / step - 1e-6)
            np.copyto(side, whole, where=np.isfinite(whole))
        return bounds

    def _view(self, request: Request, bounds: Bounds) -> View:
        lifted, count, (lower, upper) = self.lifted, self._problem.variables, bounds
        x = np.clip(request.x, lower[:count], upper[:count])
        # Within what is left of a narrow range, zero is the value that no row is upset by.
        free = ~(upper - lower <= _NARROW * (1 + np.abs(np.clip(0.0, lower, upper))))
        x = np.where(free[:count] | (lower[:count] > 0) | (upper[:count] < 0), x, 0.0)
        varying = np.zeros((2, len(free)), bool)
        varying[:, :count] = free[:count], free[:count] & request.near
        free &= above(lifted.network.graph, varying[0])
        values = lifted.values.columns(np.vstack([x, *request.others]).T)
        at = np.nan_to_num(values[:, 0], posinf=0.0, neginf=0.0)
        at = np.where(lower <= upper, np.clip(at, lower, upper), at)
        guess = np.minimum(_GUESS * np.maximum(lifted.reach, 1.0), _LARGEST) + np.abs(at)
        known = (np.abs(bounds) < _LARGEST) & (lower <= upper)
        least, most = np.where(free, np.where(known, bounds, [-guess, guess]), at)
        return View(
            request.style,
            at,
            least,
            most,
            known[0] & known[1],
            free,
            above(lifted.network.graph, varying[1]),
            request.rank,
            request.penalty,
            values[:, 1:],
        )

    def _columns(self, view: View, bounds: Bounds) -> Draft:
        lifted, terms = self.lifted, self.lifted.terms.part(self.lifted.terms.rows == 0)
        known = (np.abs(bounds) < _LARGEST) | (np.arange(len(view.at)) < self._problem.variables)
        known[:, lifted.sums] = False  # theirs follow from their rows
        ends = np.where(known & (bounds.lower <= bounds.upper), bounds, [[-np.inf], [np.inf]])
        cost = np.nan_to_num(np.bincount(terms.nodes, terms.weights, len(view.at))).astype(float)
        lower, upper = np.where(view.free, ends, view.at)
        columns = Columns(
            lower, upper, view.at, lifted.network.integer, cost, np.full(len(cost), -1)
        )
        return Draft(columns, float(np.nan_to_num(terms.offsets[0])))

    def _write_rows(self, draft: Draft, view: View, elastic: Flags | None, weights: Vector) -> None:
        lifted, equality = self.lifted, self._problem.rows.equality
        terms, more = lifted.terms.part(lifted.terms.rows > 0), self.switches.strengthening
        limits = np.where(np.isfinite(terms.offsets), -terms.offsets, np.inf)
        entries: list[Entries] = [terms[:3]]
        # A sum with nothing free in it needs no row, and may be undefined inside a disjunct.
        idle = terms.by_row(view.free[terms.nodes]) == 0
        limits[0], limits[len(equality) :][idle[len(equality) :]] = np.inf, np.inf
        if elastic is None:
            # A term that is followed loosely may not take the value that another choice implies.
            firm = terms.by_row(above(lifted.network.graph, draft.loose)[terms.nodes]) == 0
            entries.append(more.part(firm[more.rows])[:3])
            limits[: len(equality)] -= more.offsets * firm[: len(equality)]
            hulls, redundant = self.switches.hulls
            draft.add_rows(-np.inf, -hulls.offsets, hulls[:3])
            limits[: len(equality)][redundant] = np.inf
        elif elastic.any():
            missed, dearest = view.at[lifted.outputs], np.abs(draft.own.cost).max() or 1.0
            prices = _ELASTIC_COST * dearest * weights / weights[elastic].mean()
            for sign, chosen in (1.0, elastic), (-1.0, elastic & equality):
                rows = np.flatnonzero(chosen)
                start = np.maximum(sign * missed[rows], 0.0)
                entries.append((rows, draft.add_columns(start, np.inf, False, prices[rows]), -sign))
            draft.is_exact = False
        equal = np.append(equality, np.ones(len(lifted.sums), bool)) & (limits < np.inf)
        draft.add_rows(np.where(equal, limits, -np.inf), limits, *entries)
