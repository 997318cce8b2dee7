"""Starts a search from an earlier answer."""

import contextlib
import math
import os
import warnings
from typing import Any

import pyomo.environ as pyo
from pyomo.gdp import Disjunct

from evominlp._checking import assigned
from evominlp._options import OptionError
from evominlp._result import Result
from evominlp.translate import ModelError


def started_from(model: Any, source: Any) -> contextlib.AbstractContextManager[None]:
    """Inside the `with` block, the model's free variables hold the source's values.

    The model may have been edited since, so a name that it no longer has only gets a warning.
    """
    if source is None or not hasattr(model, "component_data_objects"):  # the solve explains that
        return contextlib.nullcontext()
    if not isinstance(source, Result | str | os.PathLike):
        raise OptionError(f"warm_start must be a Result or a JSON file's path, not {source!r:.60}.")
    from evominlp._storage.result_files import load_point

    values = source.variables if isinstance(source, Result) else load_point(source)
    kinds, inside = (pyo.Var, pyo.BooleanVar), (pyo.Block, Disjunct)
    variables = model.model().component_data_objects(kinds, descend_into=inside)
    known = {name: variable for variable in variables if (name := variable.name) in values}
    if strangers := [name for name in values if name not in known]:
        if not known:
            raise ModelError(
                f"The model has none of the warm start's variables, such as '{strangers[0]}'. "
                "Start from a result of the same model."
            )
        warnings.warn(
            f"The model lacks {len(strangers)} of the warm start's variables, such as "
            f"'{strangers[0]}'. The others are used.",
            stacklevel=3,
        )
    return assigned(
        (variable, values[name])
        for name, variable in known.items()
        if not variable.fixed and math.isfinite(values[name])
    )
