"""Columns that are none of the user's free variables."""

from dataclasses import dataclass
from typing import Any

DATA = "data"  # the role of one that holds a Param or a fixed variable


@dataclass(frozen=True, eq=False)
class Auxiliary:
    owner: Any  # the component that needs it
    role: str
    lower: float = 0.0
    upper: float = 1.0
    integer: bool = True
    value: float | None = None  # what goes with the current values of the user's variables

    @property
    def name(self) -> str:
        return f"{self.owner.name} ({self.role})"
