"""Tolerances that follow from Monte Carlo error."""

import math

from scipy import stats

FALSE_ALARMS = 1e-3  # How often one correct test function may fail, over all its comparisons.


def z_limit(comparisons):
    return stats.norm.isf(FALSE_ALARMS / (2 * comparisons))


def share_tolerance(share, samples, comparisons=1):
    return z_limit(comparisons) * math.sqrt(share * (1 - share) / samples)
