"""The page that turns the conclusion into numbers: lifetimes, ends to come, burn-in and cut-offs."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
import streamlit as st

from mixtests.conclusion.result import Explanation
from mixtests.dashboard.common import conclusion, show
from mixtests.dashboard.common.settings import Open, Text
from mixtests.dashboard.inputs.subject import Subject
from mixtests.errors import InputError
from mixtests.figures import answers as draw
from mixtests.figures import sample as figures
from mixtests.report import numbers
from mixtests.report.conditions import compared
from mixtests.report.numbers import BURN_IN, CUTOFFS, MEAN, QUANTILES, SURVIVAL, TO_COME, Asked

SHARE = Open("ended", "Share that has ended (%)", None, help="10 gives B10, 50 the median and 99 the p99.")
TIME = Open("time", "Time", None)
AGE = Open("age", "Of units that have reached the age", None, help="Above 0, the answers are the remaining life.")
HORIZON = Open("horizon", "Count the ends to come within", None)
MISSION = Open("mission", "Burn in for a mission of", None, help="How long a unit must last after its burn-in.")
AT = Text("at", "At the covariates", "", help="Empty averages over the sample's units.")
_PERCENTS = (0.1, 0.5, 1.0, 2.0, *map(float, range(5, 100, 5)), 98.0, 99.0, 99.5, 99.9)
Answers = Mapping[str, pd.DataFrame]


class Question(NamedTuple):
    percent: float
    time: float
    age: float
    horizon: float | None
    mission: float | None
    at: str

    def checked(self) -> Asked:
        if not 0 < self.percent < 100:
            raise InputError(f"The share must lie between 0% and 100%, not at {self.percent:g}%.")
        for name, value in (
            ("time", self.time),
            ("age", self.age),
            ("horizon", self.horizon),
            ("mission", self.mission),
        ):
            if value is not None and (value < 0 or (value == 0 and name == "mission")):
                raise InputError(f"The {name} cannot be {'negative' if value else 'zero'}. Give a time, not {value:g}.")
        shares = tuple(dict.fromkeys([round(self.percent / 100, 14), *numbers.USUAL_SHARES]))
        return Asked(shares, (self.time,), self.age, self.mission, self.horizon, numbers.covariates_in(self.at))


def concluded(subject: Subject) -> Explanation:
    """Times belong to one sample. Those of a link wait for the file that replaces its stand-in."""
    current = subject.current
    own = None if current.owner == "Stand-in" else current.title
    if st.session_state.get("_asked_of") not in (None, own):
        for setting in (TIME, AGE, HORIZON, MISSION):
            setting.set(None)
        AT.set("")
    st.session_state["_asked_of"] = own
    with st.spinner("Weighing the models"):
        return subject.explanation(conclusion.interruptible)


def question(why: Explanation) -> Question:
    sample, usual = why.fit.premise.sample, numbers.typical_time(why)
    stops = [float(f"{time:.2g}") for time in numbers.times_to_draw(why)]
    sliders = show.dock()
    percent, time = SHARE.box(50.0), TIME.box(usual)
    with sliders:
        SHARE.ladder(percent, _PERCENTS)
        TIME.ladder(time, stops)
    age, at = AGE.box(0.0), ""
    if covariates := sample.covariates:
        at = AT.box(placeholder=", ".join(f"{name}={value}" for name, value in covariates.frame.iloc[-1].items()))
    horizon = HORIZON.box(numbers.usual_horizon(why)) if sample.censored else None
    mission = MISSION.box(usual) if MISSION.value is not None or numbers.risk_falls_early(why) else None
    return Question(percent, time, age, horizon, mission, at)


def curve(why: Explanation, asked: Asked, answers: Answers, unit: str) -> None:
    (share, *_), (time,), age = asked.shares, asked.times, asked.age
    quantile, survival = answers[QUANTILES].iloc[0], answers[SURVIVAL].iloc[0]
    st.info(
        f"**{show.plain(numbers.quantile_in_words(share, quantile, age, unit))}**\n\n"
        f"**{show.plain(numbers.survival_in_words(time, survival, age, unit))}** "
        + show.plain(numbers.mean_in_words(answers[MEAN], unit))
    )
    marks = {"The share asked": (quantile["estimate"], 1 - share), "The time asked": (time, survival["estimate"])}
    band = why.survival(numbers.times_to_draw(why, time, quantile["estimate"]), age, covariates=asked.covariates)
    show.chart(draw.survival_with_band(why.fit, band, marks, age, unit, own=not asked.covariates))
    st.caption(show.plain(numbers.basis_in_words(why)))
    table = numbers.readable(answers[QUANTILES].sort_index())
    show.table(table.rename_axis("Share ended").rename(columns={"Estimate": f"By ({unit})" if unit else "By"}))


def decisions(why: Explanation, answers: Answers, unit: str) -> None:
    for title in (TO_COME, BURN_IN, CUTOFFS):
        if (table := answers.get(title)) is None:
            continue
        show.heading(title)
        st.markdown(show.plain(" ".join(numbers.in_sentences(table, unit))))
        if title == BURN_IN and table["best"].idxmax():
            show.chart(draw.burn_in_curve(table, unit))
        if title == CUTOFFS and np.isfinite(table["estimate"]).any():
            show.chart(figures.membership(why.fit, unit))


def takeaway(subject: Subject, why: Explanation, answers: Answers) -> None:
    asked = [table.attrs["code"] for table in answers.values()]
    if (found := compared(why, subject.current.reading)) and "reading = " in subject.current.loader:
        asked.append(found.code)
    python = subject.python(*(f"print({each})" for each in asked))
    show.takeaway(
        {"Numbers": lambda: numbers.in_one_table(answers)}, python, lambda: subject.report_button(why, answers)
    )
