"""Steps from HiGHS, on a linear model of the problem.

Holding one factor of every product makes a bilinear term exactly linear. So a set of variables that
covers the nonconvex terms is held near the point, and the rest are left free.
"""

import itertools
from typing import Any, NamedTuple

import numpy as np

from evominlp.metaheur._core.context import Context
from evominlp.metaheur._local.highs import new_highs, run_highs
from evominlp.metaheur._local.tangents import Planes, Tangents
from evominlp.translate._jit.arrays import Flags, Matrix, Vector
from evominlp.translate._runtime.problem import Problem, compress, row_of
from evominlp.translate._structure.lifting import lift, stacked

_FLATTEST = 1e-6  # a row size that HiGHS can still work with
_RANK_NOISE = (0.01, 0.01, 3.0)  # mostly it only breaks ties; sometimes it mixes the kinds
# The work of a call, of a simplex iteration, of a node and of a poll: fixed, and for each entry.
_WORK = np.array([[3e-3, 1.5e-6], [3.5e-5, 3e-9], [1e-4, 2e-7], [7e-4, 4e-7]])
_POLLS, _NODE_ITERATIONS = 0.4, 30  # their usual share of it; ample for a node
_ELASTIC_COST = 100.0  # for a nonconvex row's miss, with rows and objective scaled to 1

# The search supplies the breadth. Each step should be quick, and needs no proof.
_OPTIONS = {
    "mip_rel_gap": 1e-5,
    "mip_abs_gap": 0.0,
    "mip_improving_solution_save": True,
    "mip_pscost_minreliable": 0,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


class Step(NamedTuple):
    points: Matrix  # the best first; there may be none
    finished: bool  # nothing better lies in this neighbourhood


class Linearisation:
    def __init__(self, problem: Problem, context: Context) -> None:
        """The context pays, and may be that of a larger problem."""
        self._problem, self._context, self._lifted = problem, context, lift(problem)
        self._tangents = Tangents(problem, self._lifted, context.generator)

    def at(self, known: Matrix) -> Planes:
        return self._tangents(known)

    def step(self, x: Vector, planes: Planes, radius: Vector, move_on: bool, work: float) -> Step:
        """Solve within the radius. With `move_on`, the binaries must not all stay as they are."""
        context, space, count = self._context, self._problem.space, len(x)
        lower, upper = np.maximum(x - radius, space.lower), np.minimum(x + radius, space.upper)
        seconds = float(max(context.monitor.remaining(), 0.0))
        solver = new_highs({**_OPTIONS, "time_limit": seconds})
        self._load(solver, x, planes, (lower, upper))
        whole = np.flatnonzero(space.integer)
        solver.changeColsIntegrality(len(whole), whole, np.ones(len(whole), np.uint8))
        free = whole[(upper - lower)[whole] == 1]
        if move_on and len(free) and (upper - lower)[whole].max() == 1:
            signs = np.where(x[free] > lower[free], -1.0, 1.0)
            solver.addRow(1 + signs @ x[free], np.inf, len(free), free, signs)
        elif not move_on:
            solver.setSolution(len(whole), whole, x[whole])
        entries, halt = solver.getNumNz(), context.monitor.halt
        prices = _WORK @ (1, entries)
        # HiGHS has no limit on its iterations in a MILP. So its root is limited by how often it
        # polls, which repeats exactly too, and its tree by nodes.
        nodes = 1 + int(work / (prices[2] + _NODE_ITERATIONS * prices[1]))
        solver.setOptionValue("mip_max_nodes", nodes)
        polls, most = itertools.count(), int(_POLLS * work / prices[3])
        solver.cbMipInterrupt += lambda event: event.interrupt(bool(halt[0]) or next(polls) > most)
        run_highs(solver)

        found = [solution.col_value[:count] for solution in solver.getSavedMipSolutions()]
        if not len(whole) and solver.getSolution().value_valid:
            found = [solver.getSolution().col_value[:count]]
        points = np.reshape(found[::-1], (-1, count))
        points = np.clip(np.where(space.integer, np.rint(points), points), lower, upper)
        report = solver.getInfo()
        polled = next(polls)
        iterations = max(report.simplex_iteration_count, 0)
        context.spend(1, prices @ (1, iterations, max(report.mip_node_count, 0), polled))
        return Step(
            points[np.isfinite(points).all(axis=1)], polled < most and report.mip_node_count < nodes
        )

    def _load(self, solver: Any, x: Vector, planes: Planes, box: tuple[Vector, Vector]) -> None:
        lifted, count, tangents = self._lifted, len(x), planes.tangents
        terms = stacked([lifted.terms, planes.cuts, tangents])
        terms = terms.part(np.isfinite(terms.weights) & (terms.weights != 0))
        equality = np.ones(len(terms.offsets), bool)
        equality[: len(lifted.equality)] = lifted.equality
        equality[len(lifted.equality) : len(equality) - len(tangents.offsets)] = False
        lower, upper = (
            np.append(own, rest[count:]) for own, rest in zip(box, lifted.bounds, strict=True)
        )
        # A tangent may leave the range of its term, and a row that holds one may then be missed.
        loose = np.zeros(len(lower), bool)
        loose[tangents.nodes[tangents.nodes >= count]] = True
        lower[loose], upper[loose] = -np.inf, np.inf
        soft = np.flatnonzero(terms.by_row(loose[terms.nodes])[1 : len(lifted.equality)])

        scale = np.ones(len(lower))
        scale[:count] = np.minimum(
            np.maximum(np.abs(x), 1.0), np.subtract(*self._problem.space[1::-1])
        )
        slopes = tangents.part(tangents.nodes < count)
        reach = np.zeros(len(tangents.offsets))
        np.maximum.at(reach, slopes.rows, np.abs(slopes.weights) * scale[slopes.nodes])
        scale[loose] = reach
        sizes = np.full(len(equality), _FLATTEST)
        np.maximum.at(sizes, terms.rows, np.abs(terms.weights) * scale[terms.nodes])

        starts, columns = compress(terms.rows, terms.nodes, len(equality))
        cost = np.bincount(columns[: starts[1]], terms.weights[: starts[1]], len(lower))
        solver.addCols(len(lower), cost / sizes[0], lower, upper, 0, [], [], [])
        limits = np.where(np.isfinite(terms.offsets), -terms.offsets, np.inf)[1:]
        solver.addRows(
            len(limits),
            np.where(equality[1:] & np.isfinite(limits), limits, -np.inf),
            limits,
            len(columns) - starts[1],
            starts[1:-1] - starts[1],
            columns[starts[1] :],
            terms.weights[starts[1] :],
        )
        for sign, rows in (-1.0, soft), (1.0, soft[equality[1:][soft]]):
            ones, places = np.ones(len(rows)), np.arange(len(rows))
            costs = _ELASTIC_COST / sizes[1:][rows]
            solver.addCols(
                len(rows), costs, 0 * ones, np.inf * ones, len(rows), places, rows, sign * ones
            )


def cover(problem: Problem, bending: Flags, generator: np.random.Generator) -> Flags:
    """Of each pair of bending variables that the Hessian couples, one."""
    if not problem.has_hessian:
        return bending
    pairs = np.array([row_of(problem.hessian), problem.hessian.columns])
    first, second = pairs = pairs[:, bending[pairs].all(axis=0)]
    # Variables of one kind (flows, or fractions) are alike in range, so by range or by
    # degree, in either direction, one kind tends to be held and the other left free.
    degree = np.bincount(pairs.ravel(), minlength=problem.variables)
    width = problem.space.box_upper - problem.space.box_lower
    rank = np.log1p([degree, width][generator.integers(2)]) * generator.choice([-1, 1])
    rank += generator.choice(_RANK_NOISE) * generator.random(problem.variables)
    covered = np.zeros(problem.variables, bool)
    covered[np.where(rank[first] > rank[second], first, second)] = True
    return covered
