"""What the other columns say: covariates, the search for one, repeated units, and groups."""

import pandas as pd
import streamlit as st

from mixtests.conclusion.columns import promising, rank_columns, summarise_columns
from mixtests.conclusion.heterogeneity import compare_heterogeneity, has_frailty
from mixtests.dashboard.common import conclusion, show
from mixtests.dashboard.inputs import source
from mixtests.dashboard.inputs.subject import Subject
from mixtests.dashboard.views.sample.arrival import Fill, SoFar, band_is_final, once, verdict_is_final
from mixtests.diagnosis.curves import band_request, residual_gap
from mixtests.diagnosis.groups import summarise_groups
from mixtests.diagnosis.units import compare_units, repeats
from mixtests.diagnosis.verdict import MIXTURE
from mixtests.fitting.premise import Premise
from mixtests.report.conditions import compared
from mixtests.report.pictures import fits_to_draw, forest_picture, residual_picture, units_picture
from mixtests.report.tables import readable_coefficients, readable_groups, readable_heterogeneity
from mixtests.words import format_p

_COLUMNS_SHOWN = 6


def covariates(subject: Subject) -> Fill | None:
    premise = subject.premise
    if premise.sample.covariates is None:
        return None
    st.header("The covariates", anchor=False)
    place = st.container()

    def draw(so_far: SoFar) -> None:
        why, left = subject.explanation(), compare_heterogeneity(premise) if has_frailty(premise) else None
        gaps = so_far.run.values(band_request(subject.plan))[residual_gap]
        with place:
            first, second = st.columns(2, gap="medium")
            conclusion.picture(forest_picture(fits_to_draw(why.fit, left)), first)
            conclusion.picture(residual_picture(premise, gaps, subject.alpha), second)
            with st.expander("The coefficients as a table"):
                st.caption(
                    show.plain(f"{premise.sample.covariates}. A measured column counts by one of its own units.")
                )
                show.table(readable_coefficients(why.fit))
            if left:
                with st.expander("What is left after them: frailty or two groups?"):
                    st.markdown(show.plain(f"{left.summary} {left.assumed}"))
                    st.table(readable_heterogeneity(left), border="horizontal")

    return once(draw, lambda so_far: so_far.final and band_is_final(so_far))


def _ranking(premise: Premise, columns: pd.DataFrame) -> pd.DataFrame:
    key = (premise, tuple(columns))
    if st.session_state.get("_ranking", (None,))[0] != key:
        st.session_state["_ranking"] = key, rank_columns(premise, columns)
    return st.session_state["_ranking"][1]


def which_column(subject: Subject) -> Fill:
    place = st.container()

    def draw(so_far: SoFar) -> None:
        if compared(subject.explanation(), subject.current.reading):  # That is the better answer.
            return
        if so_far.verdict.label != MIXTURE or not (offered := subject.current.offered()).shape[1]:
            return
        table = _ranking(subject.premise, offered)
        if not (summary := summarise_columns(table)):
            return
        with place:
            show.heading("Which column explains it?")
            st.markdown(show.plain(summary))
            best = promising(table).index
            for number, (name, row) in enumerate(table[table["offered"]].head(_COLUMNS_SHOWN).iterrows()):
                bar, button = st.columns([4, 1], vertical_alignment="center")
                effect = f"its own effect has p {'< 0.0001' if row.p_value < 1e-4 else '= ' + format_p(row.p_value)}"
                bar.progress(row.removed, f"**{show.plain(name)}** takes away {row.removed:.0%}; {effect} {row.note}")
                button.button(
                    "Add",
                    f"add-column-{number}",
                    on_click=source.add_covariate,
                    args=(name,),
                    type="primary" if name in best else "secondary",
                )
            if len(withheld := table[~table["offered"]]):
                with st.expander(f"Columns not offered ({len(withheld)})"):
                    st.markdown(
                        "\n".join(f"- {show.plain(f'{name}: {note}')}" for name, note in withheld["note"].items())
                    )

    return once(draw, verdict_is_final)


def units(subject: Subject) -> Fill | None:
    ids = subject.current.reading.ids
    if ids is None or not repeats(ids):
        return None
    st.header("Do the units differ?", anchor=False)
    words, picture = st.columns([1, 1.4], gap="medium")

    def draw(_: SoFar) -> None:
        found = compare_units(subject.premise, ids, subject.alpha, subject.plan.replications, subject.plan.seed)
        with words:
            st.markdown(show.plain(found.summary))
            show.download("Units (CSV)", "units", found.to_frame)
        conclusion.picture(units_picture(found), picture)

    return once(draw, verdict_is_final)


def conditions(subject: Subject) -> Fill:
    place = st.container()

    def draw(_: SoFar) -> None:
        with place:
            conclusion.conditions(subject.explanation(), subject.current.reading)

    return once(draw, verdict_is_final)


def within_groups(subject: Subject) -> Fill | None:
    if (groups := subject.groups) is None:
        return None
    with show.on_request("The tests within each group"):
        summary, place = st.empty(), st.empty()
    summary.caption("Waiting for the pooled tests.")

    def draw(so_far: SoFar) -> None:
        table = groups.table(so_far.run, subject.alpha)
        summary.markdown(summarise_groups(table, so_far.verdict.label, subject.alpha))
        place.dataframe(readable_groups(table), height="content" if len(table) < 20 else 600)

    return once(draw, lambda so_far: so_far.run.done)
