"""How many islands a search gets, and when."""

from typing import Any, NamedTuple

import numpy as np

from evominlp.metaheur._parallel.machine import usable_memory
from evominlp.metaheur._search.island import Island
from evominlp.metaheur._search.snapshots import parts

ALONE_FOR = 0.2  # counted work; easy models are solved by then
_LEAST_SHARE = 2000  # evaluations
# What holds the GIL, as measured: so much work in each step, and this part of the rest.
_PYTHON_IN_STEP, _PYTHON_PART = 8e-4, 0.04
_PART_OF_MEMORY = 0.5
_GROWTH = 2.0  # populations and batches come on top of what a young island holds


class Resources(NamedTuple):
    threads: int = 1  # with a client, the islands on its cluster
    client: Any = None  # a dask.distributed.Client


def team_size(island: Island, resources: Resources) -> int:
    """For a search whose first island has come so far alone."""
    context, accounts = island.context, island.context.accounts
    if resources.threads == 1:
        return 1
    # A Python function may take far longer than is counted for it.
    wait = 0.0 if context.problem.callbacks else ALONE_FOR
    if (work := island.work_ahead()) < wait or not (island.turns or wait):
        return 1
    share = max(accounts.evaluations * wait / work, _LEAST_SHARE)
    size = int(min(resources.threads, context.evaluations_left / share))
    if size > 1 and resources.client is None:
        size = min(size, most_threads(island))
    return max(size, 1)


def most_threads(island: Island) -> int:
    """More would only queue for the GIL, or fill the memory."""
    if island.context.problem.callbacks:  # they hold the GIL, and need not be safe in threads
        return 1
    useful = 1 / (_PYTHON_PART + _PYTHON_IN_STEP * (island.turns + 1) / island.work_ahead())
    if useful < 2:
        return 1
    shared: set[int] = set()
    _bytes_in(island.context.problem, shared)
    fitting = _PART_OF_MEMORY * usable_memory() / (_GROWTH * _bytes_in(island, shared))
    return max(int(min(useful, fitting)), 1)


def _bytes_in(value: Any, counted: set[int]) -> int:
    if id(value) in counted:
        return 0
    counted.add(id(value))
    if isinstance(value, np.ndarray):
        return value.nbytes
    inner = value.values() if isinstance(value, dict) else (part for _, part in parts(value))
    return sum(_bytes_in(part, counted) for part in inner)
