"""The three views of the published results."""

import pandas as pd
import streamlit as st

from mixtests.dashboard.common import shell, show, warmup
from mixtests.dashboard.common.live import Status, live_figure
from mixtests.dashboard.common.settings import Choice
from mixtests.figures import power as power_figures
from mixtests.figures.published import by_shape, differences
from mixtests.figures.style import HEIGHT
from mixtests.report import code
from mixtests.studies.names import name_of
from mixtests.studies.published import figures
from mixtests.studies.published.budget import Budget
from mixtests.studies.published.claims import CLAIMS
from mixtests.studies.published.store import AGREEMENT, Reproduction, run_items, stored
from mixtests.studies.published.tables import TABLES

VIEW = Choice(
    "view",
    "View",
    "tables",
    {
        "tables": "Tables",
        "claims": "Claims",
        "figures": "Power figures",
        "slopes": "Slopes",
        "shape": "Quantiles by shape",
    },
)
TABLE = Choice(
    "table", "Table", "mosler-seidel-1", {key: f"{table.paper}, {table.title}" for key, table in TABLES.items()}
)
RESULTS = Choice(
    "results", "Results", "stored", {"stored": "Stored", "quick": "Recompute quickly", "full": "Recompute in full"}
)
SHARE = Choice("epsilon", "Mixture", 0.9, {0.1: "Upper contamination", 0.5: "Fifty-fifty", 0.9: "Lower contamination"})
DIRECT = Choice("test", "Test", figures.SHAPE_TESTS[0], {key: name_of(key) for key in figures.SHAPE_TESTS})
_LIVE_SEED = 1  # Not the stored run's, so that a recomputation is a second opinion.


def headline() -> None:
    result = stored()
    cells, agree = result.summary().sum()
    st.info(
        f"**{agree} of {cells} published numbers ({agree / cells:.0%}) reproduce** within {AGREEMENT} Monte Carlo "
        "standard errors, and "
        f"**{result.claims['holds'].sum()} of {len(result.claims)} claims hold**. The others are marked, each with "
        "its likely reason.",
        icon=":material/library_books:",
    )


def _side_by_side(cells: pd.DataFrame) -> pd.DataFrame:
    texts = [f"{cell.published:g} → {cell.recomputed:.4g}  \n{cell.z:+.1f} SE" for cell in cells.itertuples()]
    marked = [
        f":red[**{text}**]".replace("  \n", "**]  \n:red[**") if abs(z) > AGREEMENT else text
        for text, z in zip(texts, cells["z"], strict=True)
    ]
    wide = cells.assign(text=marked).pivot(index="row", columns="column", values="text")
    return wide.loc[cells["row"].unique(), cells["column"].unique()].rename_axis(index=None, columns=None)


def _results(key: str) -> Reproduction:
    choice, status = RESULTS.buttons(hide_label=True), Status()
    if choice == "stored":
        result = stored()
    else:
        warmup.wait()
        result = run_items([key], Budget(1.0 if choice == "full" else 0.1, _LIVE_SEED, status))
    cells = result.cells[result.cells["table"] == key]
    origin = "Stored by `mixtests reproduce --store`" if choice == "stored" else "Recomputed just now"
    status.finish(f"{origin}, with seed {result.seed} and at least {cells['replications'].min():,} samples a cell.")
    return Reproduction(cells, result.claims, result.seed, result.effort)


def tables() -> None:
    key = TABLE.menu(label_visibility="collapsed")
    result = _results(key)
    cells, agree = result.summary().loc[key]
    st.markdown(f"**{agree} of {cells} cells reproduce.** {TABLES[key].gap if agree < cells else ''}")
    st.caption(
        "Each cell shows published → recomputed, and their difference in standard errors (SE), counting "
        "both studies' errors."
    )
    st.container(key="cells").table(_side_by_side(result.cells), border="horizontal")
    shell.about(TABLE.options[key])
    show.chart(differences(result.cells, AGREEMENT))
    line = code.call("mixtests.reproduce", key, effort=result.effort, seed=result.seed)
    show.takeaway(
        {"This table": result.cells.copy, "All stored results": stored().to_frame}, code.script(f"print({line}.cells)")
    )


def claims() -> None:
    result = stored()
    for paper in dict.fromkeys(claim.paper for claim in CLAIMS.values()):
        show.heading(paper)
        for key, holds, evidence in result.claims.itertuples(index=False):
            if (claim := CLAIMS[key]).paper == paper:
                badge = (
                    ":green-badge[:material/check: Holds]" if holds else ":red-badge[:material/close: Does not hold]"
                )
                st.markdown(f"{badge} **{claim.statement}**  \n{evidence} {'' if holds else claim.gap}")
    show.takeaway(
        {"Claims": result.claims.copy},
        code.script(f"print(mixtests.reproduce({list(CLAIMS)[2]!r}, seed={result.seed}).claims)"),
    )


def presets() -> None:
    st.caption(
        "Each opens live on the power page. Where a caption leaves n, α or the shape open, the setting is this "
        "project's choice."
    )
    papers = list(dict.fromkeys(preset.paper for preset in figures.PRESETS))
    columns = st.columns(3)
    for paper, column in zip(papers, (0, 1, 2, 1), strict=True):
        with columns[column], st.container(gap="xxsmall"):
            show.heading(paper)
            for preset in figures.PRESETS:
                if preset.paper == paper:
                    shell.link("power", preset.title, **preset.settings)


def _unless_empty(table: pd.DataFrame) -> pd.DataFrame | None:
    return None if table.empty else table


def slopes() -> None:
    st.markdown(
        "Stehlík & Wagner's Figure 5. The slope is −2·log α over the n that gives power ½ at α = 0.01: the higher, "
        "the less data a test needs."
    )
    epsilon = SHARE.buttons(hide_label=True)
    study = figures.slope_study(epsilon)
    shell.about(f"Stehlík & Wagner's Figure 5, recomputed: {SHARE.options[epsilon]}, α = 0.01")
    table = live_figure(
        study.stages,
        lambda run: _unless_empty(figures.slopes(study, run)),
        lambda table: power_figures.by_test(table, power_figures.RATIO_TITLE, "Slope", log=True),
        HEIGHT,
        f"{study.replications:,} samples a point, at n from 10 to 1,000. A gap means that more are needed.",
    )
    lines = [
        "from mixtests.simulation.engine import current_engine",
        "from mixtests.studies.published.figures import slope_study, slopes",
        f"study = slope_study({epsilon})",
        "print(slopes(study, current_engine().finish(study.stages)))",
    ]
    show.takeaway({"Slopes": table.copy}, "\n".join(lines))


def quantiles_by_shape() -> None:
    st.markdown(
        "Mosler & Haferkamp's Figure 1. The direct D-tests' critical values move with the true shape. The "
        "direct MLRT's do not."
    )
    key = DIRECT.buttons(hide_label=True)
    request = figures.SHAPE_REQUESTS[0]
    shell.about(f"Mosler & Haferkamp's Figure 1, recomputed: {DIRECT.options[key]}, n = 1,000")
    table = live_figure(
        [figures.SHAPE_REQUESTS],
        lambda run: _unless_empty(figures.quantiles_by_shape(run, key)),
        by_shape,
        HEIGHT,
        f"n = 1,000, scale 1, and the same {request.replications:,} samples of random numbers at every shape.",
    )
    line = code.call(
        "mixtests.critical_values",
        key,
        1_000,
        [0.01, 0.05, 0.1],
        request.replications,
        baseline="weibull",
        shape=code.Source("shape"),
    )
    show.takeaway(
        {"Quantiles": table.copy},
        code.script("for shape in (1, 1.5, 2, 3, 5):", f"    values = {line}", "    print(values)"),
    )
