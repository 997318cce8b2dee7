"""Runs epochs as Dask tasks.

A task takes an island's snapshot and returns the next, which the client keeps. A worker holds
nothing that cannot be made again, so if one dies, Dask repeats its epoch, to the same end.
"""

import pickle
import queue
import time
import warnings
from typing import Any

import cloudpickle
import numpy as np

from evominlp.metaheur._core.context import Context
from evominlp.metaheur._core.monitor import Monitor
from evominlp.metaheur._core.outcome import Stop
from evominlp.metaheur._linear.highs import hold_highs_to_this_thread
from evominlp.metaheur._parallel.epochs import Orders, Report, alone_with, new_island, run_epoch
from evominlp.metaheur._parallel.rounds import Inbox
from evominlp.metaheur._search.digests import code_digest
from evominlp.metaheur._search.island import Island
from evominlp.metaheur._search.snapshots import capture, restore
from evominlp.translate._errors import ModelError
from evominlp.translate._jit.compilation import load_kernels

_GRACE = 0.25  # seconds that the last epochs get to report, when the time is up
_POLL = 0.005  # seconds between looks at them


class Cluster:
    def __init__(self, context: Context, islands: list[Island | bytes], client: Any) -> None:
        self.inbox: Inbox = queue.SimpleQueue()
        self._client, self._monitor = client, context.monitor
        self._snapshots: dict[int, bytes | None] = {
            index: capture(island) if isinstance(island, Island) else island
            for index, island in enumerate(islands)
        }
        self._running: dict[int, Any] = {}
        self._has_worked = self._closed = False
        self._failure: BaseException | None = None
        # A task, not scattered data, so that the scheduler can make it again.
        self._site = client.submit(
            _Site, pack(context.problem, context.settings), code_digest(), pure=False
        )

    def submit(self, orders: Orders) -> None:
        # As one block of bytes, because Dask would search a nested argument for tasks.
        parcel = pickle.dumps((self._snapshots.get(orders.island), orders))
        seconds = self._monitor.remaining()
        try:
            future = self._client.submit(epoch, self._site, parcel, seconds, pure=False)
            self._running[orders.island] = future
            future.add_done_callback(self._collect)
        except Exception as error:
            self._fail(error)

    def shut_down(self, wait: bool) -> None:
        deadline = time.perf_counter() + _GRACE
        while wait and self._running and time.perf_counter() < deadline:
            time.sleep(_POLL)
        self._closed = True
        for future in [*self._running.values(), self._site]:
            future.release()  # unlike cancel(), this waits for no scheduler, which may be gone
        if self._failure:
            warnings.warn(
                f"The Dask cluster failed ({self._failure!r:.200}), so the search has ended early.",
                stacklevel=2,
            )

    def _collect(self, future: Any) -> None:
        if self._closed:
            return
        try:
            report: Report = unpack_result(future)
        except BaseException as error:
            self._fail(error)
            return
        self._snapshots[report.island], self._has_worked = report.snapshot, True
        del self._running[report.island]
        self.inbox.put(report)

    def _fail(self, error: BaseException) -> None:
        if self._closed:
            return
        if self._has_worked:  # what has been found by now is worth more than an exception
            self._failure = error
            self._monitor.stop(Stop.INTERRUPTED)
        else:
            failure = ConnectionError(f"The Dask cluster cannot run the search: {error!r:.300}")
            failure.__cause__ = error
            self.inbox.put(failure)


def unpack_result(future: Any) -> Any:
    """For Dask's callback thread, which the whole process shares and nothing may block for ever.

    A plain `result()` never returns if the client closes while the result is on its way.
    """
    patience = 0.5
    while future.client.status not in ("closing", "closed"):
        try:
            return pickle.loads(future.result(timeout=patience))
        except TimeoutError:
            if future.status == "error":  # the task's own
                raise
            patience *= 2
    raise ConnectionError("the client has closed")


def pack(*contents: object) -> bytes:
    """Dask's own transport would hand the kernels arrays that cannot be written to."""
    try:
        return cloudpickle.dumps(contents)
    except Exception as error:
        raise ModelError(
            f"A Python function in the model cannot be sent to the cluster's workers: {error}. "
            "Define it in a module that they can import, or solve without a cluster."
        ) from error


class _Site:
    """A worker's copy of the problem, with the workspaces that its epochs have built."""

    def __init__(self, packed: bytes, digest: str) -> None:
        self._packed, self._digest = packed, digest
        self._spare: list[Island] = []

    def __reduce__(self) -> tuple[Any, ...]:
        return _Site, (self._packed, self._digest)

    def run(self, snapshot: bytes | None, orders: Orders, deadline: float) -> Report:
        try:
            host = self._spare.pop() if snapshot else self._build(orders)
        except IndexError:
            host = self._build(orders)
        monitor = host.context.monitor
        with alone_with(host.context.problem):
            monitor.time_limit = monitor.seconds() + deadline - time.perf_counter()
            with monitor.watching():
                report = run_epoch(restore(snapshot, host) if snapshot else host, orders, True)
        if monitor.undisturbed():
            self._spare.append(host)
        return report

    def _build(self, orders: Orders) -> Island:
        if self._digest != code_digest():
            raise RuntimeError("a worker has another version of evominlp; install the same on all")
        load_kernels()
        problem, settings = pickle.loads(self._packed)
        monitor = Monitor(None)
        problem.halt_callbacks_on(monitor.halt)
        with alone_with(problem):
            return new_island(problem, settings, monitor, orders)


def epoch(site: _Site, parcel: bytes, seconds: float) -> bytes:
    deadline = time.perf_counter() + seconds
    snapshot, orders = pickle.loads(parcel)
    hold_highs_to_this_thread()
    with np.errstate(all="ignore"):
        return pickle.dumps(site.run(snapshot, orders, deadline))
