"""Tables for a terminal. All text goes in as `Text`, so that no name is read as markup."""

import sys
from collections.abc import Iterable, Sequence

from rich import box
from rich.table import Table
from rich.text import Text

_CONTROLS = {code: f"\\x{code:02x}" for code in [*range(32), *range(127, 160)] if code != 10}


def plain(text: object, style: str = "") -> Text:
    """Control characters in a name must not reach the terminal either."""
    encoding = sys.stdout.encoding or "utf-8"
    shown = str(text).translate(_CONTROLS).encode(encoding, "backslashreplace").decode(encoding)
    return Text(shown, style)


def number(value: float | None, digits: int = 10) -> str:
    if value is None:
        return ""
    return str(value) if isinstance(value, int) else f"{value + 0.0:.{digits}g}"


def table(
    headings: Sequence[str], rows: Iterable[Sequence[object]], text_columns: int = 1
) -> Table:
    """The first columns hold text; the others hold numbers, and are aligned on the right."""
    shown = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for position, heading in enumerate(headings):
        is_text = position < text_columns
        shown.add_column(plain(heading), justify="left" if is_text else "right", overflow="fold")
    for row in rows:
        shown.add_row(*map(plain, row))
    return shown
