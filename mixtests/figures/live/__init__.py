"""What runs in the browser: pictures that follow a held control, the data that they draw, and saving any figure."""

import re
from functools import cache
from pathlib import Path

_FOLDER = Path(__file__).parent
_IMPORT = re.compile(r'^import .* from "\./(\w+)\.js";\n', re.MULTILINE)


def _sources(name: str) -> dict[str, str]:
    source = (_FOLDER / f"{name}.js").read_text(encoding="utf-8")
    needed = {key: text for each in _IMPORT.findall(source) for key, text in _sources(each).items()}
    return needed | {name: _IMPORT.sub("", source)}


@cache
def script(name: str) -> str:
    """A module after all that it imports, since a component or a single file has no address to import from."""
    return "\n".join(_sources(name).values())


@cache
def stylesheet() -> str:
    return (_FOLDER / "live.css").read_text(encoding="utf-8")
