"""The sections of an analysis on a page, and what can be taken away from it."""

import re
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from mixtests.analysis.analysis import Analysis
from mixtests.conclusion.result import Explanation
from mixtests.dashboard.common import conclusion, show, to_power, warmup
from mixtests.display import Block
from mixtests.models.combinations import Delayed
from mixtests.models.populations import Mixture
from mixtests.report import code
from mixtests.report.gallery import pictures_of
from mixtests.report.html import report

Tables = Mapping[str, Callable[[], pd.DataFrame]]
# What an earlier run drew is of other data or settings, as is all of it while a new file is on its way.
_STYLE = """<style>
[class*="st-key-results-of"] [data-stale="true"],
.stApp:has([data-testid="stFileChipIconSpinner"]) [class*="st-key-results-of"] {
  opacity: 0.2 !important; transition: opacity 0.1s 0.15s !important; }
[class*="st-key-results-of"] [data-stale="true"] :is([data-testid="stDownloadButton"], .save),
.stApp:has([data-testid="stFileChipIconSpinner"]) :is([data-testid="stDownloadButton"], .save) { visibility: hidden; }
.st-key-cookie, :has(> .st-key-cookie) { display: none; }
</style>"""


def results(part: str) -> Any:
    """A place for results, which are dimmed and cannot be downloaded once they are out of date."""
    st.html(_STYLE)
    return st.container(key=f"results-of-{part}")


def concluded(analysis: Analysis) -> Explanation:
    warmup.wait(for_models=True)
    return analysis.explanation


def blocks(shown: Iterable[Block]) -> None:
    for block in shown:
        if isinstance(block, str):
            st.markdown(show.plain(block))
        else:
            show.table(block.loc[:, (block != "").any()])


def warnings(shown: Iterable[str]) -> None:
    for warning in shown:
        st.warning(show.plain(warning), icon=":material/warning:")


def _stem(analysis: Analysis) -> str:
    """Begins the name of every download."""
    name = " ".join(filter(None, [Path(analysis.source.name).stem, analysis.settings.series]))
    return re.sub(r"\W+", "-", name).strip("-")[:60].lower() or "sample"


def downloads(analysis: Analysis, tables: Tables) -> None:
    for name, table in tables.items():
        show.download(f"{name} (CSV)", f"{_stem(analysis)}-{name.lower().replace(' ', '-')}", table)


def draw(analysis: Analysis, key: str, titled: bool = True) -> None:
    """A single picture stands beside its words, and several stand below them."""
    if (section := analysis.section(key)) is None:
        return
    pictures = pictures_of(analysis, key)
    if titled:
        st.header(show.plain(section.title), anchor=False)
    warnings(section.warnings)
    words, *places = st.columns([1.2, 1], gap="medium") if len(pictures) == 1 else [st.container()]
    with words:
        blocks(section.blocks)
        with st.container(horizontal=True):
            downloads(analysis, section.downloads)
    while len(places) < len(pictures):
        places += st.columns(2 if len(pictures) in (2, 4) else 3, gap="medium")
    for picture, place in zip(pictures, places, strict=False):
        conclusion.picture(picture, place, titled=len(pictures) > 1)


def power_link(analysis: Analysis) -> None:
    """At the first fit on the page that is a mixture of exponentials, or of Weibulls of one shape."""
    why = analysis.explanation
    fits = [analysis.fit] if analysis.is_chosen else list(why.readings.values())
    for fit in fits:
        laws, shape = {leaf.family.key for leaf in fit.structure.leaves}, float(fit.shapes[0])
        plain = len(fit.structure.leaves) == fit.components > 1 and not isinstance(fit.model, Delayed)
        if plain and laws <= {"exponential", "weibull"} and np.allclose(fit.shapes, shape):
            mixture = Mixture((fit.typical_means / fit.typical_means.min()) ** shape, fit.weights)
            to_power.link(mixture, fit.premise.sample.n, shape=shape if "weibull" in laws else None)
            return


def takeaway(analysis: Analysis, tables: Tables) -> None:
    """The report waits for the simulations that it needs, so it can be offered before they end."""
    if analysis.settings.age or analysis.settings.at:
        _ = analysis.answers  # Now, as a download could not say what is wrong with them.

    def offer(label: str, make: Callable[[], str | bytes], name: str, icon: str, **more: Any) -> None:
        name = f"{_stem(analysis)}-{name}"
        st.download_button(label, make, name, on_click="ignore", icon=f":material/{icon}:", **more)

    with st.container(horizontal=True):
        page = {"mime": "text/html", "type": "primary"}
        offer("Report (HTML)", lambda: report(analysis, analysis.title), "report.html", "description", **page)
        for label, with_data, about in (
            ("Save analysis", False, "Your choices, to open again on this file or on a newer one. It holds no rows."),
            ("Save with its data", True, "Your choices and the whole file, for a colleague."),
        ):
            name = "analysis-with-data.json" if with_data else "analysis.json"
            offer(label, partial(analysis.to_json, with_data), name, "save", mime="application/json", help=about)
        downloads(analysis, tables)
    with st.expander("The same in Python", icon=":material/code:"):
        st.code(code.analysis(analysis), language="python")
