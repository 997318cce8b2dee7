"""The design in a result, as plain tables, so that the terminal and the pages show the same."""

import math
import re
from collections import defaultdict
from typing import Any, NamedTuple

from evominlp._records import SolveRecord

_SIDES = {"lower": "\u2265", "upper": "\u2264"}
_MEMBER = re.compile(r"(.+?)\[((?:[^\[\]']|'[^']*')*)\]", re.DOTALL)  # an index may be quoted
_ZERO = 1e-9  # of the largest of its family
_MOST_COLUMNS, _MOST_CHANGES = 8, 6


class DesignTable(NamedTuple):
    title: str
    headings: list[str]
    rows: list[list[Any]]
    note: str = ""
    text_columns: int = 1


def design_tables(result: SolveRecord) -> list[DesignTable]:
    """Most telling first. Those without rows are left out."""
    values = result.variables | result.expressions
    families: dict[str, dict[str, float]] = defaultdict(dict)
    singles: list[list[Any]] = []
    for name, value in values.items():
        if member := _MEMBER.fullmatch(name):
            families[member[1]][member[2]] = value
        elif name not in result.objective_parts:
            singles.append([name, result.units.get(name, ""), value])
    by_index = defaultdict(list)
    for stem, members in families.items():
        by_index[frozenset(members)].append(stem)
    indexed = [
        _family_table({stem: families[stem] for stem in stems[first : first + _MOST_COLUMNS]})
        for stems in by_index.values()
        for first in range(0, len(stems), _MOST_COLUMNS)
    ]
    parts: list[list[Any]] = [[name, values[name]] for name in result.objective_parts]
    tables = [
        DesignTable("Parts of the objective", ["Part", "Value"], parts),
        *(table for table in indexed if table.title == "Units chosen"),
        DesignTable("Values", ["Name", "Unit", "Value"], singles, text_columns=2),
        _binding(result),
        *(table for table in indexed if table.title != "Units chosen"),
    ]
    return [table for table in tables if table.rows]


def _family_table(families: dict[str, dict[str, float]]) -> DesignTable:
    """Side by side, since they share their index. Binaries among them say which rows matter."""
    switches = [
        m for m in families.values() if all(isinstance(v, int) and v in (0, 1) for v in m.values())
    ]
    cleaned = {}
    for stem, members in families.items():
        least = _ZERO * max((abs(v) for v in members.values() if math.isfinite(v)), default=0.0)
        cleaned[stem] = {index: 0 if abs(v) <= least else v for index, v in members.items()}
    indices = list(next(iter(families.values())))
    deciding = switches or list(cleaned.values())
    shown = [index for index in indices if any(members[index] for members in deciding)]
    rows: list[list[Any]] = [[i, *(members[i] for members in cleaned.values())] for i in shown]
    left_out = len(indices) - len(shown)
    note = f"{left_out:,} more are {'off' if switches else 'zero'}." if left_out else ""
    title = "Units chosen" if switches else ", ".join(families)
    return DesignTable(title, ["Index", *(f"{stem}[*]" for stem in families)], rows, note)


def _binding(result: SolveRecord) -> DesignTable:
    """The inequalities with a price. Those that stand alone are the engineer's own, and lead."""
    active = result.active_constraints.items()
    priced = [(name, each) for name, each in active if each.side != "equality"]
    # An indexed row with a limit of zero only links variables, as a big-M row does.
    priced = [
        (n, each) for n, each in priced if "[" not in n or (each.limit and result.duals.get(n, 1.0))
    ]
    rows: list[list[Any]] = [
        [name, _SIDES[side], limit, result.duals.get(name)]
        for name, (side, limit) in sorted(priced, key=lambda pair: "[" in pair[0])
    ]
    note = "A price is the objective's change for each unit that the limit rises." * bool(
        result.duals
    )
    return DesignTable("Binding specifications", ["Name", "", "Limit", "Price"], rows, note, 2)


def differences(design: dict[str, float], other: dict[str, float]) -> str:
    """In words: the discrete choices, or else the real values that have moved most."""
    changed = {name: v for name, v in other.items() if name in design and v != design[name]}
    words = [
        f"{'with' if value else 'without'} {name}"
        if {value, design[name]} == {0, 1}
        else f"{name} = {value}"
        for name, value in changed.items()
        if isinstance(value, int)
    ]
    if not words:
        moved = {
            n: abs(v - design[n]) / (abs(v) + abs(design[n]) + 1e-6) for n, v in changed.items()
        }
        most = sorted((name for name in moved if moved[name] > 1e-4), key=lambda n: -moved[n])
        words = [f"{name} = {changed[name]:.5g}" for name in most]
    more = f"; and {len(words) - _MOST_CHANGES} more" if words[_MOST_CHANGES:] else ""
    return "; ".join(words[:_MOST_CHANGES]) + more
