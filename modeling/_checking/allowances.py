"""What a large row may be missed by, beyond the absolute tolerance."""

import contextlib
from typing import Any

import pyomo.environ as pyo
from pyomo.mpec import Complementarity
from pyomo.network import Arc, Port

from evominlp._checking.evaluation import Evaluation
from evominlp._checking.rounding import rounding_error
from evominlp._records import Allowance
from evominlp.translate import ModelError, port_entries, scaling_factors


def allowance_for(
    component: Any, amount: float, tolerance: float, evaluate: Evaluation
) -> Allowance | None:
    """None unless one covers this amount of violation."""
    allowed = rounding_error(_expressions(component), evaluate)
    if amount <= allowed:
        return Allowance("rounding", float(amount), allowed)
    if component.ctype is pyo.Constraint:
        with contextlib.suppress(ModelError):  # an unusable factor allows nothing
            allowed = tolerance / float(scaling_factors(component, [component])[0])
            if amount <= allowed:
                return Allowance("scaling_factor", float(amount), allowed)
    return None


def _expressions(component: Any) -> list[Any]:
    if component.ctype is pyo.Constraint:
        return [part for part in component.to_bounded_expression() if part is not None]
    if component.ctype is Complementarity:
        sides = map(component._canonical_expression, component._args)
        return [part for side in sides for part in side if part is not None]
    ports = component.ports if component.ctype is Arc else [component] * (component.ctype is Port)
    return [entry for port in ports for entry in port_entries(port).values()]
