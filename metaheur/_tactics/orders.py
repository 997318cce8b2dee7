"""Orders in which to set the variables of a design free. Those with equal ranks go together.

The user's own index sets and disjunctions give the most telling ones: all that belongs to a few
sites, or to a window of periods.
"""

import numpy as np

from evominlp.metaheur._tactics.state import SearchState
from evominlp.translate._jit.arrays import Flags, Vector
from evominlp.translate._runtime.problem import row_of

_LEAST_POSITIONS, _LEAST_COVER = 3, 0.1  # of an axis; the share of the decisions that it labels
_WINDOW = 0.5  # the chance that positions are taken in a row, as periods would be
_FEW = 12  # integers
_FEW_APART = 0.25  # a share of the decisions
_SAME = 1e-3
_PEERS = 2.0  # switches whose influences are within this ratio stand for things of one kind
_MOVES = ("open", "close", "exchange")
_UNGUIDED = 0.1  # the weight of a switch on which the relaxation agrees, against 1 for another


class Orders:
    def __init__(self, search: SearchState, x: Vector, missed: Flags | None) -> None:
        """`missed` are the outputs that x violates, if there are any."""
        self._search, self._x, self._generator = search, x, search.generator
        core, problem, integer = search.core, search.context.problem, search.space.integer
        self._labels, self._switches = problem.labels, core.switches
        self.decisions = integer | core.nonlinear
        self.decisions |= not self.decisions.any()
        self.on = self.decisions & (np.abs(x - core.switches.rest) > _SAME)
        self._seeds = self.on
        if missed is not None:
            jacobian = problem.rows.jacobian
            self._seeds = np.bincount(jacobian.columns, missed[row_of(jacobian)], len(x)) > 0
        self._axes, self.unlabelled = [], np.zeros(len(x), bool)
        if self._labels is not None:
            axes, positions = (
                each[self.decisions[self._labels.variables]] for each in self._labels[1:]
            )
            self._axes = [
                int(axis)
                for axis in np.flatnonzero(np.bincount(axes) >= _LEAST_COVER * self.decisions.sum())
                if np.count_nonzero(np.bincount(positions[axes == axis])) >= _LEAST_POSITIONS
            ]
            indexed = np.isin(self._labels.axes, self._axes) & (self._labels.axes > 0)
            # A few choices that belong to no site or period bear on all of them.
            self.unlabelled = integer & (np.bincount(self._labels.variables, indexed, len(x)) == 0)
            self.unlabelled &= indexed.any() and self.unlabelled.sum() <= _FEW
        self.kinds: list[str | int] = ["rows", "relaxation", "mate", *self._axes]
        self.kinds += ["two axes"] * (len(self._axes) > 1)
        self.kinds += _MOVES if core.switches.binary.any() else ()

    def of_kind(self, kind: str | int) -> tuple[Vector, Flags]:
        """The rank of each variable, and the binaries that must take their other value."""
        search, generator = self._search, self._generator
        if kind in _MOVES:
            return self._around_switches(kind)
        if kind == "rows":
            order = self._by_rows(self._seeds)
        elif kind == "relaxation":  # as in RINS
            order = self._by_difference(self._x if search.relaxed is None else search.relaxed)
        elif kind == "mate":
            order = self._by_difference(search.pool.x[generator.integers(len(search.pool) or 1)])
        elif kind == "two axes":
            axes = generator.choice(self._axes, 2, replace=False)
            order = np.nan_to_num(np.fmax(*map(self._by_axis, axes)), nan=1.0)
        else:
            order = self._by_axis(int(kind))
            # What has no place on this axis may go first, unless it is much of the model.
            few = np.isnan(order[self.decisions]).mean() < _FEW_APART
            order = np.nan_to_num(order, nan=generator.choice([0.0, 1.0]) if few else 1.0)
        return order, np.zeros(len(order), bool)

    def _by_axis(self, axis: int) -> Vector:
        """From 0 to 1, beginning at a position where something is on; NaN without a position."""
        assert self._labels is not None
        variables, positions = (each[self._labels.axes == axis] for each in self._labels[::2])
        active = np.bincount(positions, self._seeds[variables]) > 0
        ranks = self._generator.random(len(active))
        first = np.argmax(active + ranks)
        if self._generator.random() < _WINDOW:
            ranks = np.abs(np.arange(len(active)) - first) + 0.5 * ranks
        else:
            # However few are in use, they come up as often as the others.
            ranks *= np.where(active, active.mean(), 1 - active.mean())
            ranks[first] = -1.0
        order = np.full(len(self._x), np.nan)
        np.fmin.at(order, variables, (np.argsort(np.argsort(ranks)) / len(ranks))[positions])
        return order

    def _by_rows(self, seeds: Flags) -> Vector:
        """From 0 to 1, outwards through the rows from one of the seeds."""
        count, noise = len(seeds), self._generator.random(len(seeds))
        first = np.array([np.argmax(seeds + noise)])
        ranks = self._search.regions(first, 0.5 * count, 0.5 * count)[0]
        return np.where(ranks > 0, ranks / count, 0.5 + 0.5 * noise)

    def _by_difference(self, other: Vector) -> Vector:
        """Those in which the other point differs come first, beginning in one part of the plant."""
        x, axis = self._x, self._generator.integers(len(self._axes) + 1)
        within = self._by_axis(self._axes[axis - 1]) if axis else self._by_rows(self._seeds)
        same = np.abs(x - other) <= _SAME * (1 + np.abs(x) * ~self._search.space.integer)
        return np.nan_to_num(within, nan=self._generator.random()) + same

    def _around_switches(self, move: str | int) -> tuple[Vector, Flags]:
        """Opens, closes or exchanges a unit. Its peers stay, and what is nested in it is freed."""
        switches, generator, count = self._switches, self._generator, len(self._x)
        side = self.on == (move != "open")
        weights = switches.binary * (side + 1e-9) * (switches.influence + 1.0) ** 2
        relaxed = self._x if self._search.relaxed is None else self._search.relaxed
        doubt = _UNGUIDED + np.abs(relaxed - self._x)
        weights *= doubt
        first = generator.choice(count, p=weights / weights.sum())
        ratio = (switches.influence + 1) / (switches.influence[first] + 1)
        peers, turned = switches.binary & (ratio > 1 / _PEERS), np.arange(count) == first
        rivals = np.flatnonzero(peers & (ratio < _PEERS) & (self.on != self.on[first]))
        if len(rivals) and move == "exchange":
            turned[generator.choice(rivals, p=doubt[rivals] / doubt[rivals].sum())] = True
        akin = switches.with_partners(turned, self._x)
        if (labels := self._labels) is not None:
            places = labels.axes * count + labels.positions
            akin[labels.variables[np.isin(places, places[turned[labels.variables]])]] = True
        order = self._by_rows(turned)
        # What the move itself implies must be free to follow.
        follows = turned[switches.implied.switches]
        akin[switches.implied.nodes[follows]] = True
        return np.where(akin, 0.0, np.where(peers, np.inf, order)), turned
