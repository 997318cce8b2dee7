"""Puts an answer's multipliers into the model's suffixes."""

from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.enums import TraversalStrategy
from pyomo.core.kernel.base import ICategorizedObject
from pyomo.core.kernel.suffix import import_suffix_generator

from evominlp._solving.unreduced import Multipliers

_OURS = ("dual", "rc", "ipopt_zL_out", "ipopt_zU_out")


def load_suffixes(block: Any, multipliers: Multipliers | None) -> None:
    """Fill `dual`, `rc` and Ipopt's. As in Pyomo, no import suffix keeps its old values."""
    filled = {"dual": multipliers.duals, "rc": multipliers.reduced_costs} if multipliers else {}
    order = TraversalStrategy.BreadthFirstSearch  # the outermost of a name is the one filled
    if isinstance(block, ICategorizedObject):
        for suffix in import_suffix_generator(block):
            suffix.clear()
            suffix.update(filled.pop(suffix.storage_key, []))
        return
    for suffix in block.component_objects(pyo.Suffix, active=True, descent_order=order):
        # One that is also exported, and is not ours to fill, holds the user's own data.
        if suffix.import_enabled() and (suffix.local_name in _OURS or not suffix.export_enabled()):
            suffix.clear()
            if multipliers and suffix.local_name in _OURS[2:]:
                suffix.update(bound_multipliers(multipliers, suffix.local_name))
            suffix.update(filled.pop(suffix.local_name, []))


def bound_multipliers(multipliers: Multipliers, suffix: str) -> list[tuple[Any, float]]:
    """One side of the reduced costs, for each variable that has a bound there."""
    side = 1.0 if suffix == "ipopt_zL_out" else -1.0
    return [
        (variable, cost if side * multipliers.sign * cost > 0 else 0.0)
        for variable, cost in multipliers.reduced_costs
        if (variable.has_lb() if side > 0 else variable.has_ub())
    ]
