"""Compile or load the kernels in the background: for a verdict, then a conclusion, and the rest when all is quiet."""

import threading
import time
from functools import cache
from typing import NamedTuple

import numpy as np
import streamlit as st

from mixtests import processes
from mixtests.diagnosis.result import diagnose
from mixtests.kernels import ahead
from mixtests.procedures.climbing.surface import likelihood_surface
from mixtests.simulation.engine import current_engine

_LOADING_SECONDS = 1.2  # Compiled code loads faster than this. Anything longer is the compiler.
_QUIET_SECONDS = 2.0
_DURATIONS = np.geomspace(0.1, 5, 12)


class Ready(NamedTuple):
    verdict: threading.Event
    models: threading.Event


def _warm_up(ready: Ready) -> None:
    try:
        ahead.compile_ahead(processes.cores() - 1)
        diagnose(_DURATIONS, ["omnibus", "ks"], replications=19, resolution=0.1)
        ready.verdict.set()
        ahead.for_models()
    finally:
        ready.verdict.set()
        ready.models.set()
    time.sleep(_QUIET_SECONDS)  # The compiler would slow down the page that has been waiting.
    while current_engine().busy:
        time.sleep(_QUIET_SECONDS)
    diagnose(_DURATIONS, ["omnibus", "ad", "elr2"], replications=19, resolution=0)
    likelihood_surface(_DURATIONS, points=2)
    diagnose(_DURATIONS, "frailty", replications=19, resolution=0, baseline="weibull")


@cache
def begin() -> Ready:
    ready = Ready(threading.Event(), threading.Event())
    threading.Thread(target=_warm_up, args=(ready,), name="mixtests-warmup", daemon=True).start()
    return ready


def wait(for_models: bool = False) -> None:
    ready, notice = begin().models if for_models else begin().verdict, st.empty()
    ready.wait(_LOADING_SECONDS)
    while not ready.is_set():
        notice.info(
            "Compiling the fast routines. This takes some seconds, on the first launch only.", icon=":material/build:"
        )
        ready.wait(0.5)
    notice.empty()
