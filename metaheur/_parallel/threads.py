"""Runs epochs on threads. The kernels and HiGHS release the GIL."""

import queue
import threading

import numpy as np

from evominlp.metaheur._core.context import Context
from evominlp.metaheur._linear.highs import hold_highs_to_this_thread
from evominlp.metaheur._parallel.epochs import Orders, Report, alone_with, new_island, run_epoch
from evominlp.metaheur._parallel.rounds import Inbox
from evominlp.metaheur._search.island import Island
from evominlp.metaheur._search.snapshots import restore


class Threads:
    """Not a ThreadPoolExecutor, which refuses work once a script's main thread has ended."""

    def __init__(
        self, context: Context, islands: list[Island | bytes], count: int, with_snapshots: bool
    ) -> None:
        """`islands` holds the first so many, or their snapshots. The rest begin afresh."""
        self.inbox: Inbox = queue.SimpleQueue()
        self._context, self._with_snapshots = context, with_snapshots
        self._islands = dict(enumerate(islands))
        self._waiting: queue.SimpleQueue[Orders | None] = queue.SimpleQueue()
        self._threads = [
            threading.Thread(target=self._serve, name=f"evominlp-{number}", daemon=True)
            for number in range(count)
        ]
        for thread in self._threads:
            thread.start()

    def submit(self, orders: Orders) -> None:
        self._waiting.put(orders)

    def shut_down(self, wait: bool) -> None:
        with self._context.monitor.halting():
            for _ in self._threads:
                self._waiting.put(None)
            for thread in self._threads:
                thread.join()

    def _serve(self) -> None:
        while orders := self._waiting.get():
            try:
                with alone_with(self._context.problem):
                    if not self._context.monitor.halt[0]:
                        self.inbox.put(self._run(orders))
            except BaseException as error:
                self.inbox.put(error)

    @np.errstate(all="ignore")
    def _run(self, orders: Orders) -> Report:
        context, island = self._context, self._islands.get(orders.island)
        hold_highs_to_this_thread()
        if not isinstance(island, Island):
            fresh = new_island(context.problem, context.settings, context.monitor, orders)
            island = self._islands[orders.island] = restore(island, fresh) if island else fresh
        return run_epoch(island, orders, self._with_snapshots)
