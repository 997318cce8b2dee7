"""The kinds of value that an option can take.

Each also reads text, because the command line and AMPL have nothing else to give.
"""

import contextlib
import math
import os
from collections.abc import Callable
from numbers import Integral, Real
from typing import Any, NamedTuple

_TRUTHS = {"1": True, "true": True, "yes": True, "on": True}
_TRUTHS |= {"0": False, "false": False, "no": False, "off": False}


class Domain(NamedTuple):
    expected: str  # completes "must be ..."
    read: Callable[[Any], Any]  # the plain Python value, or None if it is not in the domain
    metavar: str | None  # its name in the command line's help; None makes it a switch
    choices: tuple[str, ...] = ()


def _number(value: Any) -> int | float | None:
    if isinstance(value, str):
        for kind in (int, float):
            with contextlib.suppress(ValueError):
                return kind(value)
    if isinstance(value, bool) or not isinstance(value, Real):
        return None
    return int(value) if isinstance(value, Integral) else float(value)


def whole(least: int, most: int | None = None) -> Domain:
    def read(value: Any) -> int | None:
        number = _number(value)
        if number is None or (isinstance(number, float) and not number.is_integer()):
            return None
        return int(number) if least <= number <= (math.inf if most is None else most) else None

    limits = f"of at least {least}" if most is None else f"from {least} to {most:,}"
    return Domain(f"a whole number {limits}", read, "N")


def real(expected: str, allows: Callable[[float], bool], metavar: str = "X") -> Domain:
    def read(value: Any) -> float | None:
        number = _number(value)
        with contextlib.suppress(OverflowError):
            if number is not None and allows(float(number)):
                return float(number)
        return None

    return Domain(expected, read, metavar)


def choice(*names: str) -> Domain:
    def read(value: Any) -> str | None:
        return value.lower() if isinstance(value, str) and value.lower() in names else None

    return Domain("one of " + ", ".join(map(repr, names)), read, "NAME", names)


def _text(value: Any) -> str | None:
    text = os.fspath(value) if isinstance(value, os.PathLike) else value
    return text if isinstance(text, str) and text and "\0" not in text else None


FILE = Domain("a file's name", _text, "FILE")
ADDRESS = Domain("an address such as 'tcp://HOST:8786'", _text, "ADDRESS")
SWITCH = Domain("True or False", lambda value: _TRUTHS.get(str(value).lower()), None)
FINITE = real("a finite number", math.isfinite)
POSITIVE = real("a finite number above 0", lambda number: 0 < number < math.inf)
FRACTION = real("a number from 0 to 1", lambda number: 0 <= number <= 1)
SECONDS = real("a number of seconds, 0 or more", lambda number: number >= 0, "SECONDS")
