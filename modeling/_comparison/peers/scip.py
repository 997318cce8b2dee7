"""SCIP through PySCIPOpt: built by Pyomo's `scip_direct`, or read from .nl where that refuses."""

import contextlib
import time
from pathlib import Path
from typing import Any

from pyomo.common.timing import HierarchicalTimer

from evominlp._comparison.exactness import doubt_about_expressions
from evominlp._comparison.flattening import Flat
from evominlp._comparison.gaps import ASKED_GAP, NEGLIGIBLE
from evominlp._comparison.numerical_range import doubt_about_numbers, doubt_about_point
from evominlp._comparison.peers import INSTALL_EXTRA, Peer
from evominlp._comparison.peers.nl_file import write_nl
from evominlp._comparison.protocol import LOG, Claim, Finding, Refusal, Task, Unavailable

_FINDINGS: dict[str, Finding] = {
    "optimal": "optimal",
    "gaplimit": "optimal",
    "infeasible": "infeasible",
    "unbounded": "diverged",
}
_ENDINGS = {
    "timelimit": "It stopped at the time limit.",
    "memlimit": "It ran out of memory.",
    "inforunbd": "It finds the model infeasible or unbounded.",
}


def find(name: str) -> Peer:
    try:
        import pyscipopt
    except ImportError:
        raise Unavailable(f"SCIP is not installed. {INSTALL_EXTRA}") from None
    scip = pyscipopt.Model()
    return Peer(f"{scip.getMajorVersion()}.{scip.getMinorVersion()}.{scip.getTechVersion()}", solve)


def solve(flat: Flat, task: Task, folder: Path) -> Claim:
    began = time.perf_counter()
    scip, columns = _build(flat, task, folder)
    building = time.perf_counter() - began
    scip.hideOutput()
    scip.setParam("limits/time", min(max(task.time_limit - building, 0.0), scip.infinity()))
    scip.setParam("limits/gap", ASKED_GAP)
    scip.setParam("limits/absgap", NEGLIGIBLE / 1000)
    scip.setParam("numerics/feastol", min(max(task.feasibility_tolerance, 1e-9), 1e-3))
    scip.optimize()

    status, solutions, bound = scip.getStatus(), scip.getSols(), scip.getDualbound()
    if solutions:
        for variable, column in columns:
            variable.set_value(scip.getSolVal(solutions[0], column), skip_validation=True)
    doubt = doubt_about_expressions(flat.expressions) or doubt_about_numbers(flat)
    doubt = doubt or (doubt_about_point(flat) if solutions else "")
    return Claim(
        _FINDINGS.get(status, "feasible" if solutions else "no_solution"),
        _ENDINGS.get(status, ""),
        values=() if solutions else None,
        bound=bound if abs(bound) < scip.infinity() else None,
        doubt=doubt,
        history=[(building + scip.getSolTime(s), scip.getSolObjVal(s)) for s in solutions],
    )


def _build(flat: Flat, task: Task, folder: Path) -> tuple[Any, list[tuple[Any, Any]]]:
    """SCIP's model, and its variable for each of Pyomo's."""
    if flat.has_ordered_sets:  # in a .nl file they are suffixes, which a reader may pass over
        try:
            return _build_directly(flat, task)
        except Exception as error:
            raise Refusal(f"Pyomo's interface to SCIP cannot take the model: {error}") from None
    # A .nl file carries the starting point, and never hangs on multiplying out a polynomial.
    if not task.warm:
        with contextlib.suppress(Exception):  # the interface has no one exception for a refusal
            return _build_directly(flat, task)
    return _read(flat, folder)


def _build_directly(flat: Flat, task: Task) -> tuple[Any, list[tuple[Any, Any]]]:
    from pyomo.contrib.solver.solvers.scip.scip_direct import ScipDirect

    # The interface's own solve() takes no continuous start, and hides when each point was found.
    interface = ScipDirect()
    config = interface.config(value={"timer": HierarchicalTimer()})
    scip = interface._create_solver_model(flat.model, config)[0]
    columns = list(interface._pyomo_var_to_solver_var_map.items())
    if task.warm:
        start = scip.createPartialSol()
        for variable, column in columns:
            if variable.value is not None:
                scip.setSolVal(start, column, variable.value)
        scip.addSol(start)
    return scip, columns


def _read(flat: Flat, folder: Path) -> tuple[Any, list[tuple[Any, Any]]]:
    import pyscipopt

    path, variables = write_nl(flat, folder)
    scip = pyscipopt.Model()
    try:
        scip.readProblem(str(path))
    except Exception:  # PySCIPOpt raises the base class, and SCIP prints the cause
        lines = (folder / LOG).read_text(errors="replace").splitlines()
        causes = [line.partition("ERROR:")[2].strip() for line in lines if "reader_nl" in line]
        cause = next(iter(causes), "it gives no cause").rpartition(f"{path.name}:")[2].strip()
        raise Refusal(f"SCIP cannot read the model ({cause}).") from None
    by_name = {column.name: column for column in scip.getVars()}
    return scip, [(variable, by_name[f"column{j}"]) for j, variable in enumerate(variables)]
