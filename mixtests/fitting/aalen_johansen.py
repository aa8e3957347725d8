"""The share that each cause has ended, without a model (Aalen & Johansen, 1978)."""

import numpy as np

from mixtests.arrays import Floats
from mixtests.data.sample import Sample


def aalen_johansen(sample: Sample, age: float = 0.0) -> tuple[Floats, Floats] | None:
    """The times of the ends, and (time, cause) the shares by then of the units that reach `age`.

    An end in an interval counts at its top. Ends of unknown cause are shared out by scaling up the known ones. None
    where the units at risk are not known: before any entry, under right truncation, or in intervals that overlap.
    """
    labels, kept = sample.labels(), (sample.counts > 0) & ((sample.high > age) | (age == 0))
    classes = np.unique(np.column_stack([sample.low, sample.high])[sample.bracketed & kept], axis=0)
    overlap = (classes[1:, 0] < classes[:-1, 1] * (1 - 1e-9)).any()
    if sample.truncated or sample.entry.min() > age or overlap or not (ended := kept & sample.events).any():
        return None
    times, place = np.unique(sample.high[ended], return_inverse=True)
    ends = np.zeros((times.size, len(labels.names) + 1))  # Those of unknown cause come last.
    np.add.at(ends, (place, labels.codes[ended]), sample.counts[ended])

    def before(values: Floats) -> Floats:
        return np.bincount(np.searchsorted(times, values, "right"), sample.counts[kept], times.size + 1).cumsum()[:-1]

    left = np.where(sample.events, sample.high, sample.low)[kept]
    entered = np.where(sample.entry < sample.high, sample.entry, -1)[kept]
    at_risk = before(np.where(entered > 0, entered, -1)) - before(left)
    hazards = ends / np.maximum(at_risk, ends.sum(axis=1))[:, None]
    survival = np.append(1, np.cumprod(1 - hazards.sum(axis=1))[:-1])
    known = max(ends[:, :-1].sum(), 1) / ends.sum()
    return times, np.minimum(np.cumsum(survival[:, None] * hazards[:, :-1], axis=0) / known, 1)


def shares_by(sample: Sample, times: Floats, age: float = 0.0) -> Floats:
    """(time, cause). NaN where there is no estimate, as beyond the follow-up while units are left."""
    if (found := aalen_johansen(sample, age)) is None:
        return np.full((times.size, len(sample.labels().names)), np.nan)
    steps, shares = found
    values = np.vstack([0 * shares[0], shares])[np.searchsorted(steps, times * (1 + 1e-12), "right")]
    followed = sample.low[~sample.events].max(initial=0)
    return np.where(((times > followed) & (followed >= steps[-1]))[:, None], np.nan, values)
