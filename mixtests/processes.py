"""How a child process is started, so that it imports nothing from the working folder."""

import os
import sys
from pathlib import Path

# The package is loaded by its place, as the folder that holds it may well be the working folder.
_FIND = f"""\
import importlib.util, sys
spec = importlib.util.spec_from_file_location("mixtests", {str(Path(__file__).with_name("__init__.py"))!r})
sys.modules["mixtests"] = mixtests = importlib.util.module_from_spec(spec)
spec.loader.exec_module(mixtests)
"""


def python_command(statement: str) -> list[str]:
    return [sys.executable, "-P", "-c", _FIND + statement]


def cores() -> int:
    """How many this process may use. MIXTESTS_THREADS overrules the machine."""
    if (setting := os.environ.get("MIXTESTS_THREADS", "")).isdecimal():
        return max(int(setting), 1)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def environment() -> dict[str, str]:
    """With this process's search path, less the working folder, where anyone may have left a file."""
    folders = [Path(each).resolve() for each in sys.path]
    return os.environ | {"PYTHONPATH": os.pathsep.join(str(each) for each in folders if each != Path.cwd().resolve())}
