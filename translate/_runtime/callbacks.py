"""Lets a running kernel call the Python functions of a model (black-box units)."""

import ctypes
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from evominlp.translate._jit.arrays import Flags

_WORD = ctypes.c_int64
_SIGNATURE = ctypes.CFUNCTYPE(
    None, _WORD, ctypes.POINTER(_WORD), _WORD, ctypes.POINTER(ctypes.c_double), _WORD, _WORD, _WORD
)


class Callbacks:
    """The functions that CALL instructions name. It must outlive the programs that use it."""

    def __init__(self, functions: Sequence[Callable[..., float]]) -> None:
        self.functions = functions
        # A slow function would overrun a time limit, so a search hangs its stop signal here.
        self.halt: Flags = np.zeros(1, bool)
        self.calls = 0  # of the functions, which a search counts as work
        self._entry = _SIGNATURE(self._serve)
        self.address: int = ctypes.cast(self._entry, ctypes.c_void_p).value or 0

    def __reduce__(self) -> tuple[Any, ...]:
        return Callbacks, (self.functions,)

    def _serve(
        self, index: int, terms: Any, count: int, memory: Any, width: int, target: int, points: int
    ) -> None:
        function, rows = self.functions[index], terms[:count]
        for point in range(points):
            arguments = [memory[row * width + point] for row in rows]
            self.calls += not any(map(math.isnan, arguments))
            value = math.nan if self.halt[0] else value_or_undefined(function, arguments)
            memory[target * width + point] = value


def value_or_undefined(function: Callable[..., float], arguments: Sequence[float]) -> float:
    """The function's value; NaN if an argument is NaN, or it raises or gives no real number."""
    if any(map(math.isnan, arguments)):
        return math.nan
    try:
        value = function(*arguments)
        value = math.nan if isinstance(value, complex) else float(value)
    except Exception:
        return math.nan
    return value if math.isfinite(value) else math.nan
