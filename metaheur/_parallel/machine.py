"""The cores and the memory that this process may use."""

import contextlib
import math
import os
from pathlib import Path

_GROUPS = Path("/sys/fs/cgroup")  # where Linux shows a container its limits
_USUAL_MEMORY = 8e9  # a modest laptop's, where the system does not tell


def usable_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    quota = _numbers("cpu.max") or _numbers("cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us")
    if len(quota) == 2 and min(quota) > 0:
        return min(cores, math.ceil(quota[0] / quota[1]))
    return cores


def usable_memory() -> float:
    """In bytes: all there is, not what is free, which would differ from run to run."""
    limits: list[float] = [*_numbers("memory.max"), *_numbers("memory/memory.limit_in_bytes")]
    with contextlib.suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    return min((limit for limit in limits if limit > 0), default=_USUAL_MEMORY)


def _numbers(*names: str) -> list[int]:
    try:
        return [int(word) for name in names for word in (_GROUPS / name).read_text().split()]
    except (OSError, ValueError):  # no limit is written as "max"
        return []
