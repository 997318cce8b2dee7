"""The arguments that several commands share: a model, and the options of a solve."""

import argparse
import re
from collections.abc import Collection
from pathlib import Path
from typing import Any

from evominlp import problems
from evominlp._options import OPTIONS
from evominlp.problems._spelling import suggestion
from evominlp.translate import ModelError


class Parser(argparse.ArgumentParser):
    """Suggests the nearest command or flag for a misspelt one."""

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        # An abbreviation that works today would break when an option is added.
        super().__init__(*arguments, **{**keywords, "allow_abbrev": False})
        self._negative_number_matcher = re.compile(r"-\.?\d")  # argparse's own misses -1e3

    def parse_known_args(self, *arguments: Any, **keywords: Any) -> Any:
        parsed, unknown = super().parse_known_args(*arguments, **keywords)
        if unknown:
            hint = suggestion(unknown[0].partition("=")[0], self._option_string_actions)
            self.error(f"there is no argument {unknown[0]!r}.{hint}")
        return parsed, unknown

    def _check_value(self, action: argparse.Action, value: Any) -> None:
        if action.choices is not None and value not in action.choices:
            hint = suggestion(value, action.choices)
            if str(value).endswith((".py", ".nl")) or value in problems.names():
                hint = f" Did you mean 'evominlp solve {value}'?"
            choices = ", ".join(map(str, action.choices))
            raise argparse.ArgumentError(action, f"{value!r} is not one of {choices}.{hint}")

    def error(self, message: str) -> Any:
        self.exit(2, f"evominlp: error: {message}\nSee '{self.prog} --help'.\n")


def add_model(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "model", metavar="MODEL", help="a Pyomo .py file, an AMPL .nl file, or a problem's name"
    )
    parser.add_argument("--data", metavar="FILE.dat", help="the data of an AbstractModel")


def read_model(source: str, data: str | None = None) -> Any:
    """The model in a file, or the built-in problem of that name."""
    from evominlp._files import load_model

    if source in problems.names():
        if data is not None:
            raise ModelError(f"The problem {source} holds its own data, so leave out --data.")
        return problems.build(source)
    if Path(source).suffix or Path(source).exists():
        return load_model(source, data)
    files = [source + suffix for suffix in (".py", ".nl") if Path(source + suffix).exists()]
    hint = suggestion(source, files) or suggestion(source, problems.names())
    raise ModelError(
        f"{source!r} is neither a .py or .nl file nor a built-in problem.{hint} "
        "'evominlp problems' lists those."
    )


def add_options(parser: argparse.ArgumentParser, without: Collection[str] = ()) -> None:
    """A flag for each option of a solve. Their values are checked later, by `Options`."""
    group = parser.add_argument_group("options of the search")
    for name, option in OPTIONS.items():
        if name in without or name == "report_optimal":  # that one only concerns Pyomo
            continue
        flag, text = "--" + name.replace("_", "-"), option.help.replace("%", "%%")
        if option.default is not None:
            text += f" (default: {option.default})"
        if option.domain.metavar is None:
            group.add_argument(flag, action=argparse.BooleanOptionalAction, help=text)
        else:
            group.add_argument(flag, metavar=option.domain.metavar, help=text)


def given_options(arguments: argparse.Namespace) -> dict[str, Any]:
    given = vars(arguments)
    return {name: given[name] for name in OPTIONS if given.get(name) is not None}
