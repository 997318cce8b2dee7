"""Reads the active components of a Pyomo block into a symbolic model."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.block import BlockData
from pyomo.mpec import Complementarity

from evominlp.translate._errors import ModelError
from evominlp.translate._garbage import paused_collection
from evominlp.translate._jit.arrays import Flags, Vector, vector
from evominlp.translate._reading.arcs import read_arcs
from evominlp.translate._reading.auxiliary import Auxiliary
from evominlp.translate._reading.builder import FormulationBuilder, Row
from evominlp.translate._reading.columns import Columns, read_columns
from evominlp.translate._reading.complementarity import read_complementarity, read_marked_row
from evominlp.translate._reading.conditions import unconditional
from evominlp.translate._reading.constraints import read_constraint
from evominlp.translate._reading.disjunctions import read_disjunctions
from evominlp.translate._reading.grey_boxes import grey_box_residuals, is_grey_box
from evominlp.translate._reading.logic import LogicReader
from evominlp.translate._reading.marked_rows import MarkedRows
from evominlp.translate._reading.naming import describe
from evominlp.translate._reading.ordered_sets import read_ordered_set
from evominlp.translate._reading.scaling import scaling_factors
from evominlp.translate._reading.scopes import REFORMULATED, Scope, scopes
from evominlp.translate._symbolic.graph import CONSTANT, SUM, VARIABLE, Node
from evominlp.translate._symbolic.model import SymbolicModel


@dataclass(frozen=True)
class Formulation:
    """A symbolic model, and the Pyomo objects that its parts stand for."""

    symbolic: SymbolicModel
    variables: list[Any]  # per column: a Var, a BooleanVar or an Auxiliary; each has a name
    constraints: list[Any]  # per row, the component that it came from
    objectives: list[Any]  # empty if the model has none
    signs: Vector  # per symbolic objective: -1 where the user maximises, else 1
    start: Vector  # the variables' current values; NaN where there is none
    block: Any
    # Per row: it is a Constraint's own (lower, body, upper), so its multiplier is that one's dual.
    plain_rows: Flags
    reformulated: bool  # the model has more than Constraints over intervals and integers
    _columns: Columns
    named: list[Any]  # the Expressions that it uses
    folded: list[Any]  # data that can change, and is a constant in it

    def assignments(self, x: Vector) -> list[tuple[Any, Any]]:
        """The (variable, value) pairs that put the point x into the user's model.

        Integer variables get ints, Booleans get bools, and a variable with a listed domain gets
        the nearest member. Auxiliary columns give no pair, and an indicator gives two.
        """
        return self._columns.assignments(x)

    def steps(self, x: Vector) -> list[tuple[int, float]]:
        """(column, value) for each way to move one discrete variable of the user's by one step."""
        return self._columns.steps(x)

    @functools.cached_property
    def auxiliary(self) -> Flags:
        """Per column, whether it is none of the user's variables."""
        return np.array([isinstance(variable, Auxiliary) for variable in self.variables], bool)

    def starting_from(self, x: Vector) -> "Formulation":
        """As it would have been read with the variables at these values."""
        symbolic = replace(self.symbolic, starts=_by_node(self.symbolic.variables, x))
        return replace(self, symbolic=symbolic, start=x)

    @functools.cached_property
    def is_linear(self) -> bool:
        """Whether the objectives and all rows are linear, after any reformulation."""
        graph = self.symbolic.graph
        stack, seen = self.symbolic.objectives + self.symbolic.rows, set()
        while stack:
            node = stack.pop()
            if node not in seen:
                if graph.operations[node] not in (SUM, VARIABLE, CONSTANT):
                    return False
                if math.isnan(sum(graph.weights[node], graph.numbers[node])):
                    return False  # a nonlinear part of it has folded to "undefined"
                seen.add(node)
                stack += graph.operands[node]
        return True


def formulate(
    block: BlockData,
    objectives: Sequence[Any] | None = None,
    *,
    as_written: bool = False,
    parametric: bool = False,
) -> Formulation:
    """Read a block as it is now, for its active objectives unless others are given.

    With `as_written` there is one column per variable and one row per Constraint: components
    that need more are refused, and a domain's gaps are left open. With `parametric`, Params
    and fixed variables are columns; that is only for a model that needs no reformulation.
    """
    with paused_collection():  # or the collector walks the user's whole model again and again
        found = scopes(block)
        if as_written:
            _refuse_reformulated(found[0])
        if objectives is None:
            objectives = found[0].active(pyo.Objective)
        return _formulate(found, list(objectives), as_written, parametric)


def _formulate(
    found: list[Scope], objectives: list[Any], as_written: bool, parametric: bool
) -> Formulation:
    builder, root = FormulationBuilder(found[0].block, parametric), found[0]
    graph, logic = builder.graph, LogicReader(builder)
    marked = MarkedRows(root.block)
    signs = [float(objective.sense) for objective in objectives]
    goals = [
        graph.scale(sign, builder.read(objective.expr, objective))
        for sign, objective in zip(signs, objectives, strict=True)
    ]
    for scope in found:
        for constraint in scope.active(pyo.Constraint):
            if condition := marked.of(constraint):
                read_marked_row(builder, scope, constraint, condition)
            else:
                read_constraint(builder, scope, constraint)
        for statement in scope.active(pyo.LogicalConstraint):
            logic.read(scope, statement)
        for sos in scope.active(pyo.SOSConstraint):
            read_ordered_set(builder, scope, sos)
        for condition in scope.active(Complementarity):
            read_complementarity(builder, scope, condition)
        read_arcs(builder, scope)
        for box in (box for kind in filter(is_grey_box, scope.kinds) for box in scope.active(kind)):
            for residual in grey_box_residuals(box):
                builder.add(Row(box, scope, 0.0, builder.read(residual, box), 0.0))
    switches = read_disjunctions(builder, found)
    columns = read_columns(builder, root, close_gaps=not as_written)
    rows, unchanged = unconditional(builder, columns, switches)
    sources = [row.source for row in rows]
    plain = [source.ctype is pyo.Constraint and not marked.of(source) for source in sources]
    nodes, start = builder.reader.variable_nodes, columns.start()
    symbolic = SymbolicModel(
        graph=graph,
        variables=nodes,
        lower=vector(columns.lower),
        upper=vector(columns.upper),
        integer=np.array(columns.integer, bool),
        objectives=goals or [graph.zero],
        rows=[row.body for row in rows],
        row_lower=vector([row.lower for row in rows]),
        row_upper=vector([row.upper for row in rows]),
        starts=_by_node(nodes, start),
        sizes=_by_node(nodes, 1.0 / scaling_factors(root.block, columns.variables)),
        links=tuple(builder.links),
        choices=tuple(builder.choices),
    )
    return Formulation(
        symbolic=symbolic,
        variables=columns.variables,
        constraints=sources,
        objectives=objectives,
        signs=vector(signs or [1.0]),
        start=start,
        block=root.block,
        plain_rows=np.array(plain, bool) & np.array(unchanged, bool),
        reformulated=bool(columns.domains or marked.found or root.kinds & REFORMULATED.keys()),
        _columns=columns,
        named=builder.reader.named,
        folded=builder.reader.folded,
    )


def _by_node(nodes: list[Node], values: Vector) -> dict[Node, float]:
    return {
        node: value for node, value in zip(nodes, values.tolist(), strict=True) if value == value
    }


def _refuse_reformulated(root: Scope) -> None:
    for constraint in filter(MarkedRows(root.block).of, root.active(pyo.Constraint)):
        raise ModelError(
            f"{describe(constraint)} is a complementarity condition from 'mpec.nl', and has no "
            "body of its own for compile_model. Apply 'mpec.simple_nonlinear' in its place."
        )
    for kind, transformation in REFORMULATED.items():
        for component in root.active(kind):
            remedy = (
                f"Apply TransformationFactory('{transformation}') first"
                if transformation
                else "Write it with binary variables (for a Piecewise, pw_repn='INC')"
            )
            raise ModelError(
                f"{describe(component)} has no constraint body for compile_model to evaluate. "
                f"{remedy}, or deactivate it. Solving takes it as it is."
            )
