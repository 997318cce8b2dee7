"""Lets a time limit cut a translation short."""

import contextlib
import contextvars
import math
import time
from collections.abc import Iterator

_deadline = contextvars.ContextVar("deadline", default=math.inf)


class OutOfTimeError(Exception):
    """The time ran out during a translation."""


@contextlib.contextmanager
def translating_for(seconds: float) -> Iterator[None]:
    token = _deadline.set(time.perf_counter() + seconds)
    try:
        yield
    finally:
        _deadline.reset(token)


def check_deadline() -> None:
    if time.perf_counter() > _deadline.get():
        raise OutOfTimeError
