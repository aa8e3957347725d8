"""A fit's cumulative hazard, row by row."""

import numpy as np

from mixtests.arrays import Floats
from mixtests.fitting.estimate import Estimate
from mixtests.fitting.fitted_rows import rows_in_order
from mixtests.fitting.truncation import among_seen
from mixtests.models.rows import Rows


def hazard_rows(fit: Estimate, rows: Rows) -> tuple[Floats, Floats, Floats]:
    """The fitted cumulative hazard at each row's entry, lower end and upper end."""
    entry = fit.cumulative_hazard(rows.entry, rows.z) if rows.entry.any() else np.zeros(rows.low.size)
    entry = np.minimum(entry, 1e12)
    low = np.clip(fit.cumulative_hazard(rows.low, rows.z), entry, 1e12)
    high, inside = np.where(rows.ended, low, np.inf), rows.bracketed
    high[inside] = np.clip(fit.cumulative_hazard(rows.high[inside], rows.z[inside]), low[inside], 2e12)
    if rows.truncated:
        limited, limits = rows.seen_by < np.inf, np.full(low.size, np.inf)
        limits[limited] = np.minimum(fit.cumulative_hazard(rows.seen_by[limited], rows.z[limited]), 4e12)
        low, high = (entry + each for each in among_seen(low - entry, high - entry, limits - entry, rows.units))
    return entry, low, high


def residuals_of(fit: Estimate) -> Floats:
    """The expected exposure of one unit of each row."""
    entry, low, high = hazard_rows(fit, rows := rows_in_order(fit.premise))
    width = np.clip(np.where(rows.ended, high - low, 0), 1e-9, 500)
    return low - entry + np.where(rows.ended, 1 - width / np.expm1(width), 0).clip(0)
