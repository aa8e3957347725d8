"""The data for `frames.js`: a picture drawn beforehand for every position of its controls."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from plotly.colors import hex_to_rgb

from mixtests.figures.live.power import Data
from mixtests.figures.style import GREY, Look


@dataclass(frozen=True)
class Control:
    """A "slider", a slider with "steps", or "radios". `options` maps what a link holds to what the reader sees."""

    key: str
    label: str
    options: Mapping[str, str]
    default: str
    kind: str = "slider"
    onward: Sequence[str] = ()  # With steps: the label of the button that goes on from each option.

    @property
    def described(self) -> Data:
        stops = {"stops": list(self.options), "names": list(self.options.values()), "onward": list(self.onward)}
        return {"key": self.key, "label": self.label, "kind": self.kind} | stops


class Frame(NamedTuple):
    lead: str
    says: str
    layers: Sequence[Sequence[Data]]  # For each panel.


def _short(values: ArrayLike) -> list[float]:
    return [float(f"{value:.4g}") for value in np.ravel(values)]


def _layer(kind: str, x: ArrayLike, y: ArrayLike, look: Look, name: str, **more: Any) -> Data:
    return {"kind": kind, "x": _short(x), "y": _short(y), "look": look._asdict(), "name": name} | more


def line(x: ArrayLike, y: ArrayLike, look: Look, name: str = "", halo: bool = False) -> Data:
    return _layer("line", x, y, look._replace(marker=""), name, halo=halo)


def area(x: ArrayLike, y: ArrayLike) -> Data:
    return _layer("area", x, y, Look(GREY, "solid", ""), "")


def dots(x: ArrayLike, y: ArrayLike, look: Look, name: str = "", size: float = 1, between: Sequence[str] = ()) -> Data:
    """`between` are the colours at heights 0 and 1."""
    ends = [hex_to_rgb(colour) for colour in between] or None
    return _layer("dots", x, y, look._replace(dash=""), name, size=size, between=ends)


def rule(axis: str, at: float, text: str = "", colour: str = GREY, dash: str = "dot") -> Data:
    return {"kind": "rule", "axis": axis, "at": float(at), "text": text, "look": Look(colour, dash, "")._asdict()}


def axis(title: str, low: float, high: float, **more: Any) -> Data:
    """`more` may be log, percent or ticks."""
    return {"title": title, "low": float(low), "high": float(high)} | more


def panel(title: str, across: Data, up: Data, *layers: Data, terrain: Data | None = None) -> Data:
    """`layers` are those that every frame shares."""
    return {"title": title, "across": across, "up": up, "layers": layers, "terrain": terrain}


def frames(
    title: str, about: str, controls: Sequence[Control], panels: Sequence[Data], draw: Callable[..., Frame]
) -> Data:
    """`draw` is called with an option of each control. `about` names the sample, for a saved figure."""
    drawn = {}
    for chosen in itertools.product(*(control.options for control in controls)):
        said = [f"{control.label}: {control.options[each]}" for control, each in zip(controls, chosen, strict=True)]
        drawn[",".join(chosen)] = draw(*chosen)._asdict() | {"about": "; ".join([about, *said])}
    return {"view": "frames", "title": title, "panels": panels, "frames": drawn}
