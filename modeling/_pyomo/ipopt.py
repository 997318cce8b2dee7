"""The solver as a script written for Ipopt expects it: local, and with Ipopt's statuses."""

from __future__ import annotations

import logging
import math
from typing import TYPE_CHECKING, Any

from pyomo.opt import SolutionStatus, SolverStatus, TerminationCondition

from evominlp._options import Options
from evominlp._pyomo.legacy import LegacySolver
from evominlp._pyomo.solver import Solver
from evominlp._pyomo.statuses import LegacyStatuses, legacy_statuses
from evominlp._versions import __version__

if TYPE_CHECKING:
    from evominlp._result import Result
    from evominlp._solving.concluding import Answer
    from evominlp._solving.searching import Report

_RESCUE_EVALUATIONS = 30_000
_RESCUE_SECONDS, _RESCUE_MULTIPLE = 3.0, 10.0  # at least, or so many times the local solve

_logger = logging.getLogger("evominlp")


class StandIn(Solver):
    """evominlp in Ipopt's place."""

    announced = _explaining = False

    def _options(self, given: dict[str, Any]) -> Options:
        return Options({"method": "local", "report_optimal": True, "threads": 1} | given)

    def _find(self, model: Any, options: Options, report: Report) -> Answer:
        from evominlp._solving.concluding import best_of

        if not StandIn.announced:
            StandIn.announced = True
            _logger.warning("evominlp %s is solving in place of Ipopt.", __version__)
        answer = super()._find(model, options, report)
        result = answer.result
        seconds = max(_RESCUE_SECONDS, _RESCUE_MULTIPLE * result.seconds)
        if options["time_limit"] is not None:
            seconds = min(seconds, options["time_limit"] - result.seconds)
        hopeless = seconds <= 0 or result.stop == "interrupted" or options["max_iterations"] == 0
        if result.status != "no_solution" or options["method"] != "local" or hopeless:
            return answer
        if answer.formulation.symbolic.integer.any():  # a search would move them
            return answer
        limits = {"method": "auto", "time_limit": seconds, "max_evaluations": _RESCUE_EVALUATIONS}
        rescued = super()._find(model, Options(options.given | limits), report)
        return best_of([answer, rescued]) if rescued.result.feasible else answer


class LegacyStandIn(LegacySolver, StandIn):
    def _legacy_statuses(self, result: Result) -> LegacyStatuses:
        """As from Ipopt, "infeasible" means only that it ended at a point that is."""
        if result.status in ("locally_optimal", "diverged") or result.stop == "interrupted":
            return legacy_statuses(result)
        if result.stop in ("time_limit", "evaluation_limit"):
            limit = TerminationCondition.maxIterations
            return SolverStatus.warning, limit, SolutionStatus.stoppedByLimit
        if result.feasible:
            return legacy_statuses(result)
        return SolverStatus.warning, TerminationCondition.infeasible, SolutionStatus.infeasible

    def _after_failure(self, answer: Answer) -> None:
        """Ipopt's last point is loaded too, and initialisation routines go on from it."""
        from evominlp._checking import load

        if math.isfinite(answer.result.violation):
            load(answer.points[0].pairs)
        _logger.warning("The point loaded is not feasible.\n%s", answer.result.message)
