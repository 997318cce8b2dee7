"""Drops the units that a design pays for and does not use, with all that the plant does held.

A unit's integer is lowered, and the rows that this upsets are mended in turn: by the other choice
of its disjunction, by what is nested in it, or by a cost that falls to zero and its totals.
"""

import numpy as np

from evominlp.metaheur._verification.expansion import ROUNDING, Site
from evominlp.translate._jit.arrays import Vector

_EFFORT, _LEAST_EFFORT = 60_000, 150  # entries that are looked at: for all units, and for each
_GAIN = 1e-9  # of the objective's terms


def without_idle_units(site: Site, x: Vector, trace: float) -> Vector:
    """x itself if there are none. `trace` is the share of its capacity that an idle one may use."""
    space = site.space
    mixed = site.entered_by(~space.integer) & site.is_row
    near = mixed | site.entered_by(space.integer & (site.by_column(mixed[site.rows]) > 0))
    units = space.integer & (site.by_column((near & site.is_row)[site.rows]) > 0)
    if not (units & (x > np.maximum(space.lower, 0))).any():
        return x
    chains, dropped = _Chains(site, x, trace), True
    units &= chains.lending | (space.upper <= 1)
    effort = max(_EFFORT // (int(np.count_nonzero(x[units])) + 1), _LEAST_EFFORT)
    while dropped:  # what is nested in a unit may have to go first
        dropped = False
        for unit in np.flatnonzero(units & (chains.gradient >= 0)).tolist():
            while chains.x[unit] > max(space.lower[unit], 0) and chains.drop(unit, effort):
                dropped = True
    return chains.x


class _Chains:
    def __init__(self, site: Site, x: Vector, trace: float) -> None:
        self._site, self.x, at = site, x, site.expand(x)
        self._values, self._slopes, self.gradient = at.values, at.slopes, site.gradient(at)
        self._margin = _GAIN * site.terms(at, site.own_sizes(x))[0]
        switching = (
            site.space.integer[site.columns] & site.entered_by(~site.space.integer)[site.rows]
        )
        self._switched = site.by_row(switching) > 0
        self._allowed = site.violations(at.values) + site.terms(at, 8 * ROUNDING * np.abs(x))
        self._allowed += trace * site.by_row(np.abs(at.slopes) * switching)
        # A number of units lends some row its capacity. Any other number is just a choice.
        self.lending = (
            site.by_column(site.is_row[site.rows] & (site.equality[site.rows] | (at.slopes < 0)))
            > 0
        )
        self._linear = site.by_column(~site.problem.constant_entries) == 0
        self._left = 0  # of the effort for one chain
        self._by_column = np.argsort(site.columns, kind="stable")
        self._starts = np.searchsorted(site.columns[self._by_column], np.arange(len(x) + 1))

    def drop(self, unit: int, effort: int) -> bool:
        """Lowers it by one, if that costs less and nothing else has to change."""
        site, moves, shifts = self._site, {unit: -1.0}, dict[int, float]()
        upset = self._upset_by(unit, -1.0, shifts)
        self._left = effort + 10 * len(shifts)
        while upset:
            row = upset.pop()
            if self._is_met(row, shifts[row]):
                continue
            if self._left < 0 or not (move := self._mending(row, moves, shifts)):
                return False
            moves[move[0]] = move[1]
            upset += self._upset_by(*move, shifts)
        for row in [row for row, shift in shifts.items() if shift < 0 and self._switched[row]]:
            self._release(row, moves, shifts)
        if shifts.get(0, 0.0) >= -self._margin and self._linear[list(moves)].all():
            return False
        x = self.x.copy()
        x[list(moves)] += list(moves.values())
        values = site.values.point(x)
        allowed = self._allowed + 8 * ROUNDING * np.abs(values - self._values)
        if (
            values[0] < self._values[0] - self._margin
            and (site.violations(values) <= allowed).all()
        ):
            self.x, self._values = x, values
        return self.x is x

    def _mending(
        self, row: int, moves: dict[int, float], shifts: dict[int, float]
    ) -> tuple[int, float] | None:
        """The column and change that meet the row and upset the fewest others."""
        site, space, starts = self._site, self._site.space, self._site.problem.rows.jacobian.starts
        entries = slice(starts[row], starts[row + 1])
        columns, excess = site.columns[entries], self._values[row] + shifts[row]
        changes, x = -excess / self._slopes[entries], self.x[columns]
        integer = space.integer[columns]
        if self._switched[row]:  # only a cost may give way, and only altogether
            fits = ~integer & (np.abs(x + changes) <= _GAIN * (np.abs(x) + 1))
            fits, changes = fits & self._linear[columns], -x
        else:
            changes = np.where(integer, np.sign(changes), changes)
            dearer = (self.gradient[columns] * changes > 0) & (changes > 0)
            fits = np.where(integer, ~dearer, self._linear[columns])
            fits &= integer | (np.abs(x + changes) < np.abs(x)) | (self.gradient[columns] != 0)
        fits &= (space.lower[columns] <= x + changes) & (x + changes <= space.upper[columns])
        fits &= np.isfinite(changes) & (changes != 0)
        options = [
            (len(self._upset_by(column, change, shifts, False)), column, change)
            for column, change in zip(columns[fits].tolist(), changes[fits].tolist(), strict=True)
            if column not in moves and self._left >= 0
        ]
        # A real that two other rows hold is a flow, and no cost.
        best = min(
            (each for each in options if each[0] < 2 or space.integer[each[1]]), default=None
        )
        return best and best[1:]

    def _release(self, row: int, moves: dict[int, float], shifts: dict[int, float]) -> None:
        """Lets a cost fall that this row alone has held up."""
        site, starts = self._site, self._site.problem.rows.jacobian.starts
        for entry in range(starts[row], starts[row + 1]):
            column, slope = int(site.columns[entry]), self._slopes[entry]
            if slope < 0 < self.gradient[column] and not site.space.integer[column]:
                change = max(-shifts[row] / slope, site.space.lower[column] - self.x[column])
                if column not in moves and not self._upset_by(column, change, shifts, False):
                    self._upset_by(column, moves.setdefault(column, change), shifts)

    def _upset_by(
        self, column: int, change: float, shifts: dict[int, float], made: bool = True
    ) -> list[int]:
        """A move that is made goes into `shifts`. The rows that are hardest to mend come last."""
        entries = self._by_column[self._starts[column] : self._starts[column + 1]]
        slopes = zip(self._site.rows[entries].tolist(), self._slopes[entries].tolist(), strict=True)
        new = {row: shifts.get(row, 0.0) + slope * change for row, slope in slopes}
        shifts.update(new if made else {})
        self._left -= len(new) + 2
        upset = [row for row, shift in new.items() if row and not self._is_met(row, shift)]
        return sorted(upset, key=self._switched.__getitem__)

    def _is_met(self, row: int, shift: float) -> bool:
        value = self._values[row] + shift
        excess = abs(value) if self._site.equality[row] else value
        return bool(excess <= self._allowed[row] + 8 * ROUNDING * abs(shift))
