"""Probability paper: axes on which one law is a straight line."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from mixtests.arrays import Floats
from mixtests.figures.style import GREY, axis, faint

_TAIL = 10.0 ** np.arange(-6, -1)
# In the order in which they are given a place, while there is room for their labels.
_PERCENTS = (0.1, 0.5, 0.9, *_TAIL[::-1], 0.99, 0.999, 0.05, 0.2, 0.3, 0.7, 0.02, 0.95, 0.8, 0.4, 0.6, 0.03, 0.9999)
_SHARES = (*_PERCENTS, *(5 * _TAIL[:-1]), *(2 * _TAIL[:-1]), 0.15, 0.98)
_FINE = np.concatenate([np.outer(_TAIL, np.arange(1, 10)).ravel(), np.arange(1, 10) / 10, [0.95, 0.99, 0.999]])
_LABEL = 26  # Pixels of a figure's height that each one needs.
FRAME: dict[str, Any] = {
    "showline": True,
    "mirror": True,
    "linecolor": GREY,
    "ticks": "outside",
    "tickcolor": GREY,
    "showgrid": True,
}
GRID, FINE_GRID = faint(GREY, 0.38), faint(GREY, 0.14)


class Paper(NamedTuple):
    name: str
    scale: Callable[[Floats], Floats]  # From the share ended to the height.
    log_time: bool

    def height(self, ended: Any) -> Floats:
        return self.scale(np.clip(np.asarray(ended, float), 1e-30, 1 - 1e-15))

    def share_axis(self, low: float, high: float, pixels: int) -> dict[str, Any]:
        """Between two heights."""
        ticks: dict[float, float] = {}
        shares, fine = (_SHARES, _FINE) if self.log_time else ((0.0, *_SHARES), _FINE[_FINE >= 0.1])
        for share, at in zip(shares, self.height(shares).tolist(), strict=True):
            if low <= at <= high and all(abs(at - other) > (high - low) * _LABEL / pixels for other in ticks):
                ticks[at] = share
        labels = [np.format_float_positional(100 * share, 6, trim="-") + "%" for share in ticks.values()]
        minor = {"tickvals": self.height(fine), "showgrid": True, "gridcolor": FINE_GRID}
        title = f"Share ended, on {self.name} paper"
        return axis(title, (low, high), tickvals=list(ticks), ticktext=labels, gridcolor=GRID, minor=minor, **FRAME)

    def time_axis(self, title: str, low: float, high: float) -> dict[str, Any]:
        minor: dict[str, Any] = {"showgrid": True, "gridcolor": FINE_GRID}
        if self.log_time:
            decades = 10.0 ** np.arange(math.floor(math.log10(low)), math.ceil(math.log10(high)))
            minor["tickvals"] = np.outer(decades, np.arange(1, 10) if decades.size < 9 else [1]).ravel()
        return axis(title, (low, high), self.log_time, gridcolor=GRID, minor=minor, **FRAME)


PAPERS = {
    "weibull": Paper("Weibull", lambda ended: np.log(-np.log1p(-ended)), True),
    "lognormal": Paper("lognormal", special.ndtri, True),
    "exponential": Paper("exponential", lambda ended: -np.log1p(-ended), False),
}
