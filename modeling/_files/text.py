"""Turn the bytes of a user's file into text, however it was saved."""

import codecs
import contextlib
import locale
import re
import warnings
from pathlib import Path

from evominlp.translate import ModelError

# A model takes some tens of bytes of memory for each byte of its file.
MAXIMUM_FILE_BYTES = 100 * 2**20

# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
_ARCHIVES = (b"\x1f\x8b", b"PK\x03\x04", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd")


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as stream:
            content = stream.read(MAXIMUM_FILE_BYTES + 1)
    except FileNotFoundError:
        raise ModelError(f"{path}: there is no such file. Check the name and folder.") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise ModelError(f"{path}: the file cannot be read ({cause}).") from None
    if len(content) > MAXIMUM_FILE_BYTES:
        raise ModelError(
            f"{path}: the file is larger than the limit of {MAXIMUM_FILE_BYTES // 2**20} MB. "
            "Use a solver meant for models of that size."
        )
    return content


def read_text(path: Path) -> str:
    return decode(read_bytes(path), path)


def decode(content: bytes, path: Path, declared: str | None = None, *, warn: bool = True) -> str:
    """Return the text with "\\n" line ends and no byte-order mark.

    Args:
        declared: The encoding that the file itself names. A byte-order mark overrides it.
        warn: Whether a guessed code page deserves a warning; not if only comments can differ.
    """
    if content.startswith(_ARCHIVES):
        raise ModelError(f"{path}: this is a compressed file, not text. Unpack it first.")
    encoding = _marked_encoding(content) or declared
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        line = _unify_line_ends(content[: error.start].decode(encoding or "utf-8")).count("\n") + 1
        if encoding is not None:
            raise ModelError(
                f"{path}, line {line}: the file is marked as {encoding} but is not valid "
                f"{encoding} ({error.reason}). Save it again as UTF-8."
            ) from None
        text, guess = _decode_legacy(content)
        if warn and "\0" not in text:
            warnings.warn(
                f"{path}, line {line}: the file is not UTF-8, so it was read as {guess}. "
                "If names look wrong, save it as UTF-8.",
                stacklevel=2,
            )
    # DOS programs end a file with Ctrl-Z.
    text = _unify_line_ends(text.lstrip("\ufeff").rstrip("\x1a"))
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise ModelError(
            f"{path}, line {line}: a NUL byte shows that the file is binary or damaged. "
            "Save it again as UTF-8 text."
        )
    return text


def _unify_line_ends(text: str) -> str:
    # CR CR LF is what CRLF becomes when Windows converts it a second time.
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero half of each ASCII character.
    even, odd = content[0:400:2], content[1:400:2]
    if odd.count(0) > len(odd) / 2 and even.count(0) < len(even) / 10:
        return "utf-16-le"
    if even.count(0) > len(even) / 2 and odd.count(0) < len(odd) / 10:
        return "utf-16-be"
    return None


def _decode_legacy(content: bytes) -> tuple[str, str]:
    """Try this computer's own code page, then the commonest."""
    own = locale.getencoding()
    # A file edited on two systems can be UTF-8 but for a few bytes, and must keep the rest.
    mixed = content.decode("utf-8", "surrogateescape")
    strays = len(re.findall("[\udc80-\udcff]", mixed))
    if len(re.findall("[^\0-\x7f]", mixed)) < 2 * strays:
        with contextlib.suppress(UnicodeDecodeError, LookupError):
            return content.decode(own), own
    western = {
        0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte)
        for byte in range(128, 256)
    }
    return mixed.translate(western), "cp1252"
