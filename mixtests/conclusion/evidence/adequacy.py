"""Whether a fitted model is off, and by how much: observed against expected ends, in bins of its cumulative hazard."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from mixtests.fitting.fit import Fit
from mixtests.fitting.fitted_rows import summary_rows
from mixtests.fitting.residuals import hazard_rows

CLEARLY_OFF = 0.001  # The p-value of a misfit.
GAP_THAT_MATTERS = 0.05
_MOST_BINS = 30


@dataclass(frozen=True)
class Misfit:
    deviance: float
    bins: int
    gap: float  # The largest difference in the share ended, as a part of the share that ends in all.

    @property
    def p_value(self) -> float:
        """Conservative, as it takes no degrees of freedom off for the fit."""
        return float(special.chdtrc(max(self.bins - 1, 1), self.deviance))


def _misfit(fit: Fit) -> Misfit:
    rows = summary_rows(fit.premise)
    (entry, low, high), counts, ended = hazard_rows(fit, rows), rows.counts, rows.ended
    bins = int(np.clip(1.5 * counts[ended].sum() ** 0.4, 3, _MOST_BINS))
    # At upper ends, so that no class is cut in two.
    edges = np.quantile(high[ended], np.arange(1, bins + 1) / bins, weights=counts[ended], method="inverted_cdf")
    edges = np.unique(np.append(edges[:-1], max(edges[-1], low.max())))
    wide = ended & (high > low + 1e-9)
    points, start, width = ended & ~wide, low[wide], (high - low)[wide]

    def up_to(edge: float) -> tuple[float, float]:
        """Ends and exposure. Inside its interval an end is exponential under the model."""
        reach = np.clip(edge - start, 0, width)
        inside = np.expm1(-reach) / np.expm1(-width)
        exposure = counts @ (np.clip(edge, entry, low) - entry)
        exposure += counts[wide] @ (inside + np.exp(-width) * reach / np.expm1(-width))
        return counts[points & (high <= edge)].sum() + counts[wide] @ inside, exposure

    seen, expected = np.maximum(np.diff([(0, 0), *map(up_to, edges)], axis=0).T, 1e-12)
    deviance = 2 * special.kl_div(seen, expected).sum()
    fitted = np.maximum(edges - entry.min(), 0)
    observed = np.cumsum(seen / expected * np.diff(fitted, prepend=0))
    trusted = slice(None, -1 if edges.size > 1 else None)  # The last bin can reach far beyond its last end.
    gap = np.abs(np.exp(-observed) - np.exp(-fitted))[trusted].max() / -np.expm1(-max(observed[-1], 1e-300))
    return Misfit(float(deviance), edges.size, float(min(gap, 1.0)))


def misfit_of(fit: Fit) -> Misfit:
    return fit.shared(_misfit)


def is_off(fit: Fit, gap: float = GAP_THAT_MATTERS) -> bool:
    return misfit_of(fit).p_value < CLEARLY_OFF and misfit_of(fit).gap >= gap
