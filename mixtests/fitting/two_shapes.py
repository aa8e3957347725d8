"""Two Weibull groups with a shape each, such as early failures beside wear-out."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from mixtests.arrays import Floats
from mixtests.fitting.family_fit import FamilyFit
from mixtests.fitting.family_search import Ground, ground_of, maximum
from mixtests.fitting.fitted_rows import require_identified, rows_in_order
from mixtests.fitting.mixture_fit import MixtureFit, members_of
from mixtests.fitting.premise import Premise
from mixtests.fitting.terms import EXACT, GAP, WEIGHT, terms_of
from mixtests.models.baselines import EXPONENTIAL
from mixtests.models.families import Family, gumbel_log_pdf, gumbel_log_sf

WIDEST_RATIO = 15  # Of the shapes. Without a limit, a spike on one value would have an infinite likelihood.


def _group(side: int, w: Floats, distance: Floats, log_ratio: Floats, logit: Floats) -> tuple[Floats, Floats, Floats]:
    """The log weight, log steepness and log cumulative hazard of the group on side −1 or 1."""
    steepness = side * log_ratio / 2
    return -np.logaddexp(0, side * logit), steepness, (w - side * distance / 2) * np.exp(steepness)


def _log_sf(side: int, w: Floats, _: Floats, *shapes: Floats) -> Floats:
    weight, _, u = _group(side, w, *shapes)
    return weight + gumbel_log_sf(u)


def _log_pdf(side: int, w: Floats, _: Floats, *shapes: Floats) -> Floats:
    weight, steepness, u = _group(side, w, *shapes)
    return weight + steepness + gumbel_log_pdf(u)


TWO_SHAPES = Family(
    "two-shapes",
    "two-shape Weibull mixture",
    "",
    lambda *at: np.logaddexp(_log_sf(-1, *at), _log_sf(1, *at)),
    lambda *at: np.logaddexp(_log_pdf(-1, *at), _log_pdf(1, *at)),
    lambda scale, spread, *_: {"scale": scale, "spread": spread},
    limits=((-300.0, 300.0), (-math.log(WIDEST_RATIO), math.log(WIDEST_RATIO)), (-15.0, 15.0)),
)


@dataclass(frozen=True, eq=False, repr=False)
class TwoShapeFit(FamilyFit):
    """Its arrays have an entry a group, in ascending order of scale."""

    components = 2

    @cached_property
    def _sides(self) -> Floats:
        return np.array([-1, 1]) * math.copysign(1, self._law[2])

    @property
    def shapes(self) -> Floats:
        return np.exp(self._sides * self._law[3] / 2) / self._law[1]

    @property
    def typical_scales(self) -> Floats:
        return np.exp(np.clip(self._law[0] + self._sides * self._law[2] * self._law[1] / 2, -690, 690))

    @property
    def typical_means(self) -> Floats:
        with np.errstate(over="ignore"):
            return self.typical_scales * special.gamma(1 + 1 / self.shapes)

    @property
    def weights(self) -> Floats:
        return special.expit(-self._sides * self._law[4])

    @property
    def on_bound(self) -> bool:
        return abs(self._law[3]) > math.log(WIDEST_RATIO) - 1e-3

    def _first_group(self) -> Family:
        side = int(self._sides[0])
        return replace(TWO_SHAPES, log_sf=lambda *at: _log_sf(side, *at), log_pdf=lambda *at: _log_pdf(side, *at))

    def membership(self) -> Floats:
        """Each row's probability of belonging to each group, in the order of the sample."""
        ground, rows = ground_of(self.premise), rows_in_order(self.premise)
        terms = terms_of(rows, EXPONENTIAL)
        first, both = (ground.log_terms(law, terms, self.point[None])[0] for law in (self._first_group(), TWO_SHAPES))
        share = np.exp(np.minimum(first - both, 0))[: rows.low.size]
        return np.column_stack([share, 1 - share])

    def shares_ending_at(self, t: ArrayLike) -> Floats:
        """Each group's share of the ends at time t, along a new last axis."""
        share = np.exp(self._averaged(self._first_group().log_pdf, t) - self._averaged(TWO_SHAPES.log_pdf, t))
        return np.stack([share, 1 - share], axis=-1)

    @cached_property
    def members(self) -> tuple[Floats, Floats]:
        return members_of(self.premise.sample, self.membership())

    def to_frame(self) -> pd.DataFrame:
        """A row a group, at the covariates' means."""
        seen = {"weight_seen": self.members[0] / self.premise.sample.n} if self.premise.sample.late else {}
        columns = {"mean": self.typical_means, "scale": self.typical_scales, "shape": self.shapes}
        flag = "the ratio of the shapes is at its limit" * self.on_bound
        return pd.DataFrame(
            {"weight": self.weights, **seen, **columns, "flag": flag}, pd.RangeIndex(1, 3, name="component")
        )

    @property
    def estimates(self) -> dict[str, float]:
        groups = {"weight": self.weights, "shape": self.shapes, "scale": self.typical_scales}
        return {f"{name} {j + 1}": float(values[j]) for j in range(2) for name, values in groups.items()}


def _point(ground: Ground, log_scales: Floats, spread: float, log_ratio: float, weight: float) -> Floats:
    distance = np.clip((log_scales[1] - log_scales[0]) / spread, -12, 12)
    shift = (log_scales[0] + distance * spread / 2 - ground.location) / ground.spread
    logit = special.logit(np.clip(weight, 1e-5, 1 - 1e-5))
    return np.array([shift, math.log(spread / ground.spread), distance, log_ratio, logit])


def _starts(ground: Ground, common: MixtureFit) -> list[Floats]:
    """The fit with one shape, and cuts through the ends with the steeper group on the smaller side or on either."""
    terms, table = ground.rough, ground.rough.table[0]
    logs = terms.log_times(ground.coefficients)
    ends = table[WEIGHT] * (table[EXACT] + (table[GAP] > 0))
    ended = ends.sum() / table[WEIGHT].clip(0).sum()
    starts = [_point(ground, np.log(common.typical_scales), 1 / common.shape, 0.0, common.weights[0])]
    for cut, log_ratio in ((0.15, -1.0), (0.15, 1.0), (0.5, -1.0), (0.5, 1.0), (0.85, 1.5)):
        scales = np.quantile(logs, [0.6 * cut, 0.6 + 0.4 * cut], weights=ends, method="inverted_cdf")
        scales[1] += max(ground.location - scales[1], 0) * (1 - ended) * (log_ratio < 0)
        starts.append(_point(ground, scales, 0.6 * ground.spread, log_ratio, cut * ended))
    return starts


def fit_two_shapes(premise: Premise, common: MixtureFit) -> TwoShapeFit:
    """`common` is the fit of two Weibulls with one shape."""
    if premise.sample.intervals:
        require_identified(premise, TWO_SHAPES.parameters, "two Weibull groups with a shape each")
    ground = ground_of(premise)
    return TwoShapeFit(premise, TWO_SHAPES, maximum(ground, TWO_SHAPES, _starts(ground, common)))
