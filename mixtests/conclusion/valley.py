"""Whether the data have the valley that a mixture puts between its groups.

In log time, most single laws have a log-concave density: one hump, with no dent. A few Weibull groups can imitate any
of them, so groups count as distinct only if filling in their dents makes the fit worse.
"""

import numpy as np
from scipy.optimize import isotonic_regression

from mixtests.arrays import Floats
from mixtests.fitting.family_search import ground_of
from mixtests.fitting.fit import Fit
from mixtests.fitting.likelihood import log_terms
from mixtests.fitting.terms import EXACT, FAR, GAP, WEIGHT

_CELLS = 2_000
_BEYOND = 3  # Weibull spreads by which the grid outreaches the data.


def _concave_majorant(values: Floats) -> Floats:
    return values[0] + np.append(0, isotonic_regression(np.diff(values), increasing=False).x.cumsum())


def valley_gain(fit: Fit) -> float:
    """The fit's log-likelihood, less that of the same law with its dents filled in."""
    ground = ground_of(fit.premise)
    table = ground.terms.table[0]
    logs = ground.terms.log_times(fit.time_effects)
    seen = logs[logs > -FAR / 2]
    edges = np.linspace(seen.min() - _BEYOND * ground.spread, seen.max() + _BEYOND * ground.spread, _CELLS + 1)
    hazards = np.minimum(fit.cumulative_hazard(np.exp(edges), np.zeros((edges.size, fit.time_effects.size))), 1e6)
    masses = np.log(np.maximum(-np.expm1(-np.diff(hazards)), 1e-300)) - hazards[:-1]
    middles, width = (edges[1:] + edges[:-1]) / 2, edges[1] - edges[0]

    def log_likelihood(log_masses: Floats) -> float:
        later = np.logaddexp.accumulate(np.append(log_masses, -hazards[-1])[::-1])[::-1]
        total = np.logaddexp(later[0], np.log(max(-np.expm1(-hazards[0]), 1e-300)))
        found = log_terms(
            lambda x: np.interp(x, edges, later - total, left=0),
            lambda x: np.interp(x, middles, log_masses - total - np.log(width)),
            logs,
            table[EXACT],
            table[GAP],
        )
        return float(found @ table[WEIGHT])

    real = masses > masses.max() - 25  # Further out, the masses are rounding error.
    filled, inside = masses.copy(), slice(real.argmax(), real.size - real[::-1].argmax())
    filled[inside] = _concave_majorant(masses[inside])
    return log_likelihood(masses) - log_likelihood(filled)
