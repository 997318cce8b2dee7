"""POUNCE, a port of Ipopt: sparse, with pivoting and exact Hessians."""

import contextlib
import os
from types import ModuleType
from typing import Any, ClassVar

import numpy as np

from evominlp.metaheur._core.failures import calling
from evominlp.metaheur._local.library_solver import LibrarySolver
from evominlp.metaheur._local.subproblem import OutOfBudgetError, Subproblem
from evominlp.translate._jit.arrays import Vector

_NODE_WORK = 3e-6  # for each variable and row, in one step
# It starts near an optimum: a small first barrier and a small push off the bounds keep it there.
_OPTIONS = {
    "print_level": 0,
    "sb": "yes",
    "max_iter": 200,
    "tol": 1e-10,
    "mu_init": 1e-5,
    "bound_push": 1e-5,
    "bound_frac": 1e-5,
    "bound_relax_factor": 0.0,
}


class Pounce(LibrarySolver):
    name = "POUNCE"
    options: ClassVar[dict[str, Any]] = _OPTIONS

    @staticmethod
    def step_work(variables: int, rows: int) -> float:
        return _NODE_WORK * (variables + rows)

    def minimise(self, subproblem: Subproblem) -> Vector:
        pounce, callbacks, rows = _import_pounce(), _Callbacks(subproblem), len(subproblem.equality)
        bounds = subproblem.lower, subproblem.upper
        limits = np.where(subproblem.equality, 0.0, -np.inf), np.zeros(rows)
        with calling(self.name):
            solver = pounce.Problem(len(subproblem.start), rows, callbacks, *bounds, *limits)
            for name, value in self.options.items():
                solver.add_option(name, value)
            x = solver.solve(subproblem.start)[0]
        return subproblem.latest if subproblem.exhausted() else x


class PounceAfresh(Pounce):
    """For a start that may be far from an optimum: much as Ipopt would run by default."""

    options: ClassVar[dict[str, Any]] = _OPTIONS | {
        "max_iter": 10**6,  # the budget ends it
        "tol": 1e-9,
        "mu_init": 0.1,
        "bound_push": 1e-2,
        "bound_frac": 1e-2,
    }


class _Callbacks:
    """The methods that POUNCE asks for."""

    def __init__(self, subproblem: Subproblem) -> None:
        self._subproblem, self._in_rows = subproblem, subproblem.rows > 0
        self._last = subproblem.evaluate(subproblem.start)
        if subproblem.problem.has_hessian:
            places, entries = subproblem.hessian()
            self.hessianstructure = lambda: tuple(places)
            self.hessian = lambda x, duals, factor: entries(x, np.append(factor, duals))

    def _evaluate(self, x: Vector) -> tuple[Vector, Vector]:
        # POUNCE would print an exception and carry on; `intermediate` ends the solve instead.
        with contextlib.suppress(OutOfBudgetError):
            self._last = self._subproblem.evaluate(x)
            self._subproblem.latest = x.copy()
        return self._last

    def objective(self, x: Vector) -> float:
        return self._evaluate(x)[0][0]

    def constraints(self, x: Vector) -> Vector:
        return self._evaluate(x)[0][1:]

    def gradient(self, x: Vector) -> Vector:
        slopes = self._evaluate(x)[1][~self._in_rows]
        return np.bincount(self._subproblem.columns[~self._in_rows], slopes, len(x)).astype(float)

    def jacobianstructure(self) -> tuple[Vector, Vector]:
        return self._subproblem.rows[self._in_rows] - 1, self._subproblem.columns[self._in_rows]

    def jacobian(self, x: Vector) -> Vector:
        return self._evaluate(x)[1][self._in_rows]

    def intermediate(self, *arguments: object, **keywords: object) -> bool:
        return not self._subproblem.exhausted()


def _import_pounce() -> ModuleType:
    """It reads its log level from the environment as it loads, and is talkative by default."""
    chosen = "RUST_LOG" in os.environ
    os.environ.setdefault("RUST_LOG", "off")
    try:
        with calling("POUNCE"):
            import pounce
    finally:
        if not chosen:
            os.environ.pop("RUST_LOG", None)
    return pounce
