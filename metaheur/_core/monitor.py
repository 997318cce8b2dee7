"""The clock of a search, and the signal that stops its kernels."""

import contextlib
import threading
import time
from collections.abc import Callable, Iterator

import numpy as np

from evominlp.metaheur._core.outcome import Progress, Stop

LONGEST_UNLIMITED = 60.0  # seconds, when the user gives no limit at all


class Monitor:
    """The clock starts when this is made. It ends a search, and never steers one."""

    def __init__(
        self, time_limit: float | None, report: Callable[[Progress], None] | None = None
    ) -> None:
        self.time_limit, self.report = time_limit, report
        self.halt = np.zeros(1, bool)  # kernels poll this
        self.reason: Stop | None = None
        self._start = time.perf_counter()

    def seconds(self) -> float:
        return time.perf_counter() - self._start

    def remaining(self) -> float:
        return np.inf if self.time_limit is None else self.time_limit - self.seconds()

    def carry_on_from(self, seconds: float) -> None:
        """Count the seconds of an earlier run as well, but not against the time limit."""
        self._start -= seconds
        if self.time_limit is not None:
            self.time_limit += seconds

    @contextlib.contextmanager
    def paused(self) -> Iterator[None]:
        began = time.perf_counter()
        yield
        self._start += time.perf_counter() - began

    def undisturbed(self) -> bool:
        """Has all work so far run its course? A library may see the time end before `halt` does."""
        return not self.halt[0] and self.remaining() > 0

    def stop(self, reason: Stop) -> None:
        """Safe from a signal handler, another thread, or `report`."""
        self.reason = self.reason or reason
        self.halt[0] = True

    @contextlib.contextmanager
    def halting(self) -> Iterator[None]:
        """Meanwhile, halt the kernels, without ending the search."""
        self.halt[0] = True
        yield
        self.halt[0] = False
        if self.reason:
            self.halt[0] = True

    @contextlib.contextmanager
    def watching(self) -> Iterator[None]:
        """Meanwhile, halt the kernels when the time is up."""
        remaining = min(self.remaining(), threading.TIMEOUT_MAX)
        if remaining <= 0:
            self.stop(Stop.TIME_LIMIT)
        timer = threading.Timer(remaining, self.stop, [Stop.TIME_LIMIT])
        timer.daemon = True
        timer.start()
        try:
            yield
        finally:
            timer.cancel()
