"""Reads `scaling_factor` suffixes."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.suffix import SuffixFinder

from evominlp.translate._errors import ModelError
from evominlp.translate._jit.arrays import Vector
from evominlp.translate._reading.naming import describe


def scaling_factors(block: Any, components: Sequence[Any]) -> Vector:
    """Positive factors for the variables and constraints that have one; NaN for all others."""
    factors = np.full(len(components), np.nan)
    blocks = block.model().block_data_objects(descend_into=True)
    if all(each.component("scaling_factor") is None for each in blocks):
        return factors
    finder = SuffixFinder("scaling_factor")
    for position, component in enumerate(components):
        if (
            getattr(component, "ctype", None) in (pyo.Var, pyo.Constraint)
            and (given := finder.find(component)) is not None
        ):
            try:
                factor = abs(float(pyo.value(given, exception=False)))
            except (TypeError, ValueError):
                factor = math.nan
            if not 0 < factor < math.inf:
                raise ModelError(
                    f"The scaling_factor of {describe(component)} is {given!s:.40}. "
                    "Give it a finite number other than zero, or remove it."
                )
            factors[position] = factor
    return factors
