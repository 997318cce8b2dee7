"""Builds HTML and SVG in which a string is always text, unless it was built here."""

import html
import re

# Control characters, and halves of surrogate pairs, which no document may hold.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_VOID = {"meta", "img"}


class Markup(str):
    """Already escaped."""


def printable(text: object) -> str:
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], str(text))


def join(*children: object) -> Markup:
    """Lists are flattened, and None is left out."""
    return Markup("".join(map(_written, children)))


def tag(name: str, /, *children: object, **attributes: object) -> Markup:
    """An element. In an attribute's name "_" stands for "-"; `class_` gives the class."""
    pairs = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{_attribute(value)}"'
        for key, value in attributes.items()
        if value is not None
    )
    closing = "" if name in _VOID else f"</{name}>"
    return Markup(f"<{name}{pairs}>{join(*children)}{closing}")


def _written(child: object) -> str:
    if isinstance(child, list):
        return join(*child)
    if child is None or isinstance(child, Markup):
        return child or ""
    return html.escape(printable(child))


def _attribute(value: object) -> str:
    return f"{value:.1f}" if isinstance(value, float) else html.escape(printable(value))
