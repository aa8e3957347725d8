"""Two questions about a Weibull baseline, each behind a switch."""

import streamlit as st

from mixtests.analysis.analysis import Analysis
from mixtests.dashboard.common import sections, show
from mixtests.dashboard.common.live import Status
from mixtests.dashboard.common.settings import Switch
from mixtests.dashboard.inputs import choices, source
from mixtests.dashboard.views.sample.arrival import Fill, later
from mixtests.diagnosis.weibull import mixture_or_weibull
from mixtests.figures.sample import log_survival
from mixtests.models.baselines import EXPONENTIAL

WEIBULL_CHECK = Switch("weibull_check", "Mixture, or just a Weibull?", False)


def _check(analysis: Analysis) -> None:
    answer, status = st.empty(), Status()
    check = mixture_or_weibull(analysis.verdict, status)
    answer.markdown(f"**{check.answer}**")
    status.finish("A lower AIC is a better fit, allowing for the number of parameters.")
    table = check.to_frame().set_axis(["Parameters", "Shape", "Log-likelihood", "AIC"], axis=1).rename_axis("Model")
    st.table(table.style.format({"Shape": "{:.3g}", "Log-likelihood": "{:.2f}", "AIC": "{:.1f}"}), border="horizontal")
    for column, family in zip(st.columns(2), ("exponential", "Weibull"), strict=True):
        fits = {name: fit for name, fit in check.fits.items() if family in name}
        show.chart(log_survival(analysis.premise, fits, analysis.reading.unit), column)


def weibull_question(analysis: Analysis) -> Fill | None:
    if analysis.premise.baseline == EXPONENTIAL and WEIBULL_CHECK.toggle():
        return later(lambda: _check(analysis), st.container(border=True))
    if source.can_have_t_star(analysis) and choices.T_STAR.toggle():
        return later(lambda: sections.draw(analysis, "t_star", titled=False), st.container(border=True))
    return None
