"""What `diagnose` found, as plain data, and its report."""

import os
from dataclasses import dataclass
from typing import Any

from evominlp._diagnosis.remedies import Remedy
from evominlp._reports import pages
from evominlp._reports.markup import tag
from evominlp._reports.numbers import number, seconds

_LISTED = 8
_FINDINGS = {
    "undefined_at_start": "Undefined at the starting values",
    "overdetermined": "Equalities with too few variables between them",
    "dependent": "Equalities that depend on the others",
    "badly_scaled": "Constraints with terms or slopes above 1e8, or all below 1e-8",
    "unbounded": "Variables that nothing is seen to bound",
    "underdetermined": "Variables that the equalities leave open",
}


@dataclass(frozen=True, kw_only=True, repr=False)
class Diagnosis:
    """See docs/diagnosis.md for the attributes."""

    name: str
    feasible: bool
    proof: str | None
    message: str
    conflict: list[str]
    conflict_kinds: dict[str, str]
    remedies: list[Remedy]
    degrees_of_freedom: int
    overdetermined: list[str]
    underdetermined: list[str]
    dependent: list[str]
    unbounded: list[str]
    badly_scaled: list[str]
    undefined_at_start: list[str]
    seconds: float
    options: dict[str, Any]
    versions: dict[str, str]

    def to_json(self, path: str | os.PathLike[str]) -> None:
        """Write everything, for `evominlp.load_result`."""
        from evominlp._storage.result_files import save_result

        save_result("diagnosis", self, path)

    def to_csv(self, path: str | os.PathLike[str]) -> None:
        """Write the remedies."""
        from evominlp._storage.csv_files import write_csv

        write_csv(path, Remedy._fields[:-1], (remedy[:-1] for remedy in self.remedies))

    def to_html(self, path: str | os.PathLike[str]) -> None:
        """Write a report: one page that needs no other file."""
        self._page().write(path)

    def _repr_html_(self) -> str:
        return self._page().fragment()

    def _page(self) -> pages.Page:
        state = "feasible" if self.feasible else "infeasible" if self.proof else "no_solution"
        facts = {"Status": pages.status(state), "Proved by": self.proof}
        facts |= {
            "Degrees of freedom": number(self.degrees_of_freedom),
            "Time": seconds(self.seconds),
        }
        parts: list[Any] = [pages.facts(facts)]
        if self.remedies:
            rows = ((r.name, r.kind, r.direction, r.amount, r.objective) for r in self.remedies)
            table = pages.table(["Name", "Kind", "Change", "By", "Objective"], rows, (0, 1, 2))
            parts.append(pages.section("Remedies", "Any one of these is enough.", table))
        if self.conflict:
            table = pages.table(["Name", "Kind"], self.conflict_kinds.items(), (0, 1))
            parts.append(pages.section("Conflict", "These could not be met together.", table))
        for field, title in _FINDINGS.items():
            if names := getattr(self, field):
                parts.append(pages.section(title, "", tag("p", _listed(names, 200))))
        parts.append(pages.footer(self.options, self.versions))
        return pages.Page("Diagnosis", self.name, self.message, parts)

    def __str__(self) -> str:
        lines = [self.message]
        if self.conflict:
            named = [f"{name} ({kind})" for name, kind in self.conflict_kinds.items()]
            lines.append(f"Conflict: {_listed(named, 20)}")
        lines += ["Any one of these makes it feasible:"] * bool(self.remedies)
        for remedy in self.remedies:
            worth = "" if remedy.objective is None else f" (objective {remedy.objective:.8g})"
            lines.append(f"  {remedy.in_words()}{worth}")
        lines.append(f"Degrees of freedom: {self.degrees_of_freedom}")
        found = ((title, getattr(self, field)) for field, title in _FINDINGS.items())
        return "\n".join(
            lines + [f"{title}: {_listed(names, _LISTED)}" for title, names in found if names]
        )

    def __repr__(self) -> str:
        return (
            f"Diagnosis(feasible={self.feasible}, conflict={self.conflict!r}, "
            f"remedies={len(self.remedies)})"
        )


def _listed(names: list[str], most: int) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if names[most:] else "")
