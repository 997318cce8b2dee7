"""Keeps compiled kernels on disk, keyed on every source file that went into them.

numba's own cache watches only the file that defines a function, so it would miss an edit to a
callee elsewhere. It also raises when no folder is writable, and checks nothing that it reads.
"""

import contextlib
import functools
import hashlib
import os
import pickle
import re
import sys
import tempfile
import time
import uuid
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, registry, serialize

_IMPORT = re.compile(r"^from (evominlp[\w.]*) import ", re.MULTILINE)
_CHECKSUM = 32  # bytes
_OURS, _UNUSED = (".nbc", ".nbi", ".recipes", ".part"), 30 * 86_400  # seconds
_failures: Counter[str] = Counter()


@functools.cache
def _source(module: str) -> str:
    return Path(sys.modules[module].__file__ or "").read_text(encoding="utf-8")


@functools.cache
def imported_by(module: str) -> list[str]:
    """A loaded module, and all that it imports from this package."""
    found, waiting = {module}, [module]
    while waiting:
        new = set(_IMPORT.findall(_source(waiting.pop()))) - found
        found |= new
        waiting += new
    return sorted(found)


@functools.cache
def source_digest(module: str) -> str:
    text = numba.__version__ + "".join(map(_source, imported_by(module)))
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def processor_name() -> str:
    return str(registry.cpu_target.target_context.codegen().magic_tuple()[1])


def _folders() -> list[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen) / "evominlp"]
    user = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    home = Path(user or os.path.expanduser("~/.cache"))
    return [home / "evominlp", Path(__file__).parent / "__pycache__"]


@functools.cache
def cache_folder() -> Path | None:
    """NUMBA_CACHE_DIR, else the user's cache, else beside this file; None if not writable."""
    for folder in _folders():
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


def read_entry(name: str) -> bytes | None:
    """From any of the folders, writable or not. LLVM would run damaged code without a check."""
    for folder in _folders():
        with contextlib.suppress(OSError):
            content = (folder / name).read_bytes()
            if content[:_CHECKSUM] == _checksum(name, content[_CHECKSUM:]):
                with contextlib.suppress(OSError):
                    os.utime(folder / name)  # so that it does not count as old
                return content[_CHECKSUM:]
    return None


def write_entry(name: str, content: bytes) -> None:
    """Whole or not at all. A failure is told, and costs the next process a compilation."""
    if (folder := cache_folder()) is None:
        return
    partial = folder / f"{name}.{uuid.uuid4().hex}.part"
    with _tolerated("written"):
        try:
            partial.write_bytes(_checksum(name, content) + content)
            partial.replace(folder / name)
        finally:
            partial.unlink(missing_ok=True)
        _prune(folder)


def _checksum(name: str, content: bytes) -> bytes:
    return hashlib.sha256(name.encode() + content).digest()


@functools.cache
def _prune(folder: Path) -> None:
    for path in folder.iterdir():
        with contextlib.suppress(OSError):
            if path.suffix in _OURS and path.stat().st_mtime < time.time() - _UNUSED:
                path.unlink()


@functools.cache
def announce_compilation() -> None:
    if cache_folder() is None:
        note = "No cache folder is writable, so each process repeats this; set NUMBA_CACHE_DIR."
    else:
        note = "This happens once, and does not count against the time limit."
    print(f"evominlp: compiling its kernels. {note}", file=sys.stderr)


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

    @functools.cached_property
    def name(self) -> str:
        """A kernel has one signature. The processor is part of the name, so none gets another's."""
        machine = registry.cpu_target.target_context.codegen().magic_tuple()
        key = source_digest(self._function.__module__), machine, sys.implementation.cache_tag
        return (
            f"{self._function.__name__}-{hashlib.sha256(repr(key).encode()).hexdigest()[:24]}.nbc"
        )

    @property
    def is_stored(self) -> bool:
        return any(os.path.exists(folder / self.name) for folder in _folders())

    def load_overload(self, signature: Any, context: Any) -> Any:
        with _tolerated("read"):
            if content := read_entry(self.name):
                stored, entry = pickle.loads(content)
                if stored == str(signature):
                    return numba.core.compiler.CompileResult._rebuild(context, *entry)
        announce_compilation()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with _tolerated("written"):
            write_entry(self.name, serialize.dumps((str(signature), compiled._reduce())))
