"""What a report needs to know of the model, so that a result can be shown without it."""

import math
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr import NegationExpression, SumExpression
from pyomo.gdp import Disjunct

from evominlp._checking import assigned
from evominlp._checking.evaluation import Evaluation
from evominlp._records import ActiveConstraint
from evominlp._solving.points import Point
from evominlp._versions import versions
from evominlp.problems._builders.grid_diagram import grid_diagram, is_heat_network
from evominlp.translate import Formulation

_NO_BOUND = 1e20
_SLACK = 1e-8  # relative to its limit, what a local solver leaves of an active constraint


def description(
    formulation: Formulation, point: Point, names: list[str], evaluate: Evaluation
) -> dict[str, Any]:
    """Fields of a `Result`. `names` are those of the point's variables."""
    numeric = {
        name: variable
        for name, (variable, _) in zip(names, point.pairs, strict=True)
        if variable.is_numeric_type()
    }
    feasible = point.feasible
    block, tolerance = formulation.block, point.tolerance
    with assigned(point.pairs):
        active = _active(formulation, evaluate, tolerance) if feasible else {}
        expressions = _expressions(formulation, evaluate) if feasible else {}
        is_network = feasible and is_heat_network(block)
        drawing = str(grid_diagram(block)) if is_network else ""
    return {
        "expressions": expressions,
        "objective_parts": [name for name in _parts(formulation) if name in expressions],
        "drawing": drawing,
        "name": formulation.block.name,
        "variable_bounds": {name: tuple(map(_limit, v.bounds)) for name, v in numeric.items()},
        "units": _units(numeric),
        "active_constraints": active,
        "versions": versions(),
    }


def in_declared_order(block: Any, pairs: list[tuple[Any, Any]]) -> list[tuple[Any, Any]]:
    kinds, inside = (pyo.Var, pyo.BooleanVar), (pyo.Block, Disjunct)
    places: dict[int, int] = {}
    for variable in block.component_data_objects(kinds, descend_into=inside):
        places.setdefault(id(variable), len(places))
    return sorted(pairs, key=lambda pair: places.get(id(pair[0]), len(places)))


def _expressions(formulation: Formulation, evaluate: Evaluation) -> dict[str, float]:
    """With a black box, only those that the solve has had to evaluate anyway."""
    block, inside = formulation.block, (pyo.Block, Disjunct)
    named = list(block.component_data_objects(pyo.Expression, active=True, descend_into=inside))
    if formulation.symbolic.graph.callbacks:
        used = set(map(id, formulation.named))
        named = [each for each in named if id(each) in used]
    values = ((each, evaluate(each)) for each in named if each.expr is not None)
    return {each.name: value for each, value in values if math.isfinite(value)}


def _parts(formulation: Formulation) -> list[str]:
    """The named Expressions that the objective is a sum of."""
    waiting, found = [objective.expr for objective in formulation.objectives[:1]], []
    for node in waiting:  # which grows
        if getattr(node, "ctype", None) is pyo.Expression:
            found.append(node.name)
        elif isinstance(node, SumExpression | NegationExpression):
            waiting += node.args
    return found


def _limit(bound: Any) -> float | None:
    return None if bound is None or abs(bound) >= _NO_BOUND else float(bound)


def _units(variables: dict[str, Any]) -> dict[str, str]:
    units = {name: variable.get_units() for name, variable in variables.items()}
    distinct = {id(unit): unit for unit in units.values() if unit is not None}
    written = {key: str(unit) for key, unit in distinct.items()}  # which is slow
    return {name: written[id(unit)] for name, unit in units.items() if unit is not None}


def _active(formulation: Formulation, evaluate: Evaluation, tolerance: float) -> dict[str, Any]:
    found = {}
    constraints = {id(each): each for each in formulation.constraints}
    for constraint in constraints.values():
        if constraint.ctype is not pyo.Constraint or not _binds(constraint, formulation):
            continue
        lower, body, upper = constraint.to_bounded_expression()
        limits = [None if side is None else _limit(evaluate(side)) for side in (lower, upper)]
        if limits[0] is not None and limits[0] == limits[1]:
            found[constraint.name] = ActiveConstraint("equality", limits[0])
            continue
        value = evaluate(body)
        for side, limit in zip(("lower", "upper"), limits, strict=True):
            if limit is not None and abs(value - limit) <= tolerance + _SLACK * abs(limit):
                found[constraint.name] = ActiveConstraint(side, limit)  # type: ignore[arg-type]
    return found


def _binds(constraint: Any, formulation: Formulation) -> bool:
    block = constraint.parent_block()
    while block is not None and block is not formulation.block:
        if block.ctype is Disjunct and not block.indicator_var.value:
            return False
        block = block.parent_block()
    return True
