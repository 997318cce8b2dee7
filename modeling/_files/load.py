"""Choose the reader for a model file."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pyomo.core import ConcreteModel

    from evominlp._files.nl.reader import NlFile

_REMEDIES = {
    ".dat": "Name the .py file as the model, and this file as its data.",
    ".mod": "In AMPL, 'write gNAME;' turns a model into NAME.nl.",
    ".ipynb": "Export the notebook as a Python script.",
}


def load_model(
    path: str | os.PathLike[str], data: str | os.PathLike[str] | None = None
) -> ConcreteModel:
    """Read a Pyomo model from a Python file or a text AMPL .nl file.

    A Python file is run, so load only files that you trust. It must leave a model at module
    level, or define a function such as `build_model()` that returns one.

    Args:
        path: A .py file, or a .nl file. The names in .row and .col files beside it are used.
        data: The .dat file for an AbstractModel.

    Raises:
        ModelError: If a file is unusable. The message gives the line and the cause.
    """
    from evominlp.translate import ModelError

    path = Path(path)
    suffix = path.suffix.lower()
    if suffix == ".py":
        from evominlp._files.script import read_script

        return read_script(path, None if data is None else Path(data))
    if suffix != ".nl":
        remedy = _REMEDIES.get(suffix, "Name one of those, with its ending.")
        raise ModelError(f"{path}: a model file must be a Pyomo .py or an AMPL .nl file. {remedy}")
    if data is not None:
        raise ModelError(f"{path}: a .nl file holds its own data, so leave out {data}.")
    return read_nl(path).model


def read_nl(path: str | os.PathLike[str]) -> NlFile:
    """Read a .nl file, keeping what a .sol file needs: its order and its options."""
    from evominlp._files.nl.reader import read

    return read(Path(path))
