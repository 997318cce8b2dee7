"""Read a Pyomo .dat file.

Pyomo parses and interprets the statements. Its own entry point is bypassed because it opens
files in the computer's default encoding, and takes only ASCII in names without quotes.
"""

import os
import re
import unicodedata
import warnings
from pathlib import Path
from typing import Any

from pyomo.dataportal import DataPortal, parse_datacmds
from pyomo.dataportal.process_data import _process_data

from evominlp._files.text import read_text
from evominlp.translate import ModelError

_DEEPEST_INCLUDE = 20


def read_dat(path: Path, model: Any) -> DataPortal:
    portal = DataPortal(model=model)
    portal._data[None] = {}
    _read_into(portal, path, model, depth=0)
    return portal


def _read_into(portal: DataPortal, path: Path, model: Any, depth: int) -> None:
    if depth > _DEEPEST_INCLUDE:
        raise ModelError(f"{path}: the file includes itself. Remove the circular 'include'.")
    text = read_text(path)
    namespaces = _parse(text, path)
    if len(namespaces) > 1:
        warnings.warn(f"{path}: data inside a namespace is not read.", stacklevel=2)
    elif not namespaces[None] and depth == 0:
        raise ModelError(f"{path}: the file holds no data. Check that it is the right file.")

    data = portal._data[None]
    for statement in map(_restore_letters, namespaces[None]):
        if statement[0] == "include":
            _read_into(portal, _locate(statement[1], path), model, depth + 1)
            continue
        known = set(data)
        try:
            if statement[0] == "load":
                located = ["load", f'"{_locate(statement[1], path)}"', *statement[2:]]
                _process_data(located, model, portal._data, portal._default, str(path))
            else:
                _process_data(list(statement), model, data, portal._default, str(path))
        except Exception as error:
            raise ModelError(
                f"{_place(statement, text, path)} cannot be used "
                f"({type(error).__name__}: {error}). Check its name and its number of entries "
                "against the model."
            ) from None
        for name in sorted(set(data) - known):
            if model.component(name) is None:
                warnings.warn(
                    f"{_place(statement, text, path)} is ignored: the model has no '{name}'.",
                    stacklevel=2,
                )


def _parse(text: str, path: Path) -> dict[str | None, list[list[Any]]]:
    # Pyomo keeps one lexer, with the line count and the state that the last file left it in.
    if (lexer := parse_datacmds.dat_lexer) is not None:
        lexer.lineno = 1
        lexer.begin("INITIAL")
    try:
        return parse_datacmds.parse_data_commands(data=_hide_letters(text) + "\n")
    except Exception as error:
        lines = text.rstrip().split("\n")
        match = re.search(r".*\b[Ll]ine (\d+)", str(error), re.DOTALL)
        line = min(int(match[1]), len(lines)) if match else len(lines)
        if token := re.match(r"ERROR: Token error Value (.)", str(error), re.DOTALL):
            cause = f"the character {token[1]!r} is not allowed here. Remove it, or quote the name"
            if not token[1].isascii():
                cause += ". If you typed something else, save the file as UTF-8"
        elif token := re.search(r"with value '(.*)' \(line", str(error), re.DOTALL):
            found = _restore_letters(token[1])[:40]
            cause = f"{found!r} is not expected here. Check this statement and the ';' before it"
        elif "end of file" in str(error):
            cause = "the file ends inside a statement. It is truncated, or lacks a final ';'"
        else:
            cause = f"Pyomo cannot read the file ({error})"
        raise ModelError(
            f"{path}, line {line}: {cause}.\n    {lines[line - 1].strip()[:200]}"
        ) from None


def _hide_letters(text: str) -> str:
    """Spell letters and accents outside ASCII in characters that Pyomo's lexer takes."""

    def hide(match: re.Match[str]) -> str:
        is_letter = unicodedata.category(match[0])[0] in "LMN"
        return f"_U{ord(match[0]):06x}_" if is_letter else match[0]

    return re.sub(r"[^\x00-\x7f]", hide, text)


def _restore_letters(token: Any) -> Any:
    if isinstance(token, str):
        return re.sub(r"_U(0[0-9a-f]{5})_", lambda match: chr(int(match[1], 16)), token)
    if isinstance(token, list | tuple):
        return type(token)(map(_restore_letters, token))
    return token


def _locate(token: Any, path: Path) -> Path:
    """A file that a statement names: beside the .dat file, or else in the working folder."""
    named = Path(str(token).strip('"'))
    beside = path.parent / named
    return named if os.path.exists(named) and not os.path.exists(beside) else beside


def _place(statement: list[Any], text: str, path: Path) -> str:
    """Pyomo keeps no line for a statement, so it is found again by its first words."""
    words = [str(word).strip('"') for word in statement[: 3 if statement[1] == ":" else 2]]
    pattern = r"^[^#\n]*?\b" + r"""[\s'"]*""".join(map(re.escape, words)) + r"(?!\w)"
    match = re.search(pattern, text, re.MULTILINE)
    line = f", line {text.count(chr(10), 0, match.start()) + 1}" if match else ""
    return f"{path}{line}: the statement '{' '.join(words)}'"
