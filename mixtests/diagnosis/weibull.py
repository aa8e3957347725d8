"""Whether one Weibull population explains a rejection of one exponential."""

from dataclasses import dataclass, replace

import pandas as pd
from plotly.graph_objects import Figure

from mixtests import dispatch
from mixtests.diagnosis.result import Diagnosis, diagnose
from mixtests.diagnosis.verdict import VERDICT_TEST
from mixtests.display import Block, Displayed
from mixtests.errors import result_of
from mixtests.models.baselines import EXPONENTIAL, EstimatedWeibull
from mixtests.released.fits import MixtureFit, fit_mixture
from mixtests.simulation.progress import ProgressLike
from mixtests.words import format_p


@dataclass(frozen=True, eq=False, repr=False)
class WeibullCheck(Displayed):
    """What `mixture_or_weibull` returns.

    Attributes
    ----------
    answer : str
        Whether one Weibull population explains the sample, in words.
    weibull : Diagnosis
        The test of one Weibull population.
    fits : dict
        One and two exponentials and Weibulls, by name.
    """

    weibull: Diagnosis
    fits: dict[str, MixtureFit]

    def to_frame(self) -> pd.DataFrame:
        rows = [(fit.parameters, fit.shape, fit.log_likelihood, fit.aic) for fit in self.fits.values()]
        return pd.DataFrame(
            rows, pd.Index(list(self.fits), name="model"), ["parameters", "shape", "log_likelihood", "aic"]
        )

    @property
    def answer(self) -> str:
        outcome, shape = self.weibull.verdict_outcome, self.fits["One Weibull"].shape
        p_value = f"p = {format_p(outcome.p_value)}"
        if outcome.reject:
            return f"Not just a Weibull: one Weibull population is rejected as well ({p_value})."
        lead = self.fits["One Weibull"].aic - self.fits["Two exponentials"].aic
        if abs(lead) < 2:
            comparison = "It fits about as well as two exponentials, so these data cannot tell the two apart."
        else:
            comparison = f"By AIC, {'two exponentials fit' if lead > 0 else 'it fits'} better, by {abs(lead):.1f}."
        return f"It could be just a Weibull: one of shape {shape:.3g} is not rejected ({p_value}). {comparison}"

    def _display(self) -> list[Block]:
        return [self.answer, self.to_frame()]

    def plot(self, kind: str = "survival", unit: str = "") -> Figure:
        """One Weibull beside two exponentials, as in `MixtureFit.plot`."""
        return dispatch.figure(self, kind, unit)


def mixture_or_weibull(diagnosis: Diagnosis, progress: ProgressLike = None) -> WeibullCheck:
    """Test one Weibull population on the same sample, and fit both families with one and two components.

    Parameters
    ----------
    diagnosis : Diagnosis
        From `diagnose`.
    progress
        As in `diagnose`.

    Returns
    -------
    WeibullCheck
        With the `answer` in words, the `weibull` diagnosis, and the four `fits`, which `to_frame()` compares.

    References
    ----------
    Mosler & Haferkamp, A comparison of recent procedures in Weibull mixture testing.

    Examples
    --------
    >>> import mixtests
    >>> check = mixtests.mixture_or_weibull(mixtests.diagnose(mixtests.load_example("coal"), "ds", replications=999))
    >>> check.to_frame()["aic"].idxmin()
    'Two exponentials'
    """
    plan = result_of("diagnosis", diagnosis, Diagnosis, "diagnose").plan
    exponential, weibull = (replace(plan.premise, baseline=each) for each in (EXPONENTIAL, EstimatedWeibull()))
    fits = {
        "One exponential": fit_mixture(exponential, 1),
        "Two exponentials": fit_mixture(exponential, 2),
        "One Weibull": fit_mixture(weibull, 1),
        "Two Weibulls": fit_mixture(weibull, 2),
    }
    return WeibullCheck(
        diagnose(weibull, VERDICT_TEST, diagnosis.alpha, plan.replications, plan.seed, progress=progress),
        fits,
    )
