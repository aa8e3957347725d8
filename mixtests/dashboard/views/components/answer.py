"""One answer to how many groups there are, and the fit that goes with it."""

import math

import pandas as pd
import streamlit as st

from mixtests.conclusion.bootstrap import bootstrap_intervals
from mixtests.conclusion.result import Explanation
from mixtests.dashboard.common import conclusion, shell, show
from mixtests.dashboard.common.live import Status
from mixtests.dashboard.common.settings import Choice
from mixtests.dashboard.inputs.subject import Subject
from mixtests.diagnosis.components import REPLICATIONS, components_in_words
from mixtests.diagnosis.plan import default_replications
from mixtests.figures import sample as figures
from mixtests.fitting.mixture_fit import MAX_COMPONENTS, MixtureFit, fit_mixture, most_components
from mixtests.fitting.two_shapes import TwoShapeFit
from mixtests.report.pictures import LOG_TIME
from mixtests.words import format_number

COMPONENTS = Choice("k", "Components", 0, {0: "Best"} | {k: str(k) for k in range(1, MAX_COMPONENTS + 1)})
Mixed = MixtureFit | TwoShapeFit


def replications(subject: Subject) -> int:
    """Enough to reject at α, and fewer for a very large sample."""
    usual = REPLICATIONS if default_replications(subject.premise.sample.n) > 499 else 99
    return max(usual, math.ceil(2 / subject.alpha) - 1)


def one_answer(subject: Subject) -> Explanation:
    place = st.empty()
    with st.spinner("Weighing groups against the other explanations"):
        why = subject.explanation(conclusion.interruptible)
    with place:
        if why.conclusion == "groups":
            conclusion.box(why.conclusion, why.headline, why.sentences)
            return why
        headline = {"homogeneous": "One population is enough", "covariates": "One population is enough"}.get(
            why.conclusion, "No groups can be claimed"
        )
        next_step = "Read the components below as a description of the data, and not as real groups."
        conclusion.box(why.conclusion, headline, [f"{why.headline}.", why.sentences[0], next_step])
    shell.link("sample", "See the evidence")
    return why


def chosen_fit(subject: Subject, why: Explanation, comparison: pd.DataFrame) -> Mixed:
    """The groups that the conclusion claims, or else the baseline's best by BIC."""
    k = COMPONENTS.buttons(range(most_components(subject.premise) + 1))
    if not k and why.conclusion == "groups" and why.finding.model:
        st.caption(f"{why.finding.model.name}. A number shows that many {subject.premise.baseline.name} components.")
        return why.finding.model.mixture
    return fit_mixture(subject.premise, k or int(comparison["bic"].idxmin()))


def _table(frame: pd.DataFrame, waiting: bool) -> pd.DataFrame:
    shown, percent = pd.DataFrame(index=frame.index.rename("Component")), "{:.1%}".format
    late, adjusted = "weight_seen" in frame, "typical_mean" in frame
    columns = {
        "weight": ("Share of the population" if late else "Share", percent),
        "weight_seen": ("Share of those seen", percent),
        "typical_mean" if adjusted else "mean": ("Mean, at average covariates" if adjusted else "Mean", format_number),
    }
    for name, (title, form) in columns.items():
        if f"{name}_low" in frame:
            shown[title] = [
                f"**{form(v)}**" + f" ({form(a)} to {form(b)})" * (a != b)
                for v, a, b in frame[[name, f"{name}_low", f"{name}_high"]].to_numpy().tolist()
            ]
        elif name in frame:
            shown[title] = [f"**{form(value)}**" + " (…)" * waiting for value in frame[name]]
    if "shape" in frame:
        shown["Shape"] = frame["shape"].map(format_number)
    if any(frame["flag"]):
        shown["Caution"] = [f":orange[{flag}]" if flag else "" for flag in frame["flag"]]
    return shown.rename(index=str)  # As text, so that the heading stands over its column.


class Shares:
    """The table of components. It shows at once, and gains its intervals from `with_intervals`."""

    def __init__(self, fit: Mixed) -> None:
        self._fit, self._place, self._status = fit, st.empty(), Status()
        self._show(fit.to_frame(), isinstance(fit, MixtureFit))

    def _show(self, frame: pd.DataFrame, waiting: bool = False) -> None:
        self._place.table(_table(frame, waiting), border="horizontal", hide_index=False)

    def with_intervals(self, subject: Subject) -> pd.DataFrame:
        if not isinstance(self._fit, MixtureFit):
            self._status.finish(
                "Groups with a shape each get no intervals. For those, choose the Weibull baseline and 2."
            )
            return self._fit.to_frame()
        count = replications(subject)
        self._show(frame := bootstrap_intervals(self._fit, count, subject.plan.seed, self._status))
        self._status.finish(
            f"In brackets are 95% intervals from {count:,} samples of this fit, with the number of components as given."
        )
        return frame


def pictures(subject: Subject, fit: Mixed) -> None:
    fits: dict[str, Mixed] = {"One population": fit_mixture(subject.premise, 1)}
    fits |= {components_in_words(fit.components): fit} if fit.components > 1 else {}
    first, second, *third = st.columns(2 + (fit.components > 1))
    with first:
        show.heading("The components")
        show.chart(figures.log_time_histogram(subject.premise, fits, subject.unit, fit))
        st.caption(LOG_TIME)
    with second:
        show.heading("The fit")
        show.chart(figures.log_survival(subject.premise, fits, subject.unit))
    for place in third:
        with place:
            show.heading("Who belongs where")
            show.chart(figures.membership(fit, subject.unit))
