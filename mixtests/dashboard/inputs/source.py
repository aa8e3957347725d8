"""The one sample that follows the user from page to page, and what is assumed about it."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd
import streamlit as st

from mixtests.dashboard.common import shell, show
from mixtests.dashboard.common.settings import Choice, Number, Several
from mixtests.dashboard.inputs import simulator, table_panel, upload
from mixtests.data.examples import EXAMPLES, load_example
from mixtests.data.files.reading import Reading
from mixtests.data.simulated import COVARIATE
from mixtests.errors import InputError
from mixtests.fitting.premise import Premise, settle
from mixtests.report import code

SOURCE = Choice(
    "source", "Data", "example", {"example": "Example", "upload": "File", "paste": "Paste", "simulate": "Simulate"}
)
EXAMPLE = Choice("example", "Example", "coal", {key: example.title for key, example in EXAMPLES.items()})
CUTOFF = Number(
    "longer_than",
    "Test only what lasted longer than",
    0.0,
    0.0,
    1e15,
    help="Shorter durations are left out, and the cut-off becomes the entry. 0 keeps all.",
)
RUNNING_FROM = Number(
    "running_from",
    "Time-out",
    0.0,
    0.0,
    1e15,
    help="Ends at or after this time had not ended, and are taken as still running there. 0 takes all as recorded.",
)

BASELINE = Choice(
    "baseline",
    "One population would be",
    "exponential",
    {
        "exponential": "Exponential",
        "weibull": "Weibull, shape unknown",
        "weibull-known": "Weibull, shape known",
        "rayleigh": "Rayleigh",
        "gompertz": "Gompertz",
        "loglogistic": "Log-logistic",
        "lognormal": "Log-normal",
    },
    help="The baseline. Hidden groups are taken to differ from it by a factor on the hazard.",
)
KNOWN_SHAPE = Number("baseline_shape", "Shape", 1.5, 0.05, 20.0, 0.1)
SIGMA = Number("baseline_sigma", "Spread of the logarithm (σ)", 1.0, 0.05, 10.0, 0.1)
KNOWN_SCALE = Number(
    "baseline_scale",
    "Scale, in the data's unit",
    0.0,
    0.0,
    1e15,
    help="The median, or for Gompertz the time in which the hazard grows by e. It must be known beforehand.",
)
_PARAMETERS = {
    "weibull-known": (KNOWN_SHAPE,),
    "gompertz": (KNOWN_SCALE,),
    "loglogistic": (KNOWN_SHAPE, KNOWN_SCALE),
    "lognormal": (SIGMA, KNOWN_SCALE),
}
RECORDED = Choice("recorded", "Rounding", "auto", {"auto": "Detect", "exact": "None", "step": "Set"})
STEP = Number("step", "Step", 1.0, 1e-15, 1e15)
RULE = Choice(
    "rule",
    "Rule",
    "auto",
    {"auto": "Infer", "up": "Up", "nearest": "To the nearest", "down": "Down", "middle": "Class midpoints"},
)

_BADGES = {"Your file": "green", "Your numbers": "green", "Example": "gray", "Simulated": "gray", "Stand-in": "orange"}
_NOT_KEPT = {
    "upload": "No file is loaded, so an example stands in. A reload or a link does not keep a file: choose yours.",
    "paste": "These numbers are an example. A reload or a link does not keep pasted numbers: paste yours over them.",
}


@dataclass(frozen=True, eq=False)
class Current:
    title: str
    owner: str  # One of `_BADGES`.
    reading: Reading
    premise: Premise
    loader: str  # Python that sets `sample`.
    credit: str
    offered: Callable[[], pd.DataFrame]  # The columns that could be covariates.


def _own() -> upload.Upload | None:
    return None if SOURCE.value in ("example", "simulate") else upload.kept(SOURCE.value)


def _covariates() -> Several:
    """The built-in data's covariates, which a link can name. An upload's are among its columns' roles."""
    if SOURCE.value == "simulate":
        names = [COVARIATE] * (simulator.TIME_RATIO.value != 1)
    else:
        names = list(load_example(EXAMPLE.value).other_columns)
    return Several("covariates", "Allow for", (), {name: name for name in names}, help="Columns to use as covariates.")


def add_covariate(name: str) -> None:
    if own := _own():
        upload.choose(own, covariates=(*own.settled_choices().covariates, name))
    else:
        _covariates().set((*_covariates().value, name))


def use_entry(time: float) -> None:
    if own := _own():
        upload.choose(own, entry=time)
    else:
        CUTOFF.set(time)


def _data() -> tuple[str, str, Reading, str, str, Callable[[], pd.DataFrame]]:
    kind = SOURCE.value
    if own := _own():
        reading = own.reading
        title, owner = own.name, "Your file"
        if kind == "paste":
            title, owner = ("Example numbers", "Stand-in") if own.is_example else ("Pasted numbers", "Your numbers")
        return title, owner, reading, own.loader, "", lambda: reading.other_columns
    covariates, cutoff = _covariates().value, CUTOFF.value
    if kind == "simulate":
        reading, loader, truth, columns = simulator.simulated(bool(covariates), cutoff)
        return "Simulated sample", "Simulated", reading, loader, truth, lambda: columns
    example, options = EXAMPLES[EXAMPLE.value], {"covariates": list(covariates) or None, "longer_than": cutoff or None}
    reading = load_example(EXAMPLE.value, covariates=covariates, longer_than=cutoff or None)
    credit = f"{example.about} Source: {example.source}. Licence: {example.licence}."
    loader = f"reading = {code.call('mixtests.load_example', EXAMPLE.value, **options)}\nsample = reading.sample"
    owner = "Stand-in" if kind == "upload" else "Example"
    return example.title, owner, reading, loader, credit, lambda: reading.other_columns


def _baseline() -> str:
    name, values = BASELINE.value, [setting.value for setting in _PARAMETERS.get(BASELINE.value, ())]
    if 0 in values:
        raise InputError(
            "Give the baseline's scale, in the unit of the data. It should be known beforehand, not fitted to them."
        )
    return f"{name.removesuffix('-known')}:{','.join(map(repr, values))}" if values else name


def _read() -> Current:
    title, owner, reading, loader, credit, offered = _data()
    if RUNNING_FROM.value:
        reading, loader = code.running_from(reading, loader, RUNNING_FROM.value)
    resolution = STEP.value if RECORDED.value == "step" else "auto" if RECORDED.value == "auto" else 0
    key = (reading.sample.digest, _baseline(), resolution, RULE.value)
    if st.session_state.get("_premise", (None,))[0] != key:  # It holds the fits, so it is worth keeping.
        st.session_state["_premise"] = key, settle(reading.sample, None, *key[1:])
    return Current(title, owner, reading, st.session_state["_premise"][1], loader, credit, offered)


def _name(found: Current, with_link: bool) -> None:
    reading, premise = found.reading, found.premise
    if found.owner == "Stand-in":
        st.warning(f"**Not your data.** {_NOT_KEPT[SOURCE.value]}", icon=":material/swap_horiz:")
    name = found.title + f", {reading.description}" * found.owner.startswith("Your")
    facts = [reading.summary, premise.rounding, with_link and f"{premise.baseline.name} baseline"]
    with st.container(horizontal=True, vertical_alignment="center", key="whose"):
        badge = f":{_BADGES[found.owner]}-badge[{found.owner}]"
        st.markdown(f"{badge} **{show.plain(name)}**: {'; '.join(map(str, filter(None, facts)))}.", width="content")
        if with_link:
            shell.link("sample", "Change the sample")


def current() -> Current:
    """The sample, which is named at this place on the page. So call it once, above the answer."""
    _name(found := _read(), with_link=False)
    return found


def is_users_own() -> bool:
    return SOURCE.value != SOURCE.default or EXAMPLE.value != EXAMPLE.default


def _new_data() -> None:
    """Rounding, a cut-off and a time-out belong to one data set."""
    RUNNING_FROM.set(RUNNING_FROM.default)
    CUTOFF.set(CUTOFF.default)
    RECORDED.set(RECORDED.default)
    RULE.set(RULE.default)


def _file_in_use() -> None:
    """Streamlit's uploader forgets its file on a change of page, and cannot be given it back."""
    if (own := upload.kept("upload")) and st.session_state.get("file") is None:
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.markdown(f":material/draft: In use: **{show.plain(own.name)}**")
            st.button("Remove", type="tertiary", icon=":material/close:", on_click=upload.forget)


def chooser() -> None:
    kind = SOURCE.buttons(hide_label=True)
    if kind == "simulate":
        simulator.sliders()
    elif kind == "paste":
        upload.paste_box()
    else:
        if kind == "example":
            EXAMPLE.menu()
        upload.file_picker(lambda: SOURCE.set("upload"))
        if kind == "upload":
            _file_in_use()
    own = upload.kept(kind)
    if own:
        table_panel.draw(own)
    elif (covariates := _covariates()).options:
        covariates.menu()
    identity = (kind, own.serial if own else EXAMPLE.value if kind == "example" else None)
    if st.session_state.setdefault("_data_identity", identity) != identity:
        st.session_state["_data_identity"] = identity
        _new_data()


def baseline_controls() -> None:
    for setting in _PARAMETERS.get(BASELINE.menu(), ()):
        setting.box()


def cutoff_control() -> None:
    """An upload has its own cut-off, among the settings of its table."""
    RUNNING_FROM.box()
    if _own() is None:
        CUTOFF.box()


def rounding_controls() -> None:
    recorded = RECORDED.buttons()
    if recorded == "step":
        STEP.box()
    if recorded != "exact":
        RULE.menu()


def current_with_link() -> Current:
    """For pages that use the sample but do not choose it."""
    try:
        found = _read()
    except InputError as error:
        show.problem(error)
        shell.link("sample", "Mend the sample")
        st.stop()
    _name(found, with_link=True)
    return found
