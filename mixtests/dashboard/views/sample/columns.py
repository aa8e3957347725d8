"""The search for a column that accounts for a mixture."""

import streamlit as st

from mixtests.analysis.analysis import Analysis
from mixtests.analysis.conditions import Compared
from mixtests.conclusion.columns import promising
from mixtests.dashboard.common import sections, show
from mixtests.dashboard.inputs import data
from mixtests.diagnosis.verdict import MIXTURE
from mixtests.words import p_in_words

_COLUMNS_SHOWN = 6
_HELP = {
    "Compare": "Take its values as conditions, which may differ in the groups' shares or in their times.",
    "Add": "Take it as a covariate, which stretches every duration alike.",
}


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
        bar, buttons = st.columns([3, 2], vertical_alignment="center")
        effect = f"its own effect has {p_in_words(row.p_value)}"
        bar.progress(row.removed, f"**{show.plain(name)}** takes away {row.removed:.0%}; {effect} {row.note}")
        actions = {"Compare": data.compare_by} if row.condition and data.own() else {}
        with buttons.container(horizontal=True, horizontal_alignment="right"):
            for place, (label, act) in enumerate((actions | {"Add": data.add_covariate}).items()):
                st.button(
                    label,
                    f"{label.lower()}-column-{number}",
                    _HELP[label],
                    on_click=act,
                    args=(name,),
                    type="primary" if name in best and place == 0 else "secondary",
                )
    if len(withheld := table[~table["offered"]]):
        with st.expander(f"Columns not offered ({len(withheld)})"):
            st.markdown("\n".join(f"- {show.plain(f'{name}: {note}')}" for name, note in withheld["note"].items()))
