"""How HiGHS is called: quietly, and with what it raises told apart from our own faults."""

import threading
from collections.abc import Mapping
from typing import Any

from evominlp.metaheur._core.context import Context
from evominlp.metaheur._core.failures import LibraryError, calling

_LEAST_PATIENCE, _PATIENCE = 1.0, 20.0  # seconds, and more for each unit of work
_prepared = threading.local()


def new_highs(options: Mapping[str, Any]) -> Any:
    import highspy

    solver = highspy.Highs()
    for name, value in {"output_flag": False, **options}.items():
        solver.setOptionValue(name, value)
    return solver


def run_highs(solver: Any) -> None:
    with calling("HiGHS"):
        solver.run()
    if not getattr(_prepared, "highs", False):
        # HiGHS keeps its first thread count, and would refuse the user's own models another.
        solver.resetGlobalScheduler(False)


def run_highs_within(solver: Any, context: Context, work: float) -> None:
    """For a run that other limits should end after so much counted work.

    Raises:
        LibraryError: If it takes vastly longer. On a badly scaled model HiGHS can loop for ever.
    """
    seconds, patience = max(context.monitor.remaining(), 0.0), _LEAST_PATIENCE + _PATIENCE * work
    solver.setOptionValue("time_limit", float(solver.getRunTime() + min(seconds, patience)))
    run_highs(solver)
    if patience < seconds and solver.getModelStatus().name == "kTimeLimit":
        context.spend(0, patience)
        raise LibraryError("HiGHS made no headway, and was stopped")


def hold_highs_to_this_thread() -> None:
    """Each thread that calls HiGHS gets a pool of half the cores, unless its first call says no."""
    if not getattr(_prepared, "highs", False):
        new_highs({"threads": 1}).run()
        _prepared.highs = True
