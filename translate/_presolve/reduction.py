"""The form that every reduction takes."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from evominlp.translate._jit.arrays import Flags, Indices, Vector
from evominlp.translate._symbolic.graph import Node
from evominlp.translate._symbolic.model import SymbolicModel


class Units(NamedTuple):
    """An old value is the origin, plus the size times the new one."""

    origins: Vector
    sizes: Vector


class Reduction(NamedTuple):
    model: SymbolicModel
    # The inverse: each variable that was removed, in terms of those that are left.
    definitions: dict[Node, Node]
    units: tuple[Units, Units] | None = None  # new ones, of the variables and of the objectives
    additions: dict[Node, Node] | None = None  # each new variable, in terms of the old ones


def keep_rows(model: SymbolicModel, kept: Flags) -> SymbolicModel:
    rows = [model.rows[row] for row in np.flatnonzero(kept)]
    return replace(
        model, rows=rows, row_lower=model.row_lower[kept], row_upper=model.row_upper[kept]
    )


def eliminate(model: SymbolicModel, definitions: dict[Node, Node]) -> Reduction:
    """Replace variables by definitions, none of which may use a replaced variable."""
    if not definitions:
        return Reduction(model, {})
    kept = np.array([variable not in definitions for variable in model.variables], bool)
    roots = model.graph.substitute(model.objectives + model.rows, definitions)
    reduced = replace(
        model,
        variables=[variable for variable in model.variables if variable not in definitions],
        lower=model.lower[kept],
        upper=model.upper[kept],
        integer=model.integer[kept],
        objectives=roots[: len(model.objectives)],
        rows=roots[len(model.objectives) :],
    )
    return Reduction(reduced, definitions)


def restricted(model: SymbolicModel, x: Vector, rows: Indices, columns: Indices) -> SymbolicModel:
    """Those rows in those variables, with all others held at x and no objective."""
    graph, variables = model.graph, [model.variables[j] for j in columns]
    held = dict(zip(model.variables, x.tolist(), strict=True))
    starts = {node: held.pop(node) for node in variables}
    bodies = [model.rows[i] for i in rows]
    constants = {node: graph.constant(held[node]) for node in graph.needed(bodies) if node in held}
    bounds = model.lower[columns], model.upper[columns], model.integer[columns]
    limits = model.row_lower[rows], model.row_upper[rows]
    bodies = graph.substitute(bodies, constants)
    return SymbolicModel(
        graph, variables, *bounds, [graph.zero], bodies, *limits, starts, model.sizes
    )
