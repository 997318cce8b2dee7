"""A binary .nl file as the lines of the text one, so that one reader judges both."""

import struct
from collections.abc import Iterator
from pathlib import Path

from evominlp._files.nl import operators
from evominlp._files.nl.header import Header, read_header
from evominlp._files.nl.lines import Lines
from evominlp.translate import ModelError

_HEADER_LINES, _ARITHMETIC_LINE = 10, 5
_ORDERS = {"0": "=", "1": "<", "2": ">"}
_BOUNDS = {"0": "dd", "1": "d", "2": "d", "3": "", "4": "d", "5": "ii"}
_NUMBERS = {"n": "d", "s": "h", "l": "i", "v": "i"}
_HEADS = {"C": "i", "O": "ii", "V": "iii", "J": "ii", "G": "ii", "x": "i", "d": "i", "k": "i"}
_HEADS |= {"S": "ii", "F": "iii", "r": "", "b": ""}


class _BinaryLines(Lines):
    """Its errors give offsets."""

    def __init__(self, lines: list[str], offsets: list[int], path: Path) -> None:
        super().__init__("\n".join(lines), path)
        self._offsets = offsets

    def error(
        self, cause: str, remedy: str = "Write it again.", line: int | None = None
    ) -> ModelError:
        offset = self._offsets[min(line or max(self.number, 1), len(self._offsets)) - 1]
        return ModelError(f"{self.path}, offset {offset}: {cause}. {remedy}")


def binary_lines(content: bytes, path: Path) -> Lines:
    *head, body = content.split(b"\n", _HEADER_LINES)
    lines = [line.decode("latin-1").rstrip("\r") for line in head]
    if len(lines) < _HEADER_LINES:
        raise ModelError(
            f"{path}, offset {len(content)}: the file ends in its header. Write it again."
        )
    short_codes, lines[0] = lines[0][0] == "z", "g" + lines[0][1:]
    # No part of a model takes less than a byte, so the file's size bounds what is allocated.
    header = read_header(Lines("\n".join(lines), path), len(content))
    arithmetic = [*lines[_ARITHMETIC_LINE].partition("#")[0].split(), "0"][2]
    if arithmetic not in _ORDERS:
        raise ModelError(f"{path}, line 6: its numbers are not IEEE ones. Write it as text.")
    offsets = [sum(len(line) + 1 for line in head[:k]) for k in range(_HEADER_LINES)]
    decoder = _Decoder(content, len(content) - len(body), _ORDERS[arithmetic], path, short_codes)
    start = decoder.offset
    for line in decoder.segments(header):
        lines.append(line)
        offsets.append(start)
        start = decoder.offset
    return _BinaryLines(lines, offsets, path)


class _Decoder:
    """Every line uses up a byte at least, so no count in the file can make it hang."""

    def __init__(self, content: bytes, offset: int, order: str, path: Path, short: bool) -> None:
        self._content, self.offset, self._order, self._path = content, offset, order, path
        self._code = "h" if short else "i"

    def segments(self, header: Header) -> Iterator[str]:
        while self.offset < len(self._content):
            if (letter := self._letter()) not in _HEADS:
                raise self._error(f"expected the start of a segment but found {letter!r}", 1)
            fields = self._take(_HEADS[letter])
            name = [self._string().replace(" ", "_")] if letter in "SF" else []
            yield letter + _written(*fields, *name)
            if letter in "rb":
                yield from self._bounds(header.constraints if letter == "r" else header.variables)
            elif letter in "VJGxdkS":
                entry = (
                    "i" if letter == "k" else "ii" if letter == "S" and not fields[0] & 4 else "id"
                )
                yield from (_written(*self._take(entry)) for _ in range(fields[len(fields) > 1]))
            if letter in "COV":
                yield from self._expression()

    def _bounds(self, count: int) -> Iterator[str]:
        for _ in range(count):
            if (kind := self._letter()) not in _BOUNDS:
                raise self._error(f"expected the kind of a bound but found {kind!r}", 1)
            yield _written(kind, *self._take(_BOUNDS[kind]))

    def _expression(self) -> Iterator[str]:
        wanted = 1
        while wanted > 0:
            letter, wanted = self._letter(), wanted - 1
            if letter in _NUMBERS:
                yield letter + _written(*self._take(_NUMBERS[letter]))
            elif letter == "h":
                text = self._string()
                yield f"h{len(text)}:{text}"
            elif letter == "f":
                index, count = self._take("ii")
                wanted += count
                yield f"f{index} {count}"
            elif letter == "o":
                [code] = self._take(self._code)
                yield f"o{code}"
                if code not in operators.OPERATORS and code != operators.PIECEWISE_LINEAR:
                    name = operators.UNSUPPORTED.get(code, "unknown")
                    raise self._error(f"the operator o{code} ({name}) is not supported", 4)
                if (count := getattr(operators.OPERATORS.get(code), "arity", None)) is None:
                    [count] = self._take("i")
                    yield str(count)
                wanted += count * (2 if code == operators.PIECEWISE_LINEAR else 1)
            else:
                raise self._error(f"expected a part of an expression but found {letter!r}", 1)

    def _take(self, layout: str) -> tuple:
        try:
            fields = struct.unpack_from(self._order + layout, self._content, self.offset)
        except struct.error:
            raise self._error("the file ends too soon, so it is truncated") from None
        self.offset += struct.calcsize(self._order + layout)
        return fields

    def _letter(self) -> str:
        return chr(self._take("B")[0])

    def _string(self) -> str:
        [length] = self._take("i")
        if length < 0:
            raise self._error("a string has a negative length", 4)
        return self._take(f"{length}s")[0].decode(errors="replace").replace("\n", " ")

    def _error(self, cause: str, back: int = 0) -> ModelError:
        return ModelError(f"{self._path}, offset {self.offset - back}: {cause}. Write it again.")


def _written(*fields: object) -> str:
    return " ".join(map(str, fields))
