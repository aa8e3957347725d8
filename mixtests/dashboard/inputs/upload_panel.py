"""The panel in which a user sees and changes how their table is read."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import accumulate
from typing import Any

import pandas as pd
import streamlit as st

from mixtests.dashboard.common import show
from mixtests.dashboard.inputs.upload import Upload, choose
from mixtests.data.files.cells import statuses
from mixtests.data.files.cells.zones import zone_names
from mixtests.data.files.choices import EVERY_CELL, FILTER, OPTIONS, ROLES, Choices
from mixtests.data.files.records.layouts.long_tables import cell_texts
from mixtests.data.files.records.layouts.status import guess
from mixtests.data.files.table import Table
from mixtests.data.files.vocabulary import SEPARATORS
from mixtests.errors import InputError

_IN_VIEW, _MOST_LISTED, _MOST_VALUES, _PREVIEW_ROWS, _PREVIEW_WIDTH = 5, 25, 500, 8, 38
# By the choice that lists a status. One that is in no list is still running.
_MEANINGS = {"event_values": "Ended", "running": "Still running", "before": "Ended before", "event_unknown": "Unknown"}
_ROLE_NAMES = {
    "start": "Start, to subtract",
    "end": "End, less the start",
    "lower": "Lower bound",
    "upper": "Upper bound",
    "entry": "Late entry",
    "event": "Event or censoring",
    "count": "Count of units",
    "suspensions": "Times still running",
    "follow-up": "Follow-up, if no end",
    "id": "Id of the unit",
    "seen by": "Seen only if ended by",
}


def _widget(label: str, state: object, store: Callable[[Any], object], *options: str) -> dict[str, Any]:
    """The choices are the truth, so that one made elsewhere, as by a button, shows in the widget too."""
    key = f"reader-{hash((label, *options))}"  # Or else the browser sends back an option that has gone.
    if key not in st.session_state or st.session_state[key] != state:
        st.session_state[key] = state
    return {"key": key, "on_change": lambda: store(st.session_state[key])}


def _pick(label: str, options: dict[Any, str], current: Any, store: Callable[[Any], object]) -> None:
    values, shown = list(options), list(options.values())  # By position, as Streamlit reads None as no choice.
    widget = _widget(label, values.index(current) if current in options else 0, lambda at: store(values[at]), *shown)
    st.selectbox(label, range(len(values)), format_func=shown.__getitem__, **widget)


def _setter(upload: Upload, name: str, convert: Callable[[Any], Any] = lambda value: value) -> Callable[[Any], None]:
    return lambda value: choose(upload, **{name: convert(value)})


def _statuses(upload: Upload, table: Table, choices: Choices, column: str) -> None:
    if len(levels := statuses.levels(table.frame[column])) > statuses.MOST_LEVELS:
        return
    coding = statuses.Coding((), False)
    with suppress(InputError):  # The page shows the message.
        coding = guess(table, choices) or coding
    held = {"event_values": coding.ended, "before": coding.before, "event_unknown": coding.unknown}
    meanings = dict.fromkeys(levels, "running") | {level: choice for choice, some in held.items() for level in some}

    def store(level: str, meaning: str) -> None:
        now = meanings | {level: meaning}
        choose(upload, event=column, **{choice: tuple(each for each in now if now[each] == choice) for choice in held})

    with st.container(border=True, gap="xsmall"):
        for level in levels:
            label = statuses.described(table, column, level)
            shown = level if label == level else f"{level} ({label})"
            _pick(f"“{show.plain(shown)}” means", _MEANINGS, meanings[level], partial(store, level))


def _filter(upload: Upload, table: Table, choices: Choices) -> None:
    """A list of values for each column that picks rows, and a way to add a column."""
    whole = table.unfiltered or table
    in_use = [name for name in whole.columns if choices.values_wanted(name)] if choices.where else []

    def commonest(name: str) -> list[str]:
        return cell_texts(whole, name).value_counts().index[:_MOST_VALUES].tolist()

    def store(name: str, values: list[str]) -> None:
        others = [each for each in choices.where if not each.startswith(f"{name}=")]
        choose(upload, where=(*others, *(f"{name}={value}" for value in values)))

    def add(name: str | None) -> None:
        if name is not None:
            store(name, commonest(name)[:1])

    for name in in_use:
        label, wanted = f"Only rows where {show.plain(name)} is", choices.values_wanted(name)
        options = list(dict.fromkeys([*commonest(name), *wanted]))
        widget = _widget(label, wanted, partial(store, name))
        st.multiselect(label, options, format_func=lambda value: value or "(empty)", **widget)
    free: dict[str | None, str] = {None: "No further column" if in_use else "None: use every row"}
    free |= {name: name for name in whole.columns[:1_000] if name not in in_use}
    _pick("Filter the rows by", free, None, add)


def _role(upload: Upload, table: Table, choices: Choices, name: str, role: str) -> None:
    def store(chosen: str) -> None:
        upload.choices = choices.with_role(name, chosen) if chosen != FILTER else choices

    options = {each: _ROLE_NAMES.get(each, each.capitalize()) for each in (*ROLES, *[FILTER] * (role == FILTER))}
    _pick(f"**{show.plain(name)}**", options, role, store)
    cells = [cell or "(empty)" for cell in table.frame[name].head(6).astype("str").fillna("")]
    whole = sum(length <= _PREVIEW_WIDTH for length in accumulate(len(cell) + 3 for cell in cells))
    st.caption(show.plain((" · ".join(cells[:whole]) or cells[0][:_PREVIEW_WIDTH]) + " …"))
    if name == choices.event:
        _statuses(upload, table, choices, name)


def _roles(upload: Upload, table: Table, choices: Choices) -> None:
    roles = choices.roles(table.columns)
    if choices.column == EVERY_CELL and EVERY_CELL not in roles:
        options = {name: name for name in (EVERY_CELL, *table.columns[:1_000])}
        _pick("Durations", options, EVERY_CELL, _setter(upload, "column"))
        return
    others = [name for name, role in roles.items() if role == "unused"] if len(roles) > _IN_VIEW else []
    hidden = set(others)
    for name in (name for name in table.columns if name not in hidden):
        _role(upload, table, choices, name, roles[name])
    if others:
        with st.expander(f"Unused columns ({len(others):,})", expanded=choices.column is None):
            if len(others) > _MOST_LISTED:
                others = [st.selectbox("Column", others, key=f"reader-{upload.serial}-other")]
            for name in others:
                _role(upload, table, choices, name, "unused")


def _preview(table: Table, choices: Choices) -> None:
    roles = choices.roles(table.columns)
    columns = sorted(table.columns, key=lambda name: roles[name] == "unused")[:50]
    cells = table.frame[columns].head(_PREVIEW_ROWS).astype("str").fillna("").map(lambda cell: cell[:80])
    with st.expander("First rows"):
        heading = pd.DataFrame([[roles[name] for name in columns]], ["role"], columns)
        st.dataframe(pd.concat([heading, cells.rename(index=str)]))


def _settings(upload: Upload, table: Table, choices: Choices) -> dict[str, Callable[[], object]]:
    """The controls that suit these choices, by the flag with which a message asks for each."""

    def box(name: str, label: str, value: object, convert: Callable[[Any], Any], **more: Any) -> None:
        draw: Any = st.text_input if isinstance(value, str) else partial(st.number_input, value=None)
        draw(label, **_widget(label, value, _setter(upload, name, convert)), **more)

    def tick(name: str, label: str, ticked: bool | None = None, **more: Any) -> None:
        ticked = bool(getattr(choices, name)) if ticked is None else ticked
        st.checkbox(label, **_widget(label, ticked, more.get("store") or _setter(upload, name)))

    def menu(name: str, label: str, options: dict[Any, str]) -> None:
        _pick(label, options, getattr(choices, name), _setter(upload, name))

    def or_none(value: Any) -> Any:
        return value or None

    def listed(text: str) -> tuple[str, ...]:
        return tuple(text.replace(";", " ").replace(", ", " ").split())

    time = {"min_value": 0.0, "step": 1.0, "format": "%g", "placeholder": "None"}
    found: dict[str, Callable[[], object]] = {}
    if len(table.columns) > 1:
        found["--where"] = partial(_filter, upload, table, choices)
    if choices.count:
        found["--cumulative"] = partial(tick, "cumulative", "The counts are a running total, by upper bound")
        about = "If each count is of the units found ended at an inspection: all units, ended or not."
        found["--inspected"] = partial(
            box, "inspected", "Units inspected", choices.inspected, or_none, min_value=1, step=1, help=about
        )
    if choices.gaps:
        found["--from-zero"] = partial(tick, "from_zero", "The first gap runs from time 0")
    elif choices.id:
        joined = bool(choices.start or isinstance(choices.entry, str)) if choices.join is None else choices.join
        found["--join"] = partial(tick, "join", "Join each unit's rows into one spell", joined)
    if choices.start:
        label = "Empty ends were still running on"
        found["--as-of"] = partial(box, "as_of", label, choices.as_of or "", or_none, placeholder="YYYY-MM-DD")
    if choices.start or choices.gaps:
        zones = {None: "Not stated"} | {name: name for name in zone_names().values()}
        found["--time-zone"] = partial(menu, "time_zone", "Time zone", zones)
    if not isinstance(choices.entry, str):
        about = "A dead time: shorter durations could not be seen."
        found["--entry T"] = partial(box, "entry", "One entry time for all", choices.entry, or_none, help=about, **time)
    if "seen_by" not in choices.columns:
        about = (
            "Right truncation: units that had not ended by then were never seen. With starting dates, a date will do."
        )
        limit = f"{choices.seen_by:.15g}" if isinstance(choices.seen_by, float) else choices.seen_by or ""
        found["--seen-by"] = partial(box, "seen_by", "All were seen only if ended by", limit, or_none, help=about)
    found["--longer-than"] = partial(box, "longer_than", "Only those longer than", choices.longer_than, or_none, **time)
    found["--missing"] = partial(box, "missing", "Codes for a missing time", " ".join(choices.missing), listed)
    found["--gaps"] = partial(tick, "gaps", "Use the gaps between the values")
    found["--skip-invalid"] = partial(tick, "skip_invalid", "Skip invalid rows, and list them")
    if choices.keep_summaries:
        found["--keep-summaries"] = partial(tick, "keep_summaries", "Keep summary rows")
    if choices.stack is not None or table.counts_are_new:
        label, stacked = "Stack blocks, or unroll a triangle or survivors", choices.stack is not False
        found["--stack"] = partial(tick, "stack", label, stacked, store=partial(_restack, upload))
    if len(table.columns) > 1 and EVERY_CELL not in (choices.column, *table.columns):
        found["every cell"] = partial(tick, "", "Every cell is a duration", False, store=partial(_every_cell, upload))
    marks = {None: "Detect", ".": "Point: 1,234.5", ",": "Comma: 1.234,5"}
    days = {None: "24 hours"} | {hours: f"{hours:g} hours, 5 days a week" for hours in (6, 7, 7.5, 8, 9, 10, 12)}
    found["--day-hours"] = partial(menu, "day_hours", "A day in “1d 2h” has", days | {24: "24 hours, for certain"})
    found["--decimal"] = partial(menu, "decimal", "Decimal mark", marks)
    orders = {None: "Detect", True: "Day first", False: "Month first"}
    found["--month-first"] = partial(menu, "day_first", "Date order", orders)
    return found


def _restack(upload: Upload, stack: bool) -> None:
    upload.choices = Choices(stack=stack)  # The columns change, so their roles start afresh.


def _every_cell(upload: Upload, _: bool) -> None:
    upload.choices = Choices(EVERY_CELL)


def _layout(upload: Upload) -> dict[str, Callable[[], object]]:
    def menu(name: str, label: str, options: dict[Any, str]) -> None:
        def store(value: Any) -> None:
            upload.options[name] = value

        _pick(label, {None: "Detect"} | options, upload.options.get(name), store)

    return {
        "--encoding": partial(menu, "encoding", "Encoding", dict(OPTIONS["encoding"].menu or {})),
        "--separator": partial(menu, "separator", "Separator", {name: name for name in SEPARATORS}),
        "--header-row": partial(menu, "header_row", "Header row", {row: str(row or "No header") for row in range(31)}),
    }


def _controls(upload: Upload, messages: str, table: Table | None, choices: Choices) -> None:
    controls = (_settings(upload, table, choices) if table else {}) | _layout(upload)
    # A control that a message asks for stays in view, so that it does not move away once it is used.
    upload.asked_for |= {flag for flag in controls if (flag.startswith("--") and flag in messages) or not table}
    in_force = {"--where": choices.where, "--cumulative": choices.cumulative, "--seen-by": choices.seen_by}
    in_force |= {"--join": choices.join, "--from-zero": choices.from_zero, "--day-hours": choices.day_hours}
    in_force |= {"--gaps": choices.gaps}
    upload.asked_for |= {flag for flag, value in in_force.items() if value}
    with _part():
        for flag in (flag for flag in controls if flag in upload.asked_for):
            controls[flag]()
    if table:
        _preview(table, choices)
        with st.expander("How the file is read"), _part():
            for flag in (flag for flag in controls if flag not in upload.asked_for):
                controls[flag]()


@contextmanager
def _part() -> Iterator[None]:
    """Streamlit tells elements by their position, so whatever comes and goes must not shift what follows."""
    with st.container(gap="xsmall"):
        yield
        for _ in range(4):  # What has gone would otherwise stay in view until the page's simulations end.
            st.empty()


def draw(upload: Upload) -> None:
    try:
        messages, offers = " ".join(upload.reading.warnings), upload.reading.offers
    except InputError as error:
        messages, offers = str(error), ()
    try:
        table, choices = upload.as_arranged()
    except InputError:
        table, choices = None, Choices()
    with _part():
        with _part():
            if len(upload.sheets) > 1:
                sheet = table.sheet if table else upload.options.get("sheet")
                _pick(
                    "Sheet", {each: each for each in upload.sheets}, sheet, lambda at: upload.options.update(sheet=at)
                )
            if table:
                _roles(upload, table, choices)
        with _part():
            for number, offer in enumerate(offers):
                label, accept = show.plain(offer.label), partial(choose, upload, **offer.changes)
                st.button(label, key=f"offer-{number}", on_click=accept, icon=":material/lightbulb:", width="stretch")
        _controls(upload, messages, table, choices)
