"""The parts of the likelihood surface page."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from mixtests.dashboard.common import controls, dragging, shell, show, walking
from mixtests.dashboard.common.live import Status
from mixtests.dashboard.common.settings import Choice, Number, Switch, Text, went_back
from mixtests.dashboard.inputs import source
from mixtests.figures import surface as figures
from mixtests.figures.live.surface import OWN_LOOK, OWN_NAME, START_LIMITS, landscape, walks
from mixtests.figures.style import look
from mixtests.fitting.premise import Premise, settle
from mixtests.models.baselines import EXPONENTIAL
from mixtests.procedures.climbing.em import EMSettings, trace
from mixtests.procedures.climbing.starts import AroundMean, Multistart, OrderStatistics, Start
from mixtests.procedures.climbing.surface import Range, basins_of, surface_of, whole_view
from mixtests.procedures.inputs.batch import Batch
from mixtests.procedures.inputs.from_premise import axis_unit, batch_of
from mixtests.report import code
from mixtests.report.handout import Opening
from mixtests.studies.starts import RIDGE, RIDGE_SEED, RIDGE_SIZE, deciding_sample, height_finding
from mixtests.studies.walks import critical_value

DATA = Choice(
    "data", "Sample", "auto", {"auto": "", "disagree": "Starts disagree", "ridge": "A ridge", "mine": "My sample"}
)
SIZE = controls.size("n", 200)
NUMBER = Number("number", "Sample number", 0, 0, 10_000_000)
VIEW = Choice(
    "view",
    "View",
    "contours",
    {"contours": "Contours", "relief": "3-D", "basins": "Which start leads where", "climb": "Height by iteration"},
)
LOG = Switch(
    "log", "Logarithmic axes", True, help="On linear axes the spike is too narrow for the grid. Zoom to find it."
)
MOUSE = Choice("mouse", "On the contours", "start", {"start": "Place the start", "zoom": "Drag to zoom"})
WINDOW = Text("window", "Zoom", "")  # Four multiples of the sample mean.
OWN = Switch("own", "Show your start", False)
OWN_MEANS = tuple(
    Number(f"start{i}", f"θ{'₁₂'[i - 1]} / x̄", default, *START_LIMITS, 0.05) for i, default in ((1, 0.05), (2, 2.0))
)
RULE = Choice(
    "stop",
    "The EM stops when",
    EMSettings.stop,
    {"derivative": "The slope is small", "function-value": "The gain is small"},
    help="Small means under n times the accuracy. The gain is that of the last two steps.",
)
ACCURACY = Choice(
    "accuracy", "Accuracy", EMSettings.accuracy, {10.0**-digits: f"1e-{digits}" for digits in range(2, 9)}
)
_ALPHA = 0.05
_STRATEGIES: dict[str, Start] = {"lr": AroundMean(), "lr-minmax": OrderStatistics(), "lr-multistart": Multistart()}


@dataclass(frozen=True, eq=False)
class Scene:
    name: str
    premise: Premise
    batch: Batch
    unit: float
    loader: str
    keywords: dict[str, object]
    paths: dict[str, figures.Path]

    @property
    def window(self) -> tuple[Range, Range]:
        try:
            a, b, c, d = (self.unit * float(part) for part in WINDOW.value.split(","))
        except ValueError:
            return whole_view(self.batch, self.unit, LOG.value)
        sound = all(1e-60 < low / self.unit < high / self.unit < 1e30 for low, high in ((a, b), (c, d)))
        return ((a, b), (c, d)) if sound else whole_view(self.batch, self.unit, LOG.value)

    def zoom(self, across: Range, up: Range) -> None:
        WINDOW.set(",".join(f"{max(edge / self.unit, 1e-12):.5g}" for edge in (*sorted(across), *sorted(up))))


def _algorithm(start: Start) -> EMSettings:
    return EMSettings(start, RULE.value, ACCURACY.value)


def _zoom_out() -> None:
    WINDOW.set("")


def _find_another(found: int) -> None:
    NUMBER.set(found + 1)
    _zoom_out()


def choose_sample(above_answer: Any) -> Scene:
    if DATA.value == "auto":
        DATA.set("mine" if source.is_users_own() else "disagree")
    keywords: dict[str, object] = {}
    which = DATA.buttons(["disagree", "ridge", "mine"], hide_label=True)
    if which == "disagree":
        with show.dock():
            dragging.sliders({SIZE: controls.SIZES})
        number, durations = deciding_sample(SIZE.value, NUMBER.value, _ALPHA)
        st.button("Find another", icon=":material/casino:", on_click=_find_another, args=(number,))
        name = f"One exponential population, n = {SIZE.value:,}"
        above_answer.markdown(f":gray-badge[Simulated] **{name}**, so every peak is an accident.")
        premise = settle(durations, resolution=0)
        loader = f"sample = mixtests.Mixture([1], [1]).sample({SIZE.value}, seed={number})"
        name += f", sample {number}"
    elif which == "ridge":
        name = f"Two equal groups, v = {RIDGE.means[1]:g}, n = {RIDGE_SIZE}"
        hint = f"Stop the EM by its gain, and the run from {AroundMean()} halts on the ridge."
        above_answer.markdown(f":gray-badge[Simulated] **{name}.** {hint}")
        premise = settle(RIDGE.sample(RIDGE_SIZE, RIDGE_SEED), resolution=0)
        loader = f"sample = {code.population(RIDGE)}.sample({RIDGE_SIZE}, seed={RIDGE_SEED})"
    else:
        source.chooser()
        with above_answer, show.problems_here():
            current = source.current()
        premise, loader, keywords = current.premise, current.loader, code.assumptions(current.premise)
        name = f"{current.title}: {current.reading.summary}"
        if premise.baseline != EXPONENTIAL:
            st.caption("The means are those of the cumulative hazard, scaled to 1.")
    with above_answer:
        if which != "mine":  # That one has named itself.
            shell.about(name)
        shell.about(f"{RULE.value} rule, accuracy {ACCURACY.value:g}")
    if st.session_state.setdefault("_surface_of", premise.key) != premise.key:
        st.session_state["_surface_of"] = premise.key
        if not went_back():
            _zoom_out()
            if which == "ridge":  # Only a start near the usual one meets it.
                OWN_MEANS[0].set(AroundMean.low)
                OWN_MEANS[1].set(AroundMean.high)
    batch, unit = batch_of(premise), axis_unit(premise)
    starts = {str(start): (start, look(key)) for key, start in _STRATEGIES.items()}
    if OWN.value or VIEW.value == "contours":
        starts[OWN_NAME] = (AroundMean(*(setting.value for setting in OWN_MEANS)), OWN_LOOK)
    paths = {name: figures.Path(trace(premise, _algorithm(start)), style) for name, (start, style) in starts.items()}
    return Scene(name, premise, batch, unit, loader, keywords, paths)


def settings(scene: Scene) -> None:
    RULE.buttons()
    ACCURACY.ladder()
    LOG.toggle()
    MOUSE.buttons()
    mean1, mean2 = scene.paths[str(Multistart())].run.path.iloc[-1][["mean1", "mean2"]]
    with st.container(horizontal=True, gap="xsmall"):
        st.button(
            "Zoom to the top",
            on_click=scene.zoom,
            args=((mean1 / 8, mean1 * 8), (mean2 / 1.3, mean2 * 1.3)),
        )
        st.button("Zoom out", on_click=_zoom_out, disabled=not WINDOW.value)
    if VIEW.value == "contours" or OWN.toggle():
        for column, setting in zip(st.columns(2), OWN_MEANS, strict=True):
            with column:
                setting.box()


def _contours(scene: Scene) -> None:
    others = dict(scene.paths)
    own = others.pop(OWN_NAME).run
    place, status = st.container(), Status()
    usual = critical_value(scene.premise, _algorithm(AroundMean()), _ALPHA, status)
    with place:
        zoom, means = WINDOW if MOUSE.value == "zoom" else None, (OWN_MEANS[0], OWN_MEANS[1])
        walking.surface(scene.premise, scene.window, LOG.value, own, others, usual, means, zoom, OWN)
    status.finish(
        "This sample has too few classes for a test."
        if np.isnan(usual)
        else f"The decision borrows the simulated {_ALPHA:.0%} critical value of the usual start, {AroundMean()}. "
        "The table has each start's own."
    )


def picture(scene: Scene) -> None:
    view, log = VIEW.buttons(hide_label=True), LOG.value
    if view == "climb":
        show.chart(figures.climbs(scene.paths))
    elif view == "basins":
        show.chart(figures.basins(basins_of(scene.batch, scene.unit, scene.window, log, _algorithm(AroundMean())), log))
        st.caption("Each start, with equal weights, has the colour of the maximum on whose hill the EM stops.")
    elif view == "relief":
        show.chart(figures.relief(surface_of(scene.batch, scene.unit, scene.window, log), scene.paths, log))
    else:
        _contours(scene)


def stops(scene: Scene) -> Callable[[], None]:
    """The table of starts. The function that is returned fills in their decisions, which take a simulation each."""
    (left, right), (bottom, top) = scene.window
    mean1, mean2 = max(scene.paths.values(), key=lambda path: path.run.statistic).run.path.iloc[-1][["mean1", "mean2"]]
    hidden = not (left <= mean1 <= right and bottom <= mean2 <= top)
    finding = height_finding({name: path.run for name, path in scene.paths.items()})
    st.markdown(f"{finding} The highest point is off this grid: press **Zoom to the top**." if hidden else finding)
    rows = {
        name: [
            f"{run.statistic:.3f}",
            "…",
            "…",
            *(f"{run.path[column].iloc[-1]:.4g}" for column in ("mean1", "mean2", "weight1")),
            f"{run.iterations:,}{'' if run.converged else ', the cap'}",
        ]
        for name, (run, _) in scene.paths.items()
    }
    tested = ["Its critical value", f"Decision at {_ALPHA:.0%}"]
    table = pd.DataFrame(rows, ["2·log LR", *tested, "θ₁", "θ₂", "Weight of θ₁", "Iterations"]).T.rename_axis("Start")
    place, status = st.container(key="stops").empty(), Status()
    place.table(table, border="horizontal")

    def decide() -> None:
        for name in sorted(scene.paths, key=lambda name: name == str(Multistart())):  # It takes longest.
            run = scene.paths[name].run
            critical = critical_value(scene.premise, run.settings, _ALPHA, status)
            decision = "**Rejects**" if run.statistic > critical else "Does not reject"
            table.loc[name, tested] = (
                ["–", "No test possible"] if np.isnan(critical) else [f"{critical:z.2f}", decision]
            )
            place.table(table, border="horizontal")
        status.finish("Each critical value is simulated with that start and this stopping rule. Errors are 0.1 to 0.3.")

    return decide


def downloads(scene: Scene) -> None:
    window, log, sample = scene.window, LOG.value, code.Source("sample")
    view, means, usual = VIEW.value, [setting.value for setting in OWN_MEANS], _algorithm(AroundMean())

    def grid() -> pd.DataFrame:
        surface = surface_of(scene.batch, scene.unit, window, log)
        across, up = np.meshgrid(surface.means1, surface.means2)
        return pd.DataFrame(
            {
                "mean1": across.ravel(),
                "mean2": up.ravel(),
                "weight1": surface.weight1.ravel(),
                "statistic": surface.statistic.ravel(),
            }
        )

    def paths() -> pd.DataFrame:
        return pd.concat({name: path.run.path for name, path in scene.paths.items()}, names=["start"]).reset_index()

    def opening() -> Opening:
        run = trace(scene.premise, replace(usual, start=AroundMean(*means)))
        others = {name: path for name, path in scene.paths.items() if name != OWN_NAME}
        critical = critical_value(scene.premise, usual, _ALPHA)
        drawn = landscape(scene.premise, window, log, usual) | walks(run, others, critical)
        return Opening(
            surface=(scene.name, drawn), left_behind=[f"the view “{VIEW.options[view]}”"] * (view != "contours")
        )

    ranges = [tuple(float(edge) for edge in each) for each in window]
    own = code.call("mixtests.AroundMean", *means)
    start = own if OWN_NAME in scene.paths else "minmax"
    rule = {"stop": usual.stop, "accuracy": usual.accuracy}
    lines = [
        f"surface = {code.call('mixtests.likelihood_surface', sample, *ranges, log=log, **scene.keywords)}",
        f"run = {code.call('mixtests.run_em', sample, start=start, **rule, **scene.keywords)}",
        "print(surface.statistic.max(), run.statistic, run.reason)",
    ]
    show.takeaway(
        {"Surface": grid, "Paths": paths}, code.script(scene.loader, *lines), lambda: show.handout_button(opening)
    )
