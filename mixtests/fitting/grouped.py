"""One population fitted to rounded durations of single units, for many samples at once."""

import numpy as np

from mixtests.arrays import Flags, Floats
from mixtests.kernels import null_fit
from mixtests.models.baselines import Baseline
from mixtests.models.rounding import Rounding

COMPLETE = np.empty((0, 0))  # The events of samples without censoring.


def sort_keys(times: Floats, ended: Flags) -> np.ndarray:
    """The bits of a non-negative double sort as it does, and its sign bit leaves room for the flag."""
    return (np.ascontiguousarray(times).view(np.uint64) << np.uint64(1)) | ~ended


def sort_rows(times: Floats, ended: Flags | None) -> tuple[Floats, Floats]:
    """Sort each row, with events before censored durations at a tie."""
    if ended is None:
        return np.sort(times, axis=1), COMPLETE
    keys = sort_keys(times, ended)
    keys.sort(axis=1)
    return (keys >> np.uint64(1)).view(np.float64), 1.0 - (keys & np.uint64(1))


def fit_cells(times: Floats, events: Floats, baseline: Baseline, rounding: Rounding) -> tuple[Floats, Floats]:
    """For sorted rows: the residuals, placed inside their cells, and each row's shape, scale and log-likelihood."""
    lows, highs = rounding.cells(times)
    if events.size:
        lows, highs = np.where(events, lows, times), np.where(events, highs, times)
    lows, highs = baseline.cumulative_hazard(lows), baseline.cumulative_hazard(highs)
    if not np.isfinite(highs[:, -1]).all():  # The last cell can reach past the end of a bounded baseline.
        highs = np.where(np.isfinite(highs), highs, 100 * lows)
    fits = null_fit.fit_rounded(lows, highs, events, baseline.estimates_shape)
    return lows, fits
