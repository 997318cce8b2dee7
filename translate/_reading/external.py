"""An ExternalFunction as a function of its numeric arguments alone."""

from collections.abc import Sequence
from typing import Any

from pyomo.common.numeric_types import native_numeric_types, native_types
from pyomo.core.base.external import PythonCallbackFunction
from pyomo.core.expr.numvalue import NonNumericValue
from pyomo.core.expr.numvalue import value as value_of

from evominlp.translate._reading.libraries import compiled_function
from evominlp.translate._symbolic.black_box import BlackBox, Function

_REMEMBERED = 1024  # values


class _Callback:
    """It holds the user's functions but not the model, so that it can go to another process."""

    def __init__(self, component: Any, others: dict[int, Any], whole: tuple[int, ...]) -> None:
        self._function, self._gradient, self._fgh = component._fcn, component._grad, component._fgh
        self._others = others  # the arguments that are not numbers, by position
        self._whole = whole  # the numbers that the function may use as a count or an index
        self._recent: dict[tuple[float, ...], float] = {}

    def _arguments(self, numbers: Sequence[float]) -> list[Any]:
        arguments: list[Any] = list(numbers)
        for position in self._whole:
            if arguments[position] % 1 == 0:
                arguments[position] = int(arguments[position])
        for position, other in self._others.items():
            arguments.insert(position, other)
        return arguments

    def value(self, *numbers: float) -> float:
        """A search asks about the same point several times, and the function may be slow."""
        value = self._recent.get(numbers)
        if value is None:
            if len(self._recent) >= _REMEMBERED:
                self._recent.clear()
            value = self._recent[numbers] = self._call(numbers)
        return value

    def _call(self, numbers: Sequence[float]) -> float:
        arguments = self._arguments(numbers)
        try:
            return self._fgh(arguments, 0, None)[0] if self._fgh else self._function(*arguments)
        except SystemExit as stop:  # how some routines report a bad input
            raise ValueError(stop.code) from stop

    def gradient(self, *numbers: float) -> list[float]:
        arguments = self._arguments(numbers)
        fixed = [position in self._others for position in range(len(arguments))]
        try:
            slopes = (
                self._fgh(arguments, 1, fixed)[1] if self._fgh else self._gradient(arguments, fixed)
            )
        except SystemExit as stop:
            raise ValueError(stop.code) from stop
        return [slope for position, slope in enumerate(slopes) if position not in self._others]


class BlackBoxes:
    """One black box for all the calls of a function that differ only in their numbers."""

    def __init__(self) -> None:
        self._known: dict[tuple, BlackBox] = {}

    def of(self, call: Any) -> Function:
        component = call._fcn
        if not isinstance(component, PythonCallbackFunction):
            texts = (None if _is_number(each) else str(value_of(each)) for each in call.args)
            return compiled_function(component, tuple(texts))
        others = {
            position: argument if argument.__class__ in native_types else argument.value
            for position, argument in enumerate(call.args[:-1])
            if not _is_number(argument)
        }
        numbers = filter(_is_number, call.args[:-1])
        whole = tuple(position for position, number in enumerate(numbers) if _is_whole(number))
        labels = [
            (at, other if isinstance(other, str) else id(other)) for at, other in others.items()
        ]
        key = (id(component), whole, *labels)
        if key not in self._known:
            callback = _Callback(component, others, whole)
            gradient = callback.gradient if component._grad or component._fgh else None
            self._known[key] = BlackBox(component.name, callback.value, gradient)
        return self._known[key]


def numeric_arguments(call: Any) -> list[Any]:
    # To a Python function's arguments Pyomo appends the function's own number.
    appended = isinstance(call._fcn, PythonCallbackFunction)
    return list(filter(_is_number, call.args[: len(call.args) - appended]))


def _is_number(argument: Any) -> bool:
    if argument.__class__ in native_types:
        return argument.__class__ in native_numeric_types
    if isinstance(argument, NonNumericValue):
        return False
    return not (argument.is_parameter_type() and isinstance(argument(exception=False), str))


def _is_whole(argument: Any) -> bool:
    if argument.__class__ in native_types:
        return isinstance(argument, int)
    if argument.is_expression_type() or not argument.is_numeric_type():
        return False
    if argument.is_fixed():
        return isinstance(argument(exception=False), int)
    return not argument.is_continuous()
