"""JSON that any reader accepts: UTF-8, a format version, and no NaN or Infinity tokens."""

import dataclasses
import json
import math
import os
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from evominlp._files.text import read_text
from evominlp._storage.atomic import write_atomically
from evominlp.translate import ModelError

FORMAT_VERSION = 1


def write_json(path: str | os.PathLike[str], content: Mapping[str, Any]) -> None:
    """Write `content` after its "format_version", atomically. See `plain` for what it may hold."""
    document = {"format_version": FORMAT_VERSION, **plain(content)}
    text = json.dumps(document, indent=2, ensure_ascii=False, allow_nan=False) + "\n"
    # Half a surrogate pair, as in an undecodable file name, becomes JSON's own escape for it.
    write_atomically(path, text.encode("utf-8", "backslashreplace"))


def plain(value: Any) -> Any:
    """The value in JSON's own types.

    Records become objects, numpy's values Python's, a number that is not finite null, and anything
    unknown its text.
    """
    if value is None or isinstance(value, bool | str):
        return value
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real):
        return float(value) if math.isfinite(value) else None
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    if hasattr(value, "_asdict"):
        return plain(value._asdict())
    if dataclasses.is_dataclass(value):
        return plain(vars(value))
    if isinstance(value, Mapping):
        return {str(key): plain(entry) for key, entry in value.items()}
    if isinstance(value, Iterable) and not isinstance(value, bytes):
        return [plain(entry) for entry in value]
    return str(value)


def read_json(path: str | os.PathLike[str]) -> dict[str, Any]:
    """The object in a file of ours, however an editor saved it since.

    Raises:
        ModelError: If it is not such a file, or comes from a later version.
    """
    path = Path(path)
    remedy = "Give a file that evominlp wrote with --json or to_json()."
    try:
        document = json.loads(read_text(path))
    except json.JSONDecodeError as error:
        raise ModelError(
            f"{path}, line {error.lineno}: the file is not valid JSON ({error.msg}). {remedy}"
        ) from None
    except ModelError:
        raise
    except (ValueError, RecursionError):
        raise ModelError(f"{path}: a number is too long, or lists too deep. {remedy}") from None
    version: Any = document.get("format_version") if isinstance(document, dict) else None
    if type(version) not in (int, float) or not version >= 1 or version % 1:  # 1.0 will do
        raise ModelError(f"{path}: the file has no usable 'format_version'. {remedy}")
    if version > FORMAT_VERSION:
        raise ModelError(
            f"{path}: the file has format version {version}, and this evominlp reads up to "
            f"{FORMAT_VERSION}. Upgrade evominlp."
        )
    return document
