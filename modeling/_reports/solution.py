"""The report on one solve."""

import base64
import math
from collections.abc import Iterator

from evominlp._records import SolveRecord
from evominlp._reports import pages
from evominlp._reports.charts import Chart, Series, spans_magnitudes
from evominlp._reports.design import design_tables, differences
from evominlp._reports.markup import Markup, tag
from evominlp._reports.numbers import number, percent, same, seconds

_BELOW_TOLERANCE = 1e-3  # the violation's axis ends at this share of the tolerance
_DIFFERENCES, _DESIGN_ROWS, _TABLES, _BRIEF_TABLES = 100, 200, 40, 5
_SIDES = {"lower": "\u2265", "upper": "\u2264", "equality": "="}


def page(result: SolveRecord, brief: bool = False) -> pages.Page:
    most = pages.BRIEF_ROWS if brief else pages.MOST_ROWS
    objective = "Objective" if result.sense is None else f"Objective ({result.sense})"
    headline = {
        "Status": pages.status(result.status),
        objective: number(result.objective, 8),
        "Proved bound": number(result.bound, 8),
        "Gap": percent(result.gap),
        "Worst violation": number(result.violation, 2),
        "Evaluations": number(result.evaluations),
        "Time": seconds(result.seconds),
    }
    kinds = ("objective", "violation") if result.sense else ("violation",)
    charts = pages.figures(*(progress(result, kind) for kind in kinds))
    parts = [pages.facts(headline), _violations(result), *design(result, brief)]
    if brief:
        parts += [None if result.feasible else _variables(result, most), charts]
    else:
        parts += [_alternatives(result), _sensitivities(result), charts]
        parts += [_variables(result, most), _active(result)]
        parts.append(pages.footer(result.options, result.versions))
    return pages.Page("Solution", result.name, result.message, parts)


def design(result: SolveRecord, brief: bool) -> list[Markup]:
    tables = design_tables(result) if result.feasible else []
    most, count = (pages.BRIEF_ROWS, _BRIEF_TABLES) if brief else (_DESIGN_ROWS, _TABLES)
    sections = [
        pages.section(title, note, pages.table(headings, rows, range(text), most))
        for title, headings, rows, note, text in tables[:count]
    ]
    if result.drawing:
        # As an image it can run nothing, whatever a saved file holds.
        data = base64.b64encode(result.drawing.encode(errors="replace")).decode()
        image = tag("img", src=f"data:image/svg+xml;base64,{data}", alt="The grid diagram")
        sections.insert(0, pages.section("Network", "", tag("div", image, class_="table")))
    return sections


def _sensitivities(result: SolveRecord) -> Markup | None:
    if not (rows := [pair for pair in result.sensitivities.items() if pair[1]]):
        return None
    explanation = "The objective's change for each unit that a Param rises, with the choices kept."
    return pages.section("Sensitivities", explanation, pages.table(["Param", "Change"], rows))


def progress(result: SolveRecord, kind: str) -> Chart:
    if kind not in ("objective", "violation"):
        raise ValueError(f"kind must be 'objective' or 'violation', not {kind!r:.60}.")
    tolerance = result.options["feasibility_tolerance"]
    if kind == "objective":
        found = [(b.seconds, b.objective) for b in result.history if b.violation <= tolerance]
        title, level, label = "Best feasible objective", result.bound, "proved bound"
        found = found if result.objective is not None else []
    else:
        floor = tolerance * _BELOW_TOLERANCE
        found = [(best.seconds, max(best.violation, floor)) for best in result.history]
        title, level, label = "Violation of the best point", tolerance, "tolerance"
    series = []
    if found:
        end = max(result.seconds, found[-1][0])
        series.append(Series("best point", [*found, (end, found[-1][1])], "steps"))
        if level is not None:
            series.append(
                Series(label, [(result.history[0].seconds, level), (end, level)], "dashed")
            )
    values = [value for each in series for _, value in each.points]
    log_y = kind == "violation" or spans_magnitudes(values)
    nothing = "No feasible objective was found." if kind == "objective" else "No point has a value."
    return Chart(title, "seconds", kind, series, log_x=True, log_y=log_y, if_empty=nothing)


def _violations(result: SolveRecord) -> Markup | None:
    if not result.violations:
        return None
    rows = [
        (name, number(amount, 4) if math.isfinite(amount) else "undefined")
        for name, amount in result.violations.items()
    ]
    explanation = "The worst at the least violating point that was met, ten at most."
    return pages.section(
        "Violated constraints", explanation, pages.table(["Component", "Violated by"], rows)
    )


def _variables(result: SolveRecord, most: int) -> Markup | None:
    def rows() -> Iterator[list[object]]:
        for name in result.variables:
            value = result.variables[name]
            lower, upper = result.variable_bounds.get(name, (None, None))
            # A reduced cost is rounding error away from a bound, and no guide for an integer.
            held = any(same(value, bound) for bound in (lower, upper) if bound is not None)
            priced = held and not isinstance(value, int)
            cost = number(result.reduced_costs.get(name) or None, 4) if priced else None
            gauge = _gauge(value, lower, upper, held)
            yield [name, value, result.units.get(name), lower, gauge, upper, cost]

    if not result.variables:
        return None
    headings = ["Variable", "Value", "Unit", "Lower", "", "Upper", "Reduced cost"]
    listed, explanation = list(rows()), "An orange dot is at a bound."
    if not result.feasible:
        explanation = "This is the least violating point, not a solution."
    elif any(row[-1] for row in listed):
        explanation += " Its reduced cost is the objective's change for each unit that bound rises."
    return pages.section("Variables", explanation, pages.table(headings, listed, (0, 2, 5), most))


def _gauge(value: float, lower: float | None, upper: float | None, held: bool) -> Markup | None:
    if lower is not None and upper is not None and lower < upper:
        share = min(max((value - lower) / (upper - lower), 0.0), 1.0)
    elif held:
        share = float(lower is None)
    else:
        return None
    marks = [tag("path", d="M5 6H135"), tag("circle", cx=5 + 130 * share, cy=6, r=5)]
    return tag("svg", marks, width=140, height=12, class_="gauge warn" if held else "gauge")


def _active(result: SolveRecord) -> Markup | None:
    if not (result.feasible and result.active_constraints):
        return None
    # Inequalities come first: they are the limits that a designer may be able to move.
    ordered = sorted(
        result.active_constraints.items(),
        key=lambda item: (item[1].side == "equality", -abs(result.duals.get(item[0], 0.0))),
    )
    rows = (
        (name, f"{_SIDES[side]} {number(limit)}", number(result.duals.get(name), 5))
        for name, (side, limit) in ordered
    )
    explanation = "These hold without slack. " + (
        "A shadow price is the objective's change for each unit that the limit rises, with the "
        "integer choices kept."
        if result.duals.keys() & result.active_constraints.keys()
        else "Shadow prices exist only at a verified local optimum, and not inside a disjunct."
    )
    table = pages.table(["Constraint", "Limit", "Shadow price"], rows)
    return pages.section("Active constraints", explanation, table)


def _alternatives(result: SolveRecord) -> Markup | None:
    if not result.alternatives:
        return None
    designs = [result.variables, *(other.variables for other in result.alternatives)]
    objectives = [result.objective, *(other.objective for other in result.alternatives)]
    rows: list[list[object]] = [[tag("b", "Objective"), *(tag("b", number(o)) for o in objectives)]]
    # Discrete choices come first, because they are what makes one design differ from another.
    for name in sorted(
        pages.in_order(designs[0]), key=lambda name: not isinstance(designs[0][name], int)
    ):
        values = [design.get(name, math.nan) for design in designs]
        differs = [not same(value, values[0]) for value in values]
        if any(differs):
            cells = [
                tag("span", number(value, 5), class_="warn status" if changed else None)
                for value, changed in zip(values, differs, strict=True)
            ]
            rows.append([name, *cells])
    headings = ["", "Answer", *(f"Alternative {i}" for i in range(len(result.alternatives)))]
    explanation = "Other feasible points, each checked on the model. Only what differs is listed."
    table = pages.table(headings, rows, most=_DIFFERENCES)
    summary = pages.table(
        ["Alternative", "Differs by", "Objective"],
        (
            (i, differences(result.variables, other.variables), other.objective)
            for i, other in enumerate(result.alternatives)
        ),
        (0, 1),
    )
    details = tag("details", tag("summary", "Value by value"), table)
    return pages.section("Alternative designs", explanation, summary, details)
