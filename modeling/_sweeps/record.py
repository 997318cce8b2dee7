"""What a sweep found, as plain data, and its report."""

import os
from dataclasses import dataclass
from typing import Any, NamedTuple

from evominlp._reports import pages
from evominlp._reports.charts import Chart, Series
from evominlp._reports.design import differences
from evominlp._reports.numbers import number, seconds

_MOST_COLUMNS = 12


class SweepPoint(NamedTuple):
    inputs: dict[str, float]
    status: str  # as a solve's, or "not_run" after Ctrl-C
    objective: float | None
    variables: dict[str, float]  # empty, like the next, if nothing feasible was found
    expressions: dict[str, float]

    @property
    def choices(self) -> tuple[float, ...]:
        return tuple(value for value in self.variables.values() if isinstance(value, int))


@dataclass(frozen=True, kw_only=True, repr=False)
class Sweep:
    """See docs/sweeps.md for the attributes."""

    name: str
    points: list[SweepPoint]
    outputs: list[str]
    searches: int
    seconds: float
    options: dict[str, Any]
    versions: dict[str, str]

    def __len__(self) -> int:
        return len(self.points)

    def to_dataframe(self) -> Any:
        """A row for each point: the inputs, `objective`, `status`, `design` and the outputs."""
        from evominlp._reports.optional import data_frame

        return data_frame(*self.table())

    def to_csv(self, path: str | os.PathLike[str]) -> None:
        """Write the table of `to_dataframe`."""
        from evominlp._storage.csv_files import write_csv

        write_csv(path, *self.table())

    def to_json(self, path: str | os.PathLike[str]) -> None:
        """Write everything, for `evominlp.load_result`."""
        from evominlp._storage.result_files import save_result

        save_result("sweep", self, path)

    def to_html(self, path: str | os.PathLike[str]) -> None:
        """Write a report: one page that needs no other file."""
        self._page(pages.MOST_ROWS).write(path)

    def plot(self, ax: Any = None, *, x: str | None = None, y: str = "objective") -> Any:
        """Draw a column against an input, with a colour for each discrete design."""
        from evominlp._reports.figures import draw

        return draw(self._chart(x or self._inputs[-1], y), ax)

    def table(self) -> tuple[list[str], list[list[Any]]]:
        own = ["objective", "status", "design"]
        named = [f"{name}_" if name in own else name for name in [*self._inputs, *self.outputs]]
        rows = []
        for point, design in zip(self.points, self._designs(), strict=True):
            outputs = map((point.variables | point.expressions).get, self.outputs)
            rows.append([*point.inputs.values(), point.objective, point.status, design, *outputs])
        return [*named[: len(self._inputs)], *own, *named[len(self._inputs) :]], rows

    @property
    def _inputs(self) -> list[str]:
        return list(self.points[0].inputs)

    def _designs(self) -> list[int | None]:
        known: dict[tuple[float, ...], int] = {}
        return [
            known.setdefault(p.choices, len(known) + 1) if p.variables else None
            for p in self.points
        ]

    def _chart(self, x: str, y: str) -> Chart:
        headings, rows = self.table()
        for name in (name for name in (x, y) if name not in headings or name == "status"):
            raise ValueError(f"There is no column {name!r} to draw. Use one of {headings[:20]}.")
        lines: dict[tuple[Any, ...], list[tuple[float, float]]] = {}
        for point, row, design in zip(self.points, rows, self._designs(), strict=True):
            others = tuple(value for name, value in point.inputs.items() if name != x)
            if design:
                pair = row[headings.index(x)], row[headings.index(y)]
                lines.setdefault((design, others), []).append(pair)
        series = [Series(f"design {key[0]}", sorted(line), "line") for key, line in lines.items()]
        return Chart(f"{y} against {x}", x, y, series, if_empty="No point is feasible.")

    def _page(self, most: int) -> pages.Page:
        headings, rows = self.table()
        designs = {d: p for d, p in zip(self._designs()[::-1], self.points[::-1], strict=True) if d}
        feasible = sum(bool(point.variables) for point in self.points)
        facts = {"Points": number(len(self)), "Feasible": number(feasible)}
        facts |= {"Designs": number(len(designs)), "Time": seconds(self.seconds)}
        charts = [self._chart(name, "objective") for name in self._inputs[:4]]
        changes = [
            (d, differences(designs[d - 1].variables, designs[d].variables))
            for d in sorted(designs)[1:]
        ]
        parts = [pages.facts(facts), pages.figures(*charts)]
        if changes:
            table = pages.table(["Design", "Differs from the one before by"], changes, (0, 1))
            parts.append(pages.section("Where the design changes", "", table))
        width = len(self._inputs) + 3 + _MOST_COLUMNS
        table = pages.table(headings[:width], (row[:width] for row in rows), (), most)
        parts += [pages.section("Points", "", table), pages.footer(self.options, self.versions)]
        return pages.Page(
            "Sweep", self.name, "Each point is checked; a better one may exist.", parts
        )

    def _repr_html_(self) -> str:
        return self._page(pages.BRIEF_ROWS).fragment()

    def __repr__(self) -> str:
        return f"Sweep(inputs={self._inputs!r}, points={len(self)}, seconds={self.seconds:.3g})"
