"""What the four reproductions share: their arguments, the printed figures, and their output."""

import argparse
import csv
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from evominlp._storage.csv_files import write_csv

Printed = dict[str, str]  # one line of a file in printed/
Measured = dict[str, Any]

_HERE = Path(__file__).parent


def arguments(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--runs", type=int, help="at most this many runs of anything")
    parser.add_argument("--problems", nargs="+", help="only these problems")
    parser.add_argument("--methods", nargs="+", help="only these methods, as printed/ names them")
    parser.add_argument("--tables", nargs="+", help="only these tables, as printed/ names them")
    parser.add_argument("--csv", help="save every figure, ours beside the printed ones")
    return parser


def fewest(*counts: int | None) -> int:
    return min(count for count in counts if count)


def reproduce(
    paper: str, measure: Callable[[Printed], Measured], chosen: argparse.Namespace
) -> None:
    """Measure each printed line, show it at once, and save them all."""
    lines = []
    for printed in _printed(paper):
        if chosen.problems and printed["problem"] not in chosen.problems:
            continue
        if chosen.tables and printed.get("table") not in chosen.tables:
            continue
        if chosen.methods and printed.get("method", paper).split()[0] not in chosen.methods:
            continue
        line = _side_by_side(printed, measure(printed))
        print("  ".join(f"{name}={_shown(value)}" for name, value in line), flush=True)
        lines.append(dict(line))
        if chosen.csv:
            write_csv(chosen.csv, list(lines[0]), [list(each.values()) for each in lines])
    print(f"{time.process_time():.0f} s of CPU time")


def _printed(paper: str) -> Iterator[Printed]:
    with (_HERE / "printed" / f"{paper}.csv").open(encoding="utf-8", newline="") as stream:
        yield from csv.DictReader(stream)


def _side_by_side(printed: Printed, measured: Measured) -> list[tuple[str, Any]]:
    line: list[tuple[str, Any]] = [pair for pair in printed.items() if pair[0] not in measured]
    for name, value in measured.items():
        line.append((name, float(f"{value:.10g}") if isinstance(value, float) else value))
        if name in printed:
            line.append((f"printed_{name}", float(printed[name]) if printed[name] else None))
    return line


def _shown(value: Any) -> str:
    return "-" if value is None else f"{value:.9g}" if isinstance(value, float) else str(value)


def columns(row: Any, names: Iterable[str]) -> Measured:
    return {name: getattr(row, name) for name in names}
