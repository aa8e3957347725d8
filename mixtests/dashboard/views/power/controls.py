"""The power page's settings, and the alternatives that they describe."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import streamlit as st

from mixtests.dashboard.common import controls, dragging, show
from mixtests.dashboard.common.settings import Choice, Number, Several, Switch, Text
from mixtests.errors import InputError
from mixtests.figures.live.power import KINDS, MAP_RATIOS, PRESETS
from mixtests.figures.power import MAP_MODES, RATIO_TITLE, SHARE_TITLE
from mixtests.models.populations import CONTINUOUS_KINDS, ContinuousMixture, ExponentialMixture, Mixture, Subpopulations
from mixtests.procedures.procedure import Setting
from mixtests.procedures.registry import as_tests, for_baseline
from mixtests.simulation.scenario import plain_scenario
from mixtests.studies.atlas.design import DEFAULT_TESTS
from mixtests.studies.names import ENVELOPE
from mixtests.studies.power import PowerStudy, default_null_replications, telling_ratio

POINTS = 12
_AXIS_ENDS = (5, 30, 100, 300)  # Few, so that a move shifts the stored curves and seldom their axis.
_KINDS = KINDS | {
    "list": "Any means and weights",
    "continuous": "Continuous mixture",
    "fixed": "Two subpopulations of fixed sizes",
}
_AXES = {
    "two": ("v", "epsilon", "n"),
    "three": ("v", "n"),
    "list": ("n",),
    "continuous": ("n",),
    "fixed": ("first", "v"),
}
AXIS_TITLES = {
    "v": RATIO_TITLE,
    "epsilon": SHARE_TITLE,
    "n": controls.SIZE_TITLE,
    "first": "Size of the fast subpopulation",
}
_PRESET_HELP = {
    "Upper": "Upper contamination: a few long durations",
    "Fifty-fifty": "Two equal groups",
    "Lower": "Lower contamination: a few short durations",
}

ENVELOPE_REMARK = "No test can enter the shaded area."

VIEW = Choice("view", "View", "curves", {"curves": "Curves", "map": "Map", "plane": "Why combining works"})
MAP = Choice("map", "Show", "winner", MAP_MODES)
FIRST, SECOND = Choice("test", "Test", "ds", controls.NAMES), Choice("minus", "Minus", "ad", controls.NAMES)
SIMULATE = Switch("simulate", "Simulate", False, help="Simulate these settings now, in place of the stored atlas.")
WITH_ENVELOPE = Switch(
    "envelope", "Show the best possible power", True, help="The power of the best test against that very mixture."
)
KIND = Choice("kind", "Alternative", "two", _KINDS)
AGAINST = Choice("against", "Power against", "v", {"v": "v", "epsilon": "ε", "n": "n", "first": "group size"})
SIZE, SHARE, RATIO = controls.size("n", 100), controls.share("epsilon", 0.1), controls.ratio("v", 4)
SHARE1, SHARE2 = controls.three_shares("")
FAST_SHARE = controls.share("fast", 0.5, "Share of n in the fast subpopulation")
MEANS, WEIGHTS = (
    Text("means", "Means", "0.25, 0.5, 1, 2, 4"),
    Text("weights", "Weights", "1, 1, 1, 1, 1", help="They are scaled to add up to 1."),
)
MIXING = Choice("mixing", "Mixing distribution", "uniform", CONTINUOUS_KINDS)
CHOSEN = Several("tests", "Tests", DEFAULT_TESTS, controls.NAMES)
SHAPE = Number("shape", "True Weibull shape (γ)", 2.0, 0.5, 6.0, 0.1, help="It matters to the direct D-tests alone.")
LARGEST = Number("largest", "Largest v on the axis", 0.0, 0.0, 1_000.0)
REPLICATIONS = controls.replications(2_000, 500, 2_000, 10_000)


def shown_kind() -> str:
    """The map's axes are those of two components. Another alternative is kept for the other views."""
    return "two" if VIEW.value == "map" else KIND.value


@dataclass(frozen=True)
class Point:
    """One alternative at one sample size. The fields are the quantities that an axis can vary."""

    n: int
    v: float
    epsilon: float
    first: int

    @property
    def population(self) -> ExponentialMixture:
        kind = shown_kind()
        if kind == "two":
            return Mixture.two(self.epsilon, self.v)
        if kind == "three":
            return Mixture.three(SHARE1.value, SHARE2.value, self.v)
        if kind == "fixed":
            return Subpopulations(self.first, self.n, self.v)
        if kind == "continuous":
            return ContinuousMixture(MIXING.value)
        weights = np.array(controls.numbers_in(WEIGHTS.value, "weights"))
        return Mixture(controls.numbers_in(MEANS.value, "means"), weights / weights.sum())


def current_point() -> Point:
    return Point(SIZE.value, RATIO.value, SHARE.value, round(FAST_SHARE.value * SIZE.value))


def largest_ratio(point: Point) -> float:
    if LARGEST.value > 1:
        return max(LARGEST.value, point.v)
    share = {"two": point.epsilon, "fixed": 1 - point.first / point.n}.get(shown_kind(), 0.5)
    # Three components spread over v², and an estimated shape absorbs much of any mixture.
    power = (0.75 if shown_kind() == "three" else 1) * (2 if controls.FAMILY.value == "weibull" else 1)
    return max(min(telling_ratio(point.n, share) ** power, 1_000), point.v)


def map_ratios() -> list[float]:
    largest = largest_ratio(replace(current_point(), epsilon=0.9, v=3))
    return sorted({float(f"{v:.2g}") for v in np.geomspace(1, largest, 9)[1:]})


def stored_largest_ratio(point: Point) -> float:
    if LARGEST.value > 1:
        return min(largest_ratio(point), _AXIS_ENDS[-1])
    needed = max(0.6 * largest_ratio(replace(point, v=1)), point.v)
    return next((end for end in _AXIS_ENDS if end >= needed), _AXIS_ENDS[-1])


def stored_map_ratios() -> list[float]:
    return map_ratios() if 1 < LARGEST.value <= _AXIS_ENDS[-1] else MAP_RATIOS


def along(point: Point, axis: str, largest: float) -> list[Point]:
    """Twelve points across the axis, the current one among them."""
    stops = {
        "v": np.round(np.geomspace(1, largest, POINTS), 2),
        "epsilon": np.array([0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.98]),
        "n": np.rint(np.geomspace(10, max(1_000, point.n), POINTS)).astype(int),
        "first": np.rint(np.linspace(0, point.n, min(POINTS, point.n + 1))).astype(int),
    }[axis]
    here = getattr(point, axis)
    if here not in stops:
        stops[1 + np.abs(stops[1:-1] - here).argmin()] = here
    return [replace(point, **{axis: stop}) for stop in np.unique(stops).tolist()]


def keys() -> tuple[str, ...]:
    if not CHOSEN.value:
        raise InputError("Choose at least one test.")
    return CHOSEN.value


def with_envelope() -> list[str]:
    return [*keys(), *[ENVELOPE] * WITH_ENVELOPE.value]


def in_words(*varied: str) -> str:
    """The settings, but for the quantities that a picture varies."""
    point, kind = current_point(), shown_kind()
    values = {"n": f"n = {point.n:,}"}
    if kind == "two":
        values["epsilon"] = f"ε = {point.epsilon:g}"
    elif kind == "three":
        values["shares"] = f"ε₁ = {SHARE1.value:g}, ε₂ = {SHARE2.value:g}"
    elif kind == "fixed":
        values["first"] = f"{point.first:,} in the fast subpopulation"
    values["v"] = f"v = {point.v:g}" if shares() else point.population.label
    values["alpha"] = f"α = {controls.ALPHA.value:g}"
    if controls.FAMILY.value == "weibull":
        values["shape"] = f"Weibull shape {SHAPE.value:g}, estimated"
    return ", ".join(text for name, text in values.items() if name not in varied)


def shares() -> tuple[Number, ...]:
    return {"two": (SHARE,), "three": (SHARE1, SHARE2), "fixed": (FAST_SHARE,)}.get(shown_kind(), ())


def envelope_applies() -> bool:
    return controls.FAMILY.value == "exponential" and shown_kind() != "fixed"


def study(points: Sequence[Point], tests: Sequence[str], replications: int) -> PowerStudy:
    shape = SHAPE.value if controls.FAMILY.value == "weibull" else 1.0
    scenarios = tuple(plain_scenario(point.n, point.population, controls.FAMILY.value, shape) for point in points)
    null_replications = default_null_replications(replications, controls.ALPHA.value)
    return PowerStudy(as_tests(tests), scenarios, replications, null_replications, controls.SEED.value)


def _use_preset(name: str) -> None:
    SHARE.set(PRESETS[name][0])
    RATIO.set(PRESETS[name][1])


def _alternative(kind: str) -> dict[Number, Sequence[float]]:
    """Draws what describes the alternative, but for its sliders, which it returns."""
    if kind == "two":
        with st.container(horizontal=True, gap="xsmall"):
            for name in PRESETS:
                st.button(name, help=_PRESET_HELP[name], on_click=_use_preset, args=(name,))
    if kind == "list":
        MEANS.box()
        WEIGHTS.box()
    elif kind == "continuous":
        MIXING.menu()
    return {**dict.fromkeys(shares(), controls.SHARES), RATIO: controls.RATIOS} if shares() else {}


def sliders(view: str) -> None:
    if view != "map":
        KIND.menu(label_visibility="collapsed")
    with st.container(gap="xsmall"):
        stops = _alternative(shown_kind())
    with show.dock():
        dragging.sliders(stops | {SIZE: controls.SIZES, controls.ALPHA: controls.LEVELS})
    if view != "plane":
        CHOSEN.menu([test.key for test in for_baseline(Setting(estimated_shape=controls.FAMILY.value == "weibull"))])
        if envelope_applies():
            WITH_ENVELOPE.toggle()
    with st.expander("Baseline and precision", expanded=controls.FAMILY.value != controls.FAMILY.default):
        if controls.FAMILY.menu() == "weibull":
            SHAPE.slider(format="%.1f")
        LARGEST.ladder([0, 2, 3, 5, 10, 20, 50, 100, 300, 1_000], zero="automatic")
        REPLICATIONS.menu()
        controls.SEED.box()


def axis_buttons() -> str:
    return AGAINST.buttons(_AXES[KIND.value], hide_label=True)


def map_buttons() -> tuple[str, list[str]]:
    """What the map shows, and the tests that it compares."""
    if KIND.value != shown_kind():
        st.info(f"The map shows **two components** only. Go back to Curves for “{KIND.options[KIND.value]}”.")
    mode = MAP.buttons([each for each in MAP_MODES if each != "shortfall" or envelope_applies()], hide_label=True)
    if mode == "winner":
        return mode, list(keys())
    with st.container(horizontal=True):
        pickers = (FIRST, SECOND) if mode == "difference" else (FIRST,)
        return mode, [picker.menu(keys(), width=240) for picker in pickers] + [ENVELOPE] * (mode == "shortfall")
