"""An ExternalGreyBoxBlock as expressions that must be zero. The model gains no component."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo

from evominlp.translate._errors import ModelError
from evominlp.translate._reading.naming import describe


def is_grey_box(kind: type) -> bool:
    return kind.__name__ == "ExternalGreyBoxBlock"  # importing it would load all of PyNumero


class _Simulator:
    """One run gives all outputs and residuals, and another their Jacobian."""

    def __init__(self, model: Any) -> None:
        self._model, self._at = model, tuple[float, ...]()
        self._parts = ["outputs"] * bool(model.n_outputs())
        self._parts += ["equality_constraints"] * bool(model.n_equality_constraints())
        self._known: dict[str, Any] = {}

    def _evaluate(self, prefix: str, inputs: Sequence[float]) -> Any:
        if tuple(inputs) != self._at:
            self._at, self._known = tuple(inputs), {}
        if prefix not in self._known:
            self._model.set_input_values(np.array(inputs, float))
            parts = [getattr(self._model, prefix + part)() for part in self._parts]
            dense = [part.toarray() if hasattr(part, "toarray") else part for part in parts]
            self._known[prefix] = np.concatenate(dense)
        return self._known[prefix]

    def function(self, k: int, name: str) -> Any:
        def value(*inputs: float) -> float:
            return float(self._evaluate("evaluate_", inputs)[k])

        def gradient(inputs: Sequence[float], _: Any) -> list[float]:
            return list(self._evaluate("evaluate_jacobian_", inputs)[k])

        return pyo.ExternalFunction(value, gradient, name=name)


def grey_box_residuals(box: Any) -> list[Any]:
    model = box.get_external_model()
    if model is None or getattr(model, "has_objective", bool)():
        raise ModelError(
            f"{describe(box)} has {'an objective of its own' if model else 'no external model'}. "
            "Give it a model with outputs, and use those in an Objective."
        )
    simulator, inputs = _Simulator(model), list(box.inputs.values())
    targets = [*box.outputs.values(), *[0] * model.n_equality_constraints()]
    return [simulator.function(k, box.name)(*inputs) - each for k, each in enumerate(targets)]
