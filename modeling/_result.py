"""The result of one solve. Pickles name this module, so its classes must stay here."""

import os
from dataclasses import dataclass
from typing import Any

from evominlp._records import ActiveConstraint, Alternative, Improvement, SolveRecord

__all__ = ["ActiveConstraint", "Alternative", "Improvement", "Result"]


@dataclass(frozen=True, kw_only=True, repr=False)
class Result(SolveRecord):
    """What a solve found, with the ways to load, save and show it. docs/api.md lists its fields."""

    def load(self, model: Any, alternative: int | None = None) -> None:
        """Put the point, feasible or not, into a model with the same names.

        Args:
            alternative: An index into `alternatives`, to load that point in its place.

        Raises:
            ModelError: If the model lacks one of the variables. Nothing is changed then.
        """
        from evominlp._checking import load_by_name

        source = self if alternative is None else self.alternatives[alternative]
        load_by_name(model, source.variables)

    def to_dataframe(self) -> Any:
        """The variables as a pandas DataFrame by name: value, bounds, unit and reduced cost."""
        from evominlp._reports.optional import data_frame

        return data_frame(*self._variable_table()).set_index("variable")

    def to_csv(self, path: str | os.PathLike[str]) -> None:
        """Write the table of `to_dataframe`."""
        from evominlp._storage.csv_files import write_csv

        write_csv(path, *self._variable_table())

    def to_json(self, path: str | os.PathLike[str]) -> None:
        """Write everything, for `evominlp.load_result` or a warm start."""
        from evominlp._storage.result_files import save_result

        save_result("solution", self, path)

    def to_html(self, path: str | os.PathLike[str]) -> None:
        """Write a report: one page that needs no other file."""
        from evominlp._reports.solution import page

        page(self).write(path)

    def plot(self, ax: Any = None, *, kind: str = "objective") -> Any:
        """Draw the best point's "objective" or "violation" against time; returns the axes."""
        from evominlp._reports.figures import draw
        from evominlp._reports.solution import progress

        return draw(progress(self, kind), ax)

    def _variable_table(self) -> tuple[list[str], list[list[object]]]:
        rows: list[list[object]] = [
            [
                *(name, value, *self.variable_bounds.get(name, (None, None))),
                *(self.units.get(name), self.reduced_costs.get(name)),
            ]
            for name, value in self.variables.items()
        ]
        return ["variable", "value", "lower", "upper", "unit", "reduced_cost"], rows

    def _repr_html_(self) -> str:
        from evominlp._reports.solution import page

        return page(self, brief=True).fragment()

    def __repr__(self) -> str:
        return (
            f"Result(status={self.status!r}, objective={self.objective!r}, "
            f"violation={self.violation:.3g}, evaluations={self.evaluations}, "
            f"seconds={self.seconds:.3g})"
        )
