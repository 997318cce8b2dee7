"""Exceptions that cost a search one step and not its answer. Each one is counted."""

import contextlib
import os
import traceback
from collections.abc import Iterator

STRICT = "EVOMINLP_STRICT"  # with this in the environment, a fault of our own is raised


class LibraryError(Exception):
    """Another project's solver has raised, or has returned nonsense."""


class Failures:
    def __init__(self) -> None:
        self.count, self.latest = 0, ""

    @contextlib.contextmanager
    def tolerated(self) -> Iterator[None]:
        """An exception ends the block, and is counted."""
        try:
            yield
        except LibraryError as error:
            self.count, self.latest = self.count + 1, str(error)
        except Exception as error:
            if os.environ.get(STRICT):
                raise
            self.count, self.latest = self.count + 1, f"evominlp raised {_described(error)}"


class calling:
    """Around one call into a library: what it raises becomes a LibraryError.

    What our own callbacks raise through it stays as it is.
    """

    def __init__(self, library: str) -> None:
        self._library = library

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        if isinstance(error, Exception):
            _, *inner = traceback.walk_tb(error.__traceback__)
            modules = (frame.f_globals.get("__name__", "") for frame, _ in inner)
            if not any(module.startswith("evominlp.") for module in modules):
                raise LibraryError(f"{self._library} raised {_described(error)}") from error


def _described(error: Exception) -> str:
    return f"{type(error).__name__}: {error!s:.200}"
