"""Shadow prices for the user's constraints and bounds, at a verified local optimum."""

from typing import Any, NamedTuple

import numpy as np

from evominlp._solving.searching import halting_callbacks
from evominlp.metaheur import Monitor, first_order_multipliers
from evominlp.translate import CONSTANT, Formulation, Vector, lower, residual_rows


class Multipliers(NamedTuple):
    """Each is d(objective) / d(bound), which is Pyomo's sign for minimising and maximising."""

    duals: list[tuple[Any, float]]  # (constraint, dual)
    reduced_costs: list[tuple[Any, float]]  # (variable, reduced cost)


def multipliers_at(formulation: Formulation, x: Vector, seconds: float) -> Multipliers | None:
    """None unless x is shown, in about this time, to meet the first-order conditions."""
    model, sign = formulation.symbolic, formulation.signs[0]
    duals, costs = np.zeros(len(model.rows)), np.zeros(len(x))
    if model.graph.operations[model.objectives[0]] is not CONSTANT:  # or any feasible point passes
        if seconds <= 0:
            return None
        problem = lower(model, hessian=False)
        with halting_callbacks(problem, Monitor(seconds)):
            found = first_order_multipliers(problem, x, 1.0 / formulation.column_scales, seconds)
        if found is None:
            return None
        for (row, side, _), multiplier in zip(residual_rows(model), found.rows, strict=True):
            duals[row] -= side * multiplier
        costs = found.bounds
    rows = zip(formulation.constraints, (sign * duals + 0.0).tolist(), strict=True)
    columns = zip(formulation.variables, (sign * costs + 0.0).tolist(), strict=True)
    return Multipliers(
        [pair for pair, plain in zip(rows, formulation.plain_rows, strict=True) if plain],
        [
            pair
            for pair, auxiliary in zip(columns, formulation.auxiliary, strict=True)
            if not auxiliary and pair[0].is_numeric_type()
        ],
    )
