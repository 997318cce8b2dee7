"""Design a heat exchanger network from a table of streams, beside its pinch targets."""

import argparse
from pathlib import Path
from typing import Any

from evominlp._cli.arguments import add_options, given_options
from evominlp._cli.commands.solve import exit_code
from evominlp._cli.outputs import add_outputs, check_outputs, write_outputs
from evominlp._options import PRESET_OPTIONS, Options
from evominlp.translate import ModelError

# Yee and Grossmann's, for kW, square metres and a year.
_COSTS = {"fixed_cost": 5500.0, "area_cost": 150.0, "area_exponent": 1.0, "min_approach": 10.0}
_HEATING = {"kind": "hot", "film_coefficient": 5, "price": 80}
_COOLING = {"kind": "cold", "film_coefficient": 1, "price": 15}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("streams", metavar="STREAMS", help="a CSV or XLSX file")
    parser.add_argument(
        "--utilities",
        metavar="FILE",
        help="default: the workbook's sheet 'utilities', or else one hot and one cold are assumed",
    )
    for name, value in _COSTS.items():
        flag = "--" + name.replace("_", "-")
        parser.add_argument(
            flag, type=float, default=value, metavar="X", help=f"default: {value:g}"
        )
    parser.add_argument("--stages", type=int, metavar="N", help="of the superstructure")
    add_outputs(parser, "the variables")
    add_options(parser, without=[*PRESET_OPTIONS, "preset", "max_roots"])


def run(arguments: argparse.Namespace) -> int:
    options = Options(given_options(arguments))
    check_outputs(arguments, [arguments.streams, arguments.utilities])

    from evominlp import problems
    from evominlp._cli.answer import print_answer
    from evominlp._cli.display import console, live_progress
    from evominlp._reports import network
    from evominlp._reports.terminal import number, plain, table
    from evominlp._solve import find_answer

    costs = {name: getattr(arguments, name) for name in (*_COSTS, "stages")}
    try:
        targets = problems.pinch_targets(arguments.streams, arguments.min_approach)
        utilities, note = _utilities(arguments, targets)
        model = problems.heat_exchanger_network(arguments.streams, utilities, **costs)
    except ValueError as error:
        raise ModelError(str(error)) from None
    with live_progress() as report:
        answer = find_answer(model, options, report)
    result, last = answer.result, len(model.stages) + 1
    duties = [
        sum(
            result.variables.get(duty.name, 0.0)
            for key, duty in model.duty.items()
            if key[2] == end
        )
        for end in (0, last)
    ]
    rows = network.beside_targets(targets, duties if result.feasible else None)
    note += " Costs: " + ", ".join(f"{name} {costs[name]:g}" for name in _COSTS) + "."
    try:
        print_answer(arguments.streams, answer, everything=False, quiet=False)
        cells = ([label, *(number(value, 8) for value in values)] for label, *values in rows)
        console().print("", table(network.HEADINGS, cells), plain(note.strip()), sep="\n")
    finally:  # a closed pipe must not lose the files
        path, arguments.report = arguments.report, None
        write_outputs(arguments, result)
        if path:
            network.page(result, targets, rows, note.strip()).write(path)
    return exit_code(result)


def _utilities(arguments: argparse.Namespace, targets: Any) -> tuple[Any, str]:
    from evominlp.problems._builders.table_files import has_sheet

    if arguments.utilities or has_sheet(Path(arguments.streams), "utilities"):
        return arguments.utilities or arguments.streams, ""
    temperatures = [level for _, level in targets.hot_composite + targets.cold_composite]
    hot, cold = (
        max(temperatures) + 2 * arguments.min_approach,
        min(temperatures) - 2 * arguments.min_approach,
    )
    assumed = {
        "heating": _HEATING | {"supply_temperature": hot},
        "cooling": _COOLING | {"supply_temperature": cold},
    }
    return assumed, (
        f"No utilities were given. Assumed: heating at {hot:g} for {_HEATING['price']}, "
        f"and cooling at {cold:g} for {_COOLING['price']}, for each unit of duty and year."
    )
