"""The flags that say how a file is read, and the words that say how it was."""

import argparse
import sys
from typing import Any

from mixtests.cli.common import list_of
from mixtests.data.files import options as kinds
from mixtests.data.files.choices import DEFAULTS, OPTIONS, flag
from mixtests.data.files.formats.recognition import FORMAT_NAMES
from mixtests.data.files.table import MAX_BYTES

_PARSED: dict[kinds.Kind, dict[str, Any]] = {
    kinds.VALUES: {"type": list_of(str)},
    kinds.LEVELS: {"type": list_of(str)},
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
