"""Says whether a snapshot fits: kernels check no index, so nearly fitting is not good enough."""

import functools
import hashlib
from pathlib import Path
from typing import Any

import numpy as np

from evominlp import metaheur
from evominlp.metaheur._search.snapshots import parts
from evominlp.translate import _algebra, _intervals, _jit, _runtime, _structure
from evominlp.translate._runtime.problem import Problem

_OF_THIS_PROCESS = ("callback", "callbacks", "source")


@functools.cache
def code_digest() -> str:
    """Of the source of the search and of its kernels."""
    digest = hashlib.sha256()
    for package in (metaheur, _structure, _algebra, _intervals, _runtime, _jit):
        for path in sorted(Path(package.__path__[0]).rglob("*.py"), key=Path.as_posix):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def problem_digest(problem: Problem) -> str:
    digest = hashlib.sha256()

    def take(value: Any) -> None:
        if isinstance(value, np.ndarray):
            digest.update(repr(value.shape).encode() + value.tobytes())
        elif isinstance(value, int | float):
            digest.update(repr(value).encode())
        for name, part in parts(value):
            if name not in _OF_THIS_PROCESS:
                take(part)

    take(problem)
    return digest.hexdigest()
