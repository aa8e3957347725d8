"""The `mixtests` command."""

import argparse
import os
import sys
from collections.abc import Sequence

from mixtests.cli import app, atlas, exercises, handout, power, reproduce, test
from mixtests.errors import InputError
from mixtests.version import __version__


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="mixtests", description="Do these durations come from one population, or from a hidden mixture?"
    )
    parser.add_argument("--version", action="version", version=f"mixtests {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    modules = {
        "app": app,
        "test": test,
        "power": power,
        "reproduce": reproduce,
        "handout": handout,
        "exercises": exercises,
        "atlas": atlas,
    }
    for name, module in modules.items():
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__)
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    options = parser.parse_args(arguments)
    if hasattr(sys.stdout, "reconfigure"):  # A console without Greek letters should still get its answer.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        options.run(options)
        sys.stdout.flush()
    except InputError as error:
        print(f"mixtests: {error}", file=sys.stderr)
        return 2
    except BrokenPipeError:  # The reader, such as `head`, has had enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt:
        print("mixtests: interrupted.", file=sys.stderr)
        if arguments is None:  # The program's own end, which would otherwise wait for a thread that is compiling.
            sys.stdout.flush()
            os._exit(130)
        return 130
    return 0
