"""How the optimal objective changes with each mutable Param: the slopes of the Lagrangian."""

import math
from typing import Any

from evominlp._checking import assigned
from evominlp._solving.points import Point
from evominlp._solving.unreduced import Multipliers
from evominlp.translate import Auxiliary, Formulation, data_slopes


def sensitivities(
    formulation: Formulation, point: Point, multipliers: Multipliers
) -> dict[str, float]:
    """Empty where rows without duals, such as a disjunct's, could hide a part of the change."""
    columns = [each.owner for each in formulation.variables if isinstance(each, Auxiliary)]
    data = [each for each in formulation.folded + columns if _is_param(each)]
    plain = formulation.plain_rows.all() and not formulation.symbolic.graph.callbacks
    if not (data and plain and formulation.objectives):
        return {}
    terms: list[tuple[float, Any]] = [(1.0, formulation.objectives[0].expr)]
    for constraint, dual in multipliers.duals:
        if dual:
            lower, body, upper = constraint.to_bounded_expression()
            limit = (
                lower
                if upper is None or (lower is not None and dual * multipliers.sign > 0)
                else upper
            )
            terms += [(-dual, body), (dual, limit)]
    for variable, cost in multipliers.reduced_costs:
        limit = variable._lb if cost * multipliers.sign > 0 else variable._ub
        if cost and limit is not None and variable.is_continuous():
            terms.append((cost, limit))
    with assigned(point.pairs):
        slopes = {id(owner): slope for owner, slope in data_slopes(formulation.block, terms)}
    found = {each.name: slopes.get(id(each), 0.0) + 0.0 for each in data}
    return {name: slope for name, slope in found.items() if math.isfinite(slope)}


def _is_param(leaf: Any) -> bool:
    return bool(getattr(leaf, "is_parameter_type", bool)())
