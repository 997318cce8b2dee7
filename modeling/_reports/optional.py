"""The libraries that only the extra `plot` installs."""

from collections.abc import Iterable, Sequence
from importlib import import_module
from typing import Any


def require(module: str) -> Any:
    try:
        return import_module(module)
    except ImportError as error:
        raise ImportError(
            f"This needs {module.partition('.')[0]}. Install it with: pip install matplotlib pandas"
        ) from error


def data_frame(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> Any:
    return require("pandas").DataFrame(list(rows), columns=list(headings))
