"""A Python function inside an expression, with its partial derivatives."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

from evominlp.translate._runtime.callbacks import value_or_undefined

# Relative steps that balance truncation against rounding, for one and for two differences.
_STEPS = {1: 6e-6, 2: 1e-4}
_LEAST_SIZE = 1e-2  # an argument near zero still needs a step above the rounding of the value


class Function(Protocol):
    """What a CALL node names."""

    @property
    def name(self) -> str: ...

    def partial(self, position: int) -> "Function": ...

    def __call__(self, *arguments: float) -> float: ...


@dataclass(frozen=True)
class BlackBox:
    """The function, or its derivative with respect to the arguments at `positions`.

    What the user gave no gradient for is differenced, for this node alone.
    """

    name: str
    function: Callable[..., float]
    gradient: Callable[..., Sequence[float]] | None = None
    positions: tuple[int, ...] = ()

    def partial(self, position: int) -> "BlackBox":
        return replace(self, positions=tuple(sorted((*self.positions, position))))

    def __call__(self, *arguments: float) -> float:
        if not self.positions:
            return self.function(*arguments)
        differences = len(self.positions) - (self.gradient is not None)
        if self.gradient is not None and not differences:
            return self.gradient(*arguments)[self.positions[0]]
        position, lower_order = self.positions[-1], replace(self, positions=self.positions[:-1])
        step = _STEPS[differences] * max(abs(arguments[position]), _LEAST_SIZE)

        def shifted(shift: float) -> float:
            moved = list(arguments)
            moved[position] += shift
            return value_or_undefined(lower_order, moved)

        ahead, behind = shifted(step), shifted(-step)
        if math.isnan(ahead) and math.isnan(behind):  # a function of whole numbers only
            return 0.0 * shifted(0.0)
        if math.isnan(behind):  # at the edge of the function's domain, one side must do
            return (ahead - shifted(0.0)) / step
        if math.isnan(ahead):
            return (shifted(0.0) - behind) / step
        return (ahead - behind) / (2 * step)
