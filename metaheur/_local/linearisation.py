"""Steps from HiGHS, on a linear model of the problem.

Holding one factor of every product makes a bilinear term exactly linear. So a set of variables that
covers the nonconvex terms is held at the point, and the rest are left free.
"""

import itertools
from typing import NamedTuple

import numpy as np

from evominlp.metaheur._core.context import Context
from evominlp.metaheur._local.highs import new_highs, run_highs
from evominlp.metaheur._local.linear_program import load_program
from evominlp.metaheur._local.tangents import Planes, Tangents
from evominlp.translate._jit.arrays import Flags, Matrix, Vector
from evominlp.translate._runtime.network import Bounds
from evominlp.translate._runtime.problem import Problem, row_of
from evominlp.translate._structure.lifting import lift

_RANK_NOISE = (0.01, 0.01, 3.0)  # mostly it only breaks ties; sometimes it mixes the kinds
# The work of a call, of a simplex iteration, of a node and of a poll: fixed, and for each entry.
_WORK = np.array([[3e-3, 1.5e-6], [3.5e-5, 3e-9], [1e-4, 2e-7], [7e-4, 4e-7]])
_POLLS, _NODE_ITERATIONS = 0.4, 30  # their usual share of it; ample for a node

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
    finished: bool  # it was not cut short


class Linearisation:
    def __init__(self, problem: Problem, context: Context) -> None:
        """The context pays, and may be that of a larger problem."""
        self._problem, self._context, self._lifted = problem, context, lift(problem)
        self._tangents = Tangents(problem, self._lifted, context.generator)

    def at(self, known: Matrix) -> Planes:
        return self._tangents(known)

    def step(self, x: Vector, planes: Planes, held: Flags, work: float) -> Step:
        """Solve with those variables held at x, for about so much work at most."""
        context, space, count = self._context, self._problem.space, len(x)
        lower, upper = np.where(held, x, space.lower), np.where(held, x, space.upper)
        seconds = float(max(context.monitor.remaining(), 0.0))
        solver = new_highs({**_OPTIONS, "time_limit": seconds})
        sizes = np.minimum(np.maximum(np.abs(x), 1.0), space.upper - space.lower)
        load_program(solver, self._lifted, planes, Bounds(lower, upper), sizes)
        whole = np.flatnonzero(space.integer)
        solver.changeColsIntegrality(len(whole), whole, np.ones(len(whole), np.uint8))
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
