"""Do these durations come from one population, or from a hidden mixture?"""

import importlib
from pathlib import Path
from typing import TYPE_CHECKING

# The public names are loaded when the first is used, so that help and child processes start at once.
if TYPE_CHECKING:
    from mixtests.interface import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        if Path(__file__).parent.joinpath(f"{name}.py").is_file():  # As in `from mixtests import words`.
            return importlib.import_module(f"mixtests.{name}")
        interface = importlib.import_module("mixtests.interface")
        globals().update({each: getattr(interface, each) for each in interface.__all__}, __all__=interface.__all__)
        if name not in globals():
            raise AttributeError(f"module 'mixtests' has no attribute {name!r}")
        return globals()[name]

    def __dir__() -> list[str]:
        __getattr__("__all__")
        return sorted(globals())
