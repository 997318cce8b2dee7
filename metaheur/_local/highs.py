"""How HiGHS is called: quietly, and with what it raises told apart from our own faults."""

import threading
from collections.abc import Mapping
from typing import Any

from evominlp.metaheur._core.failures import calling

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


def hold_highs_to_this_thread() -> None:
    """Each thread that calls HiGHS gets a pool of half the cores, unless its first call says no."""
    if not getattr(_prepared, "highs", False):
        new_highs({"threads": 1}).run()
        _prepared.highs = True
