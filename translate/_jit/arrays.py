"""Array annotations. Kernels take their numba signatures from these."""

from typing import Annotated

import numpy as np

Vector = Annotated[np.ndarray, "float64", 1]
Matrix = Annotated[np.ndarray, "float64", 2]
Indices = Annotated[np.ndarray, "int64", 1]
IndexMatrix = Annotated[np.ndarray, "int64", 2]
Flags = Annotated[np.ndarray, "bool", 1]

LANES = 8  # points that one vector instruction works on
TILE = 32  # points that share one pass over a program

_CACHE_LINE = 64


def padded(count: int) -> int:
    """The least multiple of LANES that holds `count` points."""
    return -(-count // LANES) * LANES


def lane_matrix(rows: int, points: int = LANES, dtype: type = np.float64) -> Matrix:
    """Zeros shaped (rows, points rounded up to whole vectors), starting on a cache line."""
    size = rows * padded(points)
    memory: np.ndarray = np.zeros(size + LANES, dtype)
    first = -memory.ctypes.data % _CACHE_LINE // memory.itemsize
    return memory[first : first + size].reshape(rows, padded(points))


def indices(values: object) -> Indices:
    return np.ascontiguousarray(values, dtype=np.int64)


def vector(values: object) -> Vector:
    return np.ascontiguousarray(values, dtype=np.float64)
