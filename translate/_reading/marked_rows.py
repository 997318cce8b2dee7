"""The rows that `mpec.nl` has marked as complementarity conditions.

Pyomo's .nl writer ignores such a row's own bounds. Its body must be at least 0 where a certain
variable is at its lower bound, at most 0 where that is at its upper bound, and 0 between them.
"""

import functools
from typing import Any, NamedTuple

import pyomo.environ as pyo
from pyomo.gdp import Disjunct

from evominlp.translate._errors import ModelError
from evominlp.translate._reading.naming import describe

_LOWER, _UPPER = 1, 2  # bits of the mark


class Condition(NamedTuple):
    lower: Any
    variable: Any
    upper: Any


class MarkedRows:
    def __init__(self, block: Any) -> None:
        self._block, self.found = block, False

    def of(self, constraint: Any) -> Condition | None:
        sides = getattr(constraint, "_complementarity", None)
        if sides is None:
            return None
        self.found, variable = True, self._variables.get(constraint._vid)
        if variable is None:
            raise ModelError(
                f"{describe(constraint)} has lost the variable that it complements, as happens "
                "when a model is copied after 'mpec.nl'. Leave that transformation out, for "
                "evominlp needs none, or apply it to the copy."
            )
        lower, upper = variable.bounds
        return Condition(
            lower if sides & _LOWER else None, variable, upper if sides & _UPPER else None
        )

    @functools.cached_property
    def _variables(self) -> dict[int, Any]:
        found = self._block.model().component_data_objects(
            pyo.Var, descend_into=(pyo.Block, Disjunct)
        )
        return {id(variable): variable for variable in found}
