"""Judges a point on the user's own model, with Pyomo's arithmetic and none of the translator's."""

from evominlp._checking.evaluation import objective_value
from evominlp._checking.values import assigned, load, load_by_name
from evominlp._checking.verdict import WORST, Violation, violations

__all__ = [
    "WORST",
    "Violation",
    "assigned",
    "load",
    "load_by_name",
    "objective_value",
    "violations",
]
