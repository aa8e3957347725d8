"""Test the durations in a file."""

import argparse
import json
import sys
from functools import partial
from pathlib import Path
from typing import Any

from mixtests import waiting
from mixtests.analysis.analysis import Analysis, analyse, open_analysis
from mixtests.analysis.settings import PAPER_NAMES
from mixtests.analysis.sources import File
from mixtests.cli.common import list_of, write_table
from mixtests.cli.reading import add_reading_arguments, given_options, source_of
from mixtests.errors import InputError
from mixtests.models.baselines import SPELLINGS
from mixtests.models.rounding import RULES
from mixtests.output import check_writable, write_file
from mixtests.report.html import report


class _Setting(argparse.Action):
    """Notes that it was typed: only then does it override a saved analysis."""

    def __call__(self, parser: object, options: argparse.Namespace, value: Any, flag: object = None) -> None:
        options.typed = options.typed | {self.dest: self.const if self.nargs == 0 else value}


def _resolution(text: str) -> str | float:
    return text if text == "auto" else float(text)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_reading_arguments(parser)
    parser.set_defaults(typed={})

    def group(title: str) -> Any:
        return partial(parser.add_argument_group(title).add_argument, action=_Setting)

    switch = {"nargs": 0, "default": False}
    add = group("testing")
    add("--tests", type=list_of(str), metavar="KEYS", help="such as ds,ad; default: omnibus,ad-ds, and all with --full")
    add("--alpha", type=float, default=0.05)
    add("--replications", type=int, metavar="B", help="default: 9999, fewer for large samples")
    add("--seed", type=int, default=0)
    add("--baseline", default="exponential", help=SPELLINGS)
    add("--resolution", type=_resolution, default="auto", metavar="STEP", help="the rounding step; 0 for exact data")
    add("--rounding", choices=["auto", *RULES], default="auto")
    add("--among", type=list_of(str), metavar="LAWS", help="the laws that a group is known to follow")
    add("--t-star", **switch, const=True, help="add Mosler & Haferkamp's corrected statistics")
    add("--no-explain", **switch, const=False, dest="explain", help="give the verdict without the conclusion")
    add("--running-from", type=float, metavar="TIME", help="a time-out: ends from there on had not ended")
    add("--each", metavar="C", help="a conclusion for each series in this column")
    add("--series", metavar="VALUE", help="open that one of --each")
    add = group("numbers, with bounds that allow for the choice of model")
    add("--quantiles", type=list_of(float), metavar="SHARES", help="default: 0.1,0.5,0.9,0.99")
    add("--survival-at", type=list_of(float), metavar="TIMES", help="with the mean up to each time")
    add("--age", type=float, default=0.0, help="ask those of the units that have reached this age")
    add("--at", default="", metavar="NAME=VALUE,…", help="ask at these covariates")
    add("--mission", type=float, metavar="TIME", help="find the best burn-in for a mission this long")
    add("--horizon", type=float, metavar="TIME", help="count the ends to come within this time")
    add("--model", help="take them from this model instead, such as weibull or 'Groups(weibull, never)'")
    add("--paper", choices=PAPER_NAMES, help="of the report's probability plot; default: the one that suits the fit")
    output = parser.add_argument_group("output, and saved analyses")
    output.add_argument("--full", action="store_true", help="print every section and every test")
    output.add_argument("--json", action="store_true", help="print one JSON object")
    output.add_argument("--report", type=Path, metavar="FILE", help="write a self-contained HTML report")
    output.add_argument("--csv", type=Path, metavar="FILE", help="write the table of tests, or of --each series")
    output.add_argument("--save", type=Path, metavar="SAVED", help="write the analysis, with a digest of the data")
    output.add_argument("--with-data", action="store_true", help="put the data themselves into the saved analysis")
    output.add_argument(
        "--settings", type=Path, metavar="SAVED", help="run a saved analysis, on FILE if given; flags override it"
    )


def _analysis(options: argparse.Namespace) -> Analysis:
    source, given = source_of(options), given_options(options) | options.typed
    data = File("-", source) if isinstance(source, bytes) else source
    # In a log or a pipe, only a run over many series is long enough to need a bar.
    progress = sys.stderr.isatty() or "each" in given
    if options.settings:
        return open_analysis(options.settings, data, progress=progress, **given)
    if data is None:
        raise InputError("Name the file to read, - for standard input, or a saved analysis with --settings.")
    return analyse(data, progress=progress, **given)


@waiting.doing("working out the bounds and tables")
def run(options: argparse.Namespace) -> None:
    if options.with_data and not options.save:
        raise InputError("--with-data goes with --save.")
    outputs = [path for path in (options.report, options.csv, options.save) if path]
    for path in outputs:
        check_writable(path)
    if len({path.resolve() for path in outputs}) < len(outputs):
        raise InputError("--report, --csv and --save each need a file of their own.")
    analysis = _analysis(options)
    inputs = {"data": getattr(analysis.source, "path", None), "saved analysis": options.settings}
    for path in outputs:
        for what, used in inputs.items():
            if used and path.resolve() == used.resolve() and (path, what) != (options.save, "saved analysis"):
                raise InputError(f"Writing {path} would overwrite the {what}. Choose another name.")
    shown = (
        json.dumps(analysis.to_dict(), allow_nan=False, indent=2) if options.json else analysis.to_text(options.full)
    )
    if options.save:
        analysis.save(options.save, options.with_data)
    if options.report:
        write_file(options.report, report(analysis, analysis.title).encode(errors="replace"))
    if options.csv:
        write_table(options.csv, analysis.to_frame())
    print(shown)
