"""Disjunctions as rows over their indicators, and the switches under which each scope binds."""

import math
from collections import Counter

from pyomo.gdp import Disjunction

from evominlp.translate._errors import ModelError
from evominlp.translate._reading.builder import FormulationBuilder, Row
from evominlp.translate._reading.naming import describe
from evominlp.translate._reading.scopes import Scope
from evominlp.translate._symbolic.graph import Node


def read_disjunctions(
    builder: FormulationBuilder, scopes: list[Scope]
) -> dict[Scope, tuple[Node, ...]]:
    """Call it last: it must know which indicators the user's expressions mention."""
    graph = builder.graph
    disjunctions = {scope: scope.active(Disjunction) for scope in scopes}
    every = [each for found in disjunctions.values() for one in found for each in one.disjuncts]
    uses = Counter(map(id, every))
    uses.update(id(each) for each in every if id(each.binary_indicator_var) in builder.reader.seen)
    switches: dict[Scope, tuple[Node, ...]] = {}
    tied: set[int] = set()  # the disjuncts that can be selected only where their parent binds
    for scope in scopes:
        switches[scope] = ()
        if scope.parent is not None:
            own = builder.read(scope.block.binary_indicator_var, scope.block)
            builder.reader.logical.add(own)
            switches[scope] = (own, *(() if id(scope.block) in tied else switches[scope.parent]))
        for disjunction in disjunctions[scope]:
            members = disjunction.disjuncts
            nodes = [builder.read(each.binary_indicator_var, disjunction) for each in members]
            for each, node in zip(members, nodes, strict=True):
                if not each.active and node != graph.zero:
                    raise ModelError(
                        f"{describe(each)} is deactivated, but {describe(disjunction)} may still "
                        "select it. Fix its indicator_var to False, or activate it."
                    )
            builder.reader.logical.update(nodes)
            selected = builder.sum((1.0, node) for node in nodes)
            # Under a parent that is not selected, the indicators are free. If nothing else looks
            # at them they may as well be 0, which gives one tight row.
            private = graph.one not in nodes and all(uses[id(each)] == 1 for each in members)
            if disjunction.xor and private and len(switches[scope]) == 1:
                tied.update(map(id, members))
                parent = switches[scope][0]
                if parent != graph.one:
                    builder.add(
                        Row(disjunction, scopes[0], 0, builder.difference(selected, parent), 0)
                    )
                    continue
            builder.add(
                Row(disjunction, scope, 1.0, selected, 1.0 if disjunction.xor else math.inf)
            )
    return switches
