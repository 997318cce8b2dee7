"""Reading and checking the user's tables, which may be dicts, lists, DataFrames or files."""

import math
import os
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from numbers import Integral, Real
from pathlib import Path
from typing import Any, Literal

from evominlp.problems._builders.table_files import read_cells
from evominlp.problems._builders.table_layout import (
    CleanRow,
    field_of,
    is_blank,
    refusing_totals,
    rows_of_file,
    with_numbers,
)
from evominlp.problems._spelling import suggestion

Name = str | int
Table = Any  # pandas is optional, so its types cannot be named
Sign = Literal["any", "positive", "non-negative"]


@dataclass(frozen=True)
class Row:
    """One row of a table, without its blank cells. `place` names it in errors."""

    place: str
    cells: dict[Name, object]
    units: dict[Name, str]  # by field, as its heading has it; empty if that has none

    def number(self, field: Name, sign: Sign = "any", default: float | None = None) -> float:
        """The number in a field, which is required unless it has a default."""
        if field in self.cells:
            return read_number(self.cells[field], f"{self.place}, field {field!r}", sign)
        if default is None:
            raise ValueError(f"{self.place}: field {field!r} is missing. Give it a number.")
        return default

    def choice(self, field: str, choices: tuple[str, ...], default: str | None = None) -> str:
        """One of a few words, in any case, which is required unless it has a default."""
        word = self.cells.get(field, default)
        if isinstance(word, str) and word.strip().lower() in choices:
            return word.strip().lower()
        fault = "is missing" if word is None else f"cannot be {word!r}"
        raise ValueError(
            f"{self.place}: field {field!r} {fault}. Use {' or '.join(map(repr, choices))}."
        )

    def allow_only(self, fields: Collection[Name]) -> None:
        """Refuse other fields, since a misspelt optional one would silently change the model."""
        for field in self.cells:
            require_known(field, fields, self.place, "field")


def read_table(table: Table, label: str, *, may_be_empty: bool = False) -> dict[Name, Row]:
    """The rows by name, which is a dict's key, a "name" field or else a DataFrame's index."""
    rows: dict[Name, Row] = {}
    from_file = isinstance(table, str | os.PathLike)
    for place, name, cells, units in _file_rows(table, label) if from_file else _rows(table, label):
        name = read_name(name, place if from_file else label)
        if name in rows:
            where = place if from_file else label
            raise ValueError(f"{where}: the name {name!r} occurs twice. Rename or remove one.")
        rows[name] = Row(f"{place} ({name!r})" if from_file else place, cells, units)
    if not rows and not may_be_empty:
        raise ValueError(f"{table if from_file else label} is empty. Give it at least one row.")
    return rows


def _file_rows(path: Any, label: str) -> list[CleanRow]:
    return rows_of_file(read_cells(Path(path), label), os.fspath(path))


def _rows(table: Table, label: str) -> list[CleanRow]:
    rows = []
    for name, cells in _named_rows(table, label):
        name = int(name) if isinstance(name, float) and name.is_integer() else name
        place = f"{label}, row {name!r}"
        headed = [(*field_of(key), cell) for key, cell in read_mapping(cells, place).items()]
        filled = _unique(((f, cell) for f, _, cell in headed if not is_blank(cell)), place)
        if filled or not is_blank(name):
            rows.append(CleanRow(place, name, filled, {f: unit for f, unit, _ in headed}))
    return with_numbers(rows if isinstance(table, Mapping) else refusing_totals(rows))


def read_mapping(values: Any, place: str) -> dict[Name, Any]:
    """A dict or a Series as a dict with checked names."""
    if not hasattr(values, "items") or hasattr(values, "columns"):
        raise ValueError(
            f"{place}: expected names with their values, not a {type(values).__name__}. "
            "Give a dict or a Series."
        )
    return _unique(values.items(), place)


def read_numbers(values: Any, label: str, sign: Sign) -> dict[Name, float]:
    """A dict or a Series of numbers, or a file with a column of names and one of numbers."""
    if isinstance(values, str | os.PathLike):
        rows = read_table(values, label)
        for row in (row for row in rows.values() if len(row.cells) != 1):
            raise ValueError(f"{row.place}: expected a name and one number. Correct the row.")
        return {name: row.number(next(iter(row.cells)), sign) for name, row in rows.items()}
    return {
        name: read_number(value, f"{label}, entry {name!r}", sign)
        for name, value in read_mapping(values, label).items()
    }


def read_pairs(pairs: Any, label: str) -> list[tuple[Name, Name]]:
    """A list of pairs of names, or a DataFrame with two columns, without repeats."""
    if isinstance(pairs, os.PathLike) or (isinstance(pairs, str) and Path(pairs).suffix):
        lines = (
            [c for c in cells if not is_blank(c)] for _, cells in read_cells(Path(pairs), label)
        )
        pairs = [
            [c.strip() if isinstance(c, str) else c for c in line] for line in lines if line[1:]
        ][1:]
    if hasattr(pairs, "itertuples"):
        pairs = pairs.itertuples(index=False, name=None)
    if isinstance(pairs, str | Mapping) or not isinstance(pairs, Iterable):
        raise ValueError(f"{label}: got a {type(pairs).__name__}. Give a list of pairs of names.")
    checked = []
    for position, pair in enumerate(pairs, start=1):
        place = f"{label}, row {position}"
        if not isinstance(pair, list | tuple) or len(pair) != 2:
            raise ValueError(f"{place}: {pair!r} is not a pair. Give exactly two names.")
        checked.append((read_name(pair[0], place), read_name(pair[1], place)))
    return list(dict.fromkeys(checked))


def require_distinct_names(**tables: Collection[Name]) -> None:
    """Refuse a name that has a row in two of these tables."""
    owners: dict[Name, str] = {}
    for label, names in tables.items():
        for name in names:
            if owners.setdefault(name, label) != label:
                raise ValueError(
                    f"{label}, row {name!r}: {owners[name]} has a row of that name too. Rename "
                    "one; a DataFrame takes its names from a 'name' column or from its index."
                )


def read_number(value: object, place: str, sign: Sign = "any") -> float:
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise ValueError(f"{place}: {value!r} is not a number. Give a plain number, without units.")
    number = float(value)
    if not math.isfinite(number):
        raise ValueError(f"{place}: {number} is not finite. Give a finite number.")
    if (sign == "positive" and number <= 0) or (sign == "non-negative" and number < 0):
        raise ValueError(f"{place}: {number:g} is too low. Give a {sign} number.")
    return number


def read_count(value: object, place: str) -> int:
    number = read_number(value, place, "positive")
    if not number.is_integer():
        raise ValueError(f"{place}: {number:g} is not whole. Give a whole number.")
    return int(number)


def read_name(name: object, place: str) -> Name:
    if isinstance(name, str) and name.strip():
        return str(name)
    if isinstance(name, Integral) and not isinstance(name, bool):
        return int(name)
    raise ValueError(f"{place}: {name!r} cannot be a name. Use text or a whole number.")


def require_known(name: Name, known: Collection[Name], place: str, kind: str) -> None:
    if name not in known:
        raise ValueError(
            f"{place}: unknown {kind} {name!r}.{suggestion(name, known)} "
            f"Remove it or use one of: {', '.join(map(repr, known))}."
        )


def _named_rows(table: Table, label: str) -> Iterable[tuple[object, object]]:
    if isinstance(table, Mapping):
        return table.items()
    if hasattr(table, "columns") and hasattr(table, "itertuples"):
        columns = list(_unique(((column, None) for column in table.columns), label))
        if len(columns) == 1 and any(mark in str(columns[0]) for mark in ";\t"):
            raise ValueError(
                f"{label}: its one column is {columns[0]!r:.60}, so it was read with the wrong "
                "separator. Give the file's path in place of the DataFrame, or read it with sep=."
            )
        if sum(str(column).startswith("Unnamed: ") for column in columns) > len(columns) / 2:
            raise ValueError(
                f"{label}: most columns have no header, as when a title stands above it. Give the "
                "file's path in place of the DataFrame, or read it with skiprows=."
            )
        columns = ["name" if field_of(column)[0] == "name" else column for column in columns]
        indexed = [
            (index, dict(zip(columns, cells, strict=True)))
            for index, *cells in table.itertuples(name=None)
        ]
        return [(cells.pop("name", index), cells) for index, cells in indexed]
    if isinstance(table, list | tuple):
        table = [
            {"name" if field_of(key)[0] == "name" else key: cell for key, cell in row.items()}
            if isinstance(row, Mapping)
            else row
            for row in table
        ]
        for position, row in enumerate(table, start=1):
            if not isinstance(row, Mapping) or "name" not in row:
                raise ValueError(
                    f"{label}, row {position}: field 'name' is missing. "
                    "Write each row of a list as a dict with a 'name'."
                )
        return [(row["name"], {key: row[key] for key in row if key != "name"}) for row in table]
    raise ValueError(
        f"{label}: a {type(table).__name__} is not a table. "
        "Give a dict of rows by name, a list of dicts, a DataFrame, or a file's path."
    )


def _unique(pairs: Iterable[tuple[object, Any]], place: str) -> dict[Name, Any]:
    values = {}
    for key, value in pairs:
        name = read_name(key, place)
        if name in values:
            raise ValueError(f"{place}: the name {name!r} occurs twice. Rename or remove one.")
        values[name] = value
    return values
