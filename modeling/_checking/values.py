"""Puts values into a model's variables, for a moment or for good."""

import contextlib
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import pyomo.environ as pyo
from pyomo.core.staleflag import StaleFlagManager
from pyomo.gdp import Disjunct
from pyomo.gdp.disjunct import AutoLinkedBinaryVar, AutoLinkedBooleanVar

from evominlp.translate import ModelError


@contextlib.contextmanager
def assigned(pairs: Iterable[tuple[Any, Any]]) -> Iterator[None]:
    """Give the variables these values inside the `with` block only."""
    # set_value() can advance the stale flag that all models share, so the slot is written.
    before = []
    try:
        for variable, value in _with_twins(pairs):
            before.append((variable, variable._value))
            variable._value = value
        yield
    finally:
        for variable, value in reversed(before):
            variable._value = value


def load(pairs: Iterable[tuple[Any, Any]]) -> None:
    """Keep these values. As after any Pyomo solver, all other variables become stale."""
    StaleFlagManager.mark_all_as_stale()
    for variable, value in pairs:
        variable.set_value(value, skip_validation=True)
    StaleFlagManager.mark_all_as_stale(delayed=True)


def load_by_name(model: Any, values: Mapping[str, float]) -> None:
    """A variable that has been fixed since keeps its value."""
    known = {
        variable.name: variable
        for variable in model.model().component_data_objects(
            (pyo.Var, pyo.BooleanVar), descend_into=(pyo.Block, Disjunct)
        )
    }
    pairs = []
    for name, value in values.items():
        variable = known[name] if name in known else model.model().find_component(name)
        if not hasattr(variable, "fixed"):
            raise ModelError(
                f"The model has no variable '{name}'. Load a result into the model that was "
                "solved, or into one built in the same way."
            )
        if not variable.fixed:
            pairs.append((variable, value))
    load(pairs)


def _with_twins(pairs: Iterable[tuple[Any, Any]]) -> Iterator[tuple[Any, Any]]:
    """A disjunct's Boolean and binary indicators move together."""
    for variable, value in pairs:
        yield variable, value
        if isinstance(variable, AutoLinkedBinaryVar):
            yield variable.get_associated_boolean(), None if value is None else bool(value > 0.5)
        elif isinstance(variable, AutoLinkedBooleanVar):
            yield variable.get_associated_binary(), None if value is None else int(value)
