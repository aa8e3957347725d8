"""The other ways to count components, and why they can differ from the answer."""

import math

import pandas as pd
import streamlit as st

from mixtests.analysis.analysis import Analysis
from mixtests.conclusion.counting import reconcile
from mixtests.dashboard.common import show
from mixtests.dashboard.common.live import Status
from mixtests.dashboard.common.settings import Choice
from mixtests.diagnosis.components import (
    REPLICATIONS,
    ComponentCount,
    compare_fits,
    components_in_words,
    sequential_steps,
)
from mixtests.diagnosis.plan import default_replications
from mixtests.errors import InputError
from mixtests.figures import sample as figures
from mixtests.models.baselines import EXPONENTIAL
from mixtests.procedures.climbing.npmle import MixingDistribution, mixing_distribution
from mixtests.report import code
from mixtests.words import format_number, format_p

FIRST_STEP = Choice(
    "first_step",
    "First step",
    "lr",
    {"lr": "Likelihood ratio", "ks": "Kolmogorov–Smirnov"},
    help="Mosler & Seidel suggest KS, as it also looks beyond two components.",
)


def replications(analysis: Analysis) -> int:
    """Enough to reject at α, and fewer for a very large sample."""
    usual = REPLICATIONS if default_replications(analysis.premise.sample.n) > 499 else 99
    return max(usual, math.ceil(2 / analysis.settings.alpha) - 1)


def _comparison(table: pd.DataFrame) -> None:
    show.heading("By AIC and BIC", "Lower is better. Each fit is the best from many starts.")
    shown = pd.DataFrame({"Log-likelihood": table["log_likelihood"].map("{:.2f}".format)}).rename_axis("Components")
    for name in ("aic", "bic"):
        shown[name.upper()] = [f"**{v:.1f}**" if v == table[name].min() else f"{v:.1f}" for v in table[name]]
    shown["Flagged"] = table["flagged"].map(lambda count: str(count or ""))
    st.table(shown.rename(index=str), border="horizontal", hide_index=False)


def _nonparametric(analysis: Analysis) -> MixingDistribution | None:
    premise = analysis.premise
    words, picture = st.columns([1, 1.4], gap="medium")
    with words:
        show.heading("With any number")
        try:
            result = mixing_distribution(premise)
        except InputError as error:
            st.caption(show.plain(error))
            return None
        fit, held = result.fit, " of the one-population Weibull shape" * premise.baseline.estimates_shape
        held += " with the one-population coefficients" * bool(premise.sample.covariates)
        meaning = "which certifies that none of them is likelier" if result.concave else "so no further component helps"
        proof = (
            f"Its gradient is nowhere above zero, {meaning}."
            if result.certified
            else f"Its gradient reaches {result.gradient.max():.2g}, so a mixture could be better by at most that much."
        )
        st.markdown(
            f"Of all {premise.baseline.name} mixtures{held}, the likeliest has **{fit.components}** components, and "
            f"log-likelihood {fit.log_likelihood:.2f}. {proof}"
        )
        shown = {"Share": [f"{w:.1%}" for w in fit.weights], "Mean": list(map(format_number, fit.typical_means))}
        st.table(pd.DataFrame(shown), border="horizontal", hide_index=True)
    title = "Mean" if premise.baseline == EXPONENTIAL else "Scale"
    show.chart(figures.gradient(result, f"{title} of an added component (θ)"), picture)
    return result


def _steps_table(count: ComponentCount) -> pd.DataFrame:
    steps = count.steps
    shown = {
        "Step": [f"{k} against {k + 1}" for k in steps.index],
        "Statistic": [f"{value:.3g}" for value in steps["statistic"]],
        "p-value": [format_p(value) for value in steps["p_value"]],
        "Decision": ["needs more" if reject else "enough" for reject in steps["reject"]],
    }
    return pd.DataFrame(shown)


class Steps:
    """The sequential test. Its place is laid out at once, and filled by `run`."""

    def __init__(self) -> None:
        show.heading("By testing", "Each k is tested against k + 1, until a test does not reject.")
        self.first_step = FIRST_STEP.buttons(hide_label=True)
        self._place, self._status = st.empty(), Status()

    def run(self, analysis: Analysis) -> ComponentCount | None:
        count, alpha, each = None, analysis.settings.alpha, replications(analysis)
        try:
            for count in sequential_steps(
                analysis.premise, self.first_step, alpha, each, analysis.plan.seed, self._status
            ):
                self._place.table(_steps_table(count), border="horizontal", hide_index=True)
        except InputError as error:
            self._status.finish(show.plain(error))
        if count:
            stop = components_in_words(count.components)
            self._status.finish(f"The tests stop at {stop} (α = {alpha:g}, {each:,} samples a step).")
        return count


def _python(analysis: Analysis) -> str:
    premise = code.Source("analysis.premise")
    steps = FIRST_STEP.value, analysis.settings.alpha, replications(analysis), analysis.plan.seed
    return code.analysis(
        analysis,
        f"count = {code.call('mixtests.count_components', premise, *steps)}",
        f"best = {code.call('mixtests.mixing_distribution', premise)}",
        "print(count, best.fit)",
    )


def other_counts(analysis: Analysis) -> None:
    name = analysis.premise.baseline.name
    with show.on_request(f"The papers' ways to count {name} components", FIRST_STEP.value != FIRST_STEP.default):
        differences, table = st.container(), compare_fits(analysis.premise)
        left, right = st.columns(2, gap="medium")
        with left:
            _comparison(table)
        with right:
            steps = Steps()
        best, count = _nonparametric(analysis), steps.run(analysis)
        lines = reconcile(
            analysis.explanation, table, count.components if count else None, best.fit.components if best else None
        )
        differences.markdown("\n".join(f"- {show.plain(line)}" for line in lines))
        if count:
            show.takeaway({"Fits": table.copy, "Steps": count.steps.copy}, _python(analysis))
