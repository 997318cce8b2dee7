"""Recognises a model and its options, in terms that do not change from release to release.

So the fingerprint is taken from the Pyomo model, not from its translation. The variables' current
values are no part of it, nor is the order of the components or of the terms in a sum.
"""

import hashlib
from collections.abc import Collection, Mapping
from typing import Any

import pyomo.environ as pyo
from pyomo.common.numeric_types import native_numeric_types, native_types
from pyomo.core.base.external import PythonCallbackFunction
from pyomo.core.expr.relational_expr import EqualityExpression, RelationalExpression
from pyomo.gdp import Disjunct

from evominlp._options import Options

_KINDS = (pyo.Objective, pyo.Constraint, pyo.LogicalConstraint)


def model_fingerprint(block: Any) -> str:
    known: dict[int, tuple[Any, bytes]] = {}  # holds each node, so that its id stays its own
    components = block.component_data_objects(_KINDS, True, descend_into=(pyo.Block, Disjunct))
    rows = [
        _digest(
            f"{row.name} {int(getattr(row, 'sense', 0))}",
            [_expression(side, known) for side in _sides(row)],
        )
        for row in components
    ]
    return _digest("model", sorted(rows)).hex()


def options_record(options: Options, names: Collection[str]) -> dict[str, Any]:
    values = {name: value for name, value in options.items() if name in names}
    return {"values": values, "given": [name for name in values if name in options.given]}


def changed_option(then: Mapping[str, Any], now: Mapping[str, Any]) -> str | None:
    """In words. A default that a release has changed is no change of the user's."""
    for name in dict.fromkeys([*then["given"], *now["given"]]):
        old, new = then["values"].get(name), now["values"].get(name)
        if old != new and name in then["values"] and name in now["values"]:
            return f"{name}={old!r}, not {new!r}"
    return None


def _sides(row: Any) -> list[Any]:
    try:
        return [row.expr]
    except AttributeError:  # a row that was compiled into a matrix
        return [row.lower, row.body, row.upper]


def _expression(root: Any, known: dict[int, tuple[Any, bytes]]) -> bytes:
    """Without recursion, for an expression may be nested thousands deep."""
    waiting: list[tuple[Any, Any]] = [(root, None)]
    while waiting:
        node, arguments = waiting.pop()
        if id(node) in known:
            continue
        if arguments is not None:
            known[id(node)] = node, _operation(node, [known[id(each)][1] for each in arguments])
        elif node.__class__ in native_types or not node.is_expression_type():
            known[id(node)] = node, _digest(_leaf(node), [])
        else:
            # To a Python function's arguments Pyomo appends a number that differs in each process.
            is_call = isinstance(getattr(node, "_fcn", None), PythonCallbackFunction)
            arguments = list(node.args[:-1] if is_call else node.args)
            waiting += [(node, arguments), *((each, None) for each in arguments)]
    return known[id(root)][1]


def _operation(node: Any, arguments: list[bytes]) -> bytes:
    if node.is_named_expression_type():
        return arguments[0]
    if isinstance(node, RelationalExpression):
        name = "==" if isinstance(node, EqualityExpression) else "<="
    else:
        name = "prod" if node.getname() == "mon" else node.getname()
    return _digest(name, sorted(arguments) if name == "sum" else arguments)


def _leaf(node: Any) -> str:
    if node.__class__ in native_types:
        return repr(float(node) + 0.0) if node.__class__ in native_numeric_types else str(node)
    if node.is_variable_type() and not node.fixed:
        if not node.is_numeric_type():
            return node.name
        return " ".join([node.name, _leaf(node.lb), _leaf(node.ub), str(node.is_continuous())])
    value = pyo.value(node, exception=False)
    return _leaf(value) if value.__class__ in native_types else type(value).__name__


def _digest(label: str, parts: list[bytes]) -> bytes:
    return hashlib.sha256(b"".join([label.encode(errors="replace"), b"\0", *parts])).digest()
