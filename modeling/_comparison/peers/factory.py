"""Any solver that `pyomo.environ.SolverFactory` knows, or finds as an AMPL solver on PATH."""

import contextlib
import functools
import math
from pathlib import Path
from typing import Any

import pyomo.environ as pyo
from pyomo.opt import SolverStatus, TerminationCondition

from evominlp._comparison.exactness import doubt_about_expressions
from evominlp._comparison.flattening import Flat
from evominlp._comparison.gaps import ASKED_GAP
from evominlp._comparison.numerical_range import doubt_about_numbers
from evominlp._comparison.peers import Peer
from evominlp._comparison.protocol import Claim, Finding, Refusal, Task, Unavailable
from evominlp.problems._spelling import suggestion

_LOCAL = {"conopt", "cyipopt", "ipopt", "minos", "snopt"}
_LINEAR = {"cbc", "glpk", "highs"}
# Others, such as Bonmin, also say "optimal" and give a bound that holds only for convex models.
_GLOBAL = {"baron", "couenne", "cplex", "gurobi", "scip", "xpress", *_LINEAR}
# Pyomo's own `timelimit` kills these without an answer, so each is told in its own words.
_TIME_OPTIONS = {"baron": "MaxTime", "bonmin": "bonmin.time_limit", "ipopt": "max_cpu_time"}
_INSTALLING = {
    "baron": "It is commercial: put its executable on PATH, with its licence.",
    "bonmin": "Get it from COIN-OR, and put its executable on PATH.",
    "couenne": "Get it from COIN-OR, and put its executable on PATH.",
    "cplex": "Install it with: pip install cplex (large models need a licence)",
    "gurobi": "Install it with: pip install gurobipy (large models need a licence)",
    "highs": "Install it with: pip install highspy",
    "ipopt": "Put its executable on PATH, or name 'pounce', a port of it that is installed.",
    "xpress": "Install it with: pip install xpress (large models need a licence)",
}
_CONVERGED = {
    TerminationCondition.optimal,
    TerminationCondition.globallyOptimal,
    TerminationCondition.locallyOptimal,
}


def find(name: str) -> Peer:
    family = next((word for word in name.split("_") if word in _LOCAL | _GLOBAL), name)
    solver = version = None
    with contextlib.suppress(Exception):  # probing for a solver may raise anything
        candidate = pyo.SolverFactory(name)
        solver = candidate if candidate.available(exception_flag=False) else None
        version = ".".join(map(str, candidate.version()))
    if solver is None:
        known = ["evominlp", "scip", "maingo", "pounce", *_INSTALLING, *pyo.SolverFactory]
        hint = "" if name in known else suggestion(name, known)
        remedy = _INSTALLING.get(family, "Install it, and put its executable on PATH.")
        raise Unavailable(f"Pyomo cannot find a solver named {name!r}.{hint} {remedy}")
    return Peer(version, functools.partial(solve, solver, family))


def solve(solver: Any, family: str, flat: Flat, task: Task, folder: Path) -> Claim:
    if family in _LOCAL:
        flat.refuse_discrete(task.solver)
    if family in _LINEAR and any(e.polynomial_degree() not in (0, 1) for e in _variable(flat)):
        raise Refusal(f"{task.solver} solves linear models, and this one is nonlinear.")
    if family == "highs" and flat.has_ordered_sets:
        raise Refusal(f"{task.solver} does not take special ordered sets.")
    seconds, keywords = max(task.time_limit, 1e-3), {}
    if family in _TIME_OPTIONS:
        solver.options[_TIME_OPTIONS[family]] = seconds
    else:
        keywords["timelimit"] = seconds if family == "highs" else math.ceil(seconds)
    if family == "highs":
        solver.options["mip_rel_gap"] = ASKED_GAP
    results = solver.solve(flat.model, load_solutions=False, **keywords)

    condition, has_point = results.solver.termination_condition, len(results.solution) > 0
    if has_point:
        results.solver.status = SolverStatus.ok  # or Pyomo declines to load a point for checking
        flat.model.solutions.load_from(results)
    minimising = flat.model.goal.sense == pyo.minimize
    bound = results.problem.lower_bound if minimising else results.problem.upper_bound
    proves = family in _GLOBAL
    return Claim(
        _finding(condition, family, has_point),
        "" if condition in _CONVERGED else f"It ended with {condition}.",
        values=() if has_point else None,
        bound=bound if proves and isinstance(bound, int | float) and abs(bound) < 1e20 else None,
        doubt=doubt_about_expressions(flat.expressions) or doubt_about_numbers(flat)
        if proves
        else "",
    )


def _variable(flat: Flat) -> list[Any]:
    return [expression for expression in flat.expressions if not pyo.is_fixed(expression)]


def _finding(condition: Any, family: str, has_point: bool) -> Finding:
    if condition in _CONVERGED:
        return "locally_optimal" if family in _LOCAL else "feasible"
    if condition == TerminationCondition.unbounded:
        return "diverged"
    if condition == TerminationCondition.infeasible:
        return "infeasible" if family in _GLOBAL else "no_solution"
    return "feasible" if has_point and family in _GLOBAL else "no_solution"
