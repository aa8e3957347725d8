"""All that a conclusion can rest on. Each piece is worked out when the rule first asks for it."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import special

from mixtests.conclusion.evidence.candidates import DECISIVE, Candidate, Candidates, candidates_of
from mixtests.conclusion.evidence.changes import Change, changes_in, changing_groups, stretches_of
from mixtests.conclusion.evidence.order import Order, order_of
from mixtests.conclusion.evidence.parts import Tester, with_sample
from mixtests.conclusion.evidence.recording import Mark, heaps_in, pile_in
from mixtests.diagnosis.components import REPLICATIONS, ComponentCount, sequential_steps
from mixtests.diagnosis.result import Diagnosis
from mixtests.diagnosis.verdict import NO_EVIDENCE
from mixtests.fitting.components import baseline_fit, most_components
from mixtests.fitting.premise import Premise
from mixtests.fitting.search.strata import JointFit
from mixtests.memo import Memo
from mixtests.models.baselines import EXPONENTIAL
from mixtests.models.combinations import Delayed

ORDER_SHARE = 0.1  # The order is tested at this share of α, so that it adds few false alarms.
_COARSE = 0.05  # Of the ends' interquartile range.


@dataclass(frozen=True, eq=False)
class Evidence(Memo):
    diagnosis: Diagnosis
    dates: pd.Series | None
    tester: Tester
    unit: str = ""
    columns: pd.DataFrame | None = None  # Those of the file that name conditions.
    among: tuple[str, ...] = ()

    @property
    def pile(self) -> Mark | None:
        return pile_in(self.diagnosis.premise)

    @property
    def heaps(self) -> Mark | None:
        return heaps_in(self.pile.premise if self.pile else self.diagnosis.premise)

    @property
    def coarse_heaps(self) -> Mark | None:
        """Those that are far enough apart to shape the sample."""
        sample = self.diagnosis.premise.sample
        spread = np.ptp(np.quantile(sample.middles[sample.events], [0.25, 0.75])) if self.heaps else 0.0
        return self.heaps if self.heaps and self.heaps.value >= _COARSE * spread else None

    @property
    def premise(self) -> Premise:
        """What the models are fitted to: the sample, allowing for any mark of its recording."""
        return (self.heaps or self.pile or self.diagnosis).premise

    @property
    def alpha(self) -> float:
        return self.diagnosis.alpha

    @property
    def rejected(self) -> bool:
        return self.diagnosis.verdict != NO_EVIDENCE

    @property
    def candidates(self) -> Candidates:
        return candidates_of(self.premise, self.among)

    def contenders(self, model: Candidate) -> list[Candidate]:
        """The sound models that were fitted to the same rows as this one, with the same covariates."""
        if model.change:
            return [each for each in self.changes[0].models if not each.unsound]
        return list(candidates_of(model.fit.premise, self.among).sound())

    @property
    def counts_states(self) -> bool:
        """Whether every group is known to be one population of the exponential baseline."""
        return self.among == ("exponential",) and self.premise.baseline == EXPONENTIAL

    @cached_property
    def sequential(self) -> ComponentCount:
        """As `count_components` finds it."""
        tester, enough = self.tester, max(REPLICATIONS, math.ceil(10 / self.alpha) - 1)
        enough = min(enough, tester.replications)
        return list(sequential_steps(self.premise, "lr", self.alpha, enough, tester.seed, tester.progress))[-1]

    def states(self, like: Candidate) -> Candidate | None:
        """The exponentials that sequential tests count. They know of no threshold, and no share that never ends."""
        structure = like.fit.structure
        if not all(structure.members) or isinstance(like.fit.model, Delayed) or most_components(self.premise) < 2:
            return None
        fit = baseline_fit(self.premise, self.sequential.components)
        return next((e for e in self.candidates.models if e.fit.model == fit.model), Candidate(fit, known=True))

    @cached_property
    def order(self) -> Order | None:
        return order_of(self.premise, self.dates, ORDER_SHARE * self.alpha, self.tester.seed, self.columns)

    @cached_property
    def changes(self) -> list[Change]:
        """The patterns that the order shows, the likeliest first. Usually there are none."""
        order = self.order
        if order is None or (order.p_value > ORDER_SHARE * self.alpha and order.patterns[0].lead < DECISIVE):
            return []
        law = self.candidates.law.fit.model
        return changes_in(self.premise, order, law if isinstance(law, str) else "weibull")

    @cached_property
    def sides(self) -> list[Diagnosis | None]:
        """The verdicts between the steps."""
        assert self.order is not None
        return [self.tester.part(self.premise, side) for side in stretches_of(self.order, self.changes[0].pattern)]

    def _along_the_rows(self, groups: Candidate) -> JointFit:
        assert self.order is not None
        return changing_groups(groups, self.order, self.changes[0].pattern)

    def along_the_rows(self, groups: Candidate) -> JointFit:
        return self.shared(Evidence._along_the_rows, groups)

    @cached_property
    def unadjusted(self) -> Diagnosis:
        """The verdict without the covariates."""
        return self.tester(with_sample(self.premise, self.premise.sample.without_covariates()))

    @cached_property
    def covariates_p_value(self) -> float:
        """Of the likelihood ratio test that all coefficients are zero."""
        fit, bare = baseline_fit(self.premise), baseline_fit(self.unadjusted.premise)
        gain = max(fit.log_likelihood - bare.log_likelihood, 0)
        return float(special.chdtrc(fit.parameters - bare.parameters, 2 * gain))
