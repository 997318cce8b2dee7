"""MAiNGO, a global solver by McCormick relaxations, through Pyomo's interface to maingopy."""

import math
import os
from importlib import import_module, metadata
from pathlib import Path

from pyomo.contrib.appsi.base import TerminationCondition
from pyomo.contrib.appsi.solvers.maingo import MAiNGO
from pyomo.core.expr import replace_expressions
from pyomo.environ import is_fixed

from evominlp._comparison.exactness import doubt_about_expressions
from evominlp._comparison.flattening import Flat
from evominlp._comparison.gaps import ASKED_GAP, NEGLIGIBLE
from evominlp._comparison.numerical_range import doubt_about_numbers
from evominlp._comparison.peers import INSTALL_EXTRA, Peer
from evominlp._comparison.protocol import Claim, Finding, Refusal, Task, Unavailable

_NO_BOUND = 1e50


def find(name: str) -> Peer:
    try:
        maingopy = import_module("maingopy")
    except ImportError:
        raise Unavailable(f"MAiNGO is not installed. {INSTALL_EXTRA}") from None
    vars(maingopy).setdefault("abs", maingopy.fabs)  # Pyomo asks for it by this name
    return Peer(metadata.version("maingopy"), solve)


def solve(flat: Flat, task: Task, folder: Path) -> Claim:
    os.chdir(folder)  # MAiNGO writes its logs where it runs
    for row in [*flat.model.rows.values(), flat.model.goal]:
        row.set_value(replace_expressions(row.expr, {}))  # it knows only scalar Expressions
    if is_fixed(flat.model.goal.expr):
        flat.model.goal.deactivate()  # it takes no objective, but not a constant one
    solver = MAiNGO()
    solver.config.load_solution = False
    # It counts whole seconds, of the processor and of the clock, and would round down.
    solver.config.time_limit = solver.maingo_options["maxwTime"] = math.ceil(task.time_limit)
    solver.config.mip_gap = ASKED_GAP
    solver.config.tolerances.epsilonA = NEGLIGIBLE / 2
    solver.config.tolerances.deltaEq = task.feasibility_tolerance
    solver.config.tolerances.deltaIneq = task.feasibility_tolerance
    try:
        results = solver.solve(flat.model)
    except Exception as error:  # it has no one exception for an expression that it cannot relax
        lines = [line.strip() for line in str(error).partition("\nAt:")[0].splitlines()]
        cause = " ".join(line for line in lines if not line.startswith("Original exception"))
        raise Refusal(f"MAiNGO cannot take the model: {cause.strip():.300}") from None

    doubt = doubt_about_expressions(flat.expressions) or doubt_about_numbers(flat)
    if any(None in variable.bounds for variable in flat.variables):
        doubt = "MAiNGO puts 1e10 in place of each missing bound"
    bound = results.best_objective_bound
    bound = bound if bound is not None and math.fabs(bound) < _NO_BOUND else None
    if results.termination_condition is TerminationCondition.infeasible:
        return Claim("infeasible", doubt=doubt)
    if results.termination_condition is not TerminationCondition.optimal:
        return Claim("no_solution", bound=bound, doubt=doubt)
    solver.load_vars()
    finding: Finding = "optimal" if results.globally_optimal else "feasible"
    return Claim(finding, values=(), bound=bound, doubt=doubt)
