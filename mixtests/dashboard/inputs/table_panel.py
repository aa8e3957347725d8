"""The panel in which a user sees and changes how their table is read. Its controls come from the declared options."""

import hashlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from itertools import accumulate
from typing import Any

import pandas as pd
import streamlit as st

from mixtests.dashboard.common import show
from mixtests.data.files import options as kinds
from mixtests.data.files.cells import statuses
from mixtests.data.files.cells.values import NUMBERS, kind_of
from mixtests.data.files.cells.zones import zone_names
from mixtests.data.files.choices import EVERY_CELL, FILTER, OPTIONS, ROLES, TABLE_OPTIONS, Choices, Offer, flag
from mixtests.data.files.guessing.guess import Guess
from mixtests.data.files.guessing.rules import complete
from mixtests.data.files.layouts.arrangement import cell_texts
from mixtests.data.files.reading import Reading, interpret, table_of
from mixtests.data.files.table import Table
from mixtests.data.stress import column_of
from mixtests.errors import InputError

_IN_VIEW, _MOST_LISTED, _MOST_VALUES, _PREVIEW_ROWS, _PREVIEW_WIDTH = 5, 25, 500, 8, 38
# By the choice that lists a status. One that is in no list is still running.
_MEANINGS = {"event_values": "Ended", "running": "Still running", "other_ends": "Ended in another way"}
_MEANINGS |= {"before": "Ended before", "event_unknown": "Unknown"}
_ROLE_NAMES = {each.role: each.label for each in OPTIONS.values() if each.role}
_ROLE_NAMES |= {"end": "End, less the start", "lower": "Lower bound", FILTER: "Filter"}
_FORMS = {"{}": "As it is", "log({})": "Its logarithm (a power law)", "arrhenius({})": "A temperature (Arrhenius)"}


class TablePanel:
    """A file's contents, and the keywords of `read_durations` that have been chosen for them.

    With no `options` the panel starts from the page's own pick, such as a likely status column.
    """

    def __init__(self, data: bytes, options: Mapping[str, Any] | None = None) -> None:
        self.data, self.digest = data, hashlib.sha256(data).hexdigest()
        self._given = Choices()
        self._sheets: list[str] = []  # Kept, so that a sheet that fails leaves a way to the others.
        self._in_view: set[str] = set()
        self._kept: dict[str, tuple[object, Any]] = {}
        if options is None:
            self._start_afresh()
        else:
            self.set(options)

    @property
    def options(self) -> dict[str, Any]:
        return self._given.to_dict()

    def set(self, options: Mapping[str, Any]) -> None:
        self._given = Choices.of(**options)

    def change(self, **changes: Any) -> None:
        """Another sheet or arrangement has other columns, so their roles start afresh."""
        if changes.keys() & {*TABLE_OPTIONS, "stack"} or changes.get("column") == EVERY_CELL:
            self._start_afresh(**changes)
        else:
            self.set(self.options | changes)

    def _start_afresh(self, **changes: Any) -> None:
        self.set({name: getattr(self._given, name) for name in TABLE_OPTIONS} | changes)
        if likely := next((each for each in self._doubts[1] if each.likely), None):
            self._accept(likely)

    def _accept(self, offer: Offer) -> None:
        self.set(self.options | offer.changes)

    @property
    def _doubts(self) -> tuple[str, tuple[Offer, ...]]:
        """The warnings or the refusal, and the ways out."""
        try:
            return " ".join(self.reading.warnings), self.reading.offers
        except InputError as error:
            return str(error), getattr(error, "offers", ())

    def _once(self, what: str, key: object, compute: Callable[[], Any]) -> Any:
        """A refusal is kept too: it can take seconds to reach."""
        if what not in self._kept or self._kept[what][0] != key:
            try:
                self._kept[what] = key, compute()
            except InputError as error:
                self._kept[what] = key, error
        if isinstance(found := self._kept[what][1], InputError):
            raise found.with_traceback(None)
        return found

    @property
    def _table(self) -> Table:
        layout = [getattr(self._given, name) for name in TABLE_OPTIONS]
        table: Table = self._once("table", layout, lambda: table_of(self.data, self._given))
        self._sheets = table.sheets
        return table

    @property
    def reading(self) -> Reading:
        """What `read_durations(data, **options)` gives."""
        return self._once("reading", self._given, lambda: interpret(self._table, self._given))

    def _arranged(self) -> tuple[Table, Choices]:
        """The table whose columns take roles, and the choices with the reader's guesses, as far as it gets."""
        table = self._table
        with suppress(InputError):
            return self.reading.table or table, self.reading.choices
        guess = Guess(table, self._given)
        with suppress(InputError):
            complete(guess)
        if guess.table is table and self._given.where:  # A filter that leaves no row must not take the controls away.
            with suppress(InputError):
                complete(guess := Guess(table, replace(self._given, where=())))
            guess.take(where=self._given.where)
        return guess.table, guess.choices

    def _give_role(self, name: str, role: str) -> None:
        """Only what this changes becomes the user's choice, unless the reader would then guess the rest anew."""
        table, shown = self._arranged()
        wanted = shown.with_role(name, role)
        self.change(**{each: value for each, value in vars(wanted).items() if value != getattr(shown, each)})
        if self._arranged()[1].roles(table.columns) != wanted.roles(table.columns):
            self.change(**wanted.columns)

    def _widget(self, label: str, state: object, store: Callable[[Any], object], *options: str) -> dict[str, Any]:
        """The choices are the truth, so that one made elsewhere, as by a button, shows in the widget too."""
        key = f"reader-{self.digest[:16]}-{hash((label, *options))}"  # The browser would send back a former option.
        if key not in st.session_state or st.session_state[key] != state:
            st.session_state[key] = state
        return {"key": key, "on_change": lambda: store(st.session_state[key])}

    def _pick(self, label: str, options: Mapping[Any, str], current: Any, store: Callable[[Any], object]) -> None:
        values, shown = list(options), list(options.values())  # By position, as Streamlit reads None as no choice.
        position = values.index(current) if current in options else 0
        widget = self._widget(label, position, lambda at: store(values[at]), *shown)
        st.selectbox(label, range(len(values)), format_func=shown.__getitem__, **widget)

    def _statuses(self, table: Table, choices: Choices, column: str) -> None:
        if len(levels := statuses.levels(table.frame[column])) > statuses.MOST_LEVELS:
            return
        lists = [choice for choice in _MEANINGS if choice in OPTIONS]
        meanings = dict.fromkeys(levels, "running")
        meanings |= {level: choice for choice in lists for level in getattr(choices, choice) or ()}

        def store(level: str, meaning: str) -> None:
            now = meanings | {level: meaning}
            self.change(event=column, **{choice: [each for each in now if now[each] == choice] for choice in lists})

        with st.container(border=True, gap="xsmall"):
            for level in levels:
                shown = show.plain(statuses.with_label(table, column, level))
                self._pick(f"“{shown}” means", _MEANINGS, meanings[level], partial(store, level))

    def _form(self, choices: Choices, name: str) -> None:
        """How a numeric covariate enters."""
        held = next(term for term in choices.covariates if name in (term, column_of(term)))

        def store(chosen: str) -> None:
            self.change(covariates=[chosen if term == held else term for term in choices.covariates])

        forms = {form.format(name): label for form, label in _FORMS.items()}
        self._pick(f"{show.plain(name)} enters as", forms, held, store)

    def _role(self, table: Table, choices: Choices, name: str, role: str) -> None:
        roles = (*ROLES, FILTER) if role == FILTER else ROLES
        label, store = f"**{show.plain(name)}**", partial(self._give_role, name)
        self._pick(label, {each: _ROLE_NAMES[each] for each in roles}, role, store)
        cells = [cell or "(empty)" for cell in table.frame[name].head(6).astype("str").fillna("")]
        whole = sum(length <= _PREVIEW_WIDTH for length in accumulate(len(cell) + 3 for cell in cells))
        st.caption(show.plain((" · ".join(cells[:whole]) or cells[0][:_PREVIEW_WIDTH]) + " …"))
        if name == choices.event:
            self._statuses(table, choices, name)
        if role == "covariate" and kind_of(table.frame[name]) == NUMBERS:
            self._form(choices, name)

    def _roles(self, table: Table, choices: Choices) -> None:
        roles = choices.roles(table.columns)
        if choices.column == EVERY_CELL and EVERY_CELL not in roles:
            options = {name: name for name in (EVERY_CELL, *table.columns[:1_000])}
            self._pick("Durations", options, EVERY_CELL, lambda name: self.change(column=name))
            return
        others = [name for name, role in roles.items() if role == "unused" and len(roles) > _IN_VIEW]
        for name in (name for name in table.columns if roles[name] != "unused" or not others):
            self._role(table, choices, name, roles[name])
        if others:
            with st.expander(f"Unused columns ({len(others):,})", expanded=choices.column is None):
                if len(others) > _MOST_LISTED:
                    others = [st.selectbox("Column", others, key=f"reader-{self.digest[:16]}-other")]
                for name in others:
                    self._role(table, choices, name, "unused")

    def _filter(self, table: Table, choices: Choices) -> None:
        """A list of values for each column that picks rows, and a way to add a column."""
        whole = table.unfiltered or table
        in_use = [name for name in whole.columns if choices.values_wanted(name)] if choices.where else []

        def commonest(name: str) -> list[str]:
            return cell_texts(whole, name).value_counts().index[:_MOST_VALUES].tolist()

        def store(name: str, values: list[str]) -> None:
            others = [each for each in choices.where if not each.startswith(f"{name}=")]
            self.change(where=[*others, *(f"{name}={value}" for value in values)])

        for name in in_use:
            label, wanted = f"Only rows where {show.plain(name)} is", choices.values_wanted(name)
            options = list(dict.fromkeys([*commonest(name), *wanted]))
            widget = self._widget(label, wanted, partial(store, name))
            st.multiselect(label, options, format_func=lambda value: value or "(empty)", **widget)
        free: dict[str | None, str] = {None: "No further column" if in_use else "None: use every row"}
        free |= {name: name for name in whole.columns[:1_000] if name not in in_use}
        self._pick(OPTIONS["where"].label, free, None, lambda name: store(name, commonest(name)[:1]) if name else None)

    def _control(self, name: str, table: Table | None, choices: Choices) -> None:
        """The widget that suits an option's kind."""
        each, value = OPTIONS[name], getattr(choices, name)
        menu = {zone: zone for zone in zone_names().values()} if name == "time_zone" else each.menu
        about = f"{each.help[0].upper()}{each.help[1:]}."

        def store(chosen: Any) -> None:
            self.change(**{name: None if chosen == "" else chosen})

        if each.kind is kinds.CONDITIONS and table:
            self._filter(table, choices)
        elif menu:
            self._pick(each.label, {None: "Detect", **menu}, value, store)
        elif each.kind in (kinds.SWITCH, kinds.EITHER):
            st.checkbox(each.label, help=about, **self._widget(each.label, bool(value), store))
        elif each.kind is kinds.VALUES:
            widget = self._widget(each.label, " ".join(value), lambda text: store(_listed(text)))
            st.text_input(each.label, help=about, **widget)
        elif each.kind in (kinds.DATE, kinds.COLUMN_TIME_OR_DATE):
            text = f"{value:.15g}" if isinstance(value, float) else value or ""
            st.text_input(each.label, help=about, **self._widget(each.label, text, store))
        else:
            limits: dict[str, Any] = {"min_value": 0.0, "step": 1.0, "format": "%g"}
            limits = {"min_value": 1} if each.kind is kinds.WHOLE else limits
            widget = self._widget(each.label, value, lambda number: store(number or None))
            st.number_input(each.label, value=None, placeholder="None", help=about, **limits, **widget)

    def _controls(self, messages: str, table: Table | None, choices: Choices) -> None:
        names = [name for name in OPTIONS if _has_control(name, choices) and (table or name in TABLE_OPTIONS)]
        # A control that a message asks for, or that is in force, stays in view: it must not move once it is used.
        asked = {name for name in names if flag(name) in messages or flag(name, False) in messages}
        self._in_view |= asked | {name for name in names if getattr(choices, name) or not table}
        with _part():
            for name in (name for name in names if name in self._in_view):
                self._control(name, table, choices)
        if table:
            _preview(table, choices)
            with st.expander("How the file is read"), _part():
                for name in (name for name in names if name not in self._in_view):
                    self._control(name, table, choices)
                if len(table.columns) > 1 and EVERY_CELL not in (choices.column, *table.columns):
                    label = "Every cell is a duration"
                    st.checkbox(label, **self._widget(label, False, lambda _: self.change(column=EVERY_CELL)))

    def draw(self) -> None:
        messages, offers = self._doubts
        try:
            table, choices = self._arranged()
        except InputError:
            table, choices = None, self._given
        with _part():
            with _part():
                if len(self._sheets) > 1:
                    sheets, sheet = {each: each for each in self._sheets}, table.sheet if table else choices.sheet
                    self._pick(OPTIONS["sheet"].label, sheets, sheet, lambda chosen: self.change(sheet=chosen))
                if table:
                    self._roles(table, choices)
            with _part():
                for number, offer in enumerate(offers):
                    label = show.plain(": ".join(filter(None, [offer.label, offer.outcome])))
                    key, accept = f"offer-{self.digest[:16]}-{number}", partial(self._accept, offer)
                    st.button(label, key=key, on_click=accept, icon=":material/lightbulb:", width="stretch")
            self._controls(messages, table, choices)


def _listed(text: str) -> list[str]:
    return text.replace(";", " ").replace(", ", " ").split()


def _has_control(name: str, choices: Choices) -> bool:
    """Columns get their roles from their menus, and statuses their meanings. The sheet comes above them all."""
    each = OPTIONS[name]
    if not each.label or each.kind in (kinds.COLUMN, kinds.COLUMNS) or name in (*choices.columns, "sheet"):
        return False
    return not each.needs or bool(getattr(choices, each.needs))


def _preview(table: Table, choices: Choices) -> None:
    roles = choices.roles(table.columns)
    columns = sorted(table.columns, key=lambda name: roles[name] == "unused")[:50]
    cells = table.frame[columns].head(_PREVIEW_ROWS).astype("str").fillna("").map(lambda cell: cell[:80])
    with st.expander("First rows"):
        heading = pd.DataFrame([[roles[name] for name in columns]], ["role"], columns)
        st.dataframe(pd.concat([heading, cells.rename(index=str)]))


@contextmanager
def _part() -> Iterator[None]:
    """Streamlit tells elements by their position, so whatever comes and goes must not shift what follows."""
    with st.container(gap="xsmall"):
        yield
        for _ in range(4):  # What has gone would otherwise stay in view until the page's simulations end.
            st.empty()
