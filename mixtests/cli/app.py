"""Open the dashboard."""

import argparse
from pathlib import Path

from mixtests.errors import whole_number


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, help="default: 8501, or the next free one")
    parser.add_argument("--address", default="localhost", help="where to listen; 0.0.0.0 lets other computers in")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")


def main_script() -> Path:
    """A wheel carries the pages inside the package; a checkout has them beside it."""
    package = Path(__file__).parents[1]
    packed = package / "site" / "app.py"
    return packed if packed.exists() else package.parent / "app.py"


def run(options: argparse.Namespace) -> None:
    from streamlit.web import cli

    flags = ["--server.address", options.address]
    if options.port is not None:
        flags += ["--server.port", str(whole_number("--port", options.port, 1, 65_535))]
    if options.no_browser:
        flags += ["--server.headless", "true"]
    cli.main(["run", str(main_script()), *flags], prog_name="streamlit", standalone_mode=False)
