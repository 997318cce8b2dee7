"""CSV that a spreadsheet opens with its names intact, and without running any as a formula."""

import csv
import io
import os
from collections.abc import Iterable, Sequence

from evominlp._storage.atomic import write_atomically
from evominlp._storage.json_files import plain

# Spreadsheets in East Asian locales also take the full-width forms.
_FORMULA_STARTS = tuple("=+-@\uff1d\uff0b\uff0d\uff20")


def write_csv(
    path: str | os.PathLike[str], headings: Sequence[object], rows: Iterable[Sequence[object]]
) -> None:
    """Write a table atomically. None, NaN and infinity are empty cells; numbers lose no digit."""
    text = io.StringIO()
    # Quoting all text keeps a name in one cell even where the separator is taken to be ";".
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    for row in (headings, *rows):
        writer.writerow(map(_cell, row))
    # Without the byte-order mark, Excel reads UTF-8 in the computer's own code page.
    write_atomically(path, text.getvalue().encode("utf-8-sig", "backslashreplace"))


def _cell(value: object) -> object:
    cell = plain(value)
    if cell is None or isinstance(cell, int | float):
        return cell
    text = cell if isinstance(cell, str) else str(value)
    is_formula = text.lstrip().startswith(_FORMULA_STARTS) or text.startswith(("\t", "\r", "\n"))
    return "'" + text if is_formula else text
