"""Logs whose lines name their own values, as in time=36.1 ms or level=info took="2 s"."""

import re
from collections import Counter
from collections.abc import Iterable

import pandas as pd

from mixtests.data.files.table import Table, check_size
from mixtests.data.files.vocabulary import DATE, UNIT_WORD, is_value

# Windows' ping writes its shortest times as time<1ms.
_PAIR = re.compile(
    r"(?<![^\s,;|(\[{])([^\W\d][\w.-]{0,60})(?:=|(?=[<>]\d))"
    rf'("[^"\n]*"|(?:[^\s,;|)\]}}]|,(?=\d))*(?:(?<=\d) {UNIT_WORD}(?![^\s,;|)\]}}]))?)'
)
_STAMP = re.compile(rf"\[?({DATE})(?![\w:])", re.IGNORECASE)


def holds_pairs(lines: list[str]) -> bool:
    """Whether most lines give a value under one key. A table with a column of such notes is none."""
    if 2 * sum("=" in line for line in lines) <= len(lines):
        return False
    pairs = [dict(_PAIR.findall(line)) for line in lines]
    keys = Counter(key for found in pairs for key, value in found.items() if is_value(value.strip('"')))
    for mark in ("\t", ",", ";", "|", None):
        widths = Counter(len(line.split(mark)) for line in lines)
        if not pairs[0] and (width := len(lines[0].split(mark))) > 1 and widths[width] > 0.9 * len(lines):
            return False
    return 2 * max(keys.values(), default=0) > len(lines) > 2


def read_pairs(lines: Iterable[str]) -> Table:
    """A column a key, and one for a time stamp that opens the line."""
    records, skipped, keys = dict[int, dict[str, str]](), {}, set[str]()
    for number, line in enumerate(lines, start=1):
        if found := {key: value.strip('"') for key, value in _PAIR.findall(line)}:
            stamp = _STAMP.match(line)
            records[number] = ({"logged": stamp[1]} if stamp else {}) | found
            keys.update(found)
            check_size(len(records), len(keys))
        elif records and line.strip():
            skipped[number] = "no key=value on the line"
    frame = pd.DataFrame(records.values(), list(records), dtype="str").fillna("")
    return Table(frame, skipped=skipped, notes=["Each key=value on a line is read as a cell of the column key."])
