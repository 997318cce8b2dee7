"""A Pyomo model as vectorised functions, in the user's own terms."""

import functools
import threading
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from evominlp.translate._jit.arrays import Matrix, Vector
from evominlp.translate._reading.formulation import Formulation, formulate
from evominlp.translate._runtime.program import Evaluator
from evominlp.translate._symbolic.lowering import jacobian_program

if TYPE_CHECKING:
    from scipy.sparse import csr_array


class CompiledModel:
    """Values and exact first derivatives, with Params and fixed variables as they were.

    Attributes:
        variables: The free variables, in the order of the columns.
        constraints: The active constraints, in the order of the rows.
        lower, upper: The variables' bounds, infinite where there is none.
    """

    def __init__(self, formulation: Formulation) -> None:
        self._model = model = formulation.symbolic
        self.variables = list(formulation.variables)
        self.constraints = list(formulation.constraints)
        self.lower, self.upper = model.lower.copy(), model.upper.copy()
        signed = zip(formulation.signs.tolist(), model.objectives, strict=True)
        self._outputs = [model.graph.scale(sign, node) for sign, node in signed] + model.rows
        self._objectives = len(model.objectives)
        self._values = Evaluator(model.graph.program(model.variables, self._outputs))
        self._lock = threading.Lock()  # evaluators own their registers

    def evaluate(self, X: ArrayLike) -> tuple[np.ndarray, Matrix]:
        """The objectives and the constraint bodies at X, shaped (points, variables).

        The objectives are shaped (points,), or (points, objectives) if the model has several,
        and are zero if it has none. The bodies are shaped (points, constraints). An entry is NaN
        where it has no value.
        """
        points = np.asarray(X, dtype=float)
        if points.ndim != 2 or points.shape[1] != len(self.variables):
            raise ValueError(
                f"X must have shape (points, {len(self.variables)}), not {points.shape}. "
                "Give one row for each point, with columns in the order of .variables."
            )
        with self._lock:
            values = self._values.columns(points.T).T
        count = self._objectives
        return values[:, 0] if count == 1 else values[:, :count], values[:, count:]

    def gradient(self, x: ArrayLike) -> np.ndarray:
        """The objective's gradient, shaped (variables,); a row for each if there are several."""
        gradients = self._derivatives(x)[: self._objectives].toarray()
        return gradients[0] if self._objectives == 1 else gradients

    def jacobian(self, x: ArrayLike) -> "csr_array":
        """The Jacobian of the constraint bodies, shaped (constraints, variables)."""
        return self._derivatives(x)[self._objectives :]

    @functools.cached_property
    def _first_order(self) -> tuple[Evaluator, Any, Any]:
        model = self._model
        program, (starts, columns) = jacobian_program(
            model.graph, model.variables, self._outputs, len(model.variables)
        )
        return Evaluator(program), starts, columns

    def _derivatives(self, x: ArrayLike) -> "csr_array":
        from scipy.sparse import csr_array

        point: Vector = np.asarray(x, dtype=float)
        if point.shape != (len(self.variables),):
            raise ValueError(
                f"x must have shape ({len(self.variables)},), not {point.shape}. "
                "Give one value for each of .variables."
            )
        with self._lock:
            evaluator, starts, columns = self._first_order
            values, entries = np.split(evaluator.point(point), [len(self._outputs)])
        entries[np.repeat(np.isnan(values), np.diff(starts))] = np.nan
        return csr_array((entries, columns, starts), shape=(len(values), len(point)))


def compile_model(model: Any) -> CompiledModel:
    """Translate a Pyomo model, or one block of it, into vectorised functions.

    Only objectives and Constraints have a body to evaluate. Disjunctions, logical constraints,
    special ordered sets, complementarity and Arcs are refused, with the remedy.
    """
    return CompiledModel(formulate(model, as_written=True))
