"""Rebuilds a record from JSON, checking each value against the type that its field declares."""

import dataclasses
import functools
import math
from types import NoneType
from typing import Any, Literal, get_args, get_origin, get_type_hints

# JSON has no infinity and no NaN, so null stands for the one that can occur in each field.
_NULL = dict.fromkeys(("violation", "violations", "worst_violation"), math.inf)
_NULL |= dict.fromkeys(("objective", "variables", "duals", "reduced_costs"), math.nan)
_DESCRIBED = {bool: "true or false", str: "text", list: "a list", dict: "an object"}


def read_record(record: Any, value: Any) -> Any:
    """An instance of a dataclass or a named tuple. Entries that it has no field for are ignored.

    Raises:
        ValueError: If an entry is missing or of another type. The message leads to it.
    """
    entries = _require(dict, value)
    fields = {
        name: read_field(name, kind, entries)
        for name, kind in _fields(record).items()
        if name in entries or not _has_default(record, name)
    }
    return record(**fields)


def read_field(name: str, kind: Any, entries: dict[str, Any]) -> Any:
    if name not in entries:
        raise ValueError(f"there is no {name!r}")
    return _read_at(name, kind, entries[name], _NULL.get(name))


def _read_at(place: str | int, kind: Any, value: Any, null: float | None) -> Any:
    try:
        return _read(kind, value, null)
    except (ValueError, OverflowError) as error:
        raise ValueError(f"at {place!r:.60}, {error}") from None


def _read(kind: Any, value: Any, null: float | None) -> Any:
    if kind is float or kind is int:
        return null if value is None and null is not None else _number(kind, value)
    if kind is bool or kind is str:
        return _require(kind, value)
    origin, parts = get_origin(kind), get_args(kind)
    if NoneType in parts:  # a Literal or None makes another kind of union than a class or None
        return None if value is None else _read(parts[0], value, null)
    if origin is Literal:
        if value not in parts:
            raise ValueError(f"{value!r:.40} is not one of {', '.join(map(repr, parts))}")
        return value
    if origin is dict:
        entries = _require(dict, value).items()
        return {name: _read_at(name, parts[1], entry, null) for name, entry in entries}
    if origin is list:
        return [_read_at(i, parts[0], entry, null) for i, entry in enumerate(_require(list, value))]
    if origin is tuple:
        if len(_require(list, value)) != len(parts):
            raise ValueError(f"{value!r:.40} is not a list of {len(parts)}")
        return tuple(_read(part, entry, null) for part, entry in zip(parts, value, strict=True))
    return value if kind is Any else read_record(kind, value)


def _number(kind: type, value: Any) -> float:
    if not isinstance(value, int | float) or not math.isfinite(value):
        raise ValueError(f"{value!r:.40} is not a finite number")
    if kind is int and value % 1:
        raise ValueError(f"{value!r} is not a whole number")
    return int(value) if kind is int else value


def _require(kind: type, value: Any) -> Any:
    if not isinstance(value, kind):
        raise ValueError(f"{value!r:.40} is not {_DESCRIBED[kind]}")
    return value


_fields = functools.cache(get_type_hints)


def _has_default(record: Any, name: str) -> bool:
    if not dataclasses.is_dataclass(record):
        return name in record._field_defaults
    [field] = (field for field in dataclasses.fields(record) if field.name == name)
    return field.default is not field.default_factory  # the same only if both are missing
