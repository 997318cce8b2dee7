"""The report on a Pareto front."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations, islice
from typing import TYPE_CHECKING

from evominlp._reports import pages
from evominlp._reports.charts import Chart, Series
from evominlp._reports.markup import Markup
from evominlp._reports.numbers import evenly_spaced, number, same, seconds

if TYPE_CHECKING:
    from evominlp._pareto.front import Front

_MOST_CHARTS, _MOST_VARIABLES, _MOST_COLUMNS = 6, 4, 40


def page(front: Front, brief: bool = False) -> pages.Page:
    headline = {
        "Points": number(len(front)),
        "Worst violation": number(max((p.violation for p in front.points), default=None), 2),
        "Evaluations": number(front.evaluations),
        "Time": seconds(front.seconds),
    }
    pairs = islice(combinations(front.senses, 2), _MOST_CHARTS)
    parts: list[object] = [
        pages.facts(headline),
        pages.figures(*(trade_off(front, pair) for pair in pairs)),
    ]
    if front.points:
        parts += [None if brief else _variables(front), _points(front, brief)]
    if not brief:
        parts.append(pages.footer(front.options, front.versions))
    return pages.Page("Pareto front", front.name, front.message, parts)


def trade_off(front: Front, names: Sequence[str]) -> Chart:
    """One objective or variable against another."""
    rows = front.rows
    for name in names:
        if rows and name not in rows[0]:
            raise ValueError(
                f"The front has no objective or variable {name!r}. "
                f"Its objectives are {', '.join(front.senses)}."
            )
    x, y = names
    points = [(row[x], row[y]) for row in rows]
    notes = [f"point {i}: {number(a)}, {number(b)}" for i, (a, b) in enumerate(points)]
    labels = [f"{name} ({front.senses[name]})" if name in front.senses else name for name in names]
    return Chart(
        f"{y} against {x}",
        labels[0],
        labels[1],
        [Series("front", points, "points", notes)],
        if_empty="No feasible point was found.",
    )


def _variables(front: Front) -> Markup | None:
    changes = {}
    for name in front.points[0].variables:
        values = [point.variables[name] for point in front.points]
        if not same(min(values), max(values)):
            changes[name] = (max(values) - min(values)) / max(map(abs, values))
    if not changes:
        return None
    names = sorted(changes, key=lambda name: -changes[name])[:_MOST_VARIABLES]
    charts = [trade_off(front, (next(iter(front.senses)), name)) for name in names]
    explanation = "Those that change most, relative to their size."
    return pages.section("Variables along the front", explanation, pages.figures(*charts))


def _points(front: Front, brief: bool) -> Markup:
    variables = pages.in_order(front.points[0].variables)
    shown = evenly_spaced(len(front), pages.BRIEF_ROWS if brief else pages.MOST_ROWS)
    rows = (
        [
            *(index, *map(number, point.objectives.values()), number(point.violation, 2)),
            *(number(point.variables[name], 6) for name in variables[:_MOST_COLUMNS]),
        ]
        for index in shown
        for point in [front.points[index]]
    )
    explanation = (
        "Each is feasible on the model, and none is better than another in every objective."
    )
    if len(shown) < len(front) or variables[_MOST_COLUMNS:]:
        explanation += " This is a selection: the CSV file holds every point and every variable."
    headings = ["Point", *front.senses, "Violation", *variables[:_MOST_COLUMNS]]
    return pages.section("Points", explanation, pages.table(headings, rows))
