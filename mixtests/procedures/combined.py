"""Tests that reject when any of their parts does."""

from mixtests.procedures.goodness_of_fit import AD, KS
from mixtests.procedures.likelihood_ratio import EM_TEST, LR_MINMAX
from mixtests.procedures.moments import DS
from mixtests.procedures.procedure import CombinedTest, Setting, SingleTest
from mixtests.procedures.subpopulations import ELRH
from mixtests.procedures.weibull import DIRECT_LR, DIRECT_MLRT


def _with_dispersion(partner: SingleTest, good_at: str) -> CombinedTest:
    return CombinedTest(
        key=f"{partner.key}-ds",
        name=f"{partner.key.upper()}-DS",
        citation="Mosler & Seidel (2001), §4.2",
        good_at=good_at,
        formula=rf"-\log_{{10}}\min\big(p_\text{{{partner.key}}},\,p_\text{{ds}}\big)",
        notes="Both parts are run at one size, chosen so that together they have size α.",
        default=((partner, 1.0), (DS, 1.0)),
    )


AD_DS = _with_dispersion(AD, "Most two-component mixtures, with no fitting. The papers' recommendation.")
KS_DS = _with_dispersion(KS, "Two groups whose means are less than about 7 times apart, and three or more groups.")

OMNIBUS = CombinedTest(
    key="omnibus",
    name="Omnibus",
    citation="This project's own test; unpublished",
    good_at="Every kind of mixture: never far behind the best single test.",
    formula=r"-\log_{10}\min_j\,p_j/w_j",
    notes="The smallest weighted p-value of its parts, calibrated on the same simulated samples.",
    # Parts and weights are among the best that `python -m benchmarks.omnibus tune` finds in each setting.
    default=((DS, 0.7), (EM_TEST, 1.0), (ELRH, 1.0), (LR_MINMAX, 0.7)),
    special=(
        (Setting(censored=True), ((DS, 0.7), (EM_TEST, 1.0), (LR_MINMAX, 0.7))),
        (Setting(estimated_shape=True), ((DIRECT_LR, 1.0), (DIRECT_MLRT, 0.5), (DS, 0.25), (AD, 0.25))),
        (Setting(censored=True, estimated_shape=True), ((DIRECT_LR, 1.0), (EM_TEST, 1.0), (LR_MINMAX, 0.7))),
    ),
)
