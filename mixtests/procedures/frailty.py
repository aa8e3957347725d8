"""The likelihood ratio test against risks that vary smoothly from unit to unit."""

from mixtests.arrays import Floats
from mixtests.procedures import limit_laws
from mixtests.procedures.climbing.maxima import frailty_fit
from mixtests.procedures.inputs.batch import Batch
from mixtests.procedures.likelihood_ratio import doubled_and_clamped
from mixtests.procedures.procedure import Cost, SingleTest


def frailty_ratio(batch: Batch) -> Floats:
    return doubled_and_clamped(frailty_fit(batch)[:, -1])


FRAILTY = SingleTest(
    key="frailty",
    name="Gamma frailty LR",
    citation="Vaupel, Manton & Stallard (1979); Lancaster (1979)",
    good_at="Risks that are spread smoothly, or a few long durations.",
    formula=r"2\max\Big(0,\;l\big(S=(1+\hat\theta\hat H)^{-1/\hat\theta}\big)-l\big(S=e^{-\hat H_0}\big)\Big)",
    notes="θ is the variance of a gamma factor on the cumulative hazard H. The scale, an unknown shape and any "
    "coefficients are fitted again with it, starting from θ = 0.",
    measure=frailty_ratio,
    limit_law=limit_laws.HALF_CHI_SQUARE,
    effort=Cost.FIT,
    censoring=True,
    weights=True,
    suggests="risks that are spread smoothly",
)
