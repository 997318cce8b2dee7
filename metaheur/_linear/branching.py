"""Gives a program to HiGHS's branch and cut, for a limited amount of counted work."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from evominlp.metaheur._core.context import Context
from evominlp.metaheur._linear.highs import run_highs_within
from evominlp.metaheur._linear.program import Found, Program
from evominlp.translate._jit.arrays import Vector

# The work of a call, of a simplex iteration, of a node, and of a poll at the root, which is a
# round of cuts: fixed, and for each entry.
_WORK = np.array([[3e-3, 3e-6], [2e-5, 2e-9], [6e-4, 1e-7], [2e-3, 1e-6]])
_NODE_ITERATIONS = 20  # ample for a node
_FIRST_POLLS, _ROOT_POLLS = 3, 15  # before its first LP is solved, and before it branches

_OPTIONS = {"mip_rel_gap": 1e-9, "mip_abs_gap": 0.0, "mip_improving_solution_save": True}
# The search supplies the breadth. Each step should be quick, and needs no proof.
_QUICK = {
    "mip_pscost_minreliable": 0,
    "mip_allow_restart": False,
    "mip_pool_soft_limit": 1,
    "mip_detect_symmetry": False,
    "mip_find_analytic_centre": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


def branch_and_cut(
    program: Program, context: Context, cutoff: float, work: float, thorough: bool = False
) -> Found:
    """With `thorough`, HiGHS uses all its own means, as on a model that is given to it whole."""
    bound = float((cutoff - program.offset) * program.scale)
    return _run(program, {} if thorough else _QUICK, context, bound, work)


def root_work(program: Program) -> float:
    """About what it spends before it begins to branch, however little it is given."""
    return float(_WORK @ (1, program.matrix.nnz) @ (1, program.matrix.shape[0], 0, _ROOT_POLLS))


def first_point(program: Program, context: Context, work: float) -> Vector | None:
    points = _run(program, _QUICK, context, np.inf, work, enough=1).points
    return points[0] if points else None


def _run(
    program: Program,
    options: Mapping[str, Any],
    context: Context,
    bound: float,
    work: float,
    enough: float = np.inf,
) -> Found:
    solver = program.loaded({**_OPTIONS, **options, "objective_bound": bound})
    halt = context.monitor.halt
    prices = _WORK @ (1, program.matrix.nnz)
    # HiGHS has no limit on its iterations in a MILP. So its root is limited by how often it
    # polls, which repeats exactly too, and its tree by nodes.
    nodes = 1 + int(work / (prices[2] + _NODE_ITERATIONS * prices[1]))
    solver.setOptionValue("mip_max_nodes", nodes)
    polls, most = 0, _FIRST_POLLS + int(work / prices[3])
    met: list[Any] = []

    def poll(event: Any) -> None:
        nonlocal polls
        polls += event.data_out.mip_node_count == 0
        event.interrupt(bool(halt[0]) or polls > most or len(met) >= enough)

    solver.cbMipImprovingSolution += met.append
    solver.cbMipInterrupt += poll
    run_highs_within(solver, context, work)
    report = solver.getInfo()
    counts = 1, max(report.simplex_iteration_count, 0), max(report.mip_node_count, 0), polls
    context.spend(0, prices @ counts)
    saved = [each.col_value for each in solver.getSavedMipSolutions() if each.objective < bound]
    solutions = [z for z in map(np.array, saved) if np.isfinite(z).all()]
    finished = solver.getModelStatus().name in ("kOptimal", "kInfeasible", "kObjectiveBound")
    return program.found(solutions, finished)
