"""The versions that a result depends on, kept with it so that it can be repeated."""

import contextlib
import functools

__version__ = "0.2.0"

_LIBRARIES = ("pyomo", "numpy", "scipy", "sympy", "numba", "highspy", "pounce-solver")


def versions() -> dict[str, str]:
    return dict(_versions())


@functools.cache
def _versions() -> dict[str, str]:
    import platform
    from importlib import metadata  # slow, and `evominlp --version` needs neither

    found = {"evominlp": __version__, "python": platform.python_version()}
    for name in _LIBRARIES:
        with contextlib.suppress(metadata.PackageNotFoundError):
            found[name] = metadata.version(name)
    return found
