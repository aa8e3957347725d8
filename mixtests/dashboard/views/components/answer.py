"""One answer to how many groups there are, and a fit with its bounds: the conclusion's, or the user's own choice."""

from typing import NamedTuple

import streamlit as st

from mixtests.conclusion.result import Explanation
from mixtests.dashboard.common import conclusion, show
from mixtests.dashboard.common.settings import Choice, Switch
from mixtests.dashboard.inputs.subject import Subject
from mixtests.figures import sample as figures
from mixtests.fitting import cautions
from mixtests.fitting.fit import Fit, estimate_of
from mixtests.fitting.mixture_fit import MAX_COMPONENTS, mixture_of, most_components
from mixtests.fitting.premise import Premise
from mixtests.models.combinations import NEVER, Causes, Delayed, Groups, Model
from mixtests.models.families import LAWS
from mixtests.report import code
from mixtests.report.pictures import conclusion_picture, fits_of, main_picture
from mixtests.report.tables import membership_rows, readable_answer, readable_fit, readable_readings
from mixtests.words import capitalised

COMPONENTS = Choice("k", "Number", 0, {0: "Best"} | {k: str(k) for k in range(1, MAX_COMPONENTS + 1)})
BASELINE = "baseline"
LAW = Choice(
    "law", "Law", BASELINE, {BASELINE: "The tests' baseline"} | {key: capitalised(e.name) for key, e in LAWS.items()}
)
KIND = Choice(
    "kind",
    "They are",
    "own",
    {"own": "Groups, a shape each", "common": "Groups of one shape", "causes": "Causes"},
    help="Each unit belongs to one group. With causes, every unit faces them all, and the first to strike ends it.",
)
NEVER_ENDS = Switch("never", "A share never ends", False)
THRESHOLD = Switch("threshold", "After a threshold", False)


class Chosen(NamedTuple):
    fit: Fit
    code: str  # Python for it, given `why`.


def one_answer(subject: Subject) -> Explanation:
    place = st.empty()
    with st.spinner("Weighing groups against the other explanations"):
        why = subject.explanation(conclusion.interruptible)
    with place:
        conclusion.box(why.conclusion, why.headline, why.words.found)
    return why


def _start_from(why: Explanation, count: int) -> None:
    """A user who leaves "Best" for a number keeps the conclusion's law."""
    laws = {leaf.family.key for leaf in why.fit.structure.leaves}
    if count and st.session_state.get("_count") == 0 and len(laws) == 1 and laws != {"exponential"}:
        LAW.set(laws.pop())
    st.session_state["_count"] = count


def _chosen(premise: Premise, count: int) -> Chosen:
    law, given = LAW.menu(width=210), code.Source("why.evidence.premise")
    kind = KIND.menu(width=210) if law != BASELINE and count > 1 and LAWS[law].parameters > 1 else "own"
    never = bool(premise.sample.censored) and NEVER_ENDS.toggle()
    if law == BASELINE:
        source = code.call("mixtests.fit_mixture", given, count, never_ends=never or None)
        return Chosen(mixture_of(premise, premise.baseline, count, never), source)
    parts: list[Model] = [*([Causes(*[law] * count)] if kind == "causes" else [law] * count), *[NEVER] * never]
    model = Groups(*parts, shapes="common" if kind == "common" else "own") if len(parts) > 1 else parts[0]
    model = Delayed(model) if THRESHOLD.toggle() else model
    return Chosen(premise.shared(estimate_of, model), code.call("mixtests.fit_model", given, code.model(model)))


def chosen_fit(why: Explanation) -> Chosen:
    premise = why.evidence.premise
    with st.container(horizontal=True, vertical_alignment="bottom"):
        _start_from(why, count := COMPONENTS.buttons(range(most_components(premise) + 1)))
        if count:
            return _chosen(premise, count)
        names = dict(enumerate(why.readings))
        if len(names) > 1 and Choice("reading", "Reading", 0, names).buttons():
            return Chosen(why.readings[names[1]], f"why.readings[{names[1]!r}]")
        return Chosen(why.fit, "why.fit")


def _against_the_answer(fit: Fit, why: Explanation) -> str:
    if len(why.readings) > 1 and fit in why.readings.values():
        return "This is one of the two readings above."
    if fit.model == why.fit.model and fit.premise is why.fit.premise:
        return "This is the fit of the answer above."
    if fit.premise.sample.n != why.fit.premise.sample.n:
        return "This is your choice, and not the fit of the answer above, which leaves some rows out."
    behind = fit.bic - why.finding.model.bic
    return (
        f"This is your choice, and not the fit of the answer above, {why.finding.model.called}. "
        f"It is {abs(behind):,.1f} {'behind' if behind > 0 else 'ahead of'} that in BIC."
    )


def described(subject: Subject, why: Explanation, fit: Fit) -> None:
    reading = next((name for name, each in why.readings.items() if each is fit), None)
    numbers, picture = st.columns([1, 1.15], gap="medium")
    with numbers:
        for caution in cautions.of_maximum(fit):
            st.warning(show.plain(caution), icon=":material/warning:")
        table = (readable_answer(why) if fit is why.fit else readable_fit(fit.groups, fit)).T
        name = reading or fit.name
        show.table(
            table.rename(columns=lambda j: f"Group {j}" if fit.components > 1 else "All units" if j == "1" else j)
        )
        remarks = [
            f"{name}. In brackets are 95% bounds, if this model is the right one.",
            _against_the_answer(fit, why),
        ]
        st.caption(show.plain(" ".join([*remarks, *fit.notes])))
    fits = fits_of(why) if fit is why.fit else {why.finding.model.name: why.fit, reading or f"Your choice: {name}": fit}
    changing = fit is why.fit and why.levels is not None
    shown = conclusion_picture(why, subject.unit) if changing else main_picture(why, fits, subject.unit)
    conclusion.picture(shown, picture, titled=False)
    if reading and len(why.readings) > 1:
        show.heading("The two readings", show.plain(why.words.otherwise))
        show.table(readable_readings(why))
    if fit.components > 1:
        show.heading("Who belongs where")
        show.chart(figures.membership(fit, subject.unit))


def takeaway(subject: Subject, chosen: Chosen) -> None:
    fit, reading = chosen.fit, subject.current.reading
    tables = {"Rows with membership": lambda: membership_rows(reading, fit), "Components": fit.groups.copy}
    show.takeaway(tables, subject.python(f"fit = {chosen.code}", "print(why, fit.groups, fit.membership())"))
