"""Finds the switches that are paid for, and that no row needs to be on."""

import numpy as np

from evominlp.translate._jit.arrays import LANES, Flags, Matrix, Vector
from evominlp.translate._runtime.problem import Problem, row_of
from evominlp.translate._runtime.program import Evaluator

_IDLE = 1e-5  # of what a switch could let through


class IdleUnits:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._first_order = problem, Evaluator(problem.first_order, LANES)
        space, rows, columns = (
            problem.space,
            row_of(problem.rows.jacobian),
            problem.rows.jacobian.columns,
        )
        priced = np.isin(np.arange(problem.variables), columns[rows == 0])
        self.switches = priced & space.integer & (space.lower == 0) & (space.upper == 1)
        self._entries = np.flatnonzero(self.switches[columns] & (rows > 0))
        self._rows = rows[self._entries]

    def __call__(self, x: Matrix) -> tuple[Flags, Vector]:
        """Per point: which variables are such switches, and the objective without them."""
        (starts, columns), equality = self._problem.rows.jacobian, self._problem.rows.equality
        values, slopes = np.split(self._first_order.columns(x.T), [self._problem.outputs])
        after = values[self._rows] - slopes[self._entries]
        misses = np.where(equality[self._rows, None], np.abs(after), after)
        entries, points = np.nonzero(~(misses <= _IDLE * np.abs(slopes[self._entries])))
        saving = np.zeros(x.shape)
        saving[:, columns[: starts[1]]] = slopes[: starts[1]].T
        saving[points, columns[self._entries[entries]]] = 0.0
        idle = (saving > 0) & (x == 1) & self.switches
        return idle, values[0] - (saving * idle).sum(axis=1)
