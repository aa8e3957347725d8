"""The search for a column that accounts for a mixture."""

import streamlit as st

from mixtests.analysis.analysis import Analysis
from mixtests.analysis.conditions import Compared
from mixtests.conclusion.columns import promising
from mixtests.dashboard.common import sections, show
from mixtests.dashboard.inputs import data
from mixtests.diagnosis.verdict import MIXTURE
from mixtests.words import format_p

_COLUMNS_SHOWN = 6


def which_column(analysis: Analysis) -> None:
    if analysis.verdict.verdict != MIXTURE or isinstance(analysis.conditions, Compared):  # That is the better answer.
        return
    section, table = analysis.section("columns"), analysis.ranked_columns
    if section is None or table is None or not section.blocks:
        return
    show.heading(section.title)
    sections.blocks(section.blocks)
    best = promising(table).index
    for number, (name, row) in enumerate(table[table["offered"]].head(_COLUMNS_SHOWN).iterrows()):
        bar, button = st.columns([4, 1], vertical_alignment="center")
        effect = f"its own effect has p {'< 0.0001' if row.p_value < 1e-4 else '= ' + format_p(row.p_value)}"
        bar.progress(row.removed, f"**{show.plain(name)}** takes away {row.removed:.0%}; {effect} {row.note}")
        button.button(
            "Add",
            f"add-column-{number}",
            on_click=data.add_covariate,
            args=(name,),
            type="primary" if name in best else "secondary",
        )
    if len(withheld := table[~table["offered"]]):
        with st.expander(f"Columns not offered ({len(withheld)})"):
            st.markdown("\n".join(f"- {show.plain(f'{name}: {note}')}" for name, note in withheld["note"].items()))
