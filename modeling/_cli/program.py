"""Parses the command line, runs one command, and turns its failures into messages."""

import argparse
import atexit
import contextlib
import gc
import io
import os
import pkgutil
import sys
import traceback
import warnings
from collections.abc import Sequence
from importlib import import_module

from evominlp._cli import ampl
from evominlp._cli import commands as command_modules
from evominlp._cli.arguments import Parser
from evominlp._cli.exits import Exit
from evominlp._options import OptionError
from evominlp._versions import __version__
from evominlp.problems._builders.table_files import TableError
from evominlp.translate import ModelError

_OBJECTS_BETWEEN_COLLECTIONS = 200_000


def main(words: Sequence[str] | None = None) -> int:
    if words is None:  # the process is ours
        # Collecting among the libraries' objects, as they load and at exit, takes half a second.
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # for names that the terminal lacks
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            code = _dispatch(list(sys.argv[1:] if words is None else words))
        sys.stdout.flush()
    except BrokenPipeError:
        _discard_output()
        return Exit.CLOSED_PIPE
    except (ModelError, OptionError, OSError, TableError) as error:
        print(f"evominlp: error: {error}", file=sys.stderr)
        return Exit.BAD_INPUT
    except KeyboardInterrupt:
        print("evominlp: interrupted", file=sys.stderr)
        return Exit.INTERRUPTED
    except Exception:  # Python's own exit code would read as "no solution"
        traceback.print_exc()
        print("evominlp: this is a fault in evominlp, not in your input.", file=sys.stderr)
        return Exit.INTERNAL_ERROR
    return code


def _dispatch(words: list[str]) -> int:
    if "-AMPL" in words:
        return ampl.run(words)
    parser = _parser()
    if not words:
        parser.print_help(sys.stderr)
        return Exit.BAD_INPUT
    try:
        arguments = parser.parse_args(words)
    except SystemExit as request:  # argparse has printed the help, the version or an error
        return Exit.BAD_INPUT if request.code else Exit.SUCCESS
    return arguments.run(arguments)


def _parser() -> argparse.ArgumentParser:
    parser = Parser(
        prog="evominlp",
        description="An evolutionary solver for nonconvex NLP and MINLP models.",
        epilog="AMPL, JuMP and Pyomo call it as: evominlp STUB -AMPL [option=value ...]",
    )
    parser.add_argument("-v", "--version", action="version", version=f"evominlp {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    names = [module.name for module in pkgutil.iter_modules(command_modules.__path__)]
    for name in sorted(names, key=lambda name: name != "solve"):
        module = import_module(f"evominlp._cli.commands.{name}")
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__)
        module.configure(command)
        command.set_defaults(run=module.run)
    return parser


def _show_warning(message: object, *place: object, **more: object) -> None:
    print(f"evominlp: warning: {message}", file=sys.stderr)


def _discard_output() -> None:
    """Or Python would try to flush it again at exit, and complain."""
    with contextlib.suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
