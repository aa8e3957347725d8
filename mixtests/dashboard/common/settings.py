"""Settings that live in the URL and outlast a change of page.

Streamlit's own binding puts a widget's display text in the URL and works only while the widget is drawn.
Here a link holds stable keys, and any page can read a setting that another page shows.
"""

import math
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Generic, TypeVar

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

T = TypeVar("T")
_MOST_CHARACTERS = 200


def went_back() -> bool:
    """Whether the browser's Back or Forward button began this run.

    The URL alone cannot tell: after two quick moves the second arrives with the URL from before the first.
    """
    return getattr(get_script_run_ctx(), "is_history_navigation", False)


def enter_page(name: str) -> None:
    """The URL is read on arrival and after Back. In between the widgets lead and the URL follows."""
    state = st.session_state
    values, set_here = state.setdefault("_settings", {}), state.setdefault("_set_on", {}).setdefault(name, set())
    moved = state.setdefault("_moved", [])
    # The link that opens a session already says it all. Rewriting it before `history.js` has loaded would add an
    # entry that the user never made.
    state["_opening"] = "_page" not in state
    if went_back():  # A setting that the earlier URL leaves out was at its default.
        for slot in set_here:
            values.pop(slot, None)
    if went_back() or state.get("_page") != name:
        state["_page"] = name
        state["_from_url"] = st.query_params.to_dict()
    elif moved:  # Now, as this run may never read them.
        query = st.query_params.to_dict() | {setting.key: setting.in_url for setting in moved}
        st.query_params.from_dict({key: text for key, text in query.items() if text is not None})
    moved.clear()


def forget_all_but(*kept: "Setting") -> None:
    """Put the page's other settings back to their defaults. Those of a link that are not yet read stand."""
    state = st.session_state
    for slot in state["_set_on"][state["_page"]] - {setting._slot for setting in kept}:
        state["_settings"].pop(slot, None)
    keys = {*state["_from_url"], *(setting.key for setting in kept)}
    st.query_params.from_dict({key: text for key, text in st.query_params.items() if key in keys})


@dataclass(frozen=True)
class Setting(Generic[T]):
    key: str
    label: str
    default: T
    help: str | None = field(default=None, kw_only=True)

    def parse(self, text: str) -> T:
        """The nearest allowed value. Raises ValueError if there is none."""
        raise NotImplementedError

    def encode(self, value: T) -> str:
        return str(value)

    @cached_property
    def _slot(self) -> int:
        return zlib.crc32(repr(self).encode())  # Two pages may use one key with other limits.

    @property
    def _stored(self) -> T:
        return st.session_state["_settings"].get(self._slot, self.default)

    @property
    def in_url(self) -> str | None:
        """A link leaves defaults out."""
        return None if self._stored == self.default else self.encode(self._stored)

    def set(self, value: T) -> None:
        state = st.session_state
        state["_from_url"].pop(self.key, None)
        if value != self._stored:
            state["_settings"][self._slot] = value
            state["_set_on"][state["_page"]].add(self._slot)
            state["_moved"].append(self)

    @property
    def value(self) -> T:
        if (text := st.session_state["_from_url"].get(self.key)) is not None:
            try:
                self.set(self.parse(text[:_MOST_CHARACTERS]))
            except ValueError:
                self.set(self.default)
                st.toast(f"The link's value for “{self.label}” is not allowed, so the default is used.")
        if not st.session_state["_opening"] and (text := self.in_url) != st.query_params.get(self.key):
            if text is None:
                del st.query_params[self.key]
            else:
                st.query_params[self.key] = text
        return self._stored

    def _draw(self, widget: Callable[..., Any], shown: Any = None, twin: str = "", **options: Any) -> T:
        name, value = f"{self.key}-{self._slot}{twin}", self.value
        shown = value if shown is None else shown
        if st.session_state.get(name) != shown:
            st.session_state[name] = shown
        widget(
            self.label,
            key=name,
            help=self.help,
            on_change=lambda: self.set(self._taken(st.session_state[name])),
            **options,
        )
        return value

    def _taken(self, chosen: Any) -> T:
        return self.default if chosen is None else chosen


@dataclass(frozen=True)
class Number(Setting[Any]):
    """Whole if its default is."""

    low: float
    high: float
    step: float | None = None

    def parse(self, text: str) -> Any:
        number = float(text)
        if math.isnan(number):
            raise ValueError(text)
        allowed = min(max(number, self.low), self.high)
        if allowed != number:
            st.toast(f"The link's value for “{self.label}” is out of range, so {allowed:g} is used.")
        return round(allowed) if isinstance(self.default, int) else float(allowed)

    def encode(self, value: Any) -> str:
        return f"{value:.12g}"

    def slider(self, **options: Any) -> Any:
        return self._draw(st.slider, min_value=self.low, max_value=self.high, step=self.step, **options)

    def box(self, **options: Any) -> Any:
        shape = {} if isinstance(self.default, int) else {"format": "%g"}
        return self._draw(st.number_input, min_value=self.low, max_value=self.high, step=self.step, **shape, **options)

    def within(self, stops: Sequence[float]) -> list[Any]:
        return [type(self.default)(stop) for stop in stops if self.low <= stop <= self.high]

    def ladder(self, stops: Sequence[float], zero: str = "0") -> Any:
        """A slider over uneven stops. A value between them, from a link, becomes a stop too."""
        options = sorted({*self.within(stops), self.value})
        return self._draw(st.select_slider, options=options, format_func=lambda stop: f"{stop:,.6g}" if stop else zero)


@dataclass(frozen=True)
class Choice(Setting[Any]):
    options: Mapping[Any, str]

    def parse(self, text: str) -> Any:
        found = {str(option): option for option in self.options}
        if text not in found:
            raise ValueError(text)
        return found[text]

    def _among(self, widget: Callable[..., Any], only: Sequence[Any] | None, **options: Any) -> Any:
        allowed = list(self.options if only is None else only)
        if self.value not in allowed:
            self.set(self.default if self.default in allowed else allowed[0])
        options.setdefault("format_func", self.options.__getitem__)
        return self._draw(widget, options=allowed, **options)

    def menu(self, only: Sequence[Any] | None = None, **options: Any) -> Any:
        return self._among(st.selectbox, only, **options)

    def buttons(self, only: Sequence[Any] | None = None, hide_label: bool = False, **options: Any) -> Any:
        return self._among(
            st.segmented_control,
            only,
            required=True,
            wrap=True,
            label_visibility="collapsed" if hide_label else "visible",
            **options,
        )

    def ladder(self) -> Any:
        return self._among(st.select_slider, None)


@dataclass(frozen=True)
class Several(Setting[tuple[str, ...]]):
    options: Mapping[str, str]

    def parse(self, text: str) -> tuple[str, ...]:
        chosen = tuple(dict.fromkeys(filter(None, text.split(","))))
        if not set(chosen) <= set(self.options):
            raise ValueError(text)
        return chosen

    def encode(self, value: tuple[str, ...]) -> str:
        return ",".join(value)

    def _taken(self, chosen: Any) -> tuple[str, ...]:
        return tuple(chosen)

    def menu(self, only: Sequence[str] | None = None, **more: Any) -> tuple[str, ...]:
        allowed = list(self.options if only is None else only)
        self.set(tuple(each for each in self.value if each in allowed))
        return self._draw(
            st.multiselect, list(self.value), options=allowed, format_func=self.options.__getitem__, wrap=True, **more
        )


@dataclass(frozen=True)
class Switch(Setting[bool]):
    def parse(self, text: str) -> bool:
        return bool(["no", "yes"].index(text))

    def encode(self, value: bool) -> str:
        return "yes" if value else "no"

    def toggle(self) -> bool:
        return self._draw(st.toggle)


@dataclass(frozen=True)
class Text(Setting[str]):
    def parse(self, text: str) -> str:
        return text

    def box(self, **options: Any) -> str:
        return self._draw(st.text_input, max_chars=_MOST_CHARACTERS, **options)

    def menu(self, options: Mapping[str, str]) -> str:
        """For choices that depend on the data. Another value is kept, and shown as the default."""
        shown = self.value if self.value in options else self.default
        self._draw(st.selectbox, shown, options=list(options), format_func=options.__getitem__)
        return shown


@dataclass(frozen=True)
class Open(Setting[float | None]):
    """A number whose usual value depends on the sample. It has no limits, so that its page can say what is wrong."""

    def parse(self, text: str) -> float:
        if not math.isfinite(number := float(text)):
            raise ValueError(text)
        return number

    def encode(self, value: float | None) -> str:
        return f"{value:.12g}"

    def box(self, usual: float) -> float:
        value = usual if self.value is None else self.value
        self._draw(st.number_input, value, format="%g", step=10.0 ** math.floor(math.log10(abs(value) or 10) - 0.5))
        return value

    def ladder(self, value: float, stops: Sequence[float]) -> None:
        """A second way to set what `box` shows."""
        self._draw(st.select_slider, value, "-slider", options=sorted({*stops, value}), format_func="{:,.6g}".format)
