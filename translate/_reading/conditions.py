"""Rewrites rows that bind only sometimes as rows that always hold."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from evominlp.translate._intervals.ranges import NodeBounds
from evominlp.translate._jit.arrays import vector
from evominlp.translate._reading.builder import FormulationBuilder, Row
from evominlp.translate._reading.columns import Columns
from evominlp.translate._reading.scopes import Scope
from evominlp.translate._symbolic.graph import GATE, Node
from evominlp.translate._symbolic.model import SymbolicModel

_LARGEST_M = 1e7  # beyond it, rounding in the row comes near the feasibility tolerance
_ROUNDING = 1e-11


def unconditional(
    builder: FormulationBuilder, columns: Columns, switches: dict[Scope, tuple[Node, ...]]
) -> tuple[list[Row], list[bool]]:
    """The rows, and for each whether it is as it was read."""
    graph = builder.graph
    if len(switches) == 1 and not any(row.switches for row in builder.rows):
        return builder.rows, [True] * len(builder.rows)
    needs = [
        [node for node in dict.fromkeys(switches[row.scope] + row.switches) if node != graph.one]
        for row in builder.rows
    ]
    spans = _spans(builder, columns, needs)
    rows: list[Row] = []
    unchanged: list[bool] = []
    for row, needed in zip(builder.rows, needs, strict=True):
        if graph.zero not in needed:
            new = list(_switched(builder, spans[row.body], row, needed)) if needed else [row]
            rows += new
            unchanged += [not needed] * len(new)
    return rows, unchanged


def _spans(
    builder: FormulationBuilder, columns: Columns, needs: list[list[Node]]
) -> dict[Node, tuple[float, float]]:
    """The range of each conditional row's body; infinite unless it has a value all over the box."""
    pairs = list(zip(builder.rows, needs, strict=True))
    always = [row for row, needed in pairs if not needed]
    model = SymbolicModel(
        graph=builder.graph,
        variables=builder.reader.variable_nodes,
        lower=vector(columns.lower),
        upper=vector(columns.upper),
        integer=np.array(columns.integer, bool),
        objectives=[],
        rows=[row.body for row in always],
        row_lower=vector([row.lower for row in always]),
        row_upper=vector([row.upper for row in always]),
    )
    bounds = np.array([model.lower, model.upper])
    if np.isinf(bounds).any():  # the other rows may supply what is missing
        implied = NodeBounds(model)
        implied.tighten()
        bounds = np.where(np.isinf(bounds), implied.of(model.variables), bounds)
    bodies = [row.body for row, needed in pairs if needed]
    known = NodeBounds(replace(model, lower=bounds[0], upper=bounds[1], rows=bodies))
    spans = np.where(known.defined_throughout(bodies), known.of(bodies), [[-np.inf], [np.inf]])
    return {body: (low, high) for body, (low, high) in zip(bodies, spans.T.tolist(), strict=True)}


def _switched(
    builder: FormulationBuilder, span: tuple[float, float], row: Row, switches: list[Node]
) -> Iterator[Row]:
    graph = builder.graph
    off = builder.sum([(-1.0, switch) for switch in switches], len(switches))  # 0 where it binds

    def gated(sign: float, bound: float) -> Node:
        residual = graph.sum([(sign, row.body)], -sign * bound)
        for switch in switches:
            residual = graph.apply(GATE, switch, residual)
        return residual

    if row.lower > row.upper or row.lower == math.inf or row.upper == -math.inf:
        yield row._replace(lower=1.0, body=off, upper=math.inf)
        return
    low, high = span
    sides = [(1.0, row.upper, high - row.upper), (-1.0, row.lower, row.lower - low)]
    sides = [(sign, bound, reach) for sign, bound, reach in sides if math.isfinite(bound)]
    if row.lower == row.upper and any(reach > _LARGEST_M for _, _, reach in sides):
        yield row._replace(lower=0.0, body=gated(1.0, row.upper), upper=0.0)
        return
    for sign, bound, reach in sides:
        if reach > _LARGEST_M:
            yield row._replace(lower=-math.inf, body=gated(sign, bound), upper=0.0)
        # Otherwise this side holds anyway. Rounding in fixed data must not rule a disjunct out.
        elif reach > _ROUNDING * max(abs(bound), 1.0 if low == high else 0.0):
            relaxed = builder.sum([(sign, row.body), (-reach, off)])
            yield row._replace(lower=-math.inf, body=relaxed, upper=sign * bound)
