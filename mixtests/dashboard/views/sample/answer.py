"""The answer: one headline, the picture that shows it, and the models behind it."""

import streamlit as st

from mixtests.conclusion.evidence.rivals import SLIGHT, STRONG
from mixtests.conclusion.result import Explanation
from mixtests.dashboard.common import conclusion, shell, show
from mixtests.dashboard.inputs import source
from mixtests.dashboard.inputs.subject import REPLICATIONS, Subject
from mixtests.dashboard.views.sample.arrival import Fill, SoFar, once, verdict_is_final
from mixtests.diagnosis.verdict import NO_EVIDENCE
from mixtests.report.pictures import conclusion_picture
from mixtests.report.tables import readable_models

_MODELS_SHOWN = 6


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
            with place:
                conclusion.box(why.conclusion, why.headline, why.words.found)
            concluded.append(True)

    return fill


def _next_steps(why: Explanation, subject: Subject) -> None:
    label, next_step = why.conclusion, why.words.next_step
    if subject.current.reading.warnings:
        next_step = f"Check the warnings above, as all this rests on how the file was read. {next_step}"
    st.markdown(f"{show.plain(why.words.otherwise)} **Next:** {show.plain(next_step)}")
    with st.container(horizontal=True, vertical_alignment="center"):
        if (limit := why.limit) is not None:
            st.button(f"Treat {limit:,.12g} as still running", on_click=source.RUNNING_FROM.set, args=(limit,))
        shell.link("lifetimes")
        counts = [fit.components for fit in why.readings.values()]
        if max(counts) > 1:
            question = "Who belongs where?" if label == "groups" else "What would the groups be?"
            shell.link("components", question, **({"reading": "1"} if counts[0] == 1 else {}))
        if label in ("homogeneous", "covariates"):
            shell.link("planning", "Which mixtures could this sample have revealed?", question="reach")
        if label in ("order", "outlier", "one-family"):
            shell.link("lessons", "Four things that look like a mixture", lesson="lookalikes")


def numbers_and_picture(subject: Subject) -> Fill:
    place = st.container()

    def draw(_: SoFar) -> None:
        why = subject.explanation()
        with place:
            conclusion.numbers(why)
            conclusion.picture(conclusion_picture(why, subject.unit), st.container(), titled=False)
            _next_steps(why, subject)

    return once(draw, verdict_is_final)


def warnings(subject: Subject) -> None:
    reading, diagnosis = subject.current.reading, subject.diagnosis
    for warning in (*reading.warnings, *diagnosis.warnings):
        st.warning(show.plain(warning), icon=":material/warning:")
    if (dead_time := diagnosis.dead_time) is not None:
        st.button(f"Use {dead_time:.12g} as the entry", on_click=source.use_entry, args=(dead_time,))
    if reading.notes:
        st.caption(show.plain(" ".join(reading.notes)))


def what_was_read(subject: Subject) -> None:
    reading = subject.current.reading
    if subject.plan.was_cut:
        st.button("Use 9,999 replications", on_click=lambda: REPLICATIONS.set(9_999))
    if len(reading.left_out):
        with st.expander(f"Rows left out ({len(reading.left_out):,})"):
            st.dataframe(reading.left_out.head(5_000), hide_index=True)
            show.download("All of them (CSV)", "left-out", lambda: reading.left_out)
    if subject.current.credit:
        st.caption(subject.current.credit)


def models(subject: Subject) -> Fill:
    place = show.on_request("The models that were weighed").container(key="models")

    def draw(_: SoFar) -> None:
        why = subject.explanation()
        table = readable_models(why).rename(index=show.plain)
        cautions = table.pop("Caution")
        table.index += cautions.map(lambda caution: caution and f"  \n:orange[:small[{caution}]]")
        with place:
            st.markdown(
                show.plain(" ".join([f"The answer's fit: {why.finding.model.called}.", *why.fit.notes, *why.notes]))
            )
            st.caption(
                f"A lead in BIC is slight below {SLIGHT:g}, and strong from {STRONG:g}. Laws that can bend need more."
            )
            st.table(table.rename_axis("Model").head(_MODELS_SHOWN), border="horizontal")
            if len(table) > _MODELS_SHOWN:
                with st.expander(f"The other {len(table) - _MODELS_SHOWN}"):
                    st.table(table.rename_axis("Model").iloc[_MODELS_SHOWN:], border="horizontal")

    return once(draw, verdict_is_final)
