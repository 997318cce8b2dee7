"""The flags that save a command's result: --json, --csv and --report."""

import argparse
from typing import Any

from evominlp._storage.destinations import check_destinations

_WRITERS = {"json": "to_json", "csv": "to_csv", "report": "to_html"}


def add_outputs(parser: argparse.ArgumentParser, table: str) -> None:
    """`table` says what the CSV file holds."""
    group = parser.add_argument_group("saving")
    group.add_argument("--json", metavar="FILE.json", help="save the whole result")
    group.add_argument("--csv", metavar="FILE.csv", help=f"save {table} for a spreadsheet")
    group.add_argument("--report", metavar="FILE.html", help="write a page with plots and tables")


def check_outputs(arguments: argparse.Namespace, inputs: list[str] | None = None) -> None:
    """`inputs` are the files that the command reads, if not its model and its data."""
    paths = {f"--{flag}": getattr(arguments, flag) for flag in _WRITERS}
    paths["--checkpoint"] = getattr(arguments, "checkpoint", None)
    check_destinations(paths, [arguments.model, arguments.data] if inputs is None else inputs)


def write_outputs(arguments: argparse.Namespace, result: Any) -> None:
    """A file that cannot be written does not keep the others from being written."""
    failures = []
    for flag, writer in _WRITERS.items():
        if (path := getattr(arguments, flag)) is not None:
            try:
                getattr(result, writer)(path)
            except OSError as failure:
                failures.append(failure)
    if failures:
        raise failures[0]
