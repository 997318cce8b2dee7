"""Other processes, which compile kernels into the cache while this one does."""

import contextlib
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

_MOST = 3  # each takes about 400 MB
_PATIENCE = 120  # seconds, after which this process compiles what they have claimed
_SCRIPT = """
import sys
sys.path[:] = {path!r}
from {module} import help_compile
help_compile({folder!r}, {names!r})
"""


def claim(folder: str, name: str) -> bool:
    """Whether this process is the first to ask for that kernel."""
    try:
        Path(folder, name).touch(exist_ok=False)
    except OSError:
        return False
    return True


@contextlib.contextmanager
def helpers(module: str, modules: list[str]) -> Iterator[Callable[[str], bool]]:
    """Each calls `help_compile` of that module. Gives the function with which to claim a kernel."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    # In a frozen or embedded program, the executable is not Python.
    usable = "python" in Path(sys.executable or "").name.lower() and not hasattr(sys, "frozen")
    running = []
    with contextlib.ExitStack() as stack:
        try:
            folder = stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
            script = _SCRIPT.format(
                path=list(map(str, sys.path)), module=module, folder=folder, names=modules
            )
            for _ in range(min((cores or 1) - 1, _MOST) * usable):
                quiet = subprocess.DEVNULL
                running.append(
                    subprocess.Popen(
                        [sys.executable, "-c", script], stdin=quiet, stdout=quiet, stderr=quiet
                    )
                )
        except OSError:
            folder = ""
        try:
            yield lambda name: not folder or claim(folder, name)
            for process in running:
                with contextlib.suppress(subprocess.TimeoutExpired):
                    process.wait(_PATIENCE)
        finally:
            for process in running:
                process.kill()
                process.wait()
