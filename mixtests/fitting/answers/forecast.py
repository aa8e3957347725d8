"""How many of a sample's running units will end, in all or by cause."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from mixtests.arrays import Floats, Integers
from mixtests.fitting.answers.bounds import Curve, Quantity
from mixtests.fitting.estimate import Estimate
from mixtests.fitting.fitted_rows import rows_in_order
from mixtests.fitting.labelled import FEWEST_FOR_A_SHAPE
from mixtests.fitting.likelihood import thinned
from mixtests.fitting.risks import Independent, OneRisk, as_risks, ends_between
from mixtests.fitting.search.maximum import Search
from mixtests.models.baselines import EXPONENTIAL
from mixtests.models.rows import Rows

CHANCES = (np.arange(200) + 0.5) / 200
_MOST_RUNNING, _MOST_COMPETING = 4_000, 400  # Distinct rows. More are thinned.
_TINY = 1e-15


def _count_bounds(chances: Floats, trials: Floats, most: int, level: float) -> Floats:
    """Quantiles of a count that is binomial, with a chance that is equally likely to be each of `chances`."""
    found = []
    for tail in ((1 - level) / 2, (1 + level) / 2):
        low, high = np.full(trials.size, -1.0), np.full(trials.size, float(most))
        while (high - low > 1).any():
            middle = np.ceil((low + high) / 2)
            below = special.betaincc(middle + 1, np.maximum(trials - middle, 1e-12), chances).mean(axis=0)
            low, high = np.where(below < tail, middle, low), np.where(below < tail, high, middle)
        found.append(high)
    return np.array(found)


def _law_of_other_ends(fit: Estimate) -> Estimate | None:
    """They take units away before those can end in the way that is studied."""
    rows, others = rows_in_order(fit.premise), fit.premise.sample.other_ends
    others = others & (rows.low > rows.entry)
    if not (count := rows.counts[others].sum()):
        return None
    z = rows.z if count > FEWEST_FOR_A_SHAPE * (2 + rows.z.shape[1]) else rows.z[:, :0]
    rows = Rows(rows.low, np.where(others, rows.low, np.inf), rows.entry, rows.counts, z)
    search = Search(rows.take(rows.counts > 0).merged(), EXPONENTIAL)
    model = "weibull" if np.unique(rows.low[others]).size >= FEWEST_FOR_A_SHAPE else "exponential"
    return Estimate(fit.premise, model, search, search.maximum(model))


@dataclass(frozen=True, eq=False)
class Forecast:
    """Its values are a horizon's causes in turn, horizon by horizon. Without `by_cause` they count as one."""

    fit: Estimate
    horizons: Floats
    by_cause: bool

    @property
    def causes(self) -> int:
        return len(self.fit.premise.sample.labels().names) if self.by_cause else 1

    @property
    def count(self) -> int:
        return self.horizons.size * self.causes

    @cached_property
    def running(self) -> Rows:
        rows, others = rows_in_order(self.fit.premise), self.fit.premise.sample.other_ends
        rows = rows.take(~rows.ended & ~others & (rows.counts > 0))
        rows = replace(rows, entry=0 * rows.entry).merged()
        most = _MOST_COMPETING if self.by_cause or others.any() else _MOST_RUNNING
        return thinned(rows.take(np.argsort(rows.low, kind="stable")), most)

    @property
    def shares(self) -> Floats:
        return self.running.counts / self.running.counts.sum()

    @cached_property
    def others(self) -> Estimate | None:
        return self.fit.shared(_law_of_other_ends)

    def _chances(self, curve: Curve) -> Quantity:
        """Of each running row, along a new last axis. The law of the other ends is taken as known."""
        ages, z, own = self.running.low, self.running.z, as_risks(curve) if self.by_cause else OneRisk(curve)
        risks = own if self.others is None else Independent((own, OneRisk(self.others)))
        ending = ends_between(risks, ages, ages + self.horizons[:, None], z)

        def chances(points: Floats, which: Integers) -> Floats:
            whole = np.broadcast_to(risks.point, (*points.shape[:-1], risks.point.size)).copy()
            whole[..., : points.shape[-1]] = points
            found = np.take_along_axis(
                ending(whole, which // self.causes), (which % self.causes)[None, :, None, None], -1
            )
            return np.exp(np.minimum(found[..., 0] - risks.log_survival(ages, whole[..., None, :], z[:, None]), 0))

        return chances

    def question(self, curve: Curve) -> Quantity:
        chances = self._chances(curve)
        return lambda points, which: special.logit(np.clip(chances(points, which) @ self.shares, _TINY, 1 - _TINY))

    def counts(self, central: Curve, log_odds: Floats, level: float) -> Floats:
        """The expected counts, and bounds on the counts themselves. `log_odds` are `question` at `CHANCES`."""
        units = self.fit.premise.sample.running
        each = self._chances(central)(central.point[None, None], np.arange(self.count))[0]
        mean, uncertain = each @ self.shares, special.expit(log_odds)
        # Units that differ in their chances vary as fewer units with a higher chance would.
        crowding = np.where(mean > _TINY, np.maximum(mean, _TINY) ** 2 / np.maximum(each**2 @ self.shares, 1e-300), 1)
        trials = units * np.maximum(crowding, uncertain[-1])
        low, high = _count_bounds(np.minimum(uncertain * units / trials, 1), trials, units, level)
        return np.array([units * mean, np.minimum(low, units * mean // 1), np.maximum(high, units * mean // 1)])

    @property
    def reach(self) -> Floats:
        """The age that each horizon takes all but the oldest tenth of the running units to."""
        oldest = np.quantile(self.running.low, 0.9, weights=self.shares, method="inverted_cdf")
        return oldest + self.horizons.repeat(self.causes)
