"""A result's status in the terms of Pyomo's two interfaces. Neither may claim more than we know."""

from pyomo.contrib.solver.common.results import SolutionStatus, TerminationCondition
from pyomo.opt import SolutionStatus as LegacySolution
from pyomo.opt import SolverStatus
from pyomo.opt import TerminationCondition as LegacyCondition

from evominlp._result import Result

LegacyStatuses = tuple[SolverStatus, LegacyCondition, LegacySolution]

_CUT_SHORT = {
    "time_limit": (TerminationCondition.maxTimeLimit, LegacyCondition.maxTimeLimit),
    "interrupted": (TerminationCondition.interrupted, LegacyCondition.resourceInterrupt),
}
_LIMITS = {
    "evaluation_limit": TerminationCondition.iterationLimit,
    "target": TerminationCondition.objectiveLimit,
}


def _is_cut_short(result: Result) -> bool:
    """The clock takes nothing from what has been verified. Ctrl-C is always told."""
    verified = result.status in ("locally_optimal", "diverged")
    return result.stop == "interrupted" or (result.stop == "time_limit" and not verified)


def statuses(result: Result) -> tuple[TerminationCondition, SolutionStatus]:
    if result.status == "infeasible":
        return TerminationCondition.provenInfeasible, SolutionStatus.noSolution
    found = SolutionStatus.feasible if result.feasible else SolutionStatus.noSolution
    if _is_cut_short(result):
        return _CUT_SHORT[result.stop][0], found
    if result.status == "no_solution":
        spent = result.stop == "evaluation_limit"
        return _LIMITS[result.stop] if spent else TerminationCondition.locallyInfeasible, found
    if result.status == "diverged":
        return TerminationCondition.unbounded, found
    if result.status == "locally_optimal":
        return TerminationCondition.convergenceCriteriaSatisfied, SolutionStatus.optimal
    return _LIMITS.get(result.stop, TerminationCondition.convergenceCriteriaSatisfied), found


def legacy_statuses(result: Result) -> LegacyStatuses:
    """Pyomo's own mapping would call any feasible point optimal, and any failure infeasible."""
    if result.status == "infeasible":
        return SolverStatus.warning, LegacyCondition.infeasible, LegacySolution.infeasible
    if result.status == "no_solution":
        return SolverStatus.warning, LegacyCondition.noSolution, LegacySolution.unknown
    if _is_cut_short(result):
        return SolverStatus.aborted, _CUT_SHORT[result.stop][1], LegacySolution.stoppedByLimit
    if result.status == "diverged":
        return SolverStatus.warning, LegacyCondition.unbounded, LegacySolution.unbounded
    if result.status == "feasible":
        return SolverStatus.ok, LegacyCondition.feasible, LegacySolution.feasible
    if result.options["report_optimal"]:
        return SolverStatus.ok, LegacyCondition.optimal, LegacySolution.optimal
    return SolverStatus.ok, LegacyCondition.locallyOptimal, LegacySolution.locallyOptimal
