"""All that a conclusion can rest on. Each piece is worked out when the rule first asks for it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import special

from mixtests.conclusion.order import Order, change_models, order_of
from mixtests.conclusion.parts import Tester, with_sample
from mixtests.conclusion.rivals import GROUPS, Rival, Rivals, rivals_of, under
from mixtests.data.sample import as_sample
from mixtests.diagnosis.dead_time import dead_time
from mixtests.diagnosis.result import Diagnosis
from mixtests.diagnosis.verdict import NO_EVIDENCE
from mixtests.errors import InputError
from mixtests.fitting.fitted_rows import fits_intervals
from mixtests.fitting.mixture_fit import fit_mixture, most_components
from mixtests.fitting.premise import Premise
from mixtests.models.baselines import EXPONENTIAL

ORDER_SHARE = 0.1  # The order is tested at this share of α, so that it adds few false alarms.
_FEW_ENDS = 5  # A component of so few is a spike on the shortest durations.


@dataclass(frozen=True, eq=False)
class Evidence:
    diagnosis: Diagnosis
    dates: pd.Series | None
    tester: Tester
    unit: str = ""

    @property
    def premise(self) -> Premise:
        return self.diagnosis.premise

    @property
    def alpha(self) -> float:
        return self.diagnosis.alpha

    @property
    def rejected(self) -> bool:
        return self.diagnosis.verdict != NO_EVIDENCE

    @property
    def rivals(self) -> Rivals:
        return rivals_of(self.premise)

    @cached_property
    def order(self) -> Order | None:
        return order_of(self.premise, self.dates, ORDER_SHARE * self.alpha, self.tester.seed)

    @property
    def order_shows(self) -> bool:
        return self.order is not None and self.order.p_value <= ORDER_SHARE * self.alpha

    @cached_property
    def changes(self) -> list[Rival]:
        """A step and a trend, the better first, if the order shows any."""
        return change_models(self.premise, self.order) if self.order and self.order_shows else []

    @cached_property
    def sides(self) -> tuple[Diagnosis | None, ...]:
        """The verdicts before and after the break."""
        assert self.order is not None
        return tuple(self.tester.part(self.premise, side) for side in np.split(self.order.sequence, [self.order.cut]))

    @cached_property
    def unadjusted(self) -> Diagnosis:
        """The verdict without the covariates."""
        return self.tester(with_sample(self.premise, self.premise.sample.without_covariates()))

    @cached_property
    def covariates_p_value(self) -> float:
        """Of the likelihood ratio test that all coefficients are zero."""
        fit, bare = fit_mixture(self.premise, 1), fit_mixture(self.unadjusted.premise, 1)
        gain = max(fit.log_likelihood - bare.log_likelihood, 0)
        return float(special.chdtrc(fit.parameters - bare.parameters, 2 * gain))

    @cached_property
    def after_dead_time(self) -> Rival | None:
        """The best exponential fit with a suspected dead time as the entry."""
        found, sample = dead_time(self.premise), self.premise.sample
        if found is None:
            return None
        # A rounded value's interval can open before the value itself, and must stay whole.
        step = self.premise.rounding.step if self.premise.rounding and fits_intervals(self.premise) else 0.0
        entry = np.clip(min(found.value, found.shortest - 1.01 * step), sample.entry, sample.low)
        try:
            late = with_sample(under(self.premise, EXPONENTIAL), as_sample(sample, entry=entry))
            fits = [fit_mixture(late, k) for k in range(1, min(most_components(late), 3) + 1)]
        except InputError:
            return None
        sound = [Rival("", GROUPS, fit, searched=1) for fit in fits if fit.members[1].min() > _FEW_ENDS]
        return min(sound, key=lambda each: each.bic, default=None)
