"""A BooleanVar and its associated binary are one variable, whichever of them is used or fixed."""

import weakref
from typing import Any

import pyomo.environ as pyo
from pyomo.gdp import Disjunct

from evominlp.translate._errors import ModelError
from evominlp.translate._reading.naming import describe


def binary_of(boolean: Any) -> Any:
    # Anything but a weak reference would add a variable to the model when asked for one.
    link = getattr(boolean, "_associated_binary", None)
    return link() if isinstance(link, weakref.ref) else None


def booleans_by_binary(block: Any) -> dict[int, list[Any]]:
    """Of the whole model, by the binary's id. A binary does not know its Boolean."""
    found: dict[int, list[Any]] = {}
    inside = (pyo.Block, Disjunct)
    for boolean in block.model().component_data_objects(pyo.BooleanVar, descend_into=inside):
        if (binary := binary_of(boolean)) is not None:
            found.setdefault(id(binary), []).append(boolean)
    return found


def fixed_member(binary: Any, booleans: list[Any]) -> Any:
    """The one that gives all of them their value; None if all are free."""
    fixed = [each for each in (binary, *booleans) if each.fixed]
    valued = [each for each in fixed if each.value is not None]
    for other in valued[1:]:
        if round(other.value) != round(valued[0].value):
            raise ModelError(
                f"{describe(valued[0])} is fixed at {valued[0].value}, but {describe(other)}, "
                f"which stands for the same choice, at {other.value}. Unfix one of them."
            )
    return next(iter(valued or fixed), None)
