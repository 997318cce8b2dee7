"""Spreads the runs of a study over threads or a Dask cluster. A run is the same anywhere."""

import pickle
import queue
import threading
import warnings
from collections.abc import Generator, Iterator, Mapping
from typing import Any

from evominlp._studies.tasks import Finished, Task, run_task
from evominlp.metaheur import (
    Monitor,
    Resources,
    Stop,
    alone_with,
    code_digest,
    hold_highs_to_this_thread,
)
from evominlp.translate import load_kernels

Ended = tuple[int, Finished]
_Inbox = queue.SimpleQueue[Ended | BaseException]
_GLANCE = 0.1  # seconds


def run_tasks(
    tasks: Mapping[int, Task], resources: Resources, whole: Monitor
) -> Generator[Ended | None, None, None]:
    """Each task's key with what became of it, in any order, and None now and then while waiting.

    Once `whole` is stopped, the runs that have not ended are dropped.
    """
    if resources.client is not None:
        yield from _on_cluster(tasks, resources.client, whole)
        return
    # A model's own Python functions need not be safe in threads.
    here = {key for key, task in tasks.items() if task.problem.callbacks or resources.threads == 1}
    yield from _on_threads({k: tasks[k] for k in tasks if k not in here}, resources.threads, whole)
    for key in sorted(here):
        if not whole.reason and (finished := run_task(tasks[key], whole)):
            yield key, finished


def _on_threads(tasks: Mapping[int, Task], count: int, whole: Monitor) -> Iterator[Ended | None]:
    inbox: _Inbox = queue.SimpleQueue()
    waiting, shared = list(reversed(list(tasks))), Monitor(None)

    def serve() -> None:
        try:
            hold_highs_to_this_thread()
            while not shared.reason and (key := _next(waiting)) is not None:
                if finished := run_task(tasks[key], shared):
                    inbox.put((key, finished))
        except BaseException as error:
            inbox.put(error)

    threads = [threading.Thread(target=serve, daemon=True) for _ in range(min(count, len(tasks)))]
    try:
        for thread in threads:
            thread.start()
        yield from _collect(inbox, len(tasks), whole)
    finally:
        shared.stop(Stop.INTERRUPTED)
        for thread in filter(threading.Thread.is_alive, threads):
            thread.join()


def _next(waiting: list[int]) -> int | None:
    try:
        return waiting.pop()
    except IndexError:
        return None


def _on_cluster(tasks: Mapping[int, Task], client: Any, whole: Monitor) -> Iterator[Ended | None]:
    from evominlp.metaheur import pack, unpack_result

    inbox: _Inbox = queue.SimpleQueue()
    problems: dict[int, Any] = {}
    futures: dict[str, Any] = {}

    def collect(future: Any) -> None:
        try:
            if future.key in futures:
                inbox.put(unpack_result(future))
                futures.pop(future.key, None)  # so that Dask never runs it again
        except BaseException as error:
            inbox.put(ConnectionError(f"The Dask cluster cannot run the study: {error!r:.300}"))

    ended = 0
    try:
        for key, task in tasks.items():
            if id(task.problem) not in problems:
                problems[id(task.problem)] = client.submit(bytes, pack(task.problem), pure=False)
            parcel = pack(key, task[1:], code_digest())
            future = client.submit(study_run, problems[id(task.problem)], parcel, pure=False)
            futures[future.key] = future
            future.add_done_callback(collect)
        for news in _collect(inbox, len(tasks), whole):
            ended += news is not None
            yield news
    except ConnectionError as error:
        if not ended:
            raise
        warnings.warn(f"{error}. It ends with the runs that have finished.", stacklevel=2)
    finally:
        left = [*futures.copy().values(), *problems.values()]
        futures.clear()
        for future in left:
            future.release()


def study_run(packed_problem: bytes, parcel: bytes) -> bytes:
    """What a worker does."""
    (problem,), (key, rest, digest) = pickle.loads(packed_problem), pickle.loads(parcel)
    if digest != code_digest():
        raise RuntimeError("a worker has another version of evominlp; install the same on all")
    load_kernels()
    hold_highs_to_this_thread()
    with alone_with(problem):
        return pickle.dumps((key, run_task(Task(problem, *rest), Monitor(None))))


def _collect(inbox: _Inbox, count: int, whole: Monitor) -> Iterator[Ended | None]:
    while count and not (whole.reason and inbox.empty()):
        try:
            news = inbox.get(timeout=_GLANCE)
        except queue.Empty:
            yield None
            continue
        if isinstance(news, BaseException):
            raise news
        count -= 1
        yield news
