"""What a solve needs of its process: loaded code, one BLAS thread, and Ctrl-C."""

import contextlib
import functools
import signal
import threading
from collections.abc import Iterator
from typing import Any

from threadpoolctl import ThreadpoolController

from evominlp import metaheur, translate
from evominlp._versions import versions
from evominlp.metaheur import Monitor, Stop
from evominlp.translate import load_kernels, load_recipes, paused_collection

_limiting = threading.Lock()
_limits: list[Any] = []  # an entry for each solve that is running; the first is the limit itself


def import_every_kernel() -> None:
    for package in (metaheur, translate):
        for name in package.__all__:
            getattr(package, name)


def warm_up() -> None:
    """Do all that happens once in a process, so that no time limit has to pay for it."""
    with paused_collection():  # loading makes many objects and no garbage
        _thread_pools()
        versions()
        load_kernels()
        load_recipes()


@functools.cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")  # finding the libraries is the slow part


@contextlib.contextmanager
def one_blas_thread() -> Iterator[None]:
    """The limit is the whole process's: of several solves, the first sets it, the last lifts it."""
    with _limiting:
        _limits.append(None if _limits else _thread_pools().limit(limits=1))
    try:
        yield
    finally:
        with _limiting:
            if limit := _limits.pop():
                limit.restore_original_limits()


@contextlib.contextmanager
def interruptible(monitor: Monitor) -> Iterator[None]:
    """Meanwhile Ctrl-C ends the search in good order. A second one raises, as usual."""
    previous = signal.getsignal(signal.SIGINT)
    in_main_thread = threading.current_thread() is threading.main_thread()
    if not in_main_thread or previous in (None, signal.SIG_IGN):
        yield
        return

    def interrupt(number: int, frame: object) -> None:
        monitor.stop(Stop.INTERRUPTED)
        signal.signal(signal.SIGINT, previous)

    signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
