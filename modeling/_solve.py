"""One solve as a user asks for it: its stages, then whatever else the options want."""

import os
import sys
from typing import Any

from pyomo.core.kernel.base import ICategorizedObject

from evominlp._options import Options
from evominlp._result import Result
from evominlp._solving.concluding import Answer
from evominlp._solving.log import Log
from evominlp._solving.searching import Report
from evominlp._solving.stages import load_answer, run_stages
from evominlp._solving.starting import started_from


def solve(
    model: Any,
    *,
    tee: bool = False,
    load_solutions: bool = True,
    warm_start: Result | str | os.PathLike[str] | None = None,
    **options: Any,
) -> Result:
    """Solve a Pyomo model, or one block of it, and load the answer if it is feasible.

    The variables' current values are one starting point. Ctrl-C returns the best point so far.

    Args:
        tee: Print the progress.
        load_solutions: If False, the model is left as it is; `Result.load` can load it later.
        warm_start: An earlier result, or its JSON file, to start from in place of those values.
        options: Such as `seed`, `time_limit`, `max_evaluations`, `target`, `method` and `preset`;
            `threads`, or a Dask `client`; `checkpoint` and `resume`; and `callback`, which is told
            the best point's figures many times a second, and ends the search by returning True.

    Raises:
        ModelError: If the model cannot be solved as it stands. The message gives the remedy.
        ValueError: If an option is unknown or has an unusable value.
    """
    log = Log([sys.stdout] if tee else [])
    with started_from(model, warm_start):
        answer = find_answer(model, Options(options), log.progress if tee else None)
    log.finish(answer.result)
    if load_solutions:
        load_answer(answer)
    return answer.result


def find_answer(
    model: Any, options: Options, report: Report | None = None, explaining: bool = True
) -> Answer:
    """A whole solve that leaves the model as it is."""
    if isinstance(model, ICategorizedObject):
        from evominlp._solving.kernel import solve_kernel

        return solve_kernel(model, lambda copy: find_answer(copy, options, report, explaining))
    answer = run_stages(model, options, report)
    if explaining and answer.result.status == "no_solution":
        from evominlp._diagnosis.diagnose import with_culprit

        answer = with_culprit(answer, options)
    if not options["certify"]:
        return answer
    from evominlp._comparison.certifying import certify

    return certify(answer)
