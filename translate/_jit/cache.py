"""Keeps compiled kernels on disk, keyed on every source file that went into them.

numba's own cache watches only the file that defines a function, so it would miss an edit to a
callee elsewhere. It also raises when no folder is writable, where we would rather compile again.
"""

import contextlib
import functools
import hashlib
import os
import re
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numba
from numba.core import caching

_IMPORT = re.compile(r"^from (evominlp[\w.]*) import ", re.MULTILINE)
_failures: Counter[str] = Counter()


@functools.cache
def _source(module: str) -> str:
    return Path(sys.modules[module].__file__ or "").read_text(encoding="utf-8")


@functools.cache
def source_digest(module: str) -> str:
    """A hash of a loaded module and of all that it imports from this package."""
    found, waiting = {module}, [module]
    while waiting:
        new = set(_IMPORT.findall(_source(waiting.pop()))) - found
        found |= new
        waiting += new
    text = numba.__version__ + "".join(_source(name) for name in sorted(found))
    return hashlib.sha256(text.encode()).hexdigest()[:16]


@functools.cache
def cache_folder() -> Path | None:
    """NUMBA_CACHE_DIR, else the user's cache, else beside this file; None if not writable."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        candidates = [Path(chosen) / "evominlp"]
    else:
        user = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
        candidates = [
            Path(user or os.path.expanduser("~/.cache")) / "evominlp",
            Path(__file__).parent / "__pycache__",
        ]
    for folder in candidates:
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


@functools.cache
def _announce_compilation() -> None:
    if cache_folder() is None:
        note = "No cache folder is writable, so each process repeats this; set NUMBA_CACHE_DIR."
    else:
        note = "This happens once, and does not count against the time limit."
    print(f"evominlp: compiling its kernels (about half a minute). {note}", file=sys.stderr)


@contextlib.contextmanager
def _tolerated(action: str) -> Iterator[None]:
    """A failure of the cache costs a compilation. The first of each kind is told."""
    try:
        yield
    except Exception as error:
        _failures[action] += 1
        if _failures[action] == 1:
            cause = f"{type(error).__name__}: {error!s:.100}"
            print(
                f"evominlp: a kernel could not be {action} in {cache_folder()} ({cause}).",
                file=sys.stderr,
            )


class KernelCache(caching.NullCache):
    """The interface that a numba dispatcher expects of its cache."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def _file(self) -> caching.IndexDataCacheFile | None:
        folder = cache_folder()
        if folder is None:
            return None
        digest = source_digest(self._function.__module__)
        name = f"{self._function.__name__}-{digest}-{sys.implementation.cache_tag}"
        return caching.IndexDataCacheFile(str(folder), name, digest)

    def load_overload(self, signature: Any, context: Any) -> Any:
        # A damaged entry can raise anything while it is unpickled; compiling replaces it.
        with _tolerated("read"):
            file = self._file()
            entry = file and file.load((str(signature), context.codegen().magic_tuple()))
            if entry:
                return numba.core.compiler.CompileResult._rebuild(context, *entry)
        _announce_compilation()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        # A full disk, or a damaged index, must not end the solve.
        with _tolerated("written"):
            if file := self._file():
                key = str(signature), compiled.codegen.magic_tuple()
                try:
                    file.save(key, compiled._reduce())
                except Exception:
                    file.flush()
                    file.save(key, compiled._reduce())
