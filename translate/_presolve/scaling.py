"""Puts variables, rows and objectives into units in which the search's tolerances make sense.

What is of a moderate size already stays as it is, and factors are powers of two, so that no digit
changes. An estimate that is too small does far less harm than one that is too large: the local
solvers measure everything again where they are, but with a floor of about 1.
"""

from dataclasses import replace

import numpy as np

from evominlp.translate._jit.arrays import Vector
from evominlp.translate._presolve.magnitudes import estimate_magnitudes
from evominlp.translate._presolve.reduction import Reduction, Units
from evominlp.translate._symbolic.graph import SUM, Graph, Node
from evominlp.translate._symbolic.model import SymbolicModel, per_variable
from evominlp.translate._symbolic.sampling_box import WIDEST_BOX

_SMALL = 0.1  # anything smaller is brought up to 1
_LARGE_VARIABLE, _LARGE_OBJECTIVE = 1e4, 1e9
_LARGE_TERM = 1e6  # beyond it, a row's rounding error comes near the tolerance
_FARTHEST_BOUND = 1e18  # the search would take a farther one for none
_LEAST_AGAIN = 1e-3
_OFFSET = 1e2  # an objective's constant is taken out if it is this many times its largest term


def rescale_again(model: SymbolicModel) -> Reduction:
    """After other steps, whose rounding errors must not be taken for small quantities."""
    return rescale(model, _LEAST_AGAIN)


def rescale(model: SymbolicModel, least: float = 0.0) -> Reduction:
    graph = model.graph
    origins, variables, rows, largest_terms, objectives = estimate_magnitudes(model)
    if least:
        origins = np.where(np.abs(origins) > 1 / least, origins, 0.0)
        variables, rows = np.maximum(variables, least), np.maximum(rows, least)
    bounds = np.array([model.lower, model.upper]) - origins
    reach = np.where(np.isfinite(bounds), np.abs(bounds), 0.0).max(axis=0)
    sizes = _unit(np.maximum(variables, reach / _FARTHEST_BOUND), variables, _LARGE_VARIABLE)
    sizes = np.where(model.integer, 1.0, sizes)
    row_sizes = _unit(rows, largest_terms, _LARGE_TERM)
    objective_sizes = _unit(objectives, objectives, _LARGE_OBJECTIVE)

    # A variable's node stands for its new value from here on.
    definitions = {
        model.variables[j]: graph.sum([(float(sizes[j]), model.variables[j])], float(origins[j]))
        for j in np.flatnonzero((sizes != 1) | (origins != 0))
    }
    roots, count = model.objectives + model.rows, len(model.objectives)
    roots = graph.substitute(roots, definitions, opening=True) if definitions else roots
    offsets = np.array([_constant(graph, root) for root in roots[:count]])
    offsets = np.where(
        np.isfinite(offsets) & (np.abs(offsets) > _OFFSET * objectives), offsets, 0.0
    )
    for k in np.flatnonzero((objective_sizes != 1) | (offsets != 0)):
        roots[k] = _in_units(graph, roots[k], float(offsets[k]), float(objective_sizes[k]))
    for row in np.flatnonzero(row_sizes != 1):
        roots[count + row] = _in_units(graph, roots[count + row], 0.0, float(row_sizes[row]))

    def converted(values: Vector) -> dict[Node, float]:
        pairs = zip(model.variables, (values / sizes).tolist(), strict=True)
        return {node: value for node, value in pairs if value == value}

    # Bounds that the search would have sampled up to are no less real in smaller units.
    reaches = np.where((sizes < 1) & (reach <= WIDEST_BOX), reach, np.nan)
    rescaled = replace(
        model,
        lower=bounds[0] / sizes,
        upper=bounds[1] / sizes,
        objectives=roots[:count],
        rows=roots[count:],
        row_lower=model.row_lower / row_sizes,
        row_upper=model.row_upper / row_sizes,
        starts=converted(per_variable(model, model.starts) - origins),
        sizes=converted(np.where(origins == 0, per_variable(model, model.sizes), np.nan)),
        reaches=converted(np.fmax(reaches, per_variable(model, model.reaches))),
    )
    return Reduction(
        rescaled, definitions, (Units(origins, sizes), Units(offsets, objective_sizes))
    )


def _unit(usual: Vector, largest: Vector, most: float) -> Vector:
    unit = np.maximum(np.where((usual > 0) & (usual < _SMALL), usual, 1.0), largest / most)
    return np.exp2(np.rint(np.log2(unit)))


def _constant(graph: Graph, node: Node) -> float:
    return graph.numbers[node] if graph.operations[node] is SUM else 0.0


def _in_units(graph: Graph, node: Node, origin: float, size: float) -> Node:
    if graph.operations[node] is not SUM:
        return graph.sum([(1 / size, node)], -origin / size)
    terms = zip(
        (weight / size for weight in graph.weights[node]), graph.operands[node], strict=True
    )
    return graph.sum(terms, (graph.numbers[node] - origin) / size)
