"""A step whose picture is drawn beforehand, so that it is the same on the dashboard and offline."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from mixtests.figures.live.frames import Control
from mixtests.figures.live.power import Data
from mixtests.teaching.steps import Words


class Framed(NamedTuple):
    words: Words
    controls: Sequence[Control]
    picture: Callable[[], Data]  # Its frames, by the options of `controls` in their order.

    @property
    def sliders(self) -> Data:
        return {"view": "sliders", "sliders": [control.described for control in self.controls]}

    @property
    def settings(self) -> list[str]:
        return [control.key for control in self.controls]
