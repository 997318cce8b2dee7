"""Tables for a terminal. All text goes in as `Text`, so that no name is read as markup."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from rich import box
from rich.console import Console, ConsoleOptions
from rich.table import Table
from rich.text import Text

_GAP = 3  # between columns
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
) -> "_Table":
    """The first columns hold text; the others hold numbers, and are aligned on the right."""
    return _Table([list(map(plain, row)) for row in (headings, *rows)], text_columns)


class _Table(NamedTuple):
    """Where it is too wide, the columns go on in another table, so that no number is split."""

    lines: list[list[Text]]
    text_columns: int

    def __rich_console__(self, _: Console, options: ConsoleOptions) -> Iterator[Table]:
        widths = [max(cell.cell_len for cell in column) for column in zip(*self.lines, strict=True)]
        labels = list(range(max(self.text_columns, 1)))
        named = sum(widths[j] + _GAP for j in labels)
        room, groups = options.max_width - min(named, options.max_width // 2), [list[int]()]
        for j in range(len(labels), len(widths)):
            if groups[-1] and sum(widths[k] + _GAP for k in [*groups[-1], j]) > room:
                groups.append([])
            groups[-1].append(j)
        for group in groups:
            shown = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
            for j in labels + group:
                if j < self.text_columns:
                    shown.add_column(self.lines[0][j], overflow="fold")
                else:
                    shown.add_column(self.lines[0][j], justify="right", no_wrap=True)
            for line in self.lines[1:]:
                shown.add_row(*(line[j] for j in labels + group))
            yield shown
