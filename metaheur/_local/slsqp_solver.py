"""scipy's SLSQP: dense, and exact about which bounds and rows are active."""

import numpy as np

from evominlp.metaheur._core.failures import calling
from evominlp.metaheur._local.library_solver import LibrarySolver
from evominlp.metaheur._local.subproblem import Subproblem
from evominlp.translate._jit.arrays import Vector

_LARGEST = 40_000  # variables times (those plus rows): a step then takes about 10 ms
_OPERATION_WORK = 1e-9
_UNDEFINED = 1e10  # in place of NaN, so that the line search backs off
_ACCURACY, _NOISY_ACCURACY = 1e-13, 1e-8  # a black box's differenced gradients lack the last digits
_ITERATIONS = 60  # it starts near an optimum, or it is the wrong tool


class Slsqp(LibrarySolver):
    name = "SLSQP"
    exact_on_bounds = True

    @staticmethod
    def suits(variables: int, rows: int) -> bool:
        return variables * (variables + rows) <= _LARGEST

    @staticmethod
    def step_work(variables: int, rows: int) -> float:
        return _OPERATION_WORK * variables * variables * (variables + rows)

    def minimise(self, subproblem: Subproblem) -> Vector:
        from scipy.optimize import Bounds, minimize

        def values(scaled: Vector) -> Vector:
            outputs = subproblem.evaluate(scaled)[0]
            return np.where(np.isfinite(outputs), outputs, _UNDEFINED)

        def remember(scaled: Vector) -> None:
            subproblem.latest = scaled.copy()

        constraints = [
            {
                "type": kind,
                "fun": lambda scaled, rows=rows: -values(scaled)[1:][rows],
                "jac": lambda scaled, rows=rows: -subproblem.dense(scaled)[1:][rows],
            }
            for kind, rows in (("eq", subproblem.equality), ("ineq", ~subproblem.equality))
            if rows.any()
        ]
        accuracy = _NOISY_ACCURACY if subproblem.problem.callbacks else _ACCURACY
        with calling(self.name):
            return minimize(
                lambda scaled: values(scaled)[0],
                subproblem.start,
                jac=lambda scaled: subproblem.dense(scaled)[0],
                method="SLSQP",
                bounds=Bounds(subproblem.lower, subproblem.upper),
                constraints=constraints,
                callback=remember,
                options={"ftol": accuracy, "maxiter": _ITERATIONS},
            ).x
