"""The answer: one headline, the picture that shows it, and the models behind it."""

import streamlit as st

from mixtests.dashboard.common import conclusion, shell, show
from mixtests.dashboard.inputs import source
from mixtests.dashboard.inputs.subject import REPLICATIONS, Subject
from mixtests.dashboard.views.sample.arrival import Fill, SoFar, once, verdict_is_final
from mixtests.diagnosis.verdict import NO_EVIDENCE
from mixtests.report.pictures import conclusion_picture
from mixtests.report.tables import readable_models

_MODELS_SHOWN = 5


def headline(subject: Subject) -> Fill:
    """What the test found comes at once. It claims no cause, and the conclusion replaces it."""
    place, concluded = st.empty(), list[bool]()

    def fill(so_far: SoFar) -> None:
        if concluded:
            return
        one = f"one {subject.premise.baseline.name} population"
        title = f"So far, {one} fits" if so_far.verdict.label == NO_EVIDENCE else f"Not {one}"
        waiting = "Weighing the rival explanations…" if so_far.final else "This is provisional."
        place.info(f"### {show.plain(title)}\n{waiting}", icon=":material/hourglass_top:")
        if so_far.final:
            why = subject.explanation(conclusion.interruptible)
            *found, next_step = why.sentences
            if subject.current.reading.warnings:
                next_step = f"Check the warnings below, as all this rests on how the file was read. {next_step}"
            with place:
                conclusion.box(why.conclusion, why.headline, [*found, next_step])
            concluded.append(True)

    return fill


def next_steps(subject: Subject) -> Fill:
    place = st.container(horizontal=True, vertical_alignment="center")

    def draw(_: SoFar) -> None:
        label = subject.explanation().conclusion
        with place:
            if label in ("groups", "undecided"):
                shell.link("components", "Who belongs where?" if label == "groups" else "What would the groups be?")
            if label in ("homogeneous", "covariates"):
                shell.link("planning", "Which mixtures could this sample have revealed?", question="reach")
            if label in ("order", "outlier", "one-family", "undecided"):
                shell.link("lessons", "Four things that look like a mixture", lesson="lookalikes")

    return once(draw, verdict_is_final)


def what_was_read(subject: Subject) -> None:
    reading, diagnosis = subject.current.reading, subject.diagnosis
    for warning in (*reading.warnings, *diagnosis.warnings):
        st.warning(show.plain(warning), icon=":material/warning:")
    if (dead_time := diagnosis.dead_time) is not None:
        st.button(f"Use {dead_time:.12g} as the entry", on_click=source.use_entry, args=(dead_time,))
    if subject.plan.was_cut:
        st.button("Use 9,999 replications", on_click=lambda: REPLICATIONS.set(9_999))
    if reading.notes:
        st.caption(show.plain(" ".join(reading.notes)))
    if len(reading.left_out):
        with st.expander(f"Rows left out ({len(reading.left_out):,})"):
            st.dataframe(reading.left_out.head(5_000), hide_index=True)
            show.download("All of them (CSV)", "left-out", lambda: reading.left_out)


def provenance(subject: Subject) -> None:
    if subject.current.credit:
        st.caption(subject.current.credit)


def picture(subject: Subject) -> Fill:
    place = st.container()
    return once(
        lambda _: conclusion.picture(conclusion_picture(subject.explanation(), subject.unit), place), verdict_is_final
    )


def models(subject: Subject) -> Fill:
    place = st.container(key="models")

    def draw(_: SoFar) -> None:
        why = subject.explanation()
        table = readable_models(why).rename(index=show.plain)
        cautions = table.pop("Caution")
        table.index += cautions.map(lambda caution: caution and f"  \n:orange[:small[{caution}]]")
        with place:
            show.heading("The models, best first", "A lead of 2 in BIC is worth mentioning, and one of 6 is strong.")
            st.table(table.rename_axis("Model").head(_MODELS_SHOWN), border="horizontal")
            if len(table) > _MODELS_SHOWN:
                with st.expander(f"The other {len(table) - _MODELS_SHOWN}"):
                    st.table(table.rename_axis("Model").iloc[_MODELS_SHOWN:], border="horizontal")
            st.caption(show.plain(" ".join(why.notes)))

    return once(draw, verdict_is_final)
