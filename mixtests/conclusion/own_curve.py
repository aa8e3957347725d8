"""The sample's own survival curve in the form of a fit, so that its bounds come from the same routine."""

from dataclasses import dataclass

import numpy as np

from mixtests.arrays import Floats
from mixtests.fitting.estimate import Estimate
from mixtests.fitting.fitted_rows import summary_rows
from mixtests.fitting.nonparametric import survival_estimate

_PIECES = 24


@dataclass(frozen=True, eq=False)
class OwnCurve:
    """A point holds the log of a factor on the hazard in each piece of time, as uncertain as its ends are few."""

    fit: Estimate
    times: Floats
    hazards: Floats  # Cumulative, at those times.
    borders: Floats  # The cumulative hazard at which each piece begins.
    covariance: Floats

    @classmethod
    def of(cls, fit: Estimate, outside: float) -> "OwnCurve":
        """Where there are no data the fit's hazard stands in, and its logarithm has the variance `outside`."""
        found = survival_estimate(summary_rows(fit.premise))
        before = float(-fit.log_sf(found.start))
        ends, exact = found.ends.cumsum(), found.left == found.right
        lasting = np.where(exact | (found.after <= 0), (found.before + found.after) / 2, found.after)
        hazards = before - np.log(np.maximum(lasting, 1e-300))
        outer = np.geomspace(2, max(ends[-1] / 2, 2), _PIECES)
        last = np.unique(np.minimum(np.searchsorted(ends, [*outer, *(ends[-1] - outer), ends[-1]]), ends.size - 1))
        variances = 1 / np.maximum(np.diff(ends[last], prepend=0), 0.5)
        times, longest = np.append(found.start, found.right), float(fit.premise.sample.low.max())
        times, hazards = np.append(times, max(longest, times[-1])), np.concatenate([[before], hazards, hazards[-1:]])
        borders = np.concatenate([[0, before], hazards[1:][last]])
        return cls(fit, times, hazards, borders, np.diag([outside, *variances, outside]))

    @property
    def point(self) -> Floats:
        return np.zeros(len(self.covariance))

    @property
    def profiles(self) -> Floats:
        return self.fit.profiles

    def log_survival(self, t: Floats, points: Floats, z: Floats) -> Floats:
        fitted, first, last = -self.fit.log_sf(t), self.times[0], self.times[-1]
        hazard = np.where(t < first, fitted, np.interp(t, self.times, self.hazards))
        hazard = hazard + np.where(t > last, fitted + self.fit.log_sf(last), 0)
        piece, factors = np.searchsorted(self.borders, hazard, "right") - 1, np.exp(points)
        sums = np.cumsum(factors[..., :-1] * np.diff(self.borders), axis=-1)
        sums = np.concatenate([0 * sums[..., :1], sums], axis=-1)
        shape = np.broadcast_shapes(piece.shape, points.shape[:-1])
        at = np.broadcast_to(piece, shape)[..., None]
        before, factor = (
            np.take_along_axis(np.broadcast_to(each, (*shape, each.shape[-1])), at, -1)[..., 0]
            for each in (sums, factors)
        )
        return -before - factor * (hazard - self.borders[piece])
