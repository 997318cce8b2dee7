"""Unexpanded Arcs as the rows that `network.expand_arcs` would write, with fewer columns."""

import math
from collections import defaultdict
from typing import Any

from pyomo.network import Arc, Port

from evominlp.translate._errors import ModelError
from evominlp.translate._reading.auxiliary import Auxiliary
from evominlp.translate._reading.builder import FormulationBuilder, Row
from evominlp.translate._reading.naming import describe
from evominlp.translate._reading.scopes import Scope
from evominlp.translate._symbolic.graph import MULTIPLY, Node

_Key = tuple[str, Any]  # a port member's name and index
_EXPAND = "Apply TransformationFactory('network.expand_arcs') first."


def port_entries(port: Any) -> dict[_Key, Any]:
    entries = {}
    for name, member in port.vars.items():
        indexed = member is not None and member.is_indexed()
        for index, entry in member.items() if indexed else [(None, member)]:
            entries[name, index] = entry
    return entries


def read_arcs(builder: FormulationBuilder, scope: Scope) -> None:
    leaving: dict[Any, list[Any]] = defaultdict(list)
    entering: dict[Any, list[Any]] = defaultdict(list)
    for arc in scope.active(Arc):
        first, second = _matched(arc)
        for key, entry in first.items():
            if arc.ports[0].is_equality(key[0]):
                difference = builder.difference(
                    builder.read(entry, arc), builder.read(second[key], arc)
                )
                builder.add(Row(arc, scope, 0.0, difference, 0.0))
        if _extensive(arc.ports[0]):
            if not arc.directed:
                raise ModelError(
                    f"{describe(arc)} joins Extensive ports but has no direction. "
                    "Declare it with source= and destination=."
                )
            if scope.parent is not None:
                raise ModelError(
                    f"{describe(arc)} joins Extensive ports inside {describe(scope.block)}, "
                    f"which evominlp does not read. {_EXPAND}"
                )
            leaving[arc.source].append(arc)
            entering[arc.destination].append(arc)

    flows: dict[Any, dict[_Key, Node]] = {}
    for port, arcs in leaving.items():
        sole = all(len(entering[arc.destination]) == 1 for arc in arcs)
        flows.update(_split(builder, scope, port, arcs, sole))
    for port, arcs in entering.items():
        for key, entry in _extensive(port).items():
            terms = [(-1.0, flows[arc][key]) for arc in arcs]
            balance = builder.sum([(1.0, builder.read(entry, port)), *terms])
            if balance != builder.graph.zero:
                builder.add(Row(port if len(arcs) > 1 else arcs[0], scope, 0.0, balance, 0.0))


def _matched(arc: Any) -> tuple[dict[_Key, Any], dict[_Key, Any]]:
    ports = arc.ports
    for port in ports:
        if not port.vars or any(member is None for member in port.vars.values()):
            raise ModelError(
                f"{describe(port)}, on {describe(arc)}, has members without a variable, "
                f"which only Pyomo's expansion can add. {_EXPAND}"
            )
        for name in port.vars:
            if not (port.is_equality(name) or port.is_extensive(name)):
                raise ModelError(f"{describe(port)} has a rule of its own for '{name}'. {_EXPAND}")
    first, second = map(port_entries, ports)
    for key in {**first, **second}:
        if key not in first or key not in second or len({p.rule_for(key[0]) for p in ports}) > 1:
            raise ModelError(
                f"The ports of {describe(arc)} do not match at '{key[0]}'. Give "
                f"{ports[0].name} and {ports[1].name} the same members, indices and rules."
            )
    return first, second


def _extensive(port: Any) -> dict[_Key, Any]:
    if Port.Extensive not in map(port.rule_for, port.vars):
        return {}
    return {key: entry for key, entry in port_entries(port).items() if port.is_extensive(key[0])}


def _split(
    builder: FormulationBuilder, scope: Scope, port: Any, arcs: list[Any], sole: bool
) -> dict[Any, dict[_Key, Node]]:
    """The flows on the arcs that leave a port. `sole`: no other arc enters where they do."""
    graph, entries = builder.graph, _extensive(port)
    totals = {key: builder.read(entry, port) for key, entry in entries.items()}
    given = [port.get_split_fraction(arc) for arc in arcs]
    if len(arcs) == 1:
        if given[0] and given[0][1] and given[0][0] != 1:
            raise ModelError(
                f"{describe(port)} has one outlet, but its split fraction is fixed at "
                f"{given[0][0]}. Remove the fraction, or add an Arc for the rest."
            )
        return {arcs[0]: totals}

    def proportional(key: _Key) -> bool:
        wanted = port._rules[key[0]][1].get("include_splitfrac")
        return len(entries) > 1 if wanted is None else wanted

    fractions: list[Node] = []
    if any(map(proportional, entries)):
        fractions = _fractions(builder, port, arcs, sole)
    elif any(given):
        raise ModelError(
            f"{describe(port)} has split fractions, but no member that they apply to. "
            "Add its Extensive member with include_splitfrac=True."
        )
    whole = builder.sum((1.0, fraction) for fraction in fractions)
    if not graph.is_constant(whole):  # one row, where a balance per member would be redundant
        builder.add(Row(port, scope, 1.0, whole, 1.0))
    flows: dict[Any, dict[_Key, Node]] = {arc: {} for arc in arcs}
    outlets = [_extensive(arc.destination) for arc in arcs]
    for key, total in totals.items():
        for number, arc in enumerate(arcs):
            if proportional(key):
                flow = graph.apply(MULTIPLY, fractions[number], total)
            elif sole:
                flow = builder.read(outlets[number][key], arc)
            else:
                flow = builder.column(Auxiliary(arc, key[0], -math.inf, math.inf, integer=False))
            flows[arc][key] = flow
        if not proportional(key) or graph.is_constant(whole):
            balance = builder.sum([(1.0, total), *((-1.0, flows[arc][key]) for arc in arcs)])
            builder.add(Row(port, scope, 0.0, balance, 0.0))
    return flows


def _fractions(builder: FormulationBuilder, port: Any, arcs: list[Any], sole: bool) -> list[Node]:
    given = [port.get_split_fraction(arc) or (None, False) for arc in arcs]
    # Pyomo leaves fractions without bounds. [0, 1] follows where no stream can run backwards.
    streams = [entry for arc in arcs for end in arc.ports for entry in _extensive(end).values()]
    forward = sole and all(map(_never_negative, streams))
    forward = forward and not any(fixed for _, fixed in given)
    lower, upper = (0.0, 1.0) if forward else (-math.inf, math.inf)
    return [
        builder.read(value, port)
        if fixed
        else builder.column(Auxiliary(arc, "split fraction", lower, upper, False, value))
        for arc, (value, fixed) in zip(arcs, given, strict=True)
    ]


def _never_negative(entry: Any) -> bool:
    if not entry.is_variable_type():
        return False
    try:
        least = entry.value if entry.fixed else entry.lb
    except ValueError:  # bad bounds are refused when the columns are read
        return False
    return least is not None and least >= 0
