"""Search for the best trade-offs between several objectives."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING, Any

from evominlp import problems
from evominlp._cli.arguments import add_model, add_options, given_options, read_model
from evominlp._cli.exits import Exit
from evominlp._cli.outputs import add_outputs, check_outputs, write_outputs
from evominlp._options import OPTIONS
from evominlp._pareto.options import APPLICABLE, front_options

if TYPE_CHECKING:
    from evominlp._pareto.front import Front

_BUILT_IN = "williams_otto_biobjective"  # not among the names that the other commands take
_MOST_POINTS, _MOST_VARIABLES = 21, 6


def configure(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    parser.add_argument(
        "--objective",
        action="append",
        metavar="NAME",
        help="an objective, active or not; repeat it for each (default: the active ones)",
    )
    parser.add_argument("--all", action="store_true", help="list every point and every variable")
    parser.add_argument("-q", "--quiet", action="store_true", help="show no progress or points")
    add_outputs(parser, "the points")
    add_options(parser, without=OPTIONS.keys() - APPLICABLE)


def run(arguments: argparse.Namespace) -> int:
    options = front_options(given_options(arguments))
    check_outputs(arguments)
    model = _read(arguments.model, arguments.data)

    from evominlp._cli.display import live_progress
    from evominlp._pareto.solve import find_front

    with live_progress(not arguments.quiet) as report:
        front = find_front(model, arguments.objective, options, report)
    try:
        _print(arguments.model, front, everything=arguments.all, quiet=arguments.quiet)
    finally:  # a closed pipe must not lose the files
        write_outputs(arguments, front)
    if front.stop == "interrupted":
        return Exit.INTERRUPTED
    if front.stop == "diverged":
        return Exit.DIVERGED
    return Exit.SUCCESS if front.points else Exit.NO_SOLUTION


def _read(source: str, data: str | None) -> Any:
    if source == _BUILT_IN and data is None:
        return problems.build(source)
    return read_model(source, data)


def _print(title: str, front: Front, *, everything: bool, quiet: bool) -> None:
    from rich.table import Table

    from evominlp._cli.display import console
    from evominlp._reports.numbers import evenly_spaced
    from evominlp._reports.terminal import number, plain, table

    output, facts = console(), Table.grid(padding=(0, 2))
    facts.add_column(style="bold")
    facts.add_column(overflow="fold")
    facts.add_row("Model", plain(title))
    senses = ", ".join(f"{name} ({sense})" for name, sense in front.senses.items())
    facts.add_row("Objectives", plain(senses))
    facts.add_row("Points", plain(len(front), "green" if front.points else "red"))
    if front.points:
        facts.add_row("Violation", number(max(point.violation for point in front.points), 2))
    facts.add_row("Evaluations", f"{front.evaluations:,}")
    facts.add_row("Seconds", f"{front.seconds:.2f}")
    output.print(facts)

    if front.points and (everything or not quiet):
        variables, rows = list(front.points[0].variables), front.rows
        fitting = everything or len(variables) <= _MOST_VARIABLES
        columns = [*front.senses, *(variables if fitting else [])]
        shown = evenly_spaced(len(rows), len(rows) if everything else _MOST_POINTS)
        cells = ([index, *(number(rows[index][name], 8) for name in columns)] for index in shown)
        output.print()
        output.print(table(["Point", *columns], cells, text_columns=0))
        if len(shown) < len(rows) or not fitting:
            output.print("--all, --csv and --json give every point and every variable")
    output.print()
    output.print(plain(front.message))
