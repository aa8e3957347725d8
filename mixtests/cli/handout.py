"""Write the power explorer and the lessons on the EM as one HTML file that works offline."""

import argparse
from pathlib import Path

from mixtests.cli.common import check_writable, write_file
from mixtests.report.handout import handout


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--output", "-o", type=Path, default=Path("mixtests.html"), metavar="FILE", help="default: %(default)s"
    )


def run(options: argparse.Namespace) -> None:
    check_writable(options.output)
    write_file(options.output, contents := handout().encode())
    print(f"Wrote {options.output}, {len(contents) / 1e6:.1f} MB. It opens in any browser, with no network.")
