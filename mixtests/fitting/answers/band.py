"""One band around a whole survival curve. Read upwards it bounds the survival, and read across, the quantiles."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mixtests.arrays import Floats

_NO_HAZARD, _ALL_HAZARD = -100.0, 100.0
_LEVELS = np.concatenate([np.linspace(-16, -5, 23), np.linspace(-4.9, 3.2, 130)])  # Of log(−log S).
_OUTSIDE = np.geomspace(0.02, 45, 30)  # In log time from the data.
_ACROSS_THE_DATA = 90


def in_order(asked: Floats, bounds: Floats, widen: bool) -> Floats:
    """Lower and upper bounds on something that rises with what is asked, made to rise as well.

    A profile bound can only have stopped short, so it is widened to its neighbour. Wald's can bend back far from
    the data, where a neighbour's bound holds too, so they are tightened.
    """
    order = np.argsort(asked, kind="stable")
    low, high = bounds[:, order]
    if widen:
        low, high = np.minimum.accumulate(low[::-1])[::-1], np.maximum.accumulate(high)
    else:
        low, high = np.maximum.accumulate(low), np.minimum.accumulate(high[::-1])[::-1]
    return np.array([low, high])[:, np.argsort(order)]


def knots(log_hazard: Callable[[Floats], Floats], first: float, last: float) -> Floats:
    """Log times that are close wherever the curve is steep or there are data, which run from `first` to `last`."""
    even = np.concatenate([first - _OUTSIDE[::-1], np.linspace(first, last, _ACROSS_THE_DATA), last + _OUTSIDE])
    fine = np.interp(np.linspace(0, even.size - 1, 12 * even.size), np.arange(even.size), even)
    return np.unique(np.append(even, np.interp(_LEVELS, np.maximum.accumulate(log_hazard(fine)), fine)))


@dataclass(frozen=True, eq=False)
class Band:
    """Bounds on log(−log S), which rise with the log time x."""

    x: Floats
    low: Floats
    high: Floats

    @classmethod
    def through(cls, x: Floats, bounds: Floats, widen: bool) -> "Band":
        low, high = in_order(x, np.clip(bounds, _NO_HAZARD, _ALL_HAZARD), widen)
        return cls(x, low, high)

    def going_on(self, last: float, rate: float) -> "Band":
        """With room for the hazard to keep up this rate once nobody is watching, after the time `last`."""
        times = np.exp(self.x)
        by_then = np.exp(np.interp(np.log(last), self.x, self.high)) if last > 0 else 0.0
        least = np.log(np.maximum(by_then + rate * (times - max(last, 0)), 1e-300))
        return Band(self.x, self.low, np.where(times > last, np.maximum(self.high, least), self.high))

    def at(self, times: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return np.array([np.interp(np.log(times), self.x, side, _NO_HAZARD) for side in (self.low, self.high)])

    def passing(self, shares: Floats) -> Floats:
        """The earliest and the latest log time by which each share can have ended."""
        if np.isnan(self.low).any():
            return np.full((2, shares.size), np.nan)
        target = np.log(-np.log1p(-shares))
        return np.array([np.interp(target, side, self.x, -np.inf, np.inf) for side in (self.high, self.low)])
