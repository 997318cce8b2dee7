"""A study as a table for the terminal. Its files hold more columns."""

from __future__ import annotations

import io
from typing import TYPE_CHECKING

from rich.console import Console, RenderableType

from evominlp._reports.terminal import number, table

if TYPE_CHECKING:
    from evominlp._studies.records import Row, Study

_HEADINGS = [
    *("Problem", "Method", "Best", "Median", "Worst", "Mean", "Deviation"),
    *("Feasible", "Success", "Evaluations", "CPU s", "Box share"),
]
_NOTHING = "-"


def study_table(study: Study) -> RenderableType:
    return table(_HEADINGS, map(_cells, study.rows), text_columns=2)


def as_text(study: Study) -> str:
    text = io.StringIO()
    Console(file=text, width=10_000, force_jupyter=False, color_system=None).print(study)
    return "\n".join(line.rstrip() for line in text.getvalue().splitlines())


def _cells(row: Row) -> list[str]:
    cells = [
        *(number(value, 7) for value in (row.best, row.median, row.worst, row.mean)),
        number(row.deviation, 2),
        _percent(row.feasibility_rate),
        _percent(row.success_rate),
        f"{row.evaluations_mean:,.0f}",
        f"{row.cpu_seconds:.2f}",
        _percent(row.feasible_share),
    ]
    return [row.problem, row.method, *(cell or _NOTHING for cell in cells)]


def _percent(share: float | None) -> str:
    return "" if share is None else f"{100 * share:.4g}%"
