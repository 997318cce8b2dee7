"""The record of a comparison: plain data, with nothing of Pyomo in it."""

import os
from dataclasses import dataclass, field
from typing import Any, Literal

_COLUMNS = (
    *("solver", "seed", "status", "feasible", "objective", "violation", "seconds"),
    *("time_to_best", "bound", "gap", "version", "message"),
)


@dataclass(frozen=True, kw_only=True)
class Row:
    """One run of one solver. What it did not give, or what did not pass the check, is None.

    Attributes:
        seed: None except for evominlp.
        status: As for a `Result`, or "optimal" (its bound is within 1e-4 of its point),
            "violated" (it called a point a solution that fails the check), "unavailable",
            "refused", "crashed" or "timed_out" (it was stopped past the time limit).
        feasible, objective, violation: As computed on the user's own model.
        seconds: Wall time, with translation, without start-up and imports.
        time_to_best: When it first came within 1e-4 of its final objective.
        bound: No feasible point has a better objective, by this solver's proof.
        gap: The most by which its objective misses the optimum, as a share of the optimum.
        history: (seconds, objective) at each better feasible point, as the solver reports them.
    """

    solver: str
    seed: int | None = None
    status: str
    feasible: bool = False
    objective: float | None = None
    violation: float | None = None
    seconds: float | None = None
    time_to_best: float | None = None
    bound: float | None = None
    gap: float | None = None
    version: str | None = None
    message: str = ""
    variables: dict[str, float] = field(default_factory=dict, repr=False)
    history: list[tuple[float, float]] = field(default_factory=list, repr=False)

    def load(self, model: Any) -> None:
        """Put this solver's point, feasible or not, into a model with the same names."""
        from evominlp._checking import load_by_name

        if not self.variables:
            raise ValueError(
                f"{self.solver} returned no point ({self.status}), so none can be loaded."
            )
        load_by_name(model, self.variables)


@dataclass(frozen=True, kw_only=True, repr=False)
class Comparison:
    """What `compare` found. Printing it gives a table.

    Attributes:
        name: The model's name.
        rows: One for each solver in the order given, and for evominlp one for each seed.
        interrupted: Whether Ctrl-C left some solvers untried.
    """

    name: str
    sense: Literal["minimize", "maximize"] | None
    rows: list[Row]
    interrupted: bool
    options: dict[str, Any]
    versions: dict[str, str]

    def to_dataframe(self) -> Any:
        """The rows as a pandas DataFrame, without their points and histories."""
        from evominlp._reports.optional import data_frame

        return data_frame(_COLUMNS, self._cells())

    def to_csv(self, path: str | os.PathLike[str]) -> None:
        """Write the table of `to_dataframe`."""
        from evominlp._storage.csv_files import write_csv

        write_csv(path, _COLUMNS, self._cells())

    def to_json(self, path: str | os.PathLike[str]) -> None:
        """Write everything, points and histories included."""
        from evominlp._storage.result_files import save_result

        save_result("comparison", self, path)

    def to_html(self, path: str | os.PathLike[str]) -> None:
        """Write a report: one page that needs no other file."""
        from evominlp._comparison.report import page

        page(self).write(path)

    def plot(self, ax: Any = None) -> Any:
        """Draw each solver's best objective against time, and return the matplotlib axes."""
        from evominlp._comparison.report import race
        from evominlp._reports.figures import draw

        return draw(race(self), ax)

    def _cells(self) -> list[list[Any]]:
        return [[getattr(row, column) for column in _COLUMNS] for row in self.rows]

    def _repr_html_(self) -> str:
        from evominlp._comparison.report import page

        return page(self).fragment()

    def __repr__(self) -> str:
        from evominlp._comparison.report import as_text

        return as_text(self)
