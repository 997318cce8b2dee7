"""The points of a sweep, and the way to put each into the model for a while."""

import contextlib
import itertools
import math
import os
from collections.abc import Iterator, Mapping
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.gdp import Disjunct

from evominlp._checking import assigned
from evominlp.problems._builders.table_files import read_cells
from evominlp.problems._builders.table_layout import CleanRow, is_blank, with_numbers
from evominlp.problems._spelling import suggestion
from evominlp.translate import ModelError, describe

_MOST_POINTS = 100_000


class Scenarios:
    def __init__(self, model: Any, values: Any) -> None:
        keys, points = _grid(values) if _is_grid(values) else _table(values)
        self.inputs = [_input(model, key) for key in keys]
        self.names = [each.name for each in self.inputs]
        if not (keys and points) or len(set(self.names)) < len(keys):
            raise ModelError('Give each input once, with at least one value: {"price": [1, 2, 3]}.')
        for point in points:
            for each, value in zip(self.inputs, point, strict=True):
                if isinstance(value, bool) or not (
                    isinstance(value, Real) and math.isfinite(value)
                ):
                    raise ModelError(
                        f"{describe(each)} cannot be {value!r:.40}. Give finite numbers."
                    )
                if each.is_parameter_type() and value not in each.parent_component().domain:
                    raise ModelError(
                        f"{value} is outside the domain of {describe(each)}. Leave it out."
                    )
        self.points = [[v if isinstance(v, int) else float(v) for v in point] for point in points]
        numbers = np.array(self.points, float)
        self._places = numbers / np.where((spread := np.ptp(numbers, axis=0)) > 0, spread, 1.0)

    def applied(self, index: int) -> contextlib.AbstractContextManager[None]:
        return assigned(zip(self.inputs, self.points[index], strict=True))

    def distances(self, index: int) -> np.ndarray:
        return np.abs(self._places - self._places[index]).sum(axis=1)

    def neighbours(self, index: int) -> Iterator[int]:
        nearest = np.argsort(self.distances(index), kind="stable")[: 2 * len(self.inputs) + 1]
        around = dict.fromkeys([*nearest.tolist(), index - 1, index + 1])
        return (other for other in around if other != index and 0 <= other < len(self.points))


def _is_grid(values: Any) -> bool:
    """Pyomo's components cannot be a dict's keys, so a list of pairs will do as well."""
    listed = isinstance(values, list | tuple) and all(
        isinstance(each, tuple) and len(each) == 2 for each in values
    )
    return isinstance(values, Mapping) or listed


def _grid(values: Any) -> tuple[list[Any], list[Any]]:
    pairs = list(values.items() if isinstance(values, Mapping) else values)
    axes = [
        list(axis) if np.iterable(axis) and not isinstance(axis, str) else [axis]
        for _, axis in pairs
    ]
    if math.prod(map(len, axes)) > _MOST_POINTS:
        raise ModelError(f"The grid has more than {_MOST_POINTS:,} points. Give fewer values.")
    return [key for key, _ in pairs], list(itertools.product(*axes))


def _table(values: Any) -> tuple[list[Any], list[Any]]:
    if isinstance(values, str | os.PathLike):
        lines = [
            line
            for line in read_cells(Path(values), "scenarios")
            if sum(not is_blank(c) for c in line[1])
        ]
        keys = [str(cell).strip() for cell in lines[0][1] if not is_blank(cell)] if lines else []
        rows = [
            CleanRow(f"{values}, row {k}", k, dict(enumerate(cells)), {}) for k, cells in lines[1:]
        ]
        return keys, [[row.cells.get(j) for j in range(len(keys))] for row in with_numbers(rows)]
    if hasattr(values, "itertuples"):
        return list(values.columns), list(values.itertuples(index=False, name=None))
    if isinstance(values, list | tuple) and all(isinstance(row, Mapping) for row in values):
        keys = list(values[0]) if values else []
        if all(len(row) == len(keys) and all(key in row for key in keys) for row in values):
            return keys, [[row[key] for key in keys] for row in values]
    raise ModelError(
        "Give the values as a dict of lists, for a grid; or as a DataFrame, a file or a list of "
        "dicts with the same keys, for scenarios."
    )


def find(model: Any, key: Any, kinds: tuple[type, ...]) -> Any:
    found = key
    if isinstance(key, str):
        found = None
        with contextlib.suppress(Exception):  # Pyomo's parser of names raises many kinds
            found = model.find_component(key)
    if getattr(found, "ctype", None) not in kinds or found.model() is not model.model():
        names = [
            each.name
            for each in model.component_data_objects(kinds, descend_into=(pyo.Block, Disjunct))
            if hasattr(each, "name")
        ]
        raise ModelError(
            f"The model has no {' or '.join(kind.__name__ for kind in kinds)} {str(key)!r} "
            f"to use here.{suggestion(str(key), names)} A Param needs mutable=True."
        )
    return found


def _input(model: Any, key: Any) -> Any:
    found = find(model, key, (pyo.Param, pyo.Var))
    if found.is_indexed():
        raise ModelError(
            f"{describe(found)} is indexed. Name one member, as in '{found.name}[...]'."
        )
    if found.ctype is pyo.Var and not found.fixed:
        raise ModelError(f"{describe(found)} is not fixed. Call its fix() first.")
    if found.ctype is pyo.Param and not found.parent_component().mutable:
        raise ModelError(f"{describe(found)} cannot change. Declare it with mutable=True.")
    return found
