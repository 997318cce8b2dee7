"""Assemble a Pyomo model from a .nl file and its .row and .col files."""

import itertools
import re
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pyomo.common.modeling import unique_component_name
from pyomo.core import (
    Binary,
    ConcreteModel,
    Constraint,
    Expression,
    Integers,
    Objective,
    Var,
    maximize,
)
from pyomo.core.base.objective import ObjectiveData
from pyomo.core.base.var import VarData
from pyomo.core.expr.relational_expr import (
    EqualityExpression,
    InequalityExpression,
    RangedExpression,
)

from evominlp._files.nl.binary import binary_lines
from evominlp._files.nl.expressions import ExpressionReader
from evominlp._files.nl.header import Header, read_header
from evominlp._files.nl.integers import find_discrete
from evominlp._files.nl.lines import Lines
from evominlp._files.nl.names import Namer, read_names
from evominlp._files.nl.operators import Node
from evominlp._files.nl.segments import Bounds, SegmentReader, Segments
from evominlp._files.nl.suffixes import attach_suffixes
from evominlp._files.text import decode, read_bytes
from evominlp.translate import ModelError, paused_collection


@dataclass(frozen=True)
class NlFile:
    """A model, with its parts in the order of the file."""

    model: ConcreteModel
    variables: tuple[VarData, ...]
    constraints: tuple[Any, ...]  # Constraint or Complementarity; a row without bounds is inactive
    objectives: tuple[ObjectiveData, ...]  # only the first is active
    options: tuple[int, ...]
    bound_tolerance: float


def read(path: Path) -> NlFile:
    content = read_bytes(path)
    if re.match(rb"[hH][0-9 ]*[0-9\t\r\n]", content):
        raise ModelError(
            f"{path}, line 1: this is the binary .nl format for over 2**31 entries, which cannot "
            "be read. In AMPL, use 'write bNAME;' or 'write gNAME;'."
        )
    if re.match(rb"[bBzZ][0-9 ]*[0-9\t\r\n]", content):
        with paused_collection():
            return _build(binary_lines(content, path), path)
    text = decode(content, path, warn=False)
    lines = Lines(text, path)
    with paused_collection():  # the collector would scan the growing model again and again
        nl_file = _build(lines, path)
    if not text.rstrip(" \t").endswith("\n") and not lines.comment():
        warnings.warn(
            f"{path}, line {len(lines)}: the last line has no line end. If the file was "
            "truncated, its last number may be wrong.",
            stacklevel=2,
        )
    return nl_file


def _build(lines: Lines, path: Path) -> NlFile:
    header = read_header(lines)
    model = ConcreteModel(name=path.stem)
    namer = Namer(model)
    column_names, row_names, objective_names = _names(path, header)
    variables = tuple(namer.create(Var, name) for name in column_names)

    serial = itertools.count()
    # Rows are created last, but have the first right to their names.
    row_stems = {name.partition("[")[0] for name in row_names + objective_names}

    def define(name: str, node: Node) -> Node:
        if type(node) is float:
            return node
        if name.startswith("nl(") and name.endswith(")"):
            name = f"nonlinear_part.{name[3:-1]}"
        if name.partition("[")[0] in row_stems:
            name = f"expression.{name}"
        return namer.create(Expression, name, node)

    def share(node: Node) -> Node:
        if type(node) is float or not node.is_expression_type() or node.is_named_expression_type():
            return node
        return define(f"shared[{next(serial)}]", node)

    expressions = ExpressionReader(lines, variables, share)
    segments = SegmentReader(lines, header, expressions, define).read()
    for index, function in expressions.functions.items():
        model.add_component(unique_component_name(model, f"function_{index}"), function)
    _describe_variables(variables, segments, *find_discrete(header, segments, lines))

    constraints = []
    for index, name in enumerate(row_names):
        body = expressions.add_linear(segments.constraints[index], segments.jacobian.get(index, ()))
        constraints.append(_add_row(namer, name, body, segments.row_bounds[index], variables))

    objectives = []
    for index, name in enumerate(objective_names):
        body = expressions.add_linear(segments.objectives[index], segments.gradients.get(index, ()))
        objective = namer.create(Objective, name, body)
        if index in segments.maximised:
            objective.sense = maximize
        if index > 0:
            objective.deactivate()
        objectives.append(objective)
    if len(objectives) > 1:
        warnings.warn(
            f"{path} has {len(objectives)} objectives. As in AMPL, only the first, "
            f"'{objectives[0].name}', is active.",
            stacklevel=2,
        )

    attach_suffixes(model, namer, segments.suffixes, (variables, constraints, objectives, [model]))
    return NlFile(
        model,
        variables,
        tuple(constraints),
        tuple(objectives),
        header.options,
        header.bound_tolerance,
    )


def _names(path: Path, header: Header) -> tuple[list[str], list[str], list[str]]:
    """The names of the variables, constraints and objectives."""
    columns = read_names(path.with_suffix(".col"), (header.variables,))
    rows = read_names(
        path.with_suffix(".row"), (header.constraints + header.objectives, header.constraints)
    )
    objectives = [f"objective[{index}]" for index in range(header.objectives)]
    return (
        columns or [f"x[{index}]" for index in range(header.variables)],
        rows[: header.constraints] or [f"c[{index}]" for index in range(header.constraints)],
        rows[header.constraints :] or (["objective"] if len(objectives) == 1 else objectives),
    )


def _describe_variables(
    variables: tuple[VarData, ...], segments: Segments, integers: list[int], binaries: range
) -> None:
    for index in integers:
        binary = index in binaries or segments.variable_bounds[index][:2] == (0, 1)
        variables[index].domain = Binary if binary else Integers
    for variable, bounds in zip(variables, segments.variable_bounds, strict=True):
        variable.setlb(bounds.lower)
        variable.setub(bounds.upper)
    for index, start in segments.start.items():
        # A start may lie outside the bounds. Staleness tells it from a solver's answer.
        variables[index].set_value(start, skip_validation=True)
        variables[index].stale = True


def _add_row(
    namer: Namer, name: str, body: Node, bounds: Bounds, variables: tuple[VarData, ...]
) -> Any:
    if bounds.complement is not None:
        return _add_complementarity(namer, name, body, variables[bounds.complement], bounds.sides)
    row = namer.create(Constraint, name, _relation(bounds.lower, body, bounds.upper))
    if bounds.lower is None and bounds.upper is None:
        row.deactivate()
    return row


def _add_complementarity(namer: Namer, name: str, body: Node, variable: VarData, sides: int) -> Any:
    """The body is >= 0 at the variable's lower bound, <= 0 at its upper bound, else zero."""
    from pyomo.mpec import Complementarity

    # Pyomo may leave the variable a further bound, which is no part of the condition.
    lower = None if sides == 2 else variable.lb
    upper = None if sides == 1 else variable.ub
    if lower is None and upper is None:
        return namer.create(Constraint, name, _relation(0.0, body, 0.0))
    if lower is not None and lower == upper:
        return _add_row(namer, name, body, Bounds(None, None), ())
    if type(body) is float:  # Pyomo would take the constant for the bound
        body = body + 0 * variable
    if upper is None:
        body = _relation(0.0, body, None)
    elif lower is None:
        body = _relation(None, body, 0.0)
    return namer.create(Complementarity, name, (_relation(lower, variable, upper), body))


def _relation(lower: float | None, body: Node, upper: float | None) -> Any:
    """Built by hand because Python's operators would reduce a constant row to a bool."""
    if lower is not None and lower == upper:
        return EqualityExpression((body, upper))
    if lower is None and upper is not None:
        return InequalityExpression((body, upper), strict=False)
    if upper is None and lower is not None:
        return InequalityExpression((lower, body), strict=False)
    return RangedExpression((lower, body, upper), strict=(False, False))
