"""Makes a clean table of a spreadsheet's cells: finds the header, the units and the numbers."""

import math
import re
import unicodedata
from collections.abc import Iterable
from numbers import Real
from typing import Any, NamedTuple

from evominlp.problems._builders.table_files import Lines, TableError

_TEXT_FIELDS = ("name", "kind", "phase", "formula")
_FIELDS = {
    *_TEXT_FIELDS,
    *("supply_temperature", "target_temperature", "heat_capacity_flow", "film_coefficient"),
    *("price", "cost", "fixed_cost", "area_cost", "capacity", "gibbs_energy", "feed"),
    *("min_supply", "max_supply", "min_demand", "max_demand"),
}
_NAMES = ("stream", "stream_name", "utility", "species", "product", "source", "pool")
_REMARKS = ("remark", "remarks", "comment", "comments", "note", "notes", "description")
_TOTALS = ("total", "totals", "sum", "grand total", "subtotal")
_UNIT = re.compile(r"(.*?)[\s_]*[(\[](.*)[)\]]")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # a decimal mark, or a thousands one
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([ ',.])\d{3}(\1\d{3})*(?!\1)([.,]\d+)?")


class CleanRow(NamedTuple):
    place: str
    name: Any
    cells: dict[Any, Any]  # without the blank ones
    units: dict[Any, str]  # by field, where the header gives one


def is_blank(cell: object) -> bool:
    """Whether this is one of the ways in which an empty spreadsheet cell arrives."""
    if isinstance(cell, str):
        return not _tidy(cell)
    is_nan = isinstance(cell, Real) and math.isnan(cell)
    return cell is None or is_nan or type(cell).__name__ == "NAType"


def field_of(heading: Any) -> tuple[Any, str]:
    """The field that a heading names, and its unit. A heading of the user's own keeps its case."""
    if not isinstance(heading, str):
        return heading, ""
    text = _tidy(heading)
    words, unit = match.groups() if (match := _UNIT.fullmatch(text)) else (text, "")
    field = re.sub(r"[\s_-]+", "_", words.lower())
    if field in _FIELDS:
        return field, unit
    if limit := re.fullmatch(r"(min|max)[\s_-]+(.+)", words, re.IGNORECASE):
        return f"{limit[1].lower()}_{limit[2]}", unit
    return (words, unit) if match and text[len(words)].isspace() else (text, "")


def rows_of_file(lines: Lines, place: str) -> list[CleanRow]:
    lines = [line for line in lines if not all(map(is_blank, line[1]))]
    if not lines:
        return []
    top = _header(lines)
    (number, headings), body = lines[top], lines[top + 1 :]
    columns = {j: field_of(cell) for j, cell in enumerate(headings) if not is_blank(cell)}
    first = min(j for _, cells in lines[top:] for j, cell in enumerate(cells) if not is_blank(cell))
    fields = [field for field, _ in columns.values()]
    if "name" not in fields and columns.get(first, ("",))[0] not in _FIELDS:
        columns[first] = "name", ""
    elif "name" not in fields:
        naming = [j for j, (field, _) in columns.items() if str(field).lower() in _NAMES]
        if not naming:
            raise TableError(f"{place}, row {number}: no column is headed 'name'. Add one.")
        columns[naming[0]] = "name", ""
    for field in {field for field in fields if fields.count(field) > 1}:
        raise TableError(f"{place}, row {number}: two columns are {field!r}. Remove one.")
    rows: list[CleanRow] = []
    for number, cells in body:
        here = f"{place}, row {number}"
        filled = {j: cell for j, cell in enumerate(cells) if not is_blank(cell)}
        for j in filled.keys() - columns.keys():
            raise TableError(
                f"{here}: the cell {filled[j]!r:.40} has no heading. Remove it; if a number has "
                "a decimal comma, put it in quotation marks."
            )
        entries = {columns[j][0]: _tidy(c) if isinstance(c, str) else c for j, c in filled.items()}
        name = entries.pop("name", None)
        entries = {f: cell for f, cell in entries.items() if str(f).lower() not in _REMARKS}
        if name is None and not entries:
            continue
        if name is None and not rows and not any(map(_looks_numeric, entries.values())):
            columns |= {j: (columns[j][0], str(cell).strip("()[] ")) for j, cell in filled.items()}
            continue  # a row of units
        if isinstance(name, str) and name.isascii() and name.isdigit() and str(int(name)) == name:
            name = int(name)
        rows.append(CleanRow(here, name, entries, dict(columns.values())))
    for row in rows:
        if row.name is None:
            raise TableError(f"{row.place}: the row has no name. Give it one, or remove the row.")
    return with_numbers(refusing_totals(rows))


def refusing_totals(rows: list[CleanRow]) -> list[CleanRow]:
    for row in rows:
        if isinstance(row.name, str) and row.name.strip(" :").lower() in _TOTALS:
            raise TableError(
                f"{row.place}: {row.name!r} looks like a row of totals. Remove it, or rename it."
            )
    return rows


def with_numbers(rows: list[CleanRow]) -> list[CleanRow]:
    """Text that is a number becomes one. The table as a whole shows which mark is the decimal."""
    cells = [(row, field) for row in rows for field in row.cells if field not in _TEXT_FIELDS]
    texts = [(row, f, _tidy(row.cells[f])) for row, f in cells if isinstance(row.cells[f], str)]
    decimals = _decimal_marks(text for _, _, text in texts)
    for row, field, text in texts:
        plain = text
        if _EITHER.fullmatch(text):
            mark = text[-4]
            if decimals == {"."} and mark == ",":
                plain = text.replace(",", "")
            elif decimals != {mark} and (mark == "," or "," in decimals):
                raise TableError(
                    f"{row.place}, field {field!r}: {text!r} is ambiguous: its {mark!r} may be a "
                    "decimal mark or a thousands separator. Write it without a separator, or with "
                    "another number of decimals."
                )
        elif grouped := _GROUPED.fullmatch(text):
            plain = text.replace(grouped[1], "")
        if _NUMBER.fullmatch(plain := plain.replace(",", ".")):
            row.cells[field] = float(plain)
    return rows


def _decimal_marks(texts: Iterable[str]) -> set[str]:
    found = set()
    for text in texts:
        if grouped := _GROUPED.fullmatch(text):
            found.add((grouped[3] or "")[:1])
        elif _NUMBER.fullmatch(text.replace(",", ".")):
            found |= set(text) & set(".,")
    return found - {""}


def _header(lines: Lines) -> int:
    """The first row that names two known fields, or else the first of the usual width."""
    widths = [sum(not is_blank(cell) for cell in cells) for _, cells in lines]
    for place, (_, cells) in enumerate(lines):
        if sum(field_of(cell)[0] in _FIELDS for cell in cells) > 1:
            return place
    return next(
        k for k, width in enumerate(widths) if width >= max(max(widths) - 1, min(2, max(widths)))
    )


def _looks_numeric(cell: object) -> bool:
    return not isinstance(cell, str) or bool(_NUMBER.fullmatch(cell.replace(",", ".")))


def _tidy(text: str) -> str:
    """Without the odd spaces, minus signs and invisible marks that copying leaves."""
    text = re.sub("[\u200b\u200e\u200f\ufeff]", "", unicodedata.normalize("NFC", text))
    return " ".join(text.replace("\u2212", "-").split())
