"""Puts our solver under Ipopt's names in Pyomo's two factories, and takes it out again."""

import contextlib
from collections.abc import Callable
from typing import Any

import pyomo.environ as pyo
from pyomo.contrib.solver.common.factory import SolverFactory

from evominlp._pyomo.ipopt import LegacyStandIn, StandIn

_NAMES = ("ipopt", "ipopt_v2", "ipopt-watertap")


class _Classes(dict[str, Any]):
    """A factory's table. What a package registers under those names waits until we have left."""

    def __init__(self, table: dict[str, Any], ours: type) -> None:
        super().__init__(table | dict.fromkeys(_NAMES, ours))
        self._ours = ours
        self._displaced = {name: table[name] for name in _NAMES if name in table}

    def __setitem__(self, name: str, value: Any) -> None:
        if name not in _NAMES or getattr(value, "solver", None) is self._ours:
            super().__setitem__(name, value)  # IDAES wraps a solver to give it default options
        else:
            self._displaced[name] = value

    def __delitem__(self, name: str) -> None:
        if name not in _NAMES:
            super().__delitem__(name)

    def restored(self) -> dict[str, Any]:
        return {name: kind for name, kind in self.items() if name not in _NAMES} | self._displaced


class _Descriptions(dict[str, Any]):
    def __missing__(self, name: str) -> str:
        return ""

    def __delitem__(self, name: str) -> None:
        if name not in _NAMES:
            super().__delitem__(name)


class _Ending(contextlib.AbstractContextManager[None]):
    def __init__(self, end: Callable[[], None]) -> None:
        self._end = end

    def __enter__(self) -> None:
        return None

    def __exit__(self, *exception: object) -> None:
        self._end()


def stand_in_for_ipopt() -> contextlib.AbstractContextManager[None]:
    """From now on, Pyomo's "ipopt", "ipopt_v2" and "ipopt-watertap" are evominlp's local solver.

    In a `with` statement that lasts until its end. Solvers that exist already are not changed.
    """
    pairs: list[Any] = [(pyo.SolverFactory, LegacyStandIn), (SolverFactory, StandIn)]
    pairs = [pair for pair in pairs if not isinstance(pair[0]._cls, _Classes)]
    for factory, ours in pairs:
        factory._cls, factory._doc = _Classes(factory._cls, ours), _Descriptions(factory._doc)
        StandIn.announced = False

    def end() -> None:
        for factory, _ in pairs:
            factory._cls, factory._doc = factory._cls.restored(), dict(factory._doc)

    return _Ending(end)
