"""The solver of Pyomo's new interface. The engine is imported only when a model is solved."""

from __future__ import annotations

import datetime
import functools
import io
import sys
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from pyomo.common.config import ConfigDict, ConfigValue
from pyomo.common.timing import HierarchicalTimer
from pyomo.contrib.solver.common.base import Availability, SolverBase
from pyomo.contrib.solver.common.config import SolverConfig
from pyomo.contrib.solver.common.results import Results, SolutionStatus, TerminationCondition
from pyomo.contrib.solver.common.util import NoFeasibleSolutionError, NoOptimalSolutionError
from pyomo.core.staleflag import StaleFlagManager

from evominlp._options import OPTIONS, Option, Options, find_option
from evominlp._options.ipopt import from_ipopt
from evominlp._options.table import OBJECTS
from evominlp._pyomo.statuses import statuses
from evominlp._versions import __version__

if TYPE_CHECKING:
    from evominlp._result import Result
    from evominlp._solving.concluding import Answer
    from evominlp._solving.searching import Report


def _configuration() -> SolverConfig:
    config = SolverConfig()
    for name, option in OPTIONS.items():
        if name not in config:  # Pyomo itself declares the time limit and the threads
            default = "" if option.default is None else f" (None means {option.default})"
            config.declare(
                name, ConfigValue(domain=option.check, description=option.help + default)
            )
    for name, domain in OBJECTS.items():
        check = Option(name, domain, None, "").check
        config.declare(name, ConfigValue(domain=check, description=domain.expected))
    # For the .nl writer of other solvers. IDAES sets it on any solver.
    config.declare("writer_config", ConfigDict(implicit=True))
    return config


def _chosen(declared: Mapping[str, Any], solver_options: Mapping[str, Any]) -> dict[str, Any]:
    """An option can be given in either place; by its own name it takes precedence."""
    named = {name: declared[name] for name in (*OPTIONS, *OBJECTS) if name in declared}
    named = {name: value for name, value in named.items() if value is not None}
    if named.get("threads") == 0:  # Pyomo's way to leave the choice to the solver
        named["threads"] = None
    return {**solver_options, **named}


class Solver(SolverBase):
    """A memetic search over local optima, for nonconvex NLP and MINLP models."""

    CONFIG = _configuration()
    _explaining = True  # a failure, at some cost

    def __init__(self, **keywords: Any) -> None:
        self._refuse_unknown(keywords.keys() - {"name"})
        super().__init__(**keywords)

    def __reduce__(self) -> tuple[Any, ...]:
        """Pyomo's own configuration holds functions that cannot be pickled."""
        values, usual = self.config.value(), self.CONFIG.value()
        chosen = {name: value for name, value in values.items() if value != usual.get(name)}
        if chosen.get("tee") == [sys.stdout]:
            chosen["tee"] = True
        return functools.partial(type(self), **chosen), ()

    def available(self) -> Availability:
        return Availability.FullLicense

    def version(self) -> tuple[int, ...]:
        return tuple(int(part) for part in __version__.split(".")[:3])

    def solve(self, model: Any, **keywords: Any) -> Results:
        from evominlp._solving.stages import load_answer

        answer, results = self._run(model, keywords)
        if results.solver_config.load_solutions:
            if not answer.result.feasible:
                raise NoFeasibleSolutionError(
                    f"{answer.result.message}\n{NoFeasibleSolutionError.default_message}"
                )
            load_answer(answer)
        return results

    def _options(self, given: dict[str, Any]) -> Options:
        return Options(given)

    def _find(self, model: Any, options: Options, report: Report) -> Answer:
        from evominlp._solve import find_answer

        return find_answer(model, options, report, self._explaining)

    def _statuses(self, result: Result) -> tuple[TerminationCondition, SolutionStatus]:
        return statuses(result)

    def _refuse_unknown(self, names: Any) -> None:
        for name in names:
            if name not in self.CONFIG:
                find_option(name, also=list(self.CONFIG))

    def _run(self, model: Any, keywords: dict[str, Any]) -> tuple[Answer, Results]:
        """Solve without loading. What one call is given never stays on the solver."""
        from evominlp._pyomo.loader import PoolLoader
        from evominlp._solving.log import Log

        keywords = dict(keywords)
        if keywords.get("tee", True) is None or type(keywords.get("tee")) is int:
            keywords["tee"] = bool(keywords["tee"])
        # The legacy spelling is taken here too, so that one script serves both factories.
        passed = {
            **(keywords.pop("options", {}) or {}),
            **(keywords.pop("solver_options", {}) or {}),
        }
        self._refuse_unknown(keywords)
        standing = _chosen(self.config, self.config.solver_options)
        options = self._options(from_ipopt(standing) | from_ipopt(_chosen(keywords, passed)))
        config = self.config(value=keywords, preserve_implicit=True)
        config.solver_options.set_value({**self.config.solver_options, **passed})

        results, text = Results(), io.StringIO()
        results.timing_info.start_timestamp = datetime.datetime.now(datetime.UTC)
        timer = results.timing_info.timer = config.timer or HierarchicalTimer()
        log = Log([text, *config.tee])
        timer.start("evominlp")
        try:
            answer = self._find(model, options, log.progress)
        finally:
            timer.stop("evominlp")
        log.finish(answer.result)

        result = answer.result
        results.termination_condition, results.solution_status = self._statuses(result)
        if (
            config.raise_exception_on_nonoptimal_result
            and results.solution_status is not SolutionStatus.optimal
        ):
            raise NoOptimalSolutionError(
                f"{result.message}\n{NoOptimalSolutionError.default_message}"
            )
        if result.feasible:
            StaleFlagManager.mark_all_as_stale()  # as Pyomo's solvers do, loading or not
        results.incumbent_objective = result.objective
        results.solution_loader = PoolLoader(answer)
        results.solver_name, results.solver_version = self.name, self.version()
        results.solver_config, results.solver_log = config, text.getvalue()
        results.timing_info.wall_time = result.seconds
        results.extra_info.declare("result", ConfigValue()).set_value(result)
        return answer, results
