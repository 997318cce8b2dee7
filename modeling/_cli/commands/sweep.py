"""Solve a model for many values of its Params or fixed variables."""

import argparse

from evominlp._cli.arguments import add_model, add_options, given_options, read_model
from evominlp._cli.exits import Exit
from evominlp._cli.outputs import add_outputs, check_outputs, write_outputs
from evominlp._options import PRESET_OPTIONS, OptionError, Options

_MOST_OUTPUTS = 4  # on the terminal, unless they were asked for


def configure(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    values = parser.add_mutually_exclusive_group(required=True)
    values.add_argument(
        "--vary",
        action="append",
        metavar="NAME=VALUES",
        help="as 1,2,5 or FIRST:LAST:COUNT; repeat it for a grid",
    )
    values.add_argument("--scenarios", metavar="FILE", help="a table with a row for each point")
    parser.add_argument(
        "--output", action="append", metavar="NAME", help="a variable or Expression"
    )
    add_outputs(parser, "the points")
    add_options(parser, without=[*PRESET_OPTIONS, "preset", "certify", "certify_time_limit"])


def run(arguments: argparse.Namespace) -> int:
    options = Options(given_options(arguments))
    values = arguments.scenarios or dict(map(_axis, arguments.vary))
    check_outputs(arguments, [arguments.model, arguments.data, arguments.scenarios])
    model = read_model(arguments.model, arguments.data)

    from evominlp._cli.display import console
    from evominlp._reports.terminal import number, table
    from evominlp._sweeps.sweep import sweep

    found = sweep(model, values, outputs=arguments.output, **options.given)
    headings, rows = found.table()
    width = None if arguments.output else len(found.points[0].inputs) + 3 + _MOST_OUTPUTS
    cells = ([c if isinstance(c, str) else number(c, 8) for c in row[:width]] for row in rows)
    try:
        console().print(table(headings[:width], cells, text_columns=0))
    finally:  # a closed pipe must not lose the files
        write_outputs(arguments, found)
    if any(point.status == "not_run" for point in found.points):
        return Exit.INTERRUPTED
    return Exit.SUCCESS if any(point.variables for point in found.points) else Exit.NO_SOLUTION


def _axis(text: str) -> tuple[str, list[float]]:
    name, _, values = text.rpartition("=")
    try:
        if not name:
            raise ValueError
        if ":" not in values:
            return name, [float(value) for value in values.split(",")]
        first, last, count = values.split(":")
        if not 1 < int(count) <= 100_000:
            raise ValueError
        step = (float(last) - float(first)) / (int(count) - 1)
        return name, [float(first) + k * step for k in range(int(count))]
    except ValueError:
        raise OptionError(
            f"Write --vary {text!r} as NAME=1,2,5 or NAME=FIRST:LAST:COUNT."
        ) from None
