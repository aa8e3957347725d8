"""How a child process is started, so that it imports nothing from the working folder."""

import os
import sys
from pathlib import Path

# The package is loaded by its place, as the folder that holds it may well be the working folder.
_LOAD = """\
import importlib.util, sys
spec = importlib.util.spec_from_file_location({name!r}, {place!r})
sys.modules[{name!r}] = {name} = importlib.util.module_from_spec(spec)
spec.loader.exec_module({name})
{statement}"""


def python_command(package: Path, statement: str) -> list[str]:
    """Runs `statement`, in which the package in that folder is known by the folder's name."""
    code = _LOAD.format(name=package.name, place=str(package / "__init__.py"), statement=statement)
    return [sys.executable, "-P", "-c", code]


def environment() -> dict[str, str]:
    """With this process's search path, less the working folder, where anyone may have left a file."""
    folders = [Path(each).resolve() for each in sys.path]
    return os.environ | {"PYTHONPATH": os.pathsep.join(str(each) for each in folders if each != Path.cwd().resolve())}
