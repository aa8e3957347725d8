"""The data for `sliders.js`, `atlas.js` and `power.js`."""

import base64
import zlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from typing import Any

from mixtests.figures.power import MAP_SHARES, RATIO_TITLE, SHARE_TITLE, SIZE_TITLE, map_title
from mixtests.figures.style import BLUE, GREY, ORANGE, Look, look
from mixtests.studies.atlas.lookup import ACCURACY, GRID, GRIDS, LOGIT_AXES, NODES, steps_of, table_of
from mixtests.studies.names import ENVELOPE, name_of

Data = dict[str, Any]
ALPHA_TITLE = "False-alarm rate (α)"
# The stops of the sliders.
SIZES = [10, 15, 20, 30, 40, 50, 75, 100, 150, 200, 300, 400, 500, 750, 1_000, 1_500, 2_000]
SIZES += [3_000, 5_000, 7_500, 10_000]
RATIOS = [1, 1.1, 1.2, 1.35, 1.5, 1.75, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 40, 50, 75, 100]
RATIOS += [200, 300]
SHARES = [hundredths / 100 for hundredths in range(1, 100)]
LEVELS = [0.001, 0.005, 0.01, 0.025, 0.05, 0.1, 0.2]
MAP_RATIOS = [1.25, 1.5, 2, 3, 5, 10, 20, 50, 100]
KINDS = {"two": "Two components", "three": "Three components"}
THREE_SHARES = {"epsilon1": "Share with mean 1/v (ε₁)", "epsilon2": "Share with mean 1 (ε₂)"}
_RIVALS = {"epsilon1": "epsilon2", "epsilon2": "epsilon1"}  # Each pushes the other down, to keep their sum within 1.
ORIGIN = f"From the stored atlas of simulated power, which is within {100 * ACCURACY:.0f} percentage points."
PRESETS = {"Upper": (0.1, 4.0), "Fifty-fifty": (0.5, 3.0), "Lower": (0.9, 15.0)}  # ε and v.


def series(name: str, style: Look) -> Data:
    return {"name": name, "look": style._asdict()}


def slider(key: str, label: str, stops: Sequence[float], hint: str | None = None) -> Data:
    return {"key": key, "label": label, "stops": list(stops), "help": hint, "rival": _RIVALS.get(key)}


@cache
def _packed(key: str, components: int) -> str:
    return base64.b64encode(zlib.compress(steps_of(table_of(key, components)).tobytes())).decode()


def _atlas(components: int, keys: Iterable[str]) -> Data:
    axes = GRIDS[components].items()
    grid = [{"name": name, "stops": stops.tolist(), "logit": name in LOGIT_AXES} for name, stops in axes]
    return {"grid": grid, "nodes": NODES[components], "packed": {key: _packed(key, components) for key in sorted(keys)}}


def tables(keys: Mapping[int, Iterable[str]]) -> Data:
    """`keys` are the tests, by the number of components."""
    return {"view": "atlas", "atlases": {components: _atlas(components, each) for components, each in keys.items()}}


def described(keys: Iterable[str], named: Callable[[str], str] = name_of) -> list[Data]:
    return [{"key": key, "bound": key == ENVELOPE, **series(named(key), look(key))} for key in keys]


def _picture(keys: Sequence[str], ranked: Sequence[str]) -> Data:
    return {
        "view": "power",
        "settings": {name: name for name in GRID},  # The key of the setting that gives each quantity.
        "fixed": {},  # The quantities that have no setting.
        "tests": described(keys),
        "ranked": described(ranked),
        "marked": bool(ranked),
        "density": {
            "single": series("One exponential", Look(BLUE, "dash", "")),
            "mixed": series("Mixture", Look(ORANGE, "solid", "")),
        },
    }


def curves(
    keys: Sequence[str], against: str, largest_ratio: float, marked: bool = True, named: Callable[[str], str] = name_of
) -> Data:
    """`marked` adds the current point, with the ranking and the density there."""
    title = {"v": RATIO_TITLE, "epsilon": SHARE_TITLE, "n": SIZE_TITLE}[against]
    low, high = GRID[against][0], largest_ratio if against == "v" else GRID[against][-1]
    axis = {"key": against, "title": title, "low": low, "high": high, "log": against != "epsilon"}
    return _picture(keys, keys if marked else []) | {"axis": axis, "tests": described(keys, named)}


def power_map(mode: str, keys: Sequence[str], ranked: Sequence[str], ratios: Sequence[float]) -> Data:
    """`keys` are the tests that the mode compares: for a shortfall, one test and the envelope."""
    cells = {
        "mode": mode,
        "shares": MAP_SHARES,
        "ratios": list(ratios),
        "titles": {"epsilon": SHARE_TITLE, "v": RATIO_TITLE, "map": map_title(mode, keys)},
        "colours": {"more": BLUE, "less": ORANGE, "none": GREY},
    }
    return _picture(keys, ranked) | {"map": cells}
