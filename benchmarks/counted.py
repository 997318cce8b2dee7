"""A whole solve that ends after so much counted work, and so repeats exactly on any load."""

import dataclasses
from collections.abc import Collection
from unittest import mock

from instances import Instance

import evominlp
from evominlp._solving import searching
from evominlp.metaheur._core.outcome import Stop
from evominlp.metaheur._search import driver

_AMPLE = 600.0  # seconds; a search with a limit does not give up early
_FINISHING = 2.0  # seconds; the last polish of a large model would take all that it is given


def solve_within(
    work: float, model, instance: Instance, gap: float, seed: int, without: Collection[str] = ()
) -> evominlp.Result:
    """It ends sooner if it gets within the gap. `without` names parts of the search."""
    reason_to_stop, search_settings = driver.reason_to_stop, searching.search_settings

    def limited(context, refining):
        spent = Stop.TIME_LIMIT if context.accounts.work >= work else None
        if spent:
            context.monitor.time_limit = context.monitor.seconds() + _FINISHING
        return reason_to_stop(context, refining) or spent

    def reduced(*arguments):
        return dataclasses.replace(search_settings(*arguments), without=frozenset(without))

    with (
        mock.patch.object(driver, "reason_to_stop", limited),
        mock.patch.object(searching, "search_settings", reduced),
    ):
        options = {"seed": seed, "time_limit": _AMPLE, "target": instance.target(gap)}
        return evominlp.solve(model, threads=1, load_solutions=False, **options)
