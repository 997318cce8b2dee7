"""The cells of a CSV or XLSX file, as people save them."""

import codecs
import csv
import io
import warnings
import zipfile
from pathlib import Path
from typing import Any

_MOST_BYTES, _MOST_UNPACKED = 5 * 2**20, 50 * 2**20
_MOST_ROWS, _MOST_COLUMNS = 20_000, 500
_SEPARATORS = ";\t|,"  # a comma is the last choice, since it may be a decimal one
_MARKS = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32"}
_MARKS |= {codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}

Lines = list[tuple[int, list[Any]]]  # each row's number in the file, and its cells


class TableError(ValueError):
    """A table cannot be used. The message names the place, the cause and the remedy."""


def read_cells(path: Path, label: str) -> Lines:
    """Of a workbook, the sheet that is named `label`, or else the first."""
    content = _content(path)
    if content.startswith(b"PK"):
        sheets = _sheets(path, content)
        return sheets.get(label.lower()) or next(filter(None, sheets.values()), [])
    if content.startswith((b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise TableError(
            f"{path}: this is an old, locked or compressed file. Save it as XLSX or CSV."
        )
    return _delimited(path, _decoded(path, content))


def has_sheet(path: Path, label: str) -> bool:
    content = _content(path)
    return content.startswith(b"PK") and bool(_sheets(path, content).get(label))


def _content(path: Path) -> bytes:
    try:
        with path.open("rb") as stream:
            content = stream.read(_MOST_BYTES + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise TableError(f"{path}: the file cannot be read ({cause}). Check its name.") from None
    if len(content) > _MOST_BYTES:
        raise _too_large(path)
    return content


def _too_large(path: Path) -> TableError:
    return TableError(
        f"{path}: the file is too large for a table: the limits are {_MOST_BYTES // 2**20} MB, "
        f"{_MOST_ROWS:,} rows and {_MOST_COLUMNS} columns. Save the table alone in a new file."
    )


def _decoded(path: Path, content: bytes) -> str:
    encoding = next((name for mark, name in _MARKS.items() if content.startswith(mark)), "utf-8")
    if encoding == "utf-8" and content[:200].count(0) > len(content[:200]) / 4:
        encoding = "utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        text = content.decode(encoding, "replace")
        if sum(not each.isascii() for each in text) < 2 * text.count("\ufffd"):
            text, encoding = content.decode("cp1252", "replace"), "cp1252"
        warnings.warn(
            f"{path} is not valid UTF-8, and was read as {encoding}. If names look odd, save it "
            "again as UTF-8.",
            stacklevel=2,
        )
    if "\0" in text:
        raise TableError(f"{path}: the file is binary or damaged. Save it again as CSV or XLSX.")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\r\n", "\n")


def _delimited(path: Path, text: str) -> Lines:
    def split(separator: str) -> Lines:
        reader = csv.reader(
            io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True
        )
        lines = []
        for cells in reader:
            lines.append((reader.line_num, cells))
            if len(lines) > _MOST_ROWS or len(cells) > _MOST_COLUMNS:
                raise _too_large(path)
        return [line for line in lines if not "".join(line[1]).startswith(("sep=", "#"))]

    def agreement(lines: Lines) -> int:
        """How many rows have the commonest number of cells, if that is more than one."""
        widths = [len(cells) for _, cells in lines if len(cells) > 1]
        return max(map(widths.count, set(widths)), default=0)

    try:
        return max(map(split, _SEPARATORS), key=agreement)
    except csv.Error as error:
        raise TableError(f"{path}: this is no CSV table ({error}). Save it again.") from None


def _sheets(path: Path, content: bytes) -> dict[str, Lines]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(part.file_size for part in archive.infolist()) > _MOST_UNPACKED:
                raise _too_large(path)
        with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            return {sheet.title.strip().lower(): _filled(path, sheet) for sheet in visible}
    except TableError:
        raise
    except Exception as error:  # zipfile and the XML parsers have many ways to say so
        cause = f"{type(error).__name__}: {error!s:.60}"
        raise TableError(f"{path}: this is no XLSX workbook ({cause}). Save it again.") from None


def _filled(path: Path, sheet: Any) -> Lines:
    sheet.reset_dimensions()  # a file's own word for its size may be wrong
    lines = []
    for number, cells in enumerate(sheet.iter_rows(values_only=True), start=1):
        if any(cell is not None for cell in cells):
            lines.append((number, list(cells[:_MOST_COLUMNS])))
            if number > _MOST_ROWS or any(cell is not None for cell in cells[_MOST_COLUMNS:]):
                raise _too_large(path)
    return lines
