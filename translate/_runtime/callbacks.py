"""Lets a running kernel call the functions of a model: Python ones, and compiled ones."""

import ctypes
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from evominlp.translate._jit.arrays import Flags, Indices

_WORD = ctypes.c_int64
SIGNATURE = ctypes.CFUNCTYPE(
    None, _WORD, ctypes.POINTER(_WORD), _WORD, ctypes.POINTER(ctypes.c_double), _WORD, _WORD, _WORD
)


class Callbacks:
    """The functions that CALL instructions name. It must outlive the programs that use it."""

    def __init__(self, functions: list[Any]) -> None:
        self.functions = functions
        # A slow function would overrun a time limit, so a search hangs its stop signal here.
        self.halt: Flags = np.zeros(1, bool)
        self.calls = 0  # of the functions, which a search counts as work
        self._entry = SIGNATURE(self._serve)
        self._tables: list[Indices] = []  # older programs still point to the shorter ones

    def __bool__(self) -> bool:
        """Whether any is a black box in Python, which is slow and holds the GIL."""
        return not all(hasattr(function, "entry") for function in self.functions)

    @property
    def address(self) -> int:
        if not self._tables or len(self._tables[-1]) < len(self.functions):
            python = ctypes.cast(self._entry, ctypes.c_void_p).value
            entries = [getattr(each, "entry", (python, k)) for k, each in enumerate(self.functions)]
            self._tables.append(np.array(entries, np.int64))
        return int(self._tables[-1].ctypes.data)

    def place_of(self, function: Callable[..., float]) -> int:
        """It is added if it is new."""
        if function not in self.functions:
            self.functions.append(function)
        return self.functions.index(function)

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
