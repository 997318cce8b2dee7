"""Run a user's Python file: as a module beside its siblings, and with errors in their terms."""

import contextlib
import importlib
import linecache
import logging
import os
import re
import sys
import traceback
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType

from evominlp.translate import ModelError

_GUARD = "Move what is not model building under 'if __name__ == \"__main__\":'."


@contextlib.contextmanager
def module_for(path: Path) -> Iterator[ModuleType]:
    """An empty module to run the file in. The interpreter is put back as it was afterwards."""
    folder = path.resolve().parent
    module = ModuleType("_evominlp_model_file")
    module.__file__ = os.path.abspath(path)
    search_path, entries = sys.path, list(sys.path)
    arguments, no_bytecode, known = sys.argv, sys.dont_write_bytecode, set(sys.modules)
    working_folder = os.getcwd()
    already_importable = any(os.path.realpath(entry) == str(folder) for entry in entries)

    sys.modules[module.__name__] = module  # dataclasses look their module up there
    sys.path.insert(0, str(folder))
    sys.argv = [str(path)]  # the file's argparse must not see the solver's options
    sys.dont_write_bytecode = True
    importlib.invalidate_caches()
    try:
        yield module
    finally:
        if not already_importable:
            _forget_siblings(set(sys.modules) - known, folder)
        sys.modules.pop(module.__name__, None)
        search_path[:] = entries
        sys.path, sys.argv, sys.dont_write_bytecode = search_path, arguments, no_bytecode
        os.chdir(working_folder)


def _forget_siblings(imported: set[str], folder: Path) -> None:
    """Another model's folder may hold different modules under the same names."""
    siblings = set()
    for name in imported:
        spec = getattr(sys.modules[name], "__spec__", None) if "." not in name else None
        places = [] if spec is None else spec.submodule_search_locations or [spec.origin]
        if any(place and Path(place).parent == folder for place in places):
            siblings.add(name)
    for name in imported:
        if name.partition(".")[0] in siblings:
            del sys.modules[name]


@contextlib.contextmanager
def explained(path: Path, source: str, context: str = "") -> Iterator[None]:
    """Turn a failure into a ModelError that shows the user's line, followed by `context`."""
    held: list[logging.LogRecord] = []

    # Pyomo logs a failed component, with all of its data, before it raises.
    def hold_errors(record: logging.LogRecord) -> bool:
        if record.levelno >= logging.ERROR:
            held.append(record)
        return record.levelno < logging.ERROR

    logger = logging.getLogger("pyomo.core")
    logger.addFilter(hold_errors)
    try:
        yield
    except (Exception, SystemExit) as error:
        parts = [_describe(error, path, source), _failed_component(held), context]
        raise ModelError("\n".join(filter(None, parts))) from None
    finally:
        logger.removeFilter(hold_errors)
    for record in held:
        logger.handle(record)


def _failed_component(records: list[logging.LogRecord]) -> str:
    for record in reversed(records):
        if match := re.match(r"Constructing component '(.*?)' from data", record.getMessage()):
            return f"Pyomo was constructing '{match[1]}'."
    return ""


def _describe(error: BaseException, path: Path, source: str) -> str:
    main = os.path.abspath(path)
    places = [
        (frame.f_code.co_filename, line) for frame, line in traceback.walk_tb(error.__traceback__)
    ]
    cause = f"{type(error).__name__}: {error}".strip().removesuffix(":")
    if isinstance(error, SyntaxError) and error.filename and error.lineno:
        places.append((error.filename, error.lineno))
        cause = f"{type(error).__name__}: {error.msg}"
    elif isinstance(error, SystemExit):
        cause = f"the file called exit({error.code!r}) while it was being loaded."

    def code(file: str, line: int) -> str:
        if file == main:
            return "".join(source.split("\n")[line - 1 : line]).strip()[:200]
        linecache.checkcache(file)
        return linecache.getline(file, line).strip()[:200]

    folder = path.resolve().parent
    places = [(file, line) for file, line in places if file == main or _is_sibling(file, folder)]
    if not places:
        return f"{path}: {cause}"
    file, line = places[-1]
    report = [f"{path if file == main else file}, line {line}: {cause}", f"    {code(file, line)}"]
    calls = [number for name, number in places if name == main]
    if file != main and calls:
        report += [f"reached from {path}, line {calls[-1]}:", f"    {code(main, calls[-1])}"]
    if isinstance(error, SystemExit) or ".solve(" in code(file, line):
        report.append(_GUARD)
    return "\n".join(report)


def _is_sibling(file: str, folder: Path) -> bool:
    """The folder may also hold a virtual environment, or this package, which are not the user's."""
    place = Path(file)
    if not place.is_relative_to(folder) or place.is_relative_to(Path(__file__).parents[1]):
        return False
    if place.is_relative_to(Path(os.__file__).parent):
        return False
    return not {"site-packages", "dist-packages"} & set(place.relative_to(folder).parts)
