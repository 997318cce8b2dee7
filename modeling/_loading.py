"""Reads a saved result of any kind. It knows every workflow, so it stands above them all."""

import dataclasses
import math
import os
from typing import Any

from evominlp._comparison.results import Comparison
from evominlp._diagnosis.record import Diagnosis
from evominlp._pareto.front import Front
from evominlp._result import Result
from evominlp._storage.json_files import read_json
from evominlp._storage.result_files import explained
from evominlp._storage.typed_json import read_field, read_record
from evominlp._studies.records import Study
from evominlp._sweeps.record import Sweep

_KINDS: dict[str, Any] = {
    "solution": Result,
    "comparison": Comparison,
    "front": Front,
    "study": Study,
    "diagnosis": Diagnosis,
    "sweep": Sweep,
}


def load_result(path: str | os.PathLike[str]) -> Any:
    """Read what `to_json` wrote: the result of a solve, or of any workflow built on one.

    Nothing in the file is checked on a model again.

    Raises:
        ModelError: If the file is not a saved result. The message names the entry at fault.
    """
    document = read_json(path)
    with explained(path):
        kind = read_field("kind", str, {"kind": "solution"} | document)
        if kind not in _KINDS:
            raise ValueError(f"its 'kind' is {kind!r:.40}, and not one of {', '.join(_KINDS)}")
        return _completed(read_record(_KINDS[kind], document))


def _completed(result: Any) -> Any:
    """Checks what the result's methods rely on, beyond the types of its fields."""
    if isinstance(result, Result):
        read_field("seed", int, result.options)
        read_field("feasibility_tolerance", float, result.options)
    elif isinstance(result, Study):
        read_field("seeds", list[int], result.settings)
        read_field("success_gap", float, result.settings)
    elif isinstance(result, Front):
        for index, point in enumerate(result.points):
            names = (point.objectives.keys(), point.variables.keys())
            if names != (result.senses.keys(), result.points[0].variables.keys()):
                raise ValueError(f"point {index} has other objectives or variables than the front")
            # An editor may have sorted the keys of one and not of the other.
            objectives = {name: point.objectives[name] for name in result.senses}
            result.points[index] = point._replace(objectives=objectives)
    elif isinstance(result, Sweep):
        if not result.points:
            raise ValueError("it has no points")
    elif isinstance(result, Comparison):
        read_field("time_limit", float, result.options)
        for index, row in enumerate(result.rows):
            if row.variables and row.violation is None:  # the model is undefined at its point
                result.rows[index] = dataclasses.replace(row, violation=math.inf)
    return result
