"""Say why a model is infeasible, what would mend it, and what else looks wrong."""

import argparse

from evominlp._cli.arguments import add_model, add_options, given_options, read_model
from evominlp._cli.exits import Exit
from evominlp._cli.outputs import add_outputs, check_outputs, write_outputs
from evominlp._options import PRESET_OPTIONS, Options


def configure(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    add_outputs(parser, "the remedies")
    left_out = ["checkpoint", "checkpoint_every", "resume", "preset", "target", "max_roots"]
    add_options(parser, without=[*PRESET_OPTIONS, *left_out])


def run(arguments: argparse.Namespace) -> int:
    options = Options(given_options(arguments))
    check_outputs(arguments)
    model = read_model(arguments.model, arguments.data)

    from evominlp._cli.display import console
    from evominlp._diagnosis.diagnose import diagnose
    from evominlp._reports.terminal import plain

    diagnosis = diagnose(model, **options.given)
    try:
        console().print(plain(diagnosis))
    finally:  # a closed pipe must not lose the files
        write_outputs(arguments, diagnosis)
    return Exit.SUCCESS if diagnosis.feasible else Exit.NO_SOLUTION
