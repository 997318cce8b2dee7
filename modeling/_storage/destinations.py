"""Checks where results will go before the solve, so that a long one is not lost to a typo."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from evominlp._options import OptionError

_MODEL_SUFFIXES = (".py", ".nl", ".dat", ".row", ".col")


def check_destinations(
    outputs: Mapping[str, str | None], inputs: Iterable[str | None] = ()
) -> None:
    """Raise OptionError unless each path can be written, and harms no input or other output.

    Args:
        outputs: Each flag, such as "--json", with the path given to it, if any.
        inputs: The files that are read.
    """
    taken = {source: "an input" for source in inputs if source is not None}
    for flag, path in outputs.items():
        if path is None:
            continue
        if obstacle := _obstacle(path, taken):
            raise OptionError(f"{flag} {path!r}: {obstacle}. Choose another file name.")
        taken[path] = f"the file of {flag}"


def _obstacle(path: str, taken: Mapping[str, str]) -> str | None:
    if not os.path.basename(path) or os.path.isdir(path):
        return "that names a folder, not a file"
    if os.path.exists(path) and not os.path.isfile(path):
        return None  # a pipe or a device
    target = Path(os.path.realpath(path))
    for other, role in taken.items():
        both_exist = os.path.exists(other) and target.exists()
        if os.path.realpath(other) == str(target) or (both_exist and target.samefile(other)):
            return f"that would overwrite {role}"
    if target.suffix.lower() in _MODEL_SUFFIXES and target.exists():
        return "that would overwrite what looks like a model file"
    if not target.parent.is_dir():
        return f"there is no folder {str(target.parent)!r}"
    if not os.access(target.parent, os.W_OK | os.X_OK):
        return "its folder cannot be written to"
    if target.exists() and not os.access(target, os.W_OK):
        return "the file is read-only"
    return None
