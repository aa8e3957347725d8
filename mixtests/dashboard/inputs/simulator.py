"""A made-up sample, with the truth in view."""

from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from mixtests.analysis.sources import InMemory, Known
from mixtests.arrays import Floats
from mixtests.dashboard.common import controls
from mixtests.dashboard.common.settings import Choice, Number, Switch
from mixtests.data.files.reading import Reading
from mixtests.data.simulated import simulate_sample
from mixtests.models.combinations import NEVER, Causes, Delayed, Groups, Model
from mixtests.models.families import FAMILIES
from mixtests.models.populations import Mixture
from mixtests.models.structure import structure_of
from mixtests.models.truth import Truth
from mixtests.report import code
from mixtests.words import capitalised

KIND = Choice(
    "sample_kind",
    "Made of",
    "groups",
    {"one": "One law", "groups": "Groups", "causes": "Causes"},
    help="A unit belongs to one group. It faces both causes, a steady one and wear-out, and the first ends it.",
)
LAW = Choice(
    "sample_law",
    "Law",
    "weibull",
    {key: capitalised(family.name) for key, family in FAMILIES.items()} | {"weibull": "Exponential or Weibull"},
    help="v is a ratio of medians, except between Weibull groups.",
)
COMPONENTS = Choice("sample_components", "Components", 2, {2: "Two", 3: "Three"})
SIZE, SHARE, RATIO = (
    controls.size("sample_n", 200),
    controls.share("sample_epsilon", 0.3),
    controls.ratio("sample_v", 4),
)
SHARE1, SHARE2 = controls.three_shares("sample_")
TRUE_SHAPE = Number(
    "sample_shape",
    "Weibull shape (γ)",
    1.0,
    0.5,
    6.0,
    0.1,
    help="1 is exponential. Otherwise v is the ratio of the hazards.",
)
SPREAD = Number("sample_spread", "Spread of log time", 0.5, 0.1, 2.0, 0.05, help="A lognormal's σ.")
THRESHOLD = Number("sample_threshold", "Nothing ends before", 0.0, 0.0, 5.0, 0.1, help="It is added to every duration.")
NEVER_ENDS = Number("sample_never", "Share that never ends", 0.0, 0.0, 0.95, 0.05)
FOLLOW_UP = Number(
    "sample_follow_up",
    "Followed until",
    0.0,
    0.0,
    1_000.0,
    help="Units that last longer are still running. Left open beside a share that never ends, it is when 99% of the "
    "others have ended.",
)
ENTRY = Number("sample_entry", "Seen only if longer than", 0.0, 0.0, 2.0, 0.05, help="A dead time, or a late entry.")
INSPECTIONS = Number("sample_inspections", "Inspected every", 0.0, 0.0, 4.0, 0.25, help="0 watches without a break.")
TIME_RATIO = Number(
    "sample_batches",
    "Batch B lasts this many times as long",
    1.0,
    1.0,
    10.0,
    0.5,
    help="A recorded difference. Add the batch as a covariate to allow for it.",
)
AS_IF_EXACT = Switch(
    "sample_naive",
    "Ignore the entry and the inspections",
    False,
    help="The usual mistake: each end is taken to be the inspection that found it, and nothing to be missing.",
)
DRAW = Number("draw", "Draw", 1, 0, 999_999)
_FOLLOW_UPS = (0, 0.5, 1, 1.5, 2, 3, 5, 7, 10, 15, 20, 30, 50, 100, 300, 1_000)
_REMARKS = {
    "shape": ", to the power 1/{:g}",
    "time_ratio": ", and batch B lasts {:g} times as long",
    "follow_up": ", followed until {:g}",
}
_WEAR_OUT = 5.0  # The Weibull shape of the second cause, whose median is 1.


def _three_shares() -> tuple[float, float]:
    """Where they add up to more than 1, the one that did not just move gives way."""
    shares = SHARE1.value, SHARE2.value
    if sum(shares) > 1 + 1e-9:
        before = st.session_state.get("_three_shares", (SHARE1.default, SHARE2.default))
        moved, other = (SHARE2, SHARE1) if shares[0] == before[0] else (SHARE1, SHARE2)
        other.set(round(1 - moved.value, 9))
    st.session_state["_three_shares"] = shares = SHARE1.value, SHARE2.value
    return shares


def sliders() -> None:
    kind, law = KIND.buttons(), LAW.menu()
    three = kind == "groups" and COMPONENTS.buttons() == 3
    SIZE.ladder(controls.SIZES)
    if three:
        _three_shares()
    for setting in (SHARE1, SHARE2) if three else (SHARE,) if kind == "groups" else ():
        setting.slider()
    if kind != "one":
        RATIO.ladder(controls.RATIOS)
    if law == "weibull":
        TRUE_SHAPE.slider(format="%.1f")
    elif FAMILIES[law].free_spread:
        SPREAD.slider()
    with st.expander("Threshold, never ending, follow-up"):
        THRESHOLD.slider(format="%.1f")
        NEVER_ENDS.slider()
        FOLLOW_UP.ladder(_FOLLOW_UPS, zero="Open")
    with st.expander("How it is observed"):
        ENTRY.slider()
        INSPECTIONS.slider()
        AS_IF_EXACT.toggle()
        TIME_RATIO.slider(format="%.1f")
    st.button("Draw again", icon=":material/casino:", on_click=lambda: DRAW.set((DRAW.value + 1) % 1_000_000))


def _mixture() -> Mixture:
    if KIND.value != "groups":
        return Mixture([RATIO.value if KIND.value == "causes" else 1], [1])
    if COMPONENTS.value == 3:
        return Mixture.three(*_three_shares(), RATIO.value)
    return Mixture.two(SHARE.value, RATIO.value)


def _numbers(size: float) -> dict[str, float]:
    """Of the chosen law. Weibull groups are those of the exponential mixture, to the power 1/shape."""
    if (family := FAMILIES[LAW.value]).key == "weibull":
        shape = TRUE_SHAPE.value
        return ({"median": size} if KIND.value == "causes" else {"scale": size ** (1 / shape)}) | {"shape": shape}
    leaf, point = structure_of(family.key).leaves[0], [*[np.log(SPREAD.value)] * family.free_spread, *family.starts[0]]
    found, stretched = (leaf.described(np.array([location, *point])) for location in (0.0, 1.0))
    shapes = {name: float(f"{value:.3g}") for name, value in found.items() if value == stretched[name]}
    # A law that is described by two times needs the one that is not its location.
    times = {name: float(f"{size * value:.3g}") for name, value in found.items() if name not in shapes and value != 1}
    return {"median": size} | times | shapes


def _truth(never: float) -> Truth:
    mixture = _mixture()
    groups = [(size, share * (1 - never)) for size, share in zip(mixture.means, mixture.weights, strict=True) if share]
    laws, numbers = list[Model]([LAW.value] * len(groups)), [_numbers(size) for size, _ in groups]
    if KIND.value == "causes":
        laws, numbers = [Causes(LAW.value, "weibull")], [*numbers, {"median": 1.0, "shape": _WEAR_OUT}]
    shares = [round(share, 12) for _, share in groups] + [never] * bool(never)
    model = Groups(*laws, *[NEVER] * bool(never)) if len(shares) > 1 else laws[0]
    return Truth(Delayed(model) if THRESHOLD.value else model, numbers, shares, THRESHOLD.value or None)


def _follow_up() -> float | None:
    if FOLLOW_UP.value or not NEVER_ENDS.value:
        return FOLLOW_UP.value or None
    times = ENTRY.value + np.geomspace(0.1, 1e9, 300)
    lasting = _truth(0).sf(np.append(ENTRY.value, times))
    return float(f"{times[np.argmax(lasting[1:] <= 0.01 * lasting[0])] * TIME_RATIO.value:.2g}")


def _known(population: Mixture | Truth, options: dict[str, Any]) -> Known:
    shape, stretch = options.get("shape", 1.0), options.get("time_ratio", 1.0)

    def survival(times: Floats) -> Floats:
        return (population.sf(times**shape) + population.sf((times / stretch) ** shape)) / 2

    two = isinstance(population, Mixture) and KIND.value == "groups" and COMPONENTS.value == 2
    in_the_plane = two and shape == stretch == 1 and "entry" not in options
    return Known(survival, (SHARE.value, RATIO.value) if in_the_plane else None)


def simulated(with_batch: bool, cutoff: float) -> InMemory:
    plain = LAW.value == "weibull" and KIND.value != "causes" and not (THRESHOLD.value or NEVER_ENDS.value)
    population = _mixture() if plain else _truth(NEVER_ENDS.value)
    settings = {"entry": ENTRY, "inspect_every": INSPECTIONS, "time_ratio": TIME_RATIO, "as_if_exact": AS_IF_EXACT}
    options = {
        name: each.value
        for name, each in (({"shape": TRUE_SHAPE} if plain else {}) | settings).items()
        if each.value != each.default
    }
    options["follow_up"] = _follow_up()
    sample = simulate_sample(population, SIZE.value, DRAW.value, **options)
    drawn = code.call("mixtests.simulate_sample", code.population(population), SIZE.value, DRAW.value, **options)
    lines = [f"sample = {drawn}"]
    if cutoff:
        sample = sample.longer_than(cutoff)
        lines.append(f"sample = sample.longer_than({cutoff!r})")
    columns = sample.covariates.frame if sample.covariates else pd.DataFrame(index=range(sample.low.size))
    if sample.covariates and not with_batch:
        sample = sample.without_covariates()
        lines.append("sample = sample.without_covariates()")
    truth = _known(population, options)
    if cutoff:
        truth = truth._replace(plane=None)  # The shares among those who pass it are others.
    remarks = "".join(remark.format(options[name]) for name, remark in _REMARKS.items() if options.get(name))
    return InMemory(
        f"A sample from {population.label}{remarks}", Reading(sample, "Simulated"), "\n".join(lines), columns, truth
    )
