"""Puts an answer's multipliers into the model's suffixes."""

from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.enums import TraversalStrategy

from evominlp._solving.unreduced import Multipliers


def load_suffixes(block: Any, multipliers: Multipliers | None) -> None:
    """Fill `dual` and `rc`. Like Pyomo's solvers, leave no import suffix with old values."""
    filled = {"dual": multipliers.duals, "rc": multipliers.reduced_costs} if multipliers else {}
    order = TraversalStrategy.BreadthFirstSearch  # the outermost of a name is the one filled
    for suffix in block.component_objects(pyo.Suffix, active=True, descent_order=order):
        # One that is also exported, and is not ours to fill, holds the user's own data.
        if suffix.import_enabled() and (
            suffix.local_name in ("dual", "rc") or not suffix.export_enabled()
        ):
            suffix.clear()
            suffix.update(filled.pop(suffix.local_name, []))
