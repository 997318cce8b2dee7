"""The JSON file of a result, of whatever kind."""

import contextlib
import dataclasses
import os
from collections.abc import Iterator
from typing import Any

from evominlp._storage.json_files import read_json, write_json
from evominlp._storage.typed_json import read_field
from evominlp.translate import ModelError

_FIRST = ("name", "status", "objective", "evaluations", "seed")  # what a person looks for


def save_result(kind: str, record: Any, path: str | os.PathLike[str]) -> None:
    first = {name: getattr(record, name) for name in _FIRST if hasattr(record, name)}
    content = {field.name: getattr(record, field.name) for field in dataclasses.fields(record)}
    write_json(path, {"kind": kind, **first, **content})


def load_point(path: str | os.PathLike[str]) -> dict[str, float]:
    """Only the variables, which is all that a file for a warm start needs to hold."""
    document = read_json(path)
    if (kind := document.get("kind")) in ("comparison", "front", "study", "diagnosis", "sweep"):
        raise ModelError(
            f"{path}: the file holds a {kind}, not one point. Start from a solve's file, or load "
            "a point into the model: a solve starts from the variables' values."
        )
    with explained(path):
        return read_field("variables", dict[str, float], document)


@contextlib.contextmanager
def explained(path: str | os.PathLike[str]) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ModelError(
            f"{path}: {error}. Correct that, or give a file as --json or to_json() wrote it."
        ) from None
