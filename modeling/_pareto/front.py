"""The record of a Pareto front: plain data, with nothing of Pyomo or of the search in it."""

import os
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from evominlp._reports.numbers import evenly_spaced

Sense = Literal["minimize", "maximize"]

_SHOWN = 21  # rows of the text display


class FrontPoint(NamedTuple):
    """A feasible point, with the values that the user's own model gives it."""

    objectives: dict[str, float]
    violation: float
    variables: dict[str, float]


@dataclass(frozen=True, kw_only=True, repr=False)
class Front:
    """The trade-offs that a search found. Components are given by their full Pyomo names.

    Attributes:
        senses: "minimize" or "maximize" for each objective, in the order given.
        points: Feasible, and none dominated by another; the best in the first objective comes
            first. Empty if no feasible point was found.
        stop: Why the search ended: "stalled", "solved", "time_limit", "evaluation_limit",
            "interrupted" or "diverged".
        message: The outcome in words; after a failure, its causes and what to try.
        evaluations: How many points the search evaluated.
        seconds: Wall time, with translation and checking, without imports and compilation.
        options: The value of every option that applies, defaults included.
        versions: Of evominlp, Python and the libraries that the search depends on.
        name: The model's name.
    """

    senses: dict[str, Sense]
    points: list[FrontPoint]
    stop: str
    message: str
    evaluations: int
    seconds: float
    options: dict[str, Any]
    versions: dict[str, str]
    name: str = ""

    def __len__(self) -> int:
        return len(self.points)

    @property
    def columns(self) -> list[str]:
        """The headings of `rows`: the objectives, "violation", then the variables."""
        variables, violation = list(self.points[0].variables) if self.points else [], "violation"
        while violation in self.senses or violation in variables:
            violation += "_"
        return [*self.senses, violation, *variables]

    @property
    def rows(self) -> list[dict[str, float]]:
        """The front as a table, with one row for each point."""
        violation = self.columns[len(self.senses)]
        return [{**p.objectives, violation: p.violation, **p.variables} for p in self.points]

    def load(self, model: Any, index: int) -> None:
        """Put `points[index]` into a model with the same names.

        Raises:
            IndexError: If there is no such point.
            ModelError: If the model lacks one of the variables. Nothing is changed then.
        """
        from evominlp._checking import load_by_name

        if not -len(self) <= index < len(self):
            held = f"points 0 to {len(self) - 1}" if self.points else "no points"
            raise IndexError(f"There is no point {index}: the front has {held}.")
        load_by_name(model, self.points[index].variables)

    def to_dataframe(self) -> Any:
        """`rows` as a pandas DataFrame, whose index is what `load` takes."""
        from evominlp._reports.optional import require

        return require("pandas").DataFrame(self.rows, columns=self.columns).rename_axis("point")

    def to_csv(self, path: str | os.PathLike[str]) -> None:
        """Write `rows`."""
        from evominlp._storage.csv_files import write_csv

        columns = self.columns
        write_csv(path, columns, ([row[name] for name in columns] for row in self.rows))

    def to_json(self, path: str | os.PathLike[str]) -> None:
        """Write the whole record."""
        from evominlp._storage.result_files import save_result

        save_result("front", self, path)

    def to_html(self, path: str | os.PathLike[str]) -> None:
        """Write a report: one page that needs no other file."""
        from evominlp._pareto.report import page

        page(self).write(path)

    def plot(self, ax: Any = None, *, x: str | None = None, y: str | None = None) -> Any:
        """Draw the front, and return the matplotlib axes.

        Args:
            x, y: Names of objectives or variables; by default the first two objectives.
        """
        from evominlp._pareto.report import trade_off
        from evominlp._reports.figures import draw

        others = (name for name in self.senses if name not in (x, y))
        return draw(trade_off(self, (x or next(others), y or next(others))), ax)

    def _repr_html_(self) -> str:
        from evominlp._pareto.report import page

        return page(self, brief=True).fragment()

    def __str__(self) -> str:
        if not self.points:
            return self.message
        lines = [["point", *self.columns[: len(self.senses) + 1]]]
        for index in evenly_spaced(len(self), _SHOWN):
            point = self.points[index]
            values = [f"{value:.8g}" for value in point.objectives.values()]
            lines.append([str(index), *values, f"{point.violation:.1g}"])
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        text = ["  ".join(map(str.rjust, line, widths)) for line in lines]
        if len(self) > _SHOWN:
            text.append(f"({_SHOWN} of {len(self)} points shown)")
        return "\n".join([*text, self.message])

    def __repr__(self) -> str:
        return (
            f"Front(objectives={list(self.senses)!r}, points={len(self)}, stop={self.stop!r}, "
            f"evaluations={self.evaluations}, seconds={self.seconds:.3g})"
        )
