"""Two questions about a Weibull baseline, each behind a switch."""

import streamlit as st

from mixtests.dashboard.common import show
from mixtests.dashboard.common.live import Status
from mixtests.dashboard.common.settings import Switch
from mixtests.dashboard.inputs.subject import Subject
from mixtests.dashboard.views.sample.arrival import Fill, SoFar, once
from mixtests.diagnosis.t_star import corrected_statistics
from mixtests.diagnosis.weibull import mixture_or_weibull
from mixtests.errors import InputError
from mixtests.figures.sample import log_survival
from mixtests.models.baselines import EXPONENTIAL
from mixtests.procedures.inputs.from_premise import is_simple
from mixtests.words import format_p

WEIBULL_CHECK = Switch("weibull_check", "Mixture, or just a Weibull?", False)
T_STAR = Switch("t_star", "Compare with Mosler & Haferkamp's corrected statistic T\\*", False)


def _check(subject: Subject) -> None:
    answer, status = st.empty(), Status()
    try:
        check = mixture_or_weibull(subject.diagnosis, status)
    except InputError as error:
        show.problem(error)
        return
    answer.markdown(f"**{check.answer}**")
    status.finish("A lower AIC is a better fit, allowing for the number of parameters.")
    table = check.to_frame().set_axis(["Parameters", "Shape", "Log-likelihood", "AIC"], axis=1).rename_axis("Model")
    st.table(table.style.format({"Shape": "{:.3g}", "Log-likelihood": "{:.2f}", "AIC": "{:.1f}"}), border="horizontal")
    for column, family in zip(st.columns(2), ("exponential", "Weibull"), strict=True):
        fits = {name: fit for name, fit in check.fits.items() if family in name}
        show.chart(log_survival(subject.premise, fits, subject.unit), column)


def _t_star(subject: Subject) -> None:
    status = Status()
    table = corrected_statistics(subject.premise.sample, subject.alpha, seed=subject.plan.seed, progress=status)
    status.finish(
        "T\\* ignores rounding and depends on the unit. Its real size is simulated at the fitted shape and scale."
    )
    formats = {"T\\*": "{:.3g}", "Critical value": "{:.3g}", "Rejects": lambda reject: "yes" if reject else "no"}
    formats |= {"Real size": "{:.1%}", "Bootstrap p-value": format_p}
    st.table(table.set_axis(list(formats), axis=1).style.format(formats), border="horizontal")


def weibull_question(subject: Subject) -> Fill | None:
    premise = subject.premise
    if premise.baseline == EXPONENTIAL:
        switch, answer = WEIBULL_CHECK, _check
    elif premise.baseline.estimates_shape and is_simple(premise) and not premise.sample.censored:
        switch, answer = T_STAR, _t_star
    else:
        return None
    if not switch.toggle():
        return None
    place = st.container(border=True)

    def draw(_: SoFar) -> None:
        with place:
            answer(subject)

    return once(draw)
