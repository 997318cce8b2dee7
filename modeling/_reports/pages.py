"""The parts that every report is made of."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from evominlp._reports.charts import Chart
from evominlp._reports.markup import Markup, join, tag
from evominlp._reports.numbers import number
from evominlp._reports.style import STYLE
from evominlp._reports.svg import figure
from evominlp._storage.atomic import write_atomically

MOST_ROWS = 2000
BRIEF_ROWS = 20  # in a notebook, whose file keeps every output
_LONG_TEXT = 40
_TONES = dict.fromkeys(("optimal", "locally_optimal", "feasible"), "good")
_TONES |= dict.fromkeys(("unavailable", "refused", "violated", "timed_out"), "warn")
# The page runs and fetches nothing.
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"


@dataclass(frozen=True)
class Page:
    kind: str
    name: str
    lead: str
    parts: list[Any]

    def write(self, path: str | os.PathLike[str]) -> None:
        head = [
            tag("meta", charset="utf-8"),
            tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
            tag("meta", http_equiv="Content-Security-Policy", content=_POLICY),
            tag("title", f"{self._heading} \u00b7 evominlp"),
            tag("style", Markup(STYLE)),
        ]
        body = tag("body", self._content(), class_="evominlp")
        write_atomically(
            path, f"<!DOCTYPE html>\n{tag('html', tag('head', head), body, lang='en')}\n"
        )

    def fragment(self) -> str:
        """For a notebook. The other two classes keep MathJax from reading names as formulas."""
        classes = "evominlp tex2jax_ignore mathjax_ignore"
        return str(tag("div", tag("style", Markup(STYLE)), self._content(), class_=classes))

    @property
    def _heading(self) -> str:
        return self.kind if self.name in ("", "unknown") else self.name

    def _content(self) -> Markup:
        header = [
            tag("p", f"evominlp \u00b7 {self.kind}", class_="kind"),
            tag("h1", self._heading),
            tag("p", self.lead, class_="lead"),
        ]
        return tag("main", tag("header", header), self.parts)


def facts(pairs: Mapping[str, object]) -> Markup:
    """The headline figures. One that is empty is left out."""
    cards = [
        tag("div", tag("span", label), tag("b", value), class_="fact")
        for label, value in pairs.items()
        if value not in (None, "")
    ]
    return tag("div", cards, class_="facts")


def figures(*charts: Chart) -> Markup:
    return tag("div", [figure(chart, wide=len(charts) == 1) for chart in charts], class_="figures")


def section(heading: str, explanation: str, *content: object) -> Markup:
    note = tag("p", explanation, class_="note") if explanation else None
    return tag("section", tag("h2", heading), note, *content)


def status(name: str) -> Markup:
    return tag("span", name.replace("_", " "), class_=f"status {_TONES.get(name, 'bad')}")


def table(
    headings: Sequence[str],
    rows: Iterable[Sequence[object]],
    text_columns: Iterable[int] = (0,),
    most: int = MOST_ROWS,
) -> Markup:
    """Numbers are formatted here. A column that is empty throughout is left out."""
    remaining, text = iter(rows), set(text_columns)
    shown = [[_cell(cell) for cell in row] for row in islice(remaining, most)]
    kept = [j for j in range(len(headings)) if any(row[j] for row in shown)]

    def element(name: str, content: str, column: int) -> Markup:
        is_long = len(content) > _LONG_TEXT and not isinstance(content, Markup)
        return tag(name, content, class_="text" + " long" * is_long if column in text else None)

    head = tag("thead", tag("tr", [element("th", headings[j], j) for j in kept]))
    body = tag("tbody", [tag("tr", [element("td", row[j], j) for j in kept]) for row in shown])
    left_out = sum(1 for _ in remaining)
    note = tag("p", f"{left_out:,} more rows are not shown.", class_="note") if left_out else None
    return join(tag("div", tag("table", head, body), class_="table"), note)


def in_order(names: Iterable[str]) -> list[str]:
    """The members of one component together, and x[2] before x[10]."""
    return sorted(names, key=lambda name: re.sub("[0-9]+", lambda run: run[0].zfill(12), name))


def _cell(value: object) -> str:
    return value if isinstance(value, str) else number(value)


def footer(options: Mapping[str, Any], versions: Mapping[str, str]) -> Markup:
    chosen = [(name, value) for name, value in options.items() if value is not None]
    settings = tag("details", tag("summary", "Options"), table(["Option", "Value"], chosen))
    made_with = ", ".join(f"{name} {version}" for name, version in versions.items())
    return tag("footer", settings if chosen else None, tag("p", made_with))
