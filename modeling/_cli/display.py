"""The console, and live progress on it."""

import contextlib
import math
import sys
from collections.abc import Iterator
from typing import Any

from rich.console import Console
from rich.live import Live
from rich.spinner import Spinner
from rich.text import Text

from evominlp._records import Improvement

_UNLIMITED_WIDTH = 10_000


class _Console(Console):
    def on_broken_pipe(self) -> None:
        raise BrokenPipeError  # rich would exit with the code that means "no solution"


def console() -> Console:
    """Standard output. A file or a pipe gets lines that are never wrapped."""
    width = None if sys.stdout.isatty() else _UNLIMITED_WIDTH
    return _Console(markup=False, emoji=False, highlight=False, width=width)


@contextlib.contextmanager
def live_progress(wanted: bool = True) -> Iterator[Any]:
    """Gives the function to report progress to; None unless standard error is a terminal."""
    terminal = Console(stderr=True, markup=False, emoji=False, highlight=False)
    if not (wanted and sys.stderr.isatty() and terminal.is_interactive):
        yield None
        return
    latest: list[Improvement | None] = [None]
    spinner = Spinner("dots" if terminal.encoding.startswith("utf") else "line")

    def render() -> Spinner:
        spinner.update(text=_progress_line(latest[0]))
        return spinner

    # The search only leaves its news; drawing happens on rich's own thread.
    with Live(
        console=terminal,
        get_renderable=render,
        refresh_per_second=8,
        transient=True,
        redirect_stdout=False,
    ):
        yield lambda best: latest.__setitem__(0, best)


def _progress_line(best: Improvement | None) -> Text:
    if best is None:
        return Text("preparing")
    if math.isfinite(best.violation):
        point = f"objective {best.objective:.8g}, violation {best.violation:.1g}"
    else:
        point = "undefined so far"
    return Text(f"{best.seconds:.1f} s, {best.evaluations:,} evaluations: {point}")
