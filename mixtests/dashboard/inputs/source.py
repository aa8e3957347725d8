"""The one analysis that follows the user from page to page. It is made afresh from the page's settings in each run."""

from contextlib import suppress
from typing import Any, NamedTuple

import streamlit as st

from mixtests.analysis.analysis import Analysis
from mixtests.analysis.saved import Saved
from mixtests.analysis.settings import Settings
from mixtests.analysis.sources import Example, Source
from mixtests.dashboard.common import conclusion, shell, show
from mixtests.dashboard.inputs import choices, data, upload
from mixtests.dashboard.inputs.data import EXAMPLE, SOURCE, STAND_IN
from mixtests.dashboard.inputs.upload import FILE, PASTE, Upload
from mixtests.data.files.reading import Reading
from mixtests.errors import InputError
from mixtests.fitting.premise import Premise
from mixtests.procedures.inputs.from_premise import is_simple
from mixtests.report import code

_BADGES = {"Your file": "green", "Your numbers": "green", "Example": "gray", "Simulated": "gray", STAND_IN: "orange"}
_NOT_KEPT = {
    FILE: "No file is loaded, so an example stands in. A link holds no file: choose yours.",
    PASTE: "These numbers are an example. A link holds no pasted numbers: paste yours over them.",
}
_MOST_REPLICATIONS = max(choices.REPLICATIONS.options)
_OF_ONE_SAMPLE = ("model", "components", "never_ends", "second_reading")


def _opened() -> dict[str, tuple[Any, Any]]:
    """By setting: what the controls showed when a saved analysis was opened, and what that analysis holds."""
    if held := data.own():
        return held.opened
    identity, opened = st.session_state.get("_opened_example", (None, {}))
    return opened if identity == st.session_state["_data"] else {}


def _made(chosen: data.Data, given: dict[str, Any], opened: dict[str, tuple[Any, Any]]) -> Analysis:
    """A saved setting that its control cannot show stands until that control is moved."""
    shown = vars(Settings.of(**given))
    saved = {name: value for name, (then, value) in opened.items() if name in given and shown[name] == then}
    found = Analysis(chosen.source, chosen.options, Settings.of(**given | saved), conclusion.interruptible)
    # One earlier analysis is kept of each kind, so that closing a series does not repeat all the others.
    earlier = st.session_state.setdefault("_analyses", {})
    for kind, each in list(earlier.items()):
        if each.source.digest != found.source.digest:
            del earlier[kind]
        found.reusing(each)
    earlier[found.settings.each is None, found.is_many] = found
    return found


def can_have_t_star(analysis: Analysis) -> bool:
    premise = analysis.premise
    return premise.baseline.estimates_shape and is_simple(premise) and not premise.sample.censored


def _from_the_controls(opened: dict[str, tuple[Any, Any]]) -> Analysis:
    chosen, given = data.chosen(), choices.of_the_test() | {"tests": None}
    found = _made(chosen, given, opened)
    if choices.EACH.value in found.series_columns:
        found = _made(chosen, given := given | {"each": choices.EACH.value}, opened)
        assert found.series_labels is not None
        if not 0 < choices.SERIES.value <= len(labels := found.series_labels.unique()):
            return found
        found = _made(chosen, given := given | {"series": labels[choices.SERIES.value - 1]}, opened)
    given |= dict.fromkeys(_OF_ONE_SAMPLE) | choices.of_the_model(bool(found.reading.sample.censored))
    given["t_star"] = found.is_tested and can_have_t_star(found) and choices.T_STAR.value
    with suppress(InputError):  # The page that asks the questions says what is wrong with them.
        return _made(chosen, given | choices.questions(), opened)
    return _made(chosen, given, opened)


def _open(saved: Saved) -> None:
    """Put a saved analysis on the controls. Its data are in place."""
    settings = saved.settings
    if (settings.replications or 0) > _MOST_REPLICATIONS:
        raise InputError(
            f"The saved analysis asks for {settings.replications:,} replications, and the dashboard's limit is "
            f"{_MOST_REPLICATIONS:,}. Run it with `mixtests test --settings`."
        )
    data.drop_settings_of_other_data()
    choices.show_on_the_controls(settings)
    held, opened = data.own(), dict[str, tuple[Any, Any]]()
    if held:
        held.opened = opened
    else:
        st.session_state["_opened_example"] = st.session_state["_data"], opened
    if settings.series is not None and (labels := _from_the_controls({}).series_labels) is not None:
        choices.SERIES.set(next((1 + at for at, each in enumerate(labels.unique()) if each == settings.series), 0))
    shown = vars(_from_the_controls({}).settings)
    opened |= {name: (shown[name], value) for name, value in vars(settings).items() if value != shown[name]}
    opened.pop("explain", None)  # A page always explains.


def _its_data(saved: Saved, when_opened: Upload | None) -> Source | None:
    """One that holds none takes the file in use if that is its own, and otherwise the next."""
    now = upload.held(FILE)
    if saved.held is None and now and (now is not when_opened or now.source.digest == saved.digest):
        return now.source
    return saved.held


def open_what_waits() -> None:
    state = st.session_state
    if "_to_open" not in state or (source := _its_data(*state["_to_open"])) is None:
        return
    saved, _ = state.pop("_to_open")
    try:
        if isinstance(source, Example):
            SOURCE.set("example")
            EXAMPLE.set(source.key)
            data.drop_settings_of_other_data()
            data.covariates().set(tuple(saved.options.get("covariates", ())))
            choices.CUTOFF.set(float(saved.options.get("longer_than", 0)))
        else:
            SOURCE.set(FILE)
            upload.hold(FILE, source, saved.options)
            which = "its own data" if source.digest == saved.digest else f"other data than its own, {saved.name}"
            state["_opened_on"] = source.digest, f"The saved analysis is open, on {which}."
        _open(saved)
    except InputError as error:
        state["_refused"] = error


def _of_a_saved_analysis(analysis: Analysis) -> None:
    state = st.session_state
    if "_refused" in state:
        show.problem(state.pop("_refused"))
    if "_to_open" in state:
        saved, held = state["_to_open"]
        text = f"**The saved analysis waits for its data.** Open {show.plain(saved.name)}, or a newer file like it."
        st.warning(text, icon=":material/upload_file:")
        with st.container(horizontal=True):
            if held:
                label = f"Run it on {show.plain(held.source.name)}"
                st.button(label, on_click=state.__setitem__, args=("_to_open", (saved, None)))
            st.button("Cancel", on_click=state.pop, args=("_to_open",))
    digest, said = state.get("_opened_on", ("", ""))
    standing = {name: value for name, (_, value) in _opened().items() if getattr(analysis.settings, name) == value}
    if standing:
        listed = "; ".join(f"{name} = {value}" for name, value in standing.items())
        said += f" It also sets what the controls cannot show: {listed}."
    if digest == analysis.source.digest or standing:
        st.caption(show.plain(said))


def _name(analysis: Analysis, with_link: bool) -> None:
    owner, reading = data.chosen().owner, analysis.reading
    if owner == STAND_IN:
        st.warning(f"**Not your data.** {_NOT_KEPT[SOURCE.value]}", icon=":material/swap_horiz:")
    name = analysis.title
    if SOURCE.value == PASTE:
        name = "Example numbers" if owner == STAND_IN else name.replace(analysis.source.name, "Pasted numbers", 1)
    if owner.startswith("Your"):
        name += f", {reading.description}"
    facts = [reading.summary]
    if analysis.is_tested and analysis.premise.rounding:
        facts.append(str(analysis.premise.rounding))
    if analysis.is_tested and with_link:
        facts.append(f"{analysis.premise.baseline.name} baseline")
    shell.about(f"{name}, n = {reading.sample.n:,}")
    with st.container(horizontal=True, vertical_alignment="center", key="whose"):
        st.markdown(f":{_BADGES[owner]}-badge[{owner}] **{show.plain(name)}**: {'; '.join(facts)}.", width="content")
        if analysis.settings.series is not None and not with_link:
            st.button(
                "All series", type="tertiary", icon=":material/grid_view:", on_click=choices.SERIES.set, args=(0,)
            )
        if with_link:
            shell.link("sample", "Change the sample")
        if (held := data.own()) and not held.is_example:
            upload.keep_over_a_reload(SOURCE.value, held)


def analysis(with_link: bool = False) -> Analysis:
    """It is named at this place on the page. So call this once, above the answer.

    `with_link` is for a page that does not choose the data.
    """
    data.drop_settings_of_other_data()
    try:
        found = _from_the_controls(_opened())
        _of_a_saved_analysis(found)
        _name(found, with_link)
    except InputError as error:
        show.problem(error)
        if with_link:
            shell.link("sample", "Mend the sample")
        st.stop()
    return found


def one_sample() -> Analysis:
    """For a page that has nothing to say of many series at once."""
    if (found := analysis(with_link=True)).is_many:
        st.info("These are many series. Open one of them to see it here.")
        shell.link("sample", "Choose a series")
        st.stop()
    return found


def series_menu() -> None:
    try:
        columns = _made(data.chosen(), choices.of_the_test(), {}).series_columns
    except InputError:
        return
    if columns:
        choices.EACH.menu({"": "No: one sample", **{name: name for name in columns}})
    if not choices.EACH.value:
        choices.SERIES.set(0)


class Current(NamedTuple):
    """For a page that needs the sample, and none of its results."""

    title: str
    reading: Reading
    premise: Premise
    loader: str  # Python that sets `sample`.

    @classmethod
    def of(cls, found: Analysis) -> "Current":
        return cls(found.title, found.reading, found.premise, code.loader(found))


def current() -> Current:
    return Current.of(analysis())


def current_with_link() -> Current:
    return Current.of(one_sample())


def chooser() -> None:
    open_what_waits()
    data.picker()
    data.drop_settings_of_other_data()
    data.details()


def is_users_own() -> bool:
    return SOURCE.value != SOURCE.default or EXAMPLE.value != EXAMPLE.default
