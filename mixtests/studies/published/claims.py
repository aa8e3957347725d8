"""The papers' main claims, each checked by simulation.

Where a paper's text leaves n, α or the grid open, the check names its own. A difference counts when it
exceeds three standard errors.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mixtests.diagnosis.t_star import CORRECTION_SHAPES
from mixtests.models.populations import Mixture, Population
from mixtests.studies.published.budget import Budget
from mixtests.studies.published.tables import (
    CAUTIONARY,
    MOSLER_HAFERKAMP,
    MOSLER_SEIDEL,
    STEHLIK_WAGNER,
    SUBGLOBAL,
)
from mixtests.studies.starts import BOEHNING

ALPHA = 0.05
_CLEAR = 3


class Finding(NamedTuple):
    holds: bool
    evidence: str


@dataclass(frozen=True)
class Claim:
    paper: str
    statement: str
    check: Callable[[Budget], Finding]
    gap: str = ""  # The likely reason, should it not hold.


@dataclass(frozen=True)
class _Curves:
    """Power and its standard error, a row for each v and a column for each test."""

    power: pd.DataFrame
    error: pd.DataFrame

    def lead(self, test: str, other: str, share: float = 1.0) -> pd.Series:
        """By how many standard errors `test` exceeds this share of `other`'s power."""
        return (self.power[test] - share * self.power[other]) / np.hypot(self.error[test], share * self.error[other])

    def at(self, v: float, *tests: str) -> str:
        return f"at v = {v:g}, " + ", ".join(f"{test} {self.power[test][v]:.3f}" for test in tests)


def _curves(
    budget: Budget,
    tests: Iterable[str],
    ratios: Sequence[float],
    family: Callable[[float], Population],
    n: int,
    alpha: float = ALPHA,
    **settings: Any,
) -> _Curves:
    table = budget.powers(tests, map(family, ratios), n, alpha, **settings)
    power, error = (
        table.pivot(index="alternative", columns="test", values=name).set_axis(list(ratios))
        for name in ("power", "standard_error")
    )
    return _Curves(power, error)


def _two(epsilon: float) -> Callable[[float], Mixture]:
    return lambda v: Mixture.two(epsilon, v)


def _best_among(curves: _Curves, test: str, setting: str) -> Finding:
    leads = pd.DataFrame({other: curves.lead(test, other) for other in curves.power if other != test})
    v, rival = leads.add(1e3 * (curves.power.min(axis=1) > 0.99), axis=0).stack().idxmin()  # Not where all are at 1.
    return Finding(leads.min().min() > -_CLEAR, f"{setting} Its closest contest is {curves.at(v, test, rival)}.")


def _ad_ds_keeps_78(budget: Budget) -> Finding:
    holds, parts = True, []
    for n, replications in ((100, 80_000), (1_000, 10_000)):  # The small n is a close call.
        sizes = {"replications": replications, "null_replications": 5 * replications}
        curves = _curves(budget, ["ad-ds", "lr"], (2, 3, 5, 7, 10, 15, 20, 30, 50), _two(0.9), n, ALPHA, **sizes)
        ratios = curves.power["ad-ds"] / curves.power["lr"]
        holds &= bool(curves.lead("ad-ds", "lr", 0.78).min() > -_CLEAR)
        parts.append(f"{ratios.min():.0%} at n = {n:,} (v = {ratios.idxmin():g})")
    return Finding(holds, f"Over v from 2 to 50 the lowest share is {' and '.join(parts)}.")


def _ad_ds_wins_far_out(budget: Budget) -> Finding:
    found = {n: _curves(budget, ["ad-ds", "lr"], (30, 50), _two(0.9), n) for n in (100, 200)}
    parts = [f"With n = {n}: {each.at(30, 'ad-ds', 'lr')}; {each.at(50, 'ad-ds', 'lr')}." for n, each in found.items()]
    return Finding(all(each.lead("ad-ds", "lr").min() > _CLEAR for each in found.values()), " ".join(parts))


def _moment_power_falls(budget: Budget) -> Finding:
    curves = _curves(budget, ["moment-lr"], (2, 3, 5, 7, 10, 20, 50), _two(0.5), 100)
    power, error = curves.power["moment-lr"], curves.error["moment-lr"]
    peak = power.idxmax()
    evidence = (
        f"Fifty-fifty, n = 100: power peaks at {power[peak]:.3f} (v = {peak:g}) and is {power[50]:.3f} at v = 50."
    )
    return Finding(power[peak] - power[50] > _CLEAR * math.hypot(error[peak], error[50]), evidence)


def _ks_beats_lr(budget: Budget) -> Finding:
    curves = _curves(budget, ["ks", "lr"], (1.5, 2, 2.5, 3, 4), lambda v: Mixture.three(1 / 3, 1 / 3, v), 100)
    lead = curves.lead("ks", "lr")
    evidence = (
        f"Equal weights, n = 100, v from 1.5 to 4. The clearest gap is {curves.at(lead.abs().idxmax(), 'ks', 'lr')}."
    )
    return Finding(lead.max() > _CLEAR and lead.min() > -_CLEAR, evidence)


def _ds_best_upper(budget: Budget) -> Finding:
    curves = _curves(budget, ["ds", "ad", "ks", "moment-lr"], (2, 3, 5, 7), _two(0.1), 100)
    return _best_among(curves, "ds", "Against ad, ks and moment-lr, n = 100, v from 2 to 7.")


def _ad_best_lower(budget: Budget) -> Finding:
    curves = _curves(budget, ["ds", "ad", "ks", "moment-lr"], (10, 20, 50), _two(0.9), 100)
    return _best_among(curves, "ad", "Against ds, ks and moment-lr, n = 100, v from 10 to 50.")


def _tiku_never_better(budget: Budget) -> Finding:
    found = [(e, _curves(budget, ["ks", "tiku"], (2, 3, 5, 10), _two(e), 100)) for e in (0.02, 0.1, 0.5, 0.9)]
    epsilon, curves = min(found, key=lambda each: each[1].lead("ks", "tiku")[each[1].power["tiku"] <= 0.99].min())
    return _best_among(curves, "ks", f"n = 100, ε from 0.02 to 0.9, v from 2 to 10. Tiku does best at ε = {epsilon:g}.")


def _simple_start_wins(budget: Budget) -> Finding:
    table = budget.powers(
        ["lr", "lr-multistart"], [Mixture.two(0.5, 2)], 200, ALPHA, null_replications=20_000
    ).set_index("test")
    simple, many = table.loc["lr"], table.loc["lr-multistart"]
    clear = simple["power"] - many["power"] > _CLEAR * math.hypot(simple["standard_error"], many["standard_error"])
    return Finding(clear, f"Fifty-fifty, v = 2, n = 200: lr {simple['power']:.3f}, lr-multistart {many['power']:.3f}.")


def _borrowed_values_fail(budget: Budget) -> Finding:
    law = budget.null_law("lr-minmax", 1_000, 50_000)
    size = float((law.null_scores > BOEHNING[1_000][1]).mean())
    clear = size - 2 * ALPHA > _CLEAR * math.sqrt(size * (1 - size) / law.replications)
    return Finding(clear, f"lr-minmax with Böhning et al.'s 5% value at n = 1,000 has size {size:.1%}.")


def _exact_tests_best_lower(budget: Budget) -> Finding:
    curves = _curves(budget, ["elrh", "ds", "ad", "ad-ds", "mlrt", "d", "w1d", "w2d"], (30, 50), _two(0.9), 100, 0.01)
    return _best_among(curves, "elrh", "elrh against their seven other tests, n = 100, α = 0.01, v = 30 and 50.")


def _only_ad_ds_survives(budget: Budget) -> Finding:
    others, holds, parts = ("d", "w2d", "mlrt"), True, []
    for n in (100, 1_000):
        # Their v is a ratio of scales. At shape 2 the ratio of the exponential means is v².
        curves = _curves(
            budget,
            ["ad-ds", *others],
            (10,),
            lambda v: Mixture.two(0.9, v**2),
            n,
            baseline="weibull",
            shape=2,
        )
        holds &= all(curves.lead("ad-ds", other, 2).min() > _CLEAR for other in others)
        parts.append(f"With n = {n:,}: {curves.at(10, 'ad-ds', *others)}.")
    return Finding(
        holds,
        f"Shape 2. Counted as holding if ad-ds has twice the power of each other test. {' '.join(parts)}",
    )


def _depends_on_shape(key: str) -> Callable[[Budget], Finding]:
    def check(budget: Budget) -> Finding:
        laws = {
            shape: budget.null_law(key, 1_000, 5_000, baseline="weibull", shape=shape) for shape in CORRECTION_SHAPES
        }
        critical = {shape: law.critical_value(ALPHA) for shape, law in laws.items()}
        size = max(float((law.null_scores > min(critical.values())).mean()) for law in laws.values())
        clear = size - ALPHA > _CLEAR * math.sqrt(2 * ALPHA * (1 - ALPHA) / budget.of(5_000))
        values = ", ".join(f"{value:.3g} at {shape:g}" for shape, value in critical.items())
        return Finding(clear, f"With n = 1,000 the 5% critical value of {key}, by shape, is {values}.")

    return check


_DEPENDS_ON_N = "The answer depends on n, which the paper's text does not give."
CLAIMS = {
    "ad-ds-keeps-78": Claim(
        MOSLER_SEIDEL,
        "Under lower contamination AD-DS keeps at least 78% of the LR test's power.",
        _ad_ds_keeps_78,
        _DEPENDS_ON_N,
    ),
    "ad-ds-wins-far-out": Claim(
        MOSLER_SEIDEL,
        "Under lower contamination AD-DS beats the LR test once v is 30 or more.",
        _ad_ds_wins_far_out,
        _DEPENDS_ON_N,
    ),
    "moment-power-falls": Claim(MOSLER_SEIDEL, "The moment test's power can fall as v grows.", _moment_power_falls),
    "ks-beats-lr": Claim(
        MOSLER_SEIDEL,
        "KS beats the LR test on three components.",
        _ks_beats_lr,
        "The two are level here. The paper's text gives neither n nor the range of v, so its setting may differ.",
    ),
    "ds-best-upper": Claim(MOSLER_SEIDEL, "The dispersion score is best under upper contamination.", _ds_best_upper),
    "ad-best-lower": Claim(MOSLER_SEIDEL, "AD is best under lower contamination when v is above 7.", _ad_best_lower),
    "tiku-never-better": Claim(MOSLER_SEIDEL, "Tiku's test never has more power than KS.", _tiku_never_better),
    "simple-start-wins": Claim(
        SUBGLOBAL,
        "One simple start gives a more powerful test than near-global maximisation.",
        _simple_start_wins,
    ),
    "borrowed-values-fail": Claim(
        CAUTIONARY,
        "Critical values from another algorithm can more than double the size.",
        _borrowed_values_fail,
    ),
    "exact-tests-best-lower": Claim(
        STEHLIK_WAGNER, "The exact test is best under strong lower contamination.", _exact_tests_best_lower
    ),
    "only-ad-ds-survives": Claim(
        MOSLER_HAFERKAMP,
        "After the Weibull transform only AD-DS keeps its power under lower contamination.",
        _only_ad_ds_survives,
    ),
    "d-depends-on-shape": Claim(
        MOSLER_HAFERKAMP,
        "The direct D-test's critical values depend heavily on the shape.",
        _depends_on_shape("weibull-d"),
    ),
    "mlrt-depends-on-shape": Claim(
        MOSLER_HAFERKAMP,
        "The direct MLRT's critical values depend somewhat on the shape.",
        _depends_on_shape("weibull-mlrt"),
        "The statistic is exactly pivotal when its optimiser treats every shape alike, as this one does. The "
        "paper's Nelder–Mead search probably did not.",
    ),
}
