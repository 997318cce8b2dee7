"""Special ordered sets: one run of neighbours is chosen, and the other members are zero."""

import math
from typing import Any

from evominlp.translate._reading.builder import FormulationBuilder, Row
from evominlp.translate._reading.scopes import Scope


def read_ordered_set(builder: FormulationBuilder, scope: Scope, sos: Any) -> None:
    members = [variable for variable, _ in sorted(sos.get_items(), key=lambda item: item[1])]
    nodes = [builder.read(member, sos) for member in members]
    length = sos.level
    count = len(members) - length + 1
    if count <= 1:
        return
    if length == 1 and all(member.is_binary() for member in members):
        builder.add(Row(sos, scope, -math.inf, builder.sum((1.0, node) for node in nodes), 1.0))
        return
    sizes = [abs(member.value or 0) for member in members]
    fullest = max(range(count), key=lambda first: sum(sizes[first : first + length]))
    runs = builder.choice(sos, scope, count, fullest if any(sizes) else None)
    for position, node in enumerate(nodes):
        covering = runs[max(position - length + 1, 0) : position + 1]
        if len(covering) < count:
            outside = builder.sum([(-1.0, run) for run in covering], 1.0)
            builder.add(Row(sos, scope, 0.0, node, 0.0, (outside,)))
