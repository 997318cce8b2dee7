"""Removes continuous variables that an equality defines, where that costs no sparsity."""

import math
from dataclasses import replace

import numpy as np

from evominlp.translate._jit.arrays import indices
from evominlp.translate._presolve.edges import at_edges
from evominlp.translate._presolve.reduction import Reduction, eliminate, keep_rows
from evominlp.translate._symbolic.graph import SUM, VARIABLE, Node
from evominlp.translate._symbolic.model import SymbolicModel

_LARGEST_RATIO = 1e4  # between the weights of a row: more would magnify rounding errors
_WHOLE = 1e-9  # a computed bound may miss a whole number by this much


def remove_aliases(model: SymbolicModel) -> Reduction:
    """From `a*x + b*y = c`, replace x by its expression in y, which takes over x's bounds."""
    graph, lower, upper = model.graph, model.lower.copy(), model.upper.copy()
    columns = {node: column for column, node in enumerate(model.variables)}
    definitions: dict[Node, Node] = {}
    sources: set[Node] = set()
    pairs = [
        row
        for row in np.flatnonzero(model.row_lower == model.row_upper).tolist()
        if len(graph.operands[node := model.rows[row]]) == 2
        and graph.operations[node] is SUM
        and all(part in columns for part in graph.operands[node])
    ]
    delicate = set.union(*at_edges(model)) if pairs else set()
    kept = np.ones(len(model.rows), bool)
    for row in pairs:
        node = model.rows[row]
        pair = graph.operands[node]
        if any(part in definitions or part in delicate for part in pair):
            continue
        for (a, x), (b, y) in _both_orders(list(zip(graph.weights[node], pair, strict=True))):
            i, j = columns[x], columns[y]
            slope, offset = -b / a, (float(model.row_lower[row]) - graph.numbers[node]) / a
            if (
                x in sources
                or model.integer[i]
                or not 1 / _LARGEST_RATIO < abs(slope) < _LARGEST_RATIO
            ):
                continue
            low, high = sorted([(lower[i] - offset) / slope, (upper[i] - offset) / slope])
            if model.integer[j]:
                low, high = np.ceil(low - _WHOLE), np.floor(high + _WHOLE)
            if max(low, lower[j]) > min(high, upper[j]):
                continue
            lower[j], upper[j] = max(low, lower[j]), min(high, upper[j])
            definitions[x] = graph.sum([(slope, y)], offset)
            sources.add(y)
            kept[row] = False
            break
    return eliminate(keep_rows(replace(model, lower=lower, upper=upper), kept), definitions)


def _both_orders(pair: list[tuple[float, Node]]) -> list[list[tuple[float, Node]]]:
    return [pair, pair[::-1]]


def _prices(model: SymbolicModel) -> dict[Node, float]:
    """The weights of the variables that enter the one objective linearly, and in no other way."""
    graph, goal = model.graph, model.objectives[0]
    if len(model.objectives) > 1:
        return {}
    if graph.operations[goal] is not SUM:
        return {goal: 1.0}
    prices = dict(zip(graph.operands[goal], graph.weights[goal], strict=True))
    inner = [node for node in prices if graph.operations[node] is not VARIABLE]
    return prices | dict.fromkeys(graph.needed(inner), 0.0)


def remove_free_results(model: SymbolicModel) -> Reduction:
    """Replace a variable without bounds that one equality defines and no other row uses.

    This is the usual `cost == ...` with `minimize cost`, which would make an equality of the
    objective.
    """
    graph = model.graph
    free = np.isinf(model.lower) & np.isinf(model.upper) & ~model.integer
    if not free.any():
        return Reduction(model, {})
    uses = (
        graph.uses(model.rows) + np.bincount(indices(model.rows), minlength=len(graph))
    ).tolist()
    candidates = {model.variables[j] for j in np.flatnonzero(free) if uses[model.variables[j]] == 1}
    in_objective = set(graph.needed(model.objectives))
    definitions: dict[Node, Node] = {}
    kept = np.ones(len(model.rows), bool)
    prices = _prices(model)
    for row, node in enumerate(model.rows):
        if (
            graph.operations[node] is not SUM
            or uses[node] != 1
            or candidates.isdisjoint(graph.operands[node])
        ):
            continue
        limits = float(model.row_lower[row]), float(model.row_upper[row])
        terms = list(zip(graph.weights[node], graph.operands[node], strict=True))
        linear = all(graph.operations[part] is VARIABLE for _, part in terms)
        for weight, variable in terms:
            # Outside the objective, nothing would be left to keep a nonlinear body defined. Inside
            # a nonlinear term it would compound that term's curvature.
            if variable in candidates and (
                linear or prices.get(variable, variable in in_objective)
            ):
                # An inequality defines it too, if the objective presses it against that limit.
                pressure = prices.get(variable, 0.0) * weight
                limit = limits[pressure < 0]
                if limits[0] != limits[1] and not (pressure and math.isfinite(limit)):
                    continue
                rest = [(-w / weight, part) for w, part in terms if part != variable]
                offset = (limit - graph.numbers[node]) / weight
                definitions[variable] = graph.sum(rest, offset)
                kept[row] = False
                break
    return eliminate(keep_rows(model, kept), definitions)
