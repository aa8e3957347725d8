"""Compile or load the kernels in the background: for a verdict, then a conclusion, and the rest when all is quiet."""

import subprocess
import threading
import time
from contextlib import ExitStack
from functools import cache
from typing import NamedTuple

import numpy as np
import streamlit as st

from mixtests import processes
from mixtests.diagnosis.result import diagnose
from mixtests.fitting.fit import fit_model
from mixtests.fitting.grouped import COMPLETE
from mixtests.kernels import compiler, null_fit
from mixtests.procedures.climbing.maxima import point_terms
from mixtests.procedures.climbing.surface import likelihood_surface
from mixtests.procedures.inputs.batch import fit_exact
from mixtests.simulation.engine import current_engine, default_threads

_LOADING_SECONDS = 1.2  # Compiled code loads faster than this. Anything longer is the compiler.
_QUIET_SECONDS = 2.0
_DURATIONS = np.geomspace(0.1, 5, 12)
# Numba compiles one function at a time, so a second core needs a second process. It leaves its work in the cache.
_IN_A_CHILD = processes.python_command(
    "mixtests.run_em(range(1, 13)); print(flush=True); mixtests.fit_model(range(1, 13))"
)


class Ready(NamedTuple):
    verdict: threading.Event
    models: threading.Event


def _for_a_verdict(children: ExitStack) -> None:
    batch, child = fit_exact(_DURATIONS[None].copy(), COMPLETE, False), None
    if compiler.had_to_compile(null_fit.fit_exponential) and default_threads() > 1:
        child = children.enter_context(
            subprocess.Popen(_IN_A_CHILD, env=processes.environment(), stdout=subprocess.PIPE)
        )
    terms = point_terms(batch)
    terms.climb(np.zeros((1, 1, 5)), terms.free(2, False))
    diagnose(_DURATIONS, ["ad", "ks", "elr2"], replications=19, resolution=0.1)
    if child and child.stdout:
        child.stdout.readline()
    diagnose(_DURATIONS, "omnibus", replications=19, resolution=0)


def _warm_up(ready: Ready) -> None:
    try:
        with ExitStack() as children:
            _for_a_verdict(children)
            ready.verdict.set()
        fit_model(_DURATIONS)
    finally:
        ready.verdict.set()
        ready.models.set()
    time.sleep(_QUIET_SECONDS)  # The compiler would slow down the page that has been waiting.
    while current_engine().busy:
        time.sleep(_QUIET_SECONDS)
    likelihood_surface(_DURATIONS, points=2)
    diagnose(_DURATIONS, "frailty", replications=19, resolution=0, baseline="weibull")


@cache
def begin() -> Ready:
    ready = Ready(threading.Event(), threading.Event())
    threading.Thread(target=_warm_up, args=(ready,), name="mixtests-warmup", daemon=True).start()
    return ready


def wait() -> None:
    ready, notice = begin().verdict, st.empty()
    ready.wait(_LOADING_SECONDS)
    while not ready.is_set():
        notice.info(
            "Compiling the fast routines. This takes some seconds, on the first launch only.", icon=":material/build:"
        )
        ready.wait(0.5)
    notice.empty()
