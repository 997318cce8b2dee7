"""The solver that `pyo.SolverFactory` returns.

Pyomo's wrapper would refuse keywords that scripts use, keep one call's options for the next, and
report more than we know, so `solve` is written anew.
"""

from __future__ import annotations

import logging
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from pyomo.contrib.solver.common.base import LegacySolverWrapper
from pyomo.core.base.label import NumericLabeler
from pyomo.core.base.PyomoModel import ModelSolution, ModelSolutions
from pyomo.core.expr.symbol_map import SymbolMap
from pyomo.opt import Solution, SolverResults, TerminationCondition

from evominlp._options import parse_assignments
from evominlp._pyomo.solver import Solver
from evominlp._pyomo.statuses import LegacyStatuses, legacy_statuses

if TYPE_CHECKING:
    from evominlp._result import Result
    from evominlp._solving.concluding import Answer

# These concern the files and programs of other solvers, or ask for what we always do.
_WITHOUT_EFFECT = {"executable", "io_options", "keepfiles", "solnfile", "solver_io", "validate"}
_WITHOUT_EFFECT |= {"suffixes", "warmstart", "warmstart_file", "keep_files", "add_options"}
_WITHOUT_EFFECT |= {"skip_trivial_constraints", "file_determinism", "export_nonlinear_variables"}
_WITHOUT_EFFECT |= {"output_fixed_variable_bounds", "include_all_variable_bounds", "labeler"}
_WITHOUT_EFFECT |= {"row_order", "column_order", "export_defined_variables", "linear_presolve"}
_WITHOUT_EFFECT |= {"scale_model", "show_section_timing", "use_signal_handling", "select", "solver"}
_CAPABILITIES = ("linear", "integer", "quadratic_objective", "quadratic_constraint", "sos1", "sos2")

_logger = logging.getLogger("pyomo.solvers")  # where a script's logging settings expect it


def _effective(keywords: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in keywords.items() if name not in _WITHOUT_EFFECT}


class LegacyResults(SolverResults):
    """Pyomo's record, with ours as the attribute `result`, which `write()` leaves out."""

    @property
    def result(self) -> Result:
        return self.__dict__["_result"]


class LegacySolver(LegacySolverWrapper, Solver):
    def __init__(self, **keywords: Any) -> None:
        super().__init__(**_effective(keywords))
        if "raise_exception_on_nonoptimal_result" not in keywords:
            self.config.raise_exception_on_nonoptimal_result = False

    def has_capability(self, capability: str) -> bool:
        return capability in _CAPABILITIES

    def warm_start_capable(self) -> bool:
        return True

    def set_options(self, options: Any) -> None:
        """From text such as "seed=1 method=de", a dictionary, or the `pyomo` command's block."""
        if isinstance(options, str):
            options = parse_assignments(options)
        for name, value in options.items():
            if value is not None:
                self.options[name] = value

    def solve(
        self,
        model: Any,
        *,
        timelimit: float | None = None,
        logfile: str | None = None,
        options_string: str = "",
        report_timing: bool = False,
        **keywords: Any,
    ) -> SolverResults:
        from evominlp._solving.stages import load_answer
        from evominlp._storage.atomic import write_atomically

        keywords = _effective(keywords)
        keywords["options"] = {
            **parse_assignments(options_string),
            **(keywords.get("options") or {}),
        }
        if timelimit is not None:
            keywords["time_limit"] = timelimit
        answer, results = self._run(model, keywords)
        if logfile is not None:
            write_atomically(logfile, results.solver_log)
        if report_timing:
            print(results.timing_info.timer)

        status = self._legacy_statuses(answer.result)
        if status[1] == TerminationCondition.noSolution and _is_from_gdpopt(model):
            # It raises at noSolution, and turns this into that.
            status = status[0], TerminationCondition.other, status[2]
        legacy = _describe(answer, status)
        if not results.solver_config.load_solutions:
            _attach_solution(legacy, answer, status[2])
        elif answer.result.feasible:
            _record_solution(legacy, answer, status[2])
            load_answer(answer)
        else:
            self._after_failure(answer)
        return legacy

    def _legacy_statuses(self, result: Result) -> LegacyStatuses:
        return legacy_statuses(result)

    def _after_failure(self, answer: Answer) -> None:
        _logger.warning("evominlp has loaded nothing.\n%s", answer.result.message)


def _describe(answer: Answer, status: LegacyStatuses) -> SolverResults:
    result, formulation, legacy = answer.result, answer.formulation, LegacyResults()
    legacy.__dict__["_result"] = result
    legacy._smap_id = None
    solver, problem = legacy.solver, legacy.problem
    solver.name = Solver.name
    solver.status, solver.termination_condition, _ = status
    solver.message = solver.termination_message = " ".join(result.message.split())
    solver.time = solver.wallclock_time = result.seconds
    problem.name = formulation.block.name
    problem.number_of_variables = int((~formulation.auxiliary).sum())
    problem.number_of_constraints = len(set(map(id, formulation.constraints)))
    problem.number_of_objectives = len(formulation.objectives)
    if formulation.objectives:
        problem.sense = formulation.objectives[0].sense
    if result.objective is not None:  # the other bound would be a proof, and stays infinite
        setattr(
            problem,
            "upper_bound" if result.sense == "minimize" else "lower_bound",
            result.objective,
        )
    return legacy


def _is_from_gdpopt(model: Any) -> bool:
    return any(name.startswith("_gdpopt_") for name in getattr(model, "_decl", ()))


def _record_solution(legacy: SolverResults, answer: Answer, status: Any) -> None:
    """In `model.solutions`, where `store_to` and the `pyomo` command look for it."""
    solutions = getattr(answer.formulation.block, "solutions", None)
    if not isinstance(solutions, ModelSolutions):
        return
    solution, multipliers = ModelSolution(), answer.multipliers
    solution._metadata.update(status=status, gap=None, message=legacy.solver.message)
    entries = solution._entry
    for variable, value in answer.points[0].pairs:
        entries["variable"][id(variable)] = variable, {"Value": value}
    for constraint, dual in multipliers.duals if multipliers else ():
        entries["constraint"][id(constraint)] = constraint, {"Dual": dual}
    solutions.clear(clear_symbol_maps=False)
    solutions.solutions.append(solution)
    solutions.index = 0


def _attach_solution(legacy: SolverResults, answer: Answer, status: Any) -> None:
    """For `model.solutions.load_from`. Only the best: of several, that would load the last."""
    from evominlp._solving.suffixes import bound_multipliers

    if not answer.result.feasible:
        return
    point, solution, symbols = answer.points[0], Solution(), SymbolMap(NumericLabeler("x"))
    solution.status, solution.gap = status, None
    for objective, value in zip(answer.formulation.objectives, point.objectives, strict=True):
        solution.objective[symbols.getSymbol(objective)] = {"Value": value}
    for variable, value in point.pairs:
        solution.variable[symbols.getSymbol(variable)] = {"Value": value}
    if answer.multipliers:
        for constraint, dual in answer.multipliers.duals:
            solution.constraint[symbols.getSymbol(constraint)] = {"Dual": dual}
        for variable, cost in answer.multipliers.reduced_costs:
            solution.variable[symbols.getSymbol(variable)]["Rc"] = cost
        for name in "ipopt_zL_out", "ipopt_zU_out":
            for variable, cost in bound_multipliers(answer.multipliers, name):
                solution.variable[symbols.getSymbol(variable)][name] = cost
    legacy.solution.insert(solution)
    legacy._smap_id, legacy._smap = id(symbols), symbols
    vars(solution).update(symbol_map=symbols, default_variable_value=None)  # for a kernel block
