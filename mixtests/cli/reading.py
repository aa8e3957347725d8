"""The flags that say how a file is read, and the words that say how it was."""

import argparse
import sys
from dataclasses import fields
from pathlib import Path
from typing import Any

from mixtests.cli.common import list_of
from mixtests.data.files.choices import Choices
from mixtests.data.files.formats.recognition import FORMAT_NAMES
from mixtests.data.files.formats.separators import SEPARATORS
from mixtests.data.files.reading import Reading, read_durations
from mixtests.data.files.table import MAX_BYTES
from mixtests.report import code

_MOST_SHOWN = 12


def add_reading_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help=f"{FORMAT_NAMES}; - for standard input")
    reading = parser.add_argument_group("reading the file (a column is a name, or a position from 1)")
    reading.add_argument("--column", metavar="C", help="the durations, the end dates, or 'every cell'")
    reading.add_argument("--start", metavar="C", help="durations are --column minus this column")
    reading.add_argument("--gaps", action="store_true", help="durations are the gaps between the values of --column")
    reading.add_argument("--event", metavar="C", help="says which durations ended and which are censored")
    reading.add_argument(
        "--event-value",
        dest="event_values",
        type=list_of(str),
        metavar="V",
        help="the values that mean an observed end",
    )
    reading.add_argument(
        "--before", type=list_of(str), metavar="V", help="the values that mean: had ended by that time"
    )
    reading.add_argument("--where", action="append", metavar="C=V", help="use only those rows; it can be repeated")
    reading.add_argument("--group", metavar="C", help="also test within each group")
    reading.add_argument("--upper", metavar="C", help="each end lies between --column and this column")
    reading.add_argument("--entry", metavar="C|T", help="a column or a time: only units that outlasted it were seen")
    reading.add_argument(
        "--seen-by", metavar="C|T", help="a column, time or date: only units that had ended by then were seen"
    )
    reading.add_argument("--count", metavar="C", help="how many units each row stands for")
    reading.add_argument("--covariates", default=(), metavar="A,B", help="test for a mixture that these columns leave")
    reading.add_argument("--id", metavar="C", help="the unit, such as a machine or patient, that each row belongs to")
    reading.add_argument("--longer-than", type=float, metavar="D", help="test only what lasted longer than this")
    reading.add_argument("--as-of", metavar="DATE", help="rows with no end were still running on this date")
    reading.add_argument("--unit", metavar="C", help="each row's unit of time")
    reading.add_argument("--suspensions", metavar="C", help="a second list of times, of units still running")
    reading.add_argument("--follow-up", metavar="C", help="where --column is empty, the unit was still running at this")
    reading.add_argument("--running-count", metavar="C", help="how many more units were still running at each time")
    reading.add_argument(
        "--inspected", type=int, metavar="N", help="--count is of units found ended at each inspection, out of N"
    )
    reading.add_argument("--time-zone", metavar="ZONE", help="of times that state none, such as Europe/Berlin")
    for flag, meaning in (("--missing", "times"), ("--event-unknown", "event values")):
        reading.add_argument(flag, type=list_of(str), default=(), metavar="V", help=f"{meaning} that mean unknown")
    reading.add_argument("--unused", default=(), metavar="A,B", help="columns to neither use nor warn of")
    for flag, meaning in (
        ("--stack", "read blocks side by side, a triangle, or counts of survivors, as one sample"),
        ("--cumulative", "the counts are a running total, by upper bound"),
        ("--join", "the rows of each --id are periods or pieces of one spell"),
        ("--from-zero", "the first of the --gaps runs from time 0"),
    ):
        reading.add_argument(flag, action=argparse.BooleanOptionalAction, help=meaning)
    reading.add_argument(
        "--day-hours", type=float, metavar="H", help="the hours in the day of 1d 2h; below 24, 1w is 5d"
    )
    reading.add_argument("--keep-summaries", action="store_true", help="keep rows that equal a sum or mean of others")
    reading.add_argument("--sheet", help="a workbook's sheet, or one of the tables in a zip, R or JSON file")
    reading.add_argument("--encoding", metavar="NAME", help="of text that is not Unicode, such as cp1252 or mac_roman")
    reading.add_argument("--separator", help=", ".join(SEPARATORS))
    reading.add_argument("--header-row", type=int, metavar="N", help="0 for no header")
    reading.add_argument("--decimal", metavar="MARK", help="the decimal mark: . or ,")
    reading.add_argument("--day-first", action="store_const", const=True, help="the date order of 01/02/2024")
    reading.add_argument("--month-first", dest="day_first", action="store_const", const=False)
    reading.add_argument(
        "--skip-invalid", action="store_true", help="leave out and list invalid rows instead of stopping"
    )


def _table_options(options: argparse.Namespace) -> dict[str, Any]:
    return {name: getattr(options, name) for name in ("sheet", "separator", "header_row", "encoding")}


def read_file(options: argparse.Namespace) -> Reading:
    source = sys.stdin.buffer.read(MAX_BYTES + 1) if options.file == "-" else options.file
    choices = {choice.name: getattr(options, choice.name) for choice in fields(Choices)}
    return read_durations(source, **_table_options(options), **choices)


def loader_code(options: argparse.Namespace, reading: Reading) -> str:
    return code.loading(Path(options.file).name, reading, **_table_options(options))


def roles_in_words(reading: Reading) -> str:
    used = [f"{name} ({role})" for name, role in reading.roles.items() if role != "unused"]
    unused = [name for name, role in reading.roles.items() if role == "unused"]

    def listed(names: list[str]) -> str:
        return ", ".join(names[:_MOST_SHOWN]) + f" and {len(names) - _MOST_SHOWN:,} more" * (len(names) > _MOST_SHOWN)

    return f"Columns: {listed(used)}." + f" Unused: {listed(unused)}." * bool(unused)
