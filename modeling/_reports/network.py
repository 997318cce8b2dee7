"""The report on a heat exchanger network, beside its pinch targets."""

from typing import Any

from evominlp._records import SolveRecord
from evominlp._reports import pages, solution
from evominlp._reports.charts import Chart, Series

HEADINGS = ["", "Pinch target", "This design"]


def beside_targets(targets: Any, duties: list[float] | None) -> list[list[Any]]:
    heating, cooling = duties or (None, None)
    rows = [
        ["Hot utility", targets.hot_utility, heating],
        ["Cold utility", targets.cold_utility, cooling],
    ]
    if targets.pinch is not None:
        rows += [
            ["Pinch, hot side", targets.hot_pinch, None],
            ["Pinch, cold side", targets.cold_pinch, None],
        ]
    return rows


def page(result: SolveRecord, targets: Any, rows: list[list[Any]], note: str) -> pages.Page:
    charts = [
        Chart(
            title,
            "heat",
            axis,
            [Series(name, curve, "line") for name, curve in targets.curves(kind).items()],
        )
        for title, kind, axis in (
            ("Composite curves", "composite", "temperature"),
            ("Grand composite curve", "grand", "shifted temperature"),
        )
    ]
    whole = solution.page(result)
    whole.parts.insert(
        1, pages.section("Targets", note, pages.table(HEADINGS, rows), pages.figures(*charts))
    )
    return whole
