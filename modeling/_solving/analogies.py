"""Starts a variable at the value of a like one that is known, as an engineer would.

Names say which are alike: the same quantity at an earlier time, on another tray, or in the feed.
"""

import functools
import itertools
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyomo.environ as pyo

from evominlp.translate import Formulation, Indices, Vector

_NUMBER = re.compile(r"(?<=[\[,])-?[0-9.]+(?:e-?[0-9]+)?(?=[\],])")


def _kinds(variable: Any) -> tuple[str, str, str]:
    """From the closest likeness to the loosest."""
    name, own = variable.name, variable.local_name
    return _NUMBER.sub("", name, count=1), _NUMBER.sub("", name), _NUMBER.sub("", own)


class Analogies:
    def __init__(self, formulation: Formulation) -> None:
        self._formulation = formulation

    @functools.cached_property
    def _known(self) -> tuple[Indices, Vector]:
        """The numbered kinds of the columns and then of the fixed variables, and their values."""
        block, numbers = self._formulation.block, defaultdict[Any, int](itertools.count().__next__)
        everything = block.component_data_objects(pyo.Var, active=True)
        fixed = [each for each in everything if each.fixed and each.value is not None]
        variables = [getattr(each, "owner", each) for each in self._formulation.variables] + fixed
        kinds = [[numbers[kind] for kind in enumerate(_kinds(each))] for each in variables]
        return np.array(kinds), np.array([each.value for each in fixed], float)

    def __call__(self, x: Vector, solved: Indices, columns: Indices) -> Iterator[Vector]:
        """First from the latest of each kind, then from the middle one."""
        (kinds, fixed), model = self._known, self._formulation.symbolic
        sources = np.append(np.arange(len(x), len(kinds)), solved)
        values, tried = np.append(fixed, x[solved]), [x]
        for order, share in (np.arange(len(values)), 1.0), (np.argsort(values), 0.5):
            guess = x.copy()
            for level in 2, 1, 0:
                ranked = order[np.argsort(kinds[sources[order], level], kind="stable")]
                known, wanted = kinds[sources[ranked], level], kinds[columns, level]
                first, end = (np.searchsorted(known, wanted, side) for side in ("left", "right"))
                chosen = (first + np.ceil(share * (end - first - 1)).astype(int))[end > first]
                guess[columns[end > first]] = values[ranked[chosen]]
            guess = np.clip(guess, model.lower, model.upper)
            if not any(np.array_equal(guess, other) for other in tried):
                tried.append(guess)
                yield guess
