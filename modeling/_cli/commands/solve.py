"""Solve a model and print the answer."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from evominlp._cli.arguments import add_model, add_options, given_options, read_model
from evominlp._cli.exits import Exit
from evominlp._cli.outputs import add_outputs, check_outputs, write_outputs
from evominlp._options import Options

if TYPE_CHECKING:
    from evominlp._result import Result


def configure(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    parser.add_argument(
        "--all",
        action="store_true",
        help="list every variable; if nothing is feasible, at the least violating point",
    )
    parser.add_argument("-q", "--quiet", action="store_true", help="show no progress or variables")
    parser.add_argument("--warm-start", metavar="FILE.json", help="start from a saved result")
    add_outputs(parser, "the variables")
    add_options(parser)


def run(arguments: argparse.Namespace) -> int:
    options = Options(given_options(arguments))
    check_outputs(arguments)
    model = read_model(arguments.model, arguments.data)

    from evominlp._cli.answer import print_answer
    from evominlp._cli.display import live_progress
    from evominlp._solve import find_answer
    from evominlp._solving.stages import load_answer
    from evominlp._solving.starting import started_from

    with started_from(model, arguments.warm_start), live_progress(not arguments.quiet) as report:
        answer = find_answer(model, options, report)
    load_answer(answer)
    try:
        print_answer(arguments.model, answer, everything=arguments.all, quiet=arguments.quiet)
    finally:  # a closed pipe must not lose the files
        write_outputs(arguments, answer.result)
    return exit_code(answer.result)


def exit_code(result: Result) -> Exit:
    if result.stop == "interrupted":
        return Exit.INTERRUPTED
    if result.status == "diverged":
        return Exit.DIVERGED
    return Exit.SUCCESS if result.feasible else Exit.NO_SOLUTION
