"""A whole solve that ends after so much counted work, and so repeats exactly on any load."""

from unittest import mock

from instances import Instance

import evominlp
from evominlp.metaheur._core.outcome import Stop
from evominlp.metaheur._search import driver

_AMPLE = 600.0  # seconds; a search with a limit does not give up early
_FINISHING = 2.0  # seconds; the last polish of a large model would take all that it is given


def solve_within(work: float, model, instance: Instance, gap: float, seed: int) -> evominlp.Result:
    """It ends sooner if it gets within the gap."""
    reason_to_stop = driver.reason_to_stop

    def limited(context, refining):
        spent = Stop.TIME_LIMIT if context.accounts.work >= work else None
        if spent:
            context.monitor.time_limit = context.monitor.seconds() + _FINISHING
        return reason_to_stop(context, refining) or spent

    with mock.patch.object(driver, "reason_to_stop", limited):
        options = {"seed": seed, "time_limit": _AMPLE, "target": instance.target(gap)}
        return evominlp.solve(model, threads=1, load_solutions=False, **options)
