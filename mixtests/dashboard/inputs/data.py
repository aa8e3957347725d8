"""Which data the pages show, and the panel that chooses them."""

from typing import Any, NamedTuple

import streamlit as st

from mixtests.analysis.sources import Example, Source
from mixtests.dashboard.common import show
from mixtests.dashboard.common.settings import Choice, Several, went_back
from mixtests.dashboard.inputs import choices, simulator, upload
from mixtests.dashboard.inputs.choices import CUTOFF
from mixtests.dashboard.inputs.upload import FILE, PASTE, TAG, Upload
from mixtests.data.examples import EXAMPLES, load_example
from mixtests.data.simulated import COVARIATE

SOURCE = Choice(
    "source", "Data", "example", {"example": "Example", "upload": "File", "paste": "Paste", "simulate": "Simulate"}
)
EXAMPLE = Choice("example", "Example", "coal", {key: example.title for key, example in EXAMPLES.items()})
STAND_IN = "Stand-in"


class Data(NamedTuple):
    source: Source
    options: dict[str, Any]
    owner: str  # Whose they are, in a word or two.
    credit: str = ""


def own() -> Upload | None:
    return upload.held(SOURCE.value) if SOURCE.value in (FILE, PASTE) else None


def covariates() -> Several:
    """The built-in data's covariates, which a link can name. An upload's are among its columns' roles."""
    if SOURCE.value == "simulate":
        names = [COVARIATE] * (simulator.TIME_RATIO.value != 1)
    else:
        names = list(load_example(EXAMPLE.value).other_columns)
    return Several("covariates", "Allow for", (), {name: name for name in names}, help="Columns to use as covariates.")


def add_covariate(name: str) -> None:
    if (held := own()) and held.panel:
        held.panel.change(covariates=[*held.panel.reading.choices.covariates, name])
    else:
        covariates().set((*covariates().value, name))


def compare_by(name: str) -> None:
    if (held := own()) and held.panel:
        held.panel.change(group=name)


def use_entry(time: float) -> None:
    if (held := own()) and held.panel:
        held.panel.change(entry=time)
    else:
        CUTOFF.set(time)


def drop_settings_of_other_data() -> None:
    """A time-out, an age or a model belongs to the data for which it was set, also in an address that Back restores.

    Those of the link that opened the session wait for the file that replaces its stand-in.
    """
    state, held, kind = st.session_state, own(), SOURCE.value
    tag = held.tag if held and not held.is_example else ""
    identity = tag or {"example": EXAMPLE.value, "simulate": kind}.get(kind, STAND_IN)
    values = [setting.value for setting in choices.OF_THE_DATA]
    former, linked = state.setdefault("_data", identity), state.setdefault("_linked", values)
    if tag and TAG.value != tag and (TAG.value or went_back()):
        choices.reset(*choices.OF_THE_DATA)
    elif former != identity and went_back():
        choices.reset(*(each for each in choices.OF_THE_DATA if each.key not in st.query_params))
    elif former != identity and (former != STAND_IN or values != linked):
        choices.reset(*choices.OF_THE_DATA)
    if former != identity:
        state["_data"], state["_linked"] = identity, None
    if identity != STAND_IN or former != identity:
        TAG.set(tag)
    _ = TAG.value  # That puts it into the address.


def chosen() -> Data:
    kind = SOURCE.value
    if held := own():
        owner = "Your file" if kind == FILE else STAND_IN if held.is_example else "Your numbers"
        return Data(held.source, held.options, owner)
    allowed_for, cutoff = list(covariates().value), CUTOFF.value
    if kind == "simulate":
        return Data(simulator.simulated(bool(allowed_for), cutoff), {}, "Simulated")
    example, given = EXAMPLES[EXAMPLE.value], {"covariates": allowed_for, "longer_than": cutoff}
    return Data(
        Example.of(EXAMPLE.value),
        {name: value for name, value in given.items() if value},
        STAND_IN if kind == FILE else "Example",
        f"{example.about} Source: {example.source}. Licence: {example.licence}.",
    )


def _file_in_use() -> None:
    """Streamlit's uploader forgets its file on a change of page, and cannot be given it back."""
    shown = st.session_state.get("file")
    if (held := upload.held(FILE)) and (shown is None or shown.name != held.source.name):
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.markdown(f":material/draft: In use: **{show.plain(held.source.name)}**")
            st.button("Remove", type="tertiary", icon=":material/close:", on_click=upload.forget)


def picker() -> None:
    """Where the data come from."""
    kind = SOURCE.buttons(hide_label=True)
    if kind == PASTE:
        upload.paste_box()
    elif kind != "simulate":
        upload.file_picker(lambda: SOURCE.set(FILE))
        if kind == FILE:
            _file_in_use()


def details() -> None:
    """Which example, what to simulate, or how to read a table."""
    if SOURCE.value == "simulate":
        simulator.sliders()
    elif SOURCE.value == "example":
        EXAMPLE.menu()
    if held := own():
        if held.panel:
            held.panel.draw()
    elif covariates().options:
        covariates().menu()
