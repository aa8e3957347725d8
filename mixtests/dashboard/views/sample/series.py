"""Many series at once: a row and a small picture each, and a click to open one."""

import streamlit as st

from mixtests.analysis.analysis import Analysis
from mixtests.analysis.tables import readable_series
from mixtests.dashboard.common import sections, show, warmup
from mixtests.dashboard.inputs import choices
from mixtests.report.gallery import SERIES_DRAWN, series_drawn, series_picture

_ROWS_IN_VIEW = 10


def _opener(analysis: Analysis, labels: list[str], key: str) -> None:
    """Opens the series whose row or dot was clicked."""
    assert analysis.series_labels is not None
    selection = st.session_state[key]["selection"]
    places = selection.get("rows") or [point["curve_number"] // 3 for point in selection.get("points", [])]
    if places:
        choices.SERIES.set(1 + list(analysis.series_labels.unique()).index(labels[places[0]]))


def overview(analysis: Analysis) -> None:
    bar = st.empty()

    def advance(done: int, total: int) -> None:
        bar.progress(done / total, f"Analysing the series: {done:,} of {total:,}.")

    warmup.wait(for_models=True)
    found = analysis.with_progress(advance).each
    bar.info(f"### {show.plain(found.headline)}\n{show.plain(found.summary)}", icon=":material/grid_view:")
    section = analysis.section("series")
    assert section is not None
    sections.warnings(section.warnings)
    st.caption("Tick a row, or click a picture's dots, to open that series.")
    st.dataframe(
        readable_series(found.table),
        height=35 * (min(len(found.table), _ROWS_IN_VIEW) + 1) + 3,
        key="series-table",
        on_select=lambda: _opener(analysis, list(found.table.index), "series-table"),
        selection_mode="single-row",
    )
    first, count = 0, len(found.sketches)
    if count > SERIES_DRAWN:
        firsts = range(0, count, SERIES_DRAWN)
        first = st.selectbox("Pictures", firsts, format_func=lambda at: f"{at + 1} to {min(at + SERIES_DRAWN, count)}")
    if count:
        picture, drawn = series_picture(analysis, first), series_drawn(analysis, first)
        opener = {"on_select": lambda: _opener(analysis, drawn, "series-dots"), "selection_mode": "points"}
        show.chart(picture.figure, key="series-dots", **opener)
        st.caption(picture.caption)
    sections.takeaway(analysis, section.downloads)
