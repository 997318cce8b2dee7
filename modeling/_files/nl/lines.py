"""A cursor over the lines of a .nl file, whose errors say where they are."""

import math
from pathlib import Path

from evominlp.translate import ModelError

_REWRITE = "Write the file again from the program that made it."


class Lines:
    def __init__(self, text: str, path: Path) -> None:
        self.path = path
        self._lines = text.removesuffix("\n").split("\n")
        self.number = 0  # of the line last read, counted from 1

    def __len__(self) -> int:
        return len(self._lines)

    def error(self, cause: str, remedy: str = _REWRITE, line: int | None = None) -> ModelError:
        return ModelError(f"{self.path}, line {line or max(self.number, 1)}: {cause}. {remedy}")

    def unexpected(self, expected: str) -> ModelError:
        found = self._lines[self.number - 1].strip()
        shown = found if len(found) <= 40 else found[:40] + "..."
        last = ", so the file looks truncated" if self.number == len(self) else ""
        return self.error(f"expected {expected} but found {shown!r}{last}")

    def truncated(self, missing: str) -> ModelError:
        return self.error(f"the file ends without {missing}, so it is truncated or incomplete")

    def next_or_none(self) -> str | None:
        """The next line that holds more than a comment, without its comment."""
        while self.number < len(self._lines):
            line = self._lines[self.number].partition("#")[0].strip()
            self.number += 1
            if line:
                return line
        return None

    def next(self, expected: str) -> str:
        line = self.next_or_none()
        if line is None:
            raise self.truncated(expected)
        return line

    def comment(self) -> str:
        """The comment on the line last read."""
        return self._lines[self.number - 1].partition("#")[2].strip()

    def string(self) -> str:
        """The line last read, as "h", a length, a colon and that many characters."""
        length, _, text = self._lines[self.number - 1].lstrip()[1:].partition(":")
        count = self.count(length, "the length of a string")
        if len(text) < count:
            raise self.unexpected(f"a string of {count} characters")
        return text[:count]

    def fields(self, text: str, count: int, expected: str) -> list[str]:
        fields = text.split()
        if len(fields) != count:
            raise self.unexpected(expected)
        return fields

    def count(self, text: str, expected: str) -> int:
        """A whole number that is not negative."""
        if not (text.isascii() and text.isdigit() and len(text) < 19):
            raise self.unexpected(expected)
        return int(text)

    def index(self, text: str, size: int, kind: str) -> int:
        index = self.count(text, f"the number of a {kind}")
        if index >= size:
            raise self.error(f"there is no {kind} {index}: the header declares {size}")
        return index

    def real(self, text: str, *, finite: bool = True) -> float:
        try:
            number = float(text)
        except ValueError:
            raise self.unexpected("a number") from None
        if "_" in text:  # float() would drop it
            raise self.unexpected("a number")
        if math.isnan(number) or (finite and math.isinf(number)):
            raise self.error(
                f"{text[:40]!r} is not a finite number", "Correct the data of the model."
            )
        return number

    def pairs(self, count: str, size: int, kind: str) -> list[tuple[int, float]]:
        """Read `count` lines, each the number of one of `size` things and a value."""
        expected = f"the number of a {kind} and a value"
        pairs = []
        for _ in range(self.count(count, "a count of entries")):
            index, number = self.fields(self.next(expected), 2, expected)
            pairs.append((self.index(index, size, kind), self.real(number)))
        return pairs
