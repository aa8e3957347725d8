"""The `mixtests` command. Only the command that is asked for is imported, so help comes at once."""

import argparse
import ast
import codecs
import errno
import gc
import importlib
import io
import os
import shutil
import sys
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from pathlib import Path

from mixtests import processes, waiting
from mixtests.version import __version__

COMMANDS = ("app", "test", "power", "reproduce", "handout", "exercises", "atlas")
_LOADING = "loading its libraries"


def _purpose(command: str) -> str | None:
    return ast.get_docstring(ast.parse(Path(__file__).with_name(f"{command}.py").read_bytes()))


def _parsed(arguments: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="mixtests", description="Do these durations come from one population, or from a hidden mixture?"
    )
    parser.add_argument("--version", action="version", version=f"mixtests {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name in COMMANDS:
        command = commands.add_parser(name, help=(purpose := _purpose(name)), description=purpose)
        if name in arguments[:1]:
            with waiting.doing(_LOADING):
                module = importlib.import_module(f"mixtests.cli.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser.parse_args(arguments)


def _speak_unicode() -> None:
    """Windows gives a file or a pipe a code page without α, so they get UTF-8. PYTHONIOENCODING overrules that."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            kept = stream.isatty() or "PYTHONIOENCODING" in os.environ or codecs.lookup(stream.encoding).name == "utf-8"
            stream.reconfigure(encoding=None if kept else "utf-8", errors="backslashreplace")


def _announce(activity: str) -> None:
    with suppress(OSError):
        if sys.stderr.isatty():  # Over any progress bar, which then draws itself on the next line.
            print(f"\rmixtests is {activity}…".ljust(shutil.get_terminal_size().columns), file=sys.stderr)
        elif activity != _LOADING:  # A log has no use for that.
            print(f"mixtests is {activity}…", file=sys.stderr, flush=True)


def _set_up_the_process(arguments: Sequence[str], ending: ExitStack) -> None:
    # Imports and the compiler make millions of objects that stay, which the collector would go through time and again.
    gc.set_threshold(100_000)
    # The matrices are small. Between them, the library's idle threads would spin on the cores that simulate.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if "app" not in arguments[:1] and "--quiet" not in arguments:
        ending.enter_context(waiting.announced(_announce))
    if arguments[:1] in (["test"], ["app"]) and not {"-h", "--help"} & set(arguments):
        with waiting.doing(_LOADING):
            from mixtests.kernels.ahead import compile_ahead
        # The dashboard's own core has little to do until its first visitor comes.
        compile_ahead(2 * (processes.cores() > 1) if arguments[0] == "app" else processes.cores() - 1)


def _is_closed_pipe(error: OSError) -> bool:
    """Windows calls it an invalid argument, which for a file would come with the file's name."""
    return isinstance(error, BrokenPipeError) or (
        os.name == "nt" and error.errno == errno.EINVAL and not error.filename
    )


def _run(arguments: Sequence[str], own_process: bool) -> int:
    with ExitStack() as ending:
        try:
            if own_process:
                _set_up_the_process(arguments, ending)
            options = _parsed(arguments)
            options.run(options)
        except ValueError as error:
            from mixtests.errors import InputError

            if not isinstance(error, InputError):
                raise
            print(f"mixtests: {error}", file=sys.stderr)
            return 2
        finally:
            sys.stdout.flush()
    return 0


def main(arguments: Sequence[str] | None = None) -> int:
    try:
        _speak_unicode()
        return _run(sys.argv[1:] if arguments is None else arguments, arguments is None)
    except OSError as error:
        if not _is_closed_pipe(error):
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # The reader, such as `head`, has had enough.
        return 141
    except KeyboardInterrupt:
        print("mixtests: interrupted.", file=sys.stderr)
        if arguments is None:  # The program's own end, which would otherwise wait for a thread that is compiling.
            os._exit(130)
        return 130
