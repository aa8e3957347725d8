"""From a text file's bytes, in any encoding, to clean UTF-8."""

import codecs
import re
from typing import NamedTuple

import charset_normalizer

from mixtests.data.files.choices import flags
from mixtests.data.files.table import listed_rows
from mixtests.data.files.vocabulary import is_value
from mixtests.errors import InputError

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
]
_PLAINER = {"\ufeff": "", "\u200b": "", "\u00a0": " ", "\u202f": " ", "\u2009": " "}
_PLAINER |= {"\r\r\n": "\n", "\r\n": "\n", "\r": "\n"}
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1e]")
_SIGN_BY_A_DIGIT = re.compile(rb"[\x80-\xff](?:(?= ?\d)|(?<=\d.)|(?<=\d .))")
_CELL_EDGE = re.compile(rb'[,;|\t\r\n"]')
_UNREADABLE = "\ufffd".encode()
_PIECE, _MOST_SIGNS = 2**22, 200


class Text(NamedTuple):
    utf8: bytes
    notes: list[str]
    warnings: list[str]


def _recoded(data: bytes, encoding: str, errors: str = "strict") -> bytes:
    """A piece at a time, as one wide character makes Python take four bytes for every other."""
    pieces = (data[start : start + _PIECE] for start in range(0, len(data), _PIECE))
    return b"".join(text.encode() for text in codecs.iterdecode(pieces, encoding, errors))


def _mostly_utf8(data: bytes) -> bool:
    """In a legacy code page, few runs of bytes happen to be valid UTF-8."""
    text = _recoded(data, "utf-8", "replace")
    stray = text.count(_UNREADABLE)
    return len(text) - len(text.translate(None, bytes(range(0xC2, 0x100)))) >= 2 * stray


def _cells_with_signs(data: bytes) -> list[bytes]:
    """Cells in which a byte outside ASCII stands by a digit, so that the encoding may decide a value."""
    found = []
    for sign, _ in zip(_SIGN_BY_A_DIGIT.finditer(data), range(_MOST_SIGNS), strict=False):
        before, after = data[max(sign.start() - 30, 0) : sign.start()], data[sign.start() : sign.start() + 30]
        cell = _CELL_EDGE.split(before)[-1] + _CELL_EDGE.split(after)[0]
        found += [cell.strip(), *(part for part in cell.split() if part != cell and not part.isascii())]
    return found


def _guessed(data: bytes) -> tuple[str, str]:
    """The likeliest legacy encoding, and a value that depends on it, if any does."""
    # A few accents among digits are too little to detect from, and Western European is the usual case.
    match = charset_normalizer.from_bytes(data[:100_000]).best() if re.search(rb"[\x80-\xff]{3}", data) else None
    first = match.encoding if match and not match.encoding.startswith(("utf_16", "utf_32")) else "cp1252"
    cells = _cells_with_signs(data)
    values = {
        encoding: [text for cell in cells if is_value(text := cell.decode(encoding, "replace"))]
        for encoding in (first, "cp1252", "mac_roman", "cp437")
    }
    best = max(values, key=lambda encoding: len(values[encoding]))
    return best, next(iter(values[best]), "")


def guessed_as(encoding: str) -> str:
    return f"The file is not Unicode and was read as {encoding}. If it looks wrong, set another {flags('encoding')}."


def _decoded(data: bytes, chosen: str | None) -> Text:
    encoding = chosen or next((name for mark, name in _MARKS if data.startswith(mark)), None)
    head = data[:2000].rstrip(b"\x00")
    if encoding is None and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return Text(_recoded(data, encoding or "utf-8"), [], [])
    except UnicodeError:
        encoding = encoding or ("utf-8" if _mostly_utf8(data) else None)
    if encoding is None:
        guess, value = _guessed(data)
        said, text = guessed_as(guess), _recoded(data, guess, "replace")
        return Text(text, [], [f"{said} This one gives values such as {value}."]) if value else Text(text, [said], [])
    text = _recoded(data, encoding, "replace")
    row = text.count(b"\n", 0, text.find(_UNREADABLE)) + 1
    return Text(
        text,
        [],
        [
            f"The file is read as {encoding}, but {text.count(_UNREADABLE):,} of its characters, the first in "
            f"{listed_rows([row])}, cannot be. Each stands as \ufffd. If many do, set the encoding {flags('encoding')}."
        ],
    )


def _unknown(encoding: str | None) -> InputError:
    return InputError(
        f"The file cannot be read in the encoding {encoding!r}. Give one such as utf-8, cp1252 or mac_roman."
    )


def check_encoding(encoding: str | None) -> None:
    try:
        "a".encode(encoding or "utf-8")  # Python also has codecs that are not for text.
    except (LookupError, ValueError):
        raise _unknown(encoding) from None


def as_utf8(data: bytes, encoding: str | None = None) -> Text:
    """The text with plain blanks and line ends."""
    try:
        text, notes, warnings = _decoded(data, encoding)
    except (LookupError, ValueError):
        raise _unknown(encoding) from None
    text = text.rstrip(b"\x00\x1a")
    if len(_CONTROL.findall(text, 0, 5000)) > 1:
        raise InputError("The file is not text, but a binary file of an unknown kind. Save the table as CSV.")
    if (at := text.find(b"\x00")) >= 0:
        row = text.count(b"\n", 0, at) + 1
        raise InputError(f"Row {row} holds a zero byte, so the file is damaged or not text. Save the table as CSV.")
    for odd, plain in _PLAINER.items():
        text = text.replace(odd.encode(), plain.encode())
    return Text(text, notes, warnings)
