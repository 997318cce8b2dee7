"""Tightens bounds, and removes the variables and rows that they settle."""

from dataclasses import replace

import numpy as np

from evominlp.translate._intervals.ranges import NodeBounds
from evominlp.translate._jit.arrays import indices, vector
from evominlp.translate._presolve.edges import at_edges
from evominlp.translate._presolve.reduction import Reduction, eliminate, keep_rows
from evominlp.translate._structure.terms import terms_of
from evominlp.translate._symbolic.graph import VARIABLE, Node
from evominlp.translate._symbolic.model import SymbolicModel

_NEGLIGIBLE = 1e-13  # of its constants: a row that can be missed by no more is met to rounding


def tighten_bounds(model: SymbolicModel) -> Reduction:
    """If the rows contradict each other the bounds stay, so the least violation can be found."""
    known = NodeBounds(model)
    known.tighten()
    lower, upper = known.of(model.variables)
    if (lower == model.lower).all() and (upper == model.upper).all():
        return Reduction(model, {})
    rooted, jumping = (np.isin(model.variables, list(nodes)) for nodes in at_edges(model))
    share = _NEGLIGIBLE * ((jumping | rooted & (lower == upper)) & ~model.integer)
    lower = np.fmax(np.fmin(lower - share * (1 + np.abs(lower)), lower), model.lower)
    upper = np.fmin(np.fmax(upper + share * (1 + np.abs(upper)), upper), model.upper)
    return Reduction(replace(model, lower=lower, upper=upper), {})


def remove_fixed_variables(model: SymbolicModel) -> Reduction:
    fixed = np.flatnonzero(model.lower == model.upper)
    values = {model.variables[j]: model.graph.constant(float(model.lower[j])) for j in fixed}
    return eliminate(model, values)


def remove_redundant_rows(model: SymbolicModel) -> Reduction:
    """Merge rows with the same body, and drop each side of a linear row that the box implies."""
    merged: dict[Node, tuple[float, float]] = {}
    contradictory = False
    for row, lower, upper in zip(
        model.rows, model.row_lower.tolist(), model.row_upper.tolist(), strict=True
    ):
        known = merged.get(row, (lower, upper))
        merged[row] = max(known[0], lower), min(known[1], upper)
        contradictory |= merged[row][0] > merged[row][1]
    if not contradictory:
        row_lower, row_upper = np.reshape(list(merged.values()), (-1, 2)).T
        model = replace(
            model, rows=list(merged), row_lower=vector(row_lower), row_upper=vector(row_upper)
        )
    least, most = NodeBounds(model).of(model.rows)
    graph, rows = model.graph.arrays(), indices(model.rows)
    terms = terms_of(graph, rows)
    # A nonlinear row also demands that its body be defined, which its range does not show.
    linear = terms.by_row(graph.operations[terms.nodes] != VARIABLE) == 0
    offsets = np.abs(terms.offsets)
    above = linear & (least >= model.row_lower - _NEGLIGIBLE * (np.abs(model.row_lower) + offsets))
    below = linear & (most <= model.row_upper + _NEGLIGIBLE * (np.abs(model.row_upper) + offsets))
    ranged = model.row_lower < model.row_upper
    model = replace(
        model,
        row_lower=np.where(above & ranged, -np.inf, model.row_lower),
        row_upper=np.where(below & ranged, np.inf, model.row_upper),
    )
    return Reduction(keep_rows(model, ~(above & below)), {})
