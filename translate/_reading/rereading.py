"""Brings a parametric formulation up to date with its model, unless the structure has changed."""

import operator
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo

from evominlp.translate._reading.auxiliary import Auxiliary
from evominlp.translate._reading.booleans import booleans_by_binary
from evominlp.translate._reading.formulation import Formulation
from evominlp.translate._reading.limits import INFINITE_BOUND
from evominlp.translate._reading.marked_rows import MarkedRows
from evominlp.translate._reading.scopes import scopes


def outline(block: Any) -> list[Any]:
    """Objects that stay the very same as long as the rows and objectives do."""
    root = scopes(block)[0]
    objectives, rows = root.active(pyo.Objective), root.active(pyo.Constraint)
    parts = [block, *sorted(root.kinds, key=id), *rows, *objectives]
    parts += [getattr(each, "expr", None) for each in rows + objectives]
    return parts + [each.sense for each in objectives]


def can_be_parametric(formulation: Formulation) -> bool:
    block = formulation.block
    special = formulation.reformulated or formulation.symbolic.graph.functions
    return not (special or booleans_by_binary(block) or MarkedRows(block).found)


class Rereader:
    def __init__(self, formulation: Formulation, parts: list[Any]) -> None:
        """`parts` is the block's outline."""
        self._formulation = formulation
        self._free = [each for each in formulation.variables if not isinstance(each, Auxiliary)]
        self._data = [each.owner for each in formulation.variables if isinstance(each, Auxiliary)]
        self._parts, self._folded = parts + self._details(), self._folded_values()

    def current(self, parts: list[Any]) -> Formulation | None:
        """With today's data, bounds and values; None if it has to be read again."""
        parts = parts + self._details()
        if len(parts) != len(self._parts) or not all(map(operator.is_, parts, self._parts)):
            return None
        formulation, held = self._formulation, self._formulation.auxiliary
        numbers = np.empty((len(held), 3))
        try:
            rows = [(*each.bounds, each.value) for each in self._free]
            numbers[~held] = np.array(rows, float).reshape(-1, 3)
            numbers[held] = np.array([each.value for each in self._data], float)[:, None]
            if self._folded_values() != self._folded:
                return None
        except (ArithmeticError, TypeError, ValueError):  # reading it again says what is wrong
            return None
        lower, upper, start = numbers.T.copy()
        lower[~(lower > -INFINITE_BOUND)], upper[~(upper < INFINITE_BOUND)] = -np.inf, np.inf
        whole = np.array([lower, upper])[:, formulation.symbolic.integer]
        unusual = (lower > upper).any() or (whole != np.round(whole)).any()
        if unusual or not (abs(start[held]) < INFINITE_BOUND).all():
            return None
        symbolic = replace(formulation.symbolic, lower=lower, upper=upper)
        return replace(formulation, symbolic=symbolic, start=start)

    def _details(self) -> list[Any]:
        flags = [
            bool(each.is_fixed()) for each in self._free + self._data + self._formulation.folded
        ]
        domains = [each.domain for each in self._free]
        return flags + domains + [each.expr for each in self._formulation.named]

    def _folded_values(self) -> list[Any]:
        return [pyo.value(each, exception=False) for each in self._formulation.folded]
