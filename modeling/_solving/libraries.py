"""Imports the libraries that every solve needs, faster than they would import by themselves."""

import importlib
import importlib.util
import sys
from importlib.machinery import PathFinder

import pyomo.environ  # noqa: F401  # before scipy, or Pyomo reacts to scipy as it loads

from evominlp.translate import paused_collection

_LIBRARIES = ("numba", "highspy", "scipy.sparse.linalg")
_WITH_KERNELS = ("evominlp.metaheur._parallel.driver", "evominlp.translate._presolve.chain")


def import_libraries() -> None:
    with paused_collection():  # imports make many objects and no garbage
        _import_scipy_alone()
        for name in _LIBRARIES + _WITH_KERNELS:
            importlib.import_module(name)


def _import_scipy_alone() -> None:
    """Pyomo watches for scipy's import, and then loads scipy.stats, which takes half a second.

    Found without Pyomo's finder, scipy is the same, and Pyomo does that when it first uses scipy.
    """
    spec = None if "scipy" in sys.modules else PathFinder.find_spec("scipy")
    if spec is None or spec.loader is None:
        return
    module = sys.modules["scipy"] = importlib.util.module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except BaseException:
        del sys.modules["scipy"]
        raise
