"""The report on a comparison: solver against solver."""

from __future__ import annotations

from typing import TYPE_CHECKING

from evominlp._comparison.gaps import in_words
from evominlp._reports import pages
from evominlp._reports.charts import Chart, Series, spans_magnitudes
from evominlp._reports.markup import Markup, printable
from evominlp._reports.numbers import number, percent, seconds

if TYPE_CHECKING:
    from evominlp._comparison.results import Comparison, Row

HEADINGS = ("Solver", "Status", "Objective", "Violation", "Time", "Time to best", "Bound", "Gap")
_MOST_DESIGNS = 12


def page(comparison: Comparison) -> pages.Page:
    best, bound = _best(comparison), _tightest(comparison)
    feasible = sum(row.feasible for row in comparison.rows)
    headline = {
        f"Best objective ({comparison.sense})": best and number(best.objective, 8),
        "Tightest proved bound": bound and number(bound.bound, 8),
        "Feasible runs": f"{feasible} of {len(comparison.rows)}",
        "Time limit of each": f"{number(comparison.options['time_limit'])} s",
    }
    rows = [[label(row), pages.status(row.status), *cells(row)[2:]] for row in comparison.rows]
    remarks = [(label(row), row.message) for row in comparison.rows if row.message]
    explanation = (
        "Objectives and violations are computed on the original model, whatever a solver says. "
        "Times include translation, but not start-up."
    )
    solvers = {row.solver: row.version for row in comparison.rows if row.version}
    parts = [
        pages.facts(headline),
        pages.section(
            "Solver against solver",
            explanation,
            pages.table(HEADINGS, rows, (0, 1)),
            pages.table(["Solver", "Remark"], remarks, (0, 1)) if remarks else None,
        ),
        pages.figures(race(comparison)) if comparison.sense else None,
        _designs(comparison),
        pages.footer(comparison.options, comparison.versions | solvers),
    ]
    return pages.Page("Comparison", comparison.name, verdict(comparison), parts)


def race(comparison: Comparison) -> Chart:
    series = []
    for row in comparison.rows:
        if row.objective is not None and row.seconds is not None:
            points = [*row.history, (row.seconds, row.objective)]
            notes = [f"{label(row)}: {number(value)} at {seconds(when)}" for when, value in points]
            if row.feasible:
                series.append(Series(row.solver, points, "steps", notes))
            else:
                series.append(Series(f"{row.solver} (violated)", points[-1:], "hollow", notes[-1:]))
    times = [when for each in series for when, _ in each.points]
    proof = _tightest(comparison)
    if times and proof is not None and proof.bound is not None:
        ends = [(min(times), proof.bound), (max(times), proof.bound)]
        series.append(Series("proved bound", ends, "dashed"))
    return Chart(
        "Best objective against time",
        "seconds",
        "objective",
        series,
        log_x=True,
        log_y=spans_magnitudes([value for each in series for _, value in each.points]),
        if_empty="No solver returned a point.",
    )


def verdict(comparison: Comparison) -> str:
    best, proof = _best(comparison), _tightest(comparison)
    if diverged(comparison):
        words = "The objective seems to be unbounded."
    elif best is None or best.objective is None:
        found = any(row.feasible for row in comparison.rows)
        words = "A feasible point was found." if found else "No solver found a feasible point."
    elif proof is None or proof.bound is None:
        words = f"The best feasible objective is {number(best.objective, 8)}. No bound was proved."
    else:
        quality = in_words(best.objective, proof.bound, _sign(comparison))
        prover = "scip" if proof.solver == "evominlp" else proof.solver  # by way of `certify`
        words = (
            f"The best feasible objective is {number(best.objective, 8)}. "
            f"By {prover}'s bound, that is {quality}."
        )
    return words + " The comparison was interrupted." * comparison.interrupted


def diverged(comparison: Comparison) -> bool:
    suspected = any(row.status == "diverged" and row.feasible for row in comparison.rows)
    return suspected and _tightest(comparison) is None


def label(row: Row) -> str:
    return row.solver if row.seed is None else f"{row.solver}, seed {row.seed}"


def cells(row: Row) -> list[str]:
    """One for each of HEADINGS."""
    return [
        label(row),
        row.status.replace("_", " "),
        number(row.objective, 8),
        number(row.violation, 2).replace("\u221e", "undefined"),
        seconds(row.seconds),
        seconds(row.time_to_best),
        number(row.bound, 8),
        percent(row.gap),
    ]


def as_text(comparison: Comparison) -> str:
    table = [list(HEADINGS), *map(cells, comparison.rows)]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    lines = [
        "  ".join(
            f"{cell:{'<' if j < 2 else '>'}{widths[j]}}" for j, cell in enumerate(row)
        ).rstrip()
        for row in table
    ]
    remarks = [f"{label(row)}: {row.message}" for row in comparison.rows if row.message]
    return printable("\n".join([*lines, "", *remarks, verdict(comparison)]))


def _designs(comparison: Comparison) -> Markup | None:
    rows = [row for row in comparison.rows if row.variables and (row.feasible or row.objective)]
    if not rows:
        return None
    # Every solver gets a column before any further seed does.
    firsts = {row.solver: row for row in reversed(rows)}
    rows = sorted(rows, key=lambda row: firsts[row.solver] is not row)[:_MOST_DESIGNS]
    values = (
        [name, *(number(row.variables.get(name), 6) for row in rows)]
        for name in pages.in_order(rows[0].variables)
    )
    table = pages.table(["Variable", *map(label, rows)], values)
    return pages.section("The points, side by side", "", table)


def _sign(comparison: Comparison) -> float:
    return -1.0 if comparison.sense == "maximize" else 1.0


def _best(comparison: Comparison) -> Row | None:
    rows = [row for row in comparison.rows if row.feasible and row.objective is not None]
    return min(rows, key=lambda row: _sign(comparison) * (row.objective or 0.0), default=None)


def _tightest(comparison: Comparison) -> Row | None:
    rows = [row for row in comparison.rows if row.bound is not None]
    return max(rows, key=lambda row: _sign(comparison) * (row.bound or 0.0), default=None)
