"""List the built-in test problems."""

import argparse

from evominlp import problems
from evominlp._cli.exits import Exit


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--sources", action="store_true", help="give each one's source too")


def run(arguments: argparse.Namespace) -> int:
    from evominlp._cli.display import console
    from evominlp._reports.terminal import number, table

    headings = ["Name", "Problem", *["Source"] * arguments.sources, "Sense", "Best known"]
    rows = [
        [name, about.title, *[about.source] * arguments.sources, about.sense, number(about.optimum)]
        for name in problems.names()
        for about in [problems.describe(name)]
    ]
    console().print(table(headings, rows, text_columns=len(headings) - 1))
    return Exit.SUCCESS
