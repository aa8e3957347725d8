"""Keeps a visitor's data over a reload, which begins a new session.

They are held in memory under a random token that only that browser has, in a cookie. No link holds the token.
"""

import re
import secrets
import threading
import time
from functools import cache
from typing import Any, NamedTuple

import streamlit as st
from cachetools import TTLCache

from mixtests.analysis.sources import Source

KEPT_SECONDS, KEPT_BYTES = 30 * 60, 256 * 2**20
_COOKIE, _TOKEN_BYTES, _ENTRY_BYTES = "mixtests", 24, 2**16


class Kept(NamedTuple):
    kind: str
    source: Source
    options: dict[str, Any]
    opened: dict[str, Any]


def _size(kept: Kept) -> int:
    return _ENTRY_BYTES + len(getattr(kept.source, "contents", b""))


_store: TTLCache = TTLCache(KEPT_BYTES, KEPT_SECONDS, getsizeof=_size)
_lock = threading.Lock()


def _sweep() -> None:
    """The store would otherwise drop what has expired only when the next visitor uses it."""
    while True:
        time.sleep(60)
        with _lock:
            _store.expire()


@cache
def _start_sweeping() -> None:
    threading.Thread(target=_sweep, name="mixtests-sweeper", daemon=True).start()


def _token() -> str:
    if "_token" not in st.session_state:
        sent = str(st.context.cookies.get(_COOKIE, ""))
        is_token = re.fullmatch(f"[0-9a-f]{{{2 * _TOKEN_BYTES}}}", sent)
        st.session_state["_token"] = sent if is_token else secrets.token_hex(_TOKEN_BYTES)
    return str(st.session_state["_token"])


def keep(tag: str, kept: Kept) -> None:
    """The tag tells apart the files of one browser's tabs."""
    _start_sweeping()
    if _size(kept) <= KEPT_BYTES:
        with _lock:
            _store[_token(), tag] = kept


def cookie_script() -> str:
    return f'<script>document.cookie = "{_COOKIE}={_token()}; path=/; SameSite=Strict";</script>'


def forget(tag: str) -> None:
    with _lock:
        _store.pop((_token(), tag), None)


def recall(tag: str) -> Kept | None:
    """Without a tag, what this browser used last."""
    with _lock:
        own = {key[1]: kept for key, kept in _store.items() if key[0] == _token()}
    return own.get(tag) if tag else next(reversed(own.values()), None)
