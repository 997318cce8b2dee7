"""The record of a study: plain data, with nothing of Pyomo or of the search in it."""

import os
from dataclasses import astuple, dataclass, fields
from typing import Any


@dataclass(frozen=True, kw_only=True)
class Run:
    """One seed of one method on one problem, checked on the model.

    Attributes:
        success: Feasible, and within the gap of the optimum. None if no optimum is known.
        objective: At the run's answer, feasible or not. None where there is no value.
        stop: As in a `Result`, or "gave_up" if no feasible population could be drawn.
        first_feasible: Evaluations until the first feasible point, if there was one.
        local_searches: The SQP calls of a preset.
    """

    problem: str
    method: str
    seed: int
    feasible: bool
    success: bool | None
    objective: float | None
    violation: float
    stop: str
    evaluations: int
    first_feasible: int | None
    local_searches: int | None
    seconds: float
    cpu_seconds: float


@dataclass(frozen=True, kw_only=True)
class Row:
    """All runs of one method on one problem. docs/studies.md defines each column."""

    problem: str
    method: str
    runs: int
    optimum: float | None
    best: float | None
    median: float | None
    worst: float | None
    mean: float | None
    deviation: float | None
    feasibility_rate: float
    success_rate: float | None
    worst_violation: float
    evaluations_best: int
    evaluations_median: float
    evaluations_worst: int
    evaluations_mean: float
    evaluations_deviation: float | None
    first_feasible_best: int | None
    first_feasible_mean: float | None
    first_feasible_worst: int | None
    local_searches_mean: float | None
    penalty_factor: float | None
    cpu_seconds: float
    feasible_share: float | None


COLUMNS = [field.name for field in fields(Row)]


@dataclass(frozen=True, kw_only=True, repr=False)
class Study:
    """What `study` found. Printing it gives a table.

    Attributes:
        rows: One for each problem and method.
        runs: One for each problem, method and seed.
        settings: The study's own arguments.
        options: For each method, the value of every option that has one.
        interrupted: It ended early, and holds only the runs that had finished.
    """

    rows: list[Row]
    runs: list[Run]
    settings: dict[str, Any]
    options: dict[str, dict[str, Any]]
    versions: dict[str, str]
    interrupted: bool = False

    def to_dataframe(self) -> Any:
        """The rows as a pandas DataFrame."""
        from evominlp._reports.optional import data_frame

        return data_frame(COLUMNS, [list(astuple(row)) for row in self.rows])

    def to_csv(self, path: str | os.PathLike[str]) -> None:
        """Write the rows."""
        from evominlp._storage.csv_files import write_csv

        write_csv(path, COLUMNS, map(astuple, self.rows))

    def to_json(self, path: str | os.PathLike[str]) -> None:
        """Write the whole record, each run included."""
        from evominlp._storage.result_files import save_result

        save_result("study", self, path)

    def to_html(self, path: str | os.PathLike[str]) -> None:
        """Write a report: one page that needs no other file."""
        from evominlp._studies.report import page

        page(self).write(path)

    def plot(self, ax: Any = None) -> Any:
        """Draw the share of successful runs by problem and method; returns the matplotlib axes."""
        from evominlp._reports.figures import draw
        from evominlp._studies.report import reliability

        return draw(reliability(self), ax)

    def _repr_html_(self) -> str:
        from evominlp._studies.report import page

        return page(self, brief=True).fragment()

    def __rich__(self) -> Any:
        from evominlp._studies.table import study_table

        return study_table(self)

    def __repr__(self) -> str:
        from evominlp._studies.table import as_text

        return as_text(self)
