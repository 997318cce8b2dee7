"""Run a model through evominlp and other solvers, and check every answer."""

import argparse
import sys

from evominlp._cli.arguments import add_model, add_options, given_options, read_model
from evominlp._cli.exits import Exit
from evominlp._cli.outputs import add_outputs, check_outputs, write_outputs
from evominlp._options import Options


def configure(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    parser.add_argument(
        "--solvers",
        metavar="NAME,NAME",
        help="evominlp, scip, maingo, pounce, highs, or any that Pyomo knows (default: evominlp "
        "and scip, with highs for a linear model or pounce for a continuous one)",
    )
    parser.add_argument("--time-limit", metavar="SECONDS", help="for each run (default: 10)")
    parser.add_argument("--seeds", metavar="N", type=int, help="run evominlp with this many seeds")
    parser.add_argument("-q", "--quiet", action="store_true", help="show no progress")
    add_outputs(parser, "the table")
    add_options(parser, without=("time_limit", "checkpoint", "checkpoint_every", "resume"))


def run(arguments: argparse.Namespace) -> int:
    options = Options(given_options(arguments))
    check_outputs(arguments)
    model = read_model(arguments.model, arguments.data)

    from evominlp._cli.display import console
    from evominlp._comparison.compare import run_comparison
    from evominlp._comparison.report import HEADINGS, cells, diverged, label, verdict
    from evominlp._reports.terminal import plain, table

    def announce(name: str) -> None:
        if sys.stderr.isatty() and not arguments.quiet:
            print(f"Running {plain(name)}", file=sys.stderr)

    comparison = run_comparison(model, arguments.solvers, arguments.seeds, options, announce)
    try:
        output = console()
        output.print(table(HEADINGS, map(cells, comparison.rows), text_columns=2))
        output.print()
        for row in comparison.rows:
            if row.message:
                output.print(plain(f"{label(row)}: {row.message}"))
        output.print(plain(verdict(comparison)))
    finally:
        write_outputs(arguments, comparison)
    if comparison.interrupted:
        return Exit.INTERRUPTED
    if diverged(comparison):
        return Exit.DIVERGED
    return Exit.SUCCESS if any(row.feasible for row in comparison.rows) else Exit.NO_SOLUTION
