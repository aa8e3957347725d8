"""The flags that say how a file is read, and the words that say how it was."""

import argparse
import sys
from pathlib import Path
from typing import Any

from mixtests.cli.common import list_of
from mixtests.data.files import options as kinds
from mixtests.data.files.choices import DEFAULTS, OPTIONS, flag
from mixtests.data.files.formats.recognition import FORMAT_NAMES
from mixtests.data.files.reading import Reading, read_durations
from mixtests.data.files.table import MAX_BYTES
from mixtests.errors import InputError
from mixtests.report import code

_MOST_SHOWN = 12
_PARSED: dict[kinds.Kind, dict[str, Any]] = {
    kinds.VALUES: {"type": list_of(str)},
    kinds.TIME: {"type": float},
    kinds.HOURS: {"type": float},
    kinds.WHOLE: {"type": int},
    kinds.CONDITIONS: {"action": "append", "default": None},
}


def add_reading_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", nargs="?", metavar="FILE", help=f"{FORMAT_NAMES}; - for standard input")
    group = parser.add_argument_group("reading the file (a column C is a name, or a position from 1)")
    for name, each in OPTIONS.items():
        shared: dict[str, Any] = {"dest": name, "default": DEFAULTS[name], "help": each.help}
        if each.kind is kinds.SWITCH:
            group.add_argument(flag(name), action="store_true", **shared)
        elif each.opposite:
            group.add_argument(flag(name), action="store_const", const=True, **shared)
            group.add_argument(each.opposite, dest=name, action="store_const", const=False)
        elif each.kind is kinds.EITHER:
            group.add_argument(flag(name), action=argparse.BooleanOptionalAction, **shared)
        else:
            group.add_argument(flag(name), metavar=each.kind.metavar, **shared | _PARSED.get(each.kind, {}))


def given_options(options: argparse.Namespace) -> dict[str, Any]:
    """The keywords of `read_durations` whose flags were typed. No flag can give an option its default."""
    found = {name: getattr(options, name) for name in OPTIONS}
    return {name: value for name, value in found.items() if value is not None and value is not DEFAULTS[name]}


def source_of(options: argparse.Namespace) -> str | bytes | None:
    return sys.stdin.buffer.read(MAX_BYTES + 1) if options.file == "-" else options.file


def read_file(options: argparse.Namespace) -> Reading:
    if (source := source_of(options)) is None:
        raise InputError("Name the file to read, or - for standard input.")
    return read_durations(source, **given_options(options))


def loader_code(options: argparse.Namespace, reading: Reading) -> str:
    return code.loading(Path(options.file).name, reading)


def _listed(names: list[str]) -> str:
    shown, more = ", ".join(names[:_MOST_SHOWN]), len(names) - _MOST_SHOWN
    return f"{shown} and {more:,} more" if more > 0 else shown


def roles_in_words(reading: Reading) -> str:
    used = [f"{name} ({role})" for name, role in reading.roles.items() if role != "unused"]
    unused = [name for name, role in reading.roles.items() if role == "unused"]
    return f"Columns: {_listed(used)}." + (f" Unused: {_listed(unused)}." if unused else "")
