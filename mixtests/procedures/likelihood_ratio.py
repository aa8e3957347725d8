"""Likelihood ratio tests against two exponential components."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from mixtests.arrays import Floats
from mixtests.kernels import em
from mixtests.procedures import limit_laws
from mixtests.procedures.climbing.em import EMSettings, best_end, take_steps
from mixtests.procedures.climbing.maxima import maximise_at_weight, penalised_fit
from mixtests.procedures.climbing.starts import Multistart, Start, as_start
from mixtests.procedures.inputs.batch import Batch
from mixtests.procedures.procedure import Cost, SingleTest

_EM_TEST_STEPS = 3
# For each fixed weight of the first component, starting rates that make it the fast or the slow one.
_EM_TEST_STARTS = {0.1: [(10.0, 0.9), (0.3, 1.3)], 0.3: [(3.0, 0.8), (0.5, 1.7)], 0.5: [(2.0, 0.67)]}


@dataclass(frozen=True)
class LikelihoodRatio:
    settings: EMSettings

    def __call__(self, batch: Batch) -> Floats:
        return 2 * batch.shared(best_end, self.settings)[:, em.GAIN]


def doubled_and_clamped(gain: Floats) -> Floats:
    """Twice the gain, with what is left of an optimiser's error put on the atom at 0."""
    return np.where(gain > 1e-7, 2 * gain, 0.0)


def modified_likelihood_ratio(batch: Batch) -> Floats:
    return doubled_and_clamped(batch.shared(penalised_fit)[:, -1])


def em_test(batch: Batch) -> Floats:
    penalty = float(special.expit(0.74 + 82 / batch.units))
    fits = np.stack([maximise_at_weight(batch, weight, rates) for weight, rates in _EM_TEST_STARTS.items()], axis=1)
    starts = np.exp(np.clip(fits[..., :3], -200, 200) * [-1, -1, 1])
    # The kernel is exact when its first component is the faster one.
    swapped = starts[..., 0] > starts[..., 1]
    starts[swapped] = starts[swapped][:, [1, 0, 2]] * [1, 1, -1] + [0, 0, 1]
    ends = take_steps(batch, starts, _EM_TEST_STEPS, em.EM_TEST_WEIGHT, penalty)
    lighter = np.minimum(ends[..., em.WEIGHT], 1 - ends[..., em.WEIGHT])
    return doubled_and_clamped((ends[..., em.GAIN] + penalty * np.log(2 * lighter)).max(axis=1))


def lr_test(
    start: Start | str = "mean",
    stop: str = EMSettings.stop,
    accuracy: float = EMSettings.accuracy,
    max_iterations: int = EMSettings.max_iterations,
) -> SingleTest:
    """The likelihood ratio test that these EM settings define: where the EM stops is part of the test.

    Parameters
    ----------
    start : str or start object
        "mean", "minmax", "multistart", "true-mean", an `AroundMean` or an `OrderStatistics`.
    stop : str
        The stopping rule: "derivative" or "function-value".
    accuracy : float
        The rule's threshold for each duration.
    max_iterations : int
        The cap on iterations, 3 at the least.

    Returns
    -------
    SingleTest
        Use it wherever a test's key is accepted.

    References
    ----------
    Seidel, Mosler & Alker (2000b), A cautionary note on likelihood ratio tests in mixture models.

    Examples
    --------
    >>> import mixtests
    >>> mixtests.lr_test("minmax", accuracy=1e-8).key
    'lr[min/max, accuracy 1e-08]'
    """
    settings = EMSettings(as_start(start), stop, accuracy, max_iterations)
    return SingleTest(
        key=f"lr[{settings}]",
        name=f"Likelihood ratio from {settings}",
        citation="Seidel, Mosler & Alker (2000a, 2000b)",
        good_at="Two components.",
        formula=r"R_n=2\Big(\sum\log\big(\tfrac p{\theta_1}e^{-x_i/\theta_1}+"
        r"\tfrac{1-p}{\theta_2}e^{-x_i/\theta_2}\big)+n\Big)",
        notes=f"Taken where the EM from {settings.start} stops, so it can be slightly negative.",
        measure=LikelihoodRatio(settings),
        effort=Cost.MANY_FITS if isinstance(settings.start, Multistart) else Cost.FIT,
        censoring=True,
        weights=True,
    )


LR = replace(
    lr_test("mean"),
    key="lr",
    name="Likelihood ratio",
    citation="Mosler & Seidel (2001), §3.2",
    good_at="Two components of any sizes, unless one is very small and very short.",
    suggests="two groups",
)
LR_MINMAX = replace(
    lr_test("minmax"),
    key="lr-minmax",
    name="Likelihood ratio, min/max",
    good_at="A small group of extremely short durations.",
    suggests="a few very short durations",
)
LR_MULTISTART = replace(
    lr_test("multistart"),
    key="lr-multistart",
    name="Likelihood ratio, multistart",
    good_at="Finding the highest maximum, which costs it power on most mixtures.",
)
MLRT = SingleTest(
    key="mlrt",
    name="Modified likelihood ratio",
    citation="Chen, Chen & Kalbfleisch (2001); Mosler & Haferkamp, (2), (3)",
    good_at="Two large groups.",
    formula=r"2\max\Big(0,\;l(\theta_1,\theta_2,p)+\log 10\cdot\log\big(4p(1-p)\big)-l(\bar x)\Big)",
    notes="Run to convergence from 0.5x̄/1.5x̄. The penalty keeps both weights away from 0.",
    measure=modified_likelihood_ratio,
    limit_law=limit_laws.HALF_CHI_SQUARE,
    effort=Cost.FIT,
    censoring=True,
    weights=True,
    suggests="two large groups",
)
EM_TEST = SingleTest(
    key="em-test",
    name="EM-test",
    citation="Li, Chen & Marriott (2009)",
    good_at="Two groups, when the smaller holds a tenth or more.",
    formula=r"2\max_{p_0\in\{0.1,0.3,0.5\}}\Big(l^{(3)}+C\log\big(1-|1-2p^{(3)}|\big)-l(\bar x)\Big)",
    notes="The means are fitted at each fixed weight p₀, then three EM steps follow. C = logistic(0.74 + 82/n).",
    measure=em_test,
    limit_law=limit_laws.HALF_CHI_SQUARE,
    effort=Cost.FIT,
    censoring=True,
    weights=True,
    suggests="two large groups",
)
