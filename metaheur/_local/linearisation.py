"""Integer steps from HiGHS, on the model linearised at a point.

Holding one factor of every product makes a bilinear model exactly linear. So a set of variables
that covers all the nonlinearity is held near the point, and the rest are left free.
"""

from typing import NamedTuple

import numpy as np

from evominlp.metaheur._local.highs import new_highs, run_highs
from evominlp.translate._jit.arrays import LANES, Flags, Matrix, Vector
from evominlp.translate._runtime.problem import Problem, row_of
from evominlp.translate._runtime.program import Evaluator

_NODES = 60  # of branch and bound: a neighbourhood that needs more is too large
_STEEPEST, _FLATTEST = 1e9, 1e-6  # slopes and row sizes that HiGHS can still work with
_RANK_NOISE = (0.01, 0.01, 3.0)  # mostly it only breaks ties; sometimes it mixes the kinds
_SETUP_WORK, _ENTRY_WORK, _ITERATION_WORK, _ITERATION_ENTRY_WORK = 4e-3, 4e-6, 9e-5, 2e-8
_ELASTIC_COST = 100.0  # for a nonlinear row's miss, with rows and objective scaled to 1


class Step(NamedTuple):
    points: Matrix  # the best first; there may be none
    finished: bool  # nothing better lies in this neighbourhood
    work: float


class Linearisation:
    def __init__(self, problem: Problem, halt: Flags) -> None:
        self._problem, self._halt = problem, halt
        self._first_order = Evaluator(problem.first_order, LANES)
        self._rows = row_of(problem.rows.jacobian)
        varying = self._rows[~problem.constant_entries]
        self._nonlinear = np.bincount(varying, minlength=problem.outputs) > 0
        self._pairs = np.array([row_of(problem.hessian), problem.hessian.columns])

    def coupled(self) -> Flags:
        return np.isin(np.arange(self._problem.variables), self._pairs)

    def cover(self, generator: np.random.Generator) -> Flags:
        """Of each pair of variables that the Hessian couples, one."""
        problem, (first, second) = self._problem, self._pairs
        covered = np.zeros(problem.variables, bool)
        if not problem.has_hessian:
            covered[problem.rows.jacobian.columns[~problem.constant_entries]] = True
            return covered
        # Variables of one kind (flows, or fractions) are alike in range, so by range or by
        # degree, in either direction, one kind tends to be held and the other left free.
        degree = np.bincount(self._pairs.ravel(), minlength=problem.variables)
        width = problem.space.box_upper - problem.space.box_lower
        rank = np.log1p([degree, width][generator.integers(2)]) * generator.choice([-1, 1])
        rank += generator.choice(_RANK_NOISE) * generator.random(problem.variables)
        covered[np.where(rank[first] > rank[second], first, second)] = True
        return covered

    def step(self, x: Vector, lower: Vector, upper: Vector, move_on: bool, seconds: float) -> Step:
        """Solve within these bounds. With `move_on`, the binaries must not all stay as they are."""
        problem, count = self._problem, len(x)
        (starts, columns), integer = problem.rows.jacobian, problem.space.integer
        values, slopes = np.split(self._first_order.point(x), [problem.outputs])
        slopes = np.clip(np.nan_to_num(slopes), -_STEEPEST, _STEEPEST)
        sizes = np.full(problem.outputs, _FLATTEST)
        scale = np.minimum(np.maximum(np.abs(x), 1.0), problem.space.upper - problem.space.lower)
        np.maximum.at(sizes, self._rows, np.abs(slopes) * scale[columns])
        limits = np.bincount(self._rows, slopes * x[columns], problem.outputs) - values
        defined = np.isfinite(limits)

        solver = new_highs({**_OPTIONS, "time_limit": float(seconds)})
        cost = np.bincount(columns[: starts[1]], slopes[: starts[1]], count) / sizes[0]
        solver.addCols(count, cost, lower, upper, 0, [], [], [])
        solver.addRows(
            problem.outputs - 1,
            np.where(defined & problem.rows.equality, limits, -np.inf)[1:],
            np.where(defined, limits, np.inf)[1:],
            len(columns) - starts[1],
            starts[1:-1] - starts[1],
            columns[starts[1] :],
            slopes[starts[1] :],
        )
        for sign, rows in (-1.0, self._nonlinear), (1.0, self._nonlinear & problem.rows.equality):
            soft = np.flatnonzero(rows[1:])
            ones = np.ones(len(soft))
            costs = _ELASTIC_COST / sizes[1:][soft]
            solver.addCols(
                len(soft),
                costs,
                0 * ones,
                np.inf * ones,
                len(soft),
                np.arange(len(soft)),
                soft,
                sign * ones,
            )
        whole = np.flatnonzero(integer)
        solver.changeColsIntegrality(len(whole), whole, np.ones(len(whole), np.uint8))
        free = whole[(lower < upper)[whole]]
        if move_on and len(free) and (upper - lower)[free].max() == 1:
            signs = np.where(x[free] > lower[free], -1.0, 1.0)
            solver.addRow(1 + signs @ x[free], np.inf, len(free), free, signs)
        elif not move_on:
            solver.setSolution(len(whole), whole, x[whole])
        solver.cbMipInterrupt += lambda event: event.interrupt(bool(self._halt[0]))
        run_highs(solver)

        found = [solution.col_value[:count] for solution in solver.getSavedMipSolutions()]
        if not len(whole) and solver.getSolution().value_valid:
            found = [solver.getSolution().col_value[:count]]
        points = np.reshape(found[::-1], (-1, count))
        points = np.clip(np.where(integer, np.rint(points), points), lower, upper)
        report = solver.getInfo()
        iteration = _ITERATION_WORK + _ITERATION_ENTRY_WORK * len(columns)
        work = _SETUP_WORK + _ENTRY_WORK * len(columns) + report.simplex_iteration_count * iteration
        return Step(points[np.isfinite(points).all(axis=1)], report.mip_node_count < _NODES, work)


# The search supplies the breadth. Each step should be quick, and needs no proof.
_OPTIONS = {
    "mip_max_nodes": _NODES,
    "mip_rel_gap": 1e-5,
    "mip_abs_gap": 0.0,
    "mip_improving_solution_save": True,
    "mip_pscost_minreliable": 0,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
