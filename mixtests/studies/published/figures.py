"""The papers' power figures as settings of the power page, and the two figures that need a study of their own.

Where a caption leaves n, α or the shape open, the setting here is this project's choice.
"""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mixtests.diagnosis.t_star import CORRECTION_SHAPES, shape_requests
from mixtests.models.populations import Mixture
from mixtests.procedures.registry import TESTS, as_tests
from mixtests.simulation.engine import Run
from mixtests.simulation.scenario import plain_scenario
from mixtests.studies.power import PowerStudy
from mixtests.studies.published.printed import STEHLIK_WAGNER_TESTS
from mixtests.studies.published.tables import MOSLER_HAFERKAMP, MOSLER_SEIDEL, STEHLIK_WAGNER, SUBGLOBAL
from mixtests.studies.search import crossing


@dataclass(frozen=True)
class Preset:
    paper: str
    title: str
    settings: dict[str, str]  # Query parameters of the power page.


def _preset(paper: str, title: str, tests: str, **settings: object) -> Preset:
    usual = {
        "kind": "two",
        "against": "v",
        "n": 100,
        "alpha": 0.05,
        "family": "exponential",
        "view": "curves",
        "largest": 0,
        "tests": tests,
    }
    return Preset(paper, title, {name: str(value) for name, value in (usual | settings).items()})


_CASES = (("upper contamination", 0.1, 3), ("fifty-fifty", 0.5, 3), ("lower contamination", 0.9, 20))
_NINE = ",".join(STEHLIK_WAGNER_TESTS)
PRESETS = [
    *(
        _preset(MOSLER_SEIDEL, f"Figure {number}: {name}", "ds,moment-lr,ks,ad", epsilon=epsilon, v=v, largest=50)
        for number, (name, epsilon, v) in zip((1, 2, 3), (_CASES[0], _CASES[2], _CASES[1]), strict=True)
    ),
    *(
        _preset(MOSLER_SEIDEL, f"Figure 4: {name}", "ds,ad,ad-ds", epsilon=epsilon, v=v)
        for name, epsilon, v in _CASES[::2]
    ),
    *(
        _preset(MOSLER_SEIDEL, f"Figure 5: {name}", "lr,ad-ds,moment-lr", epsilon=epsilon, v=v, largest=50)
        for name, epsilon, v in _CASES
    ),
    *(
        _preset(
            MOSLER_SEIDEL,
            f"Figure 6: three components, {name}",
            "ks,lr,ks-ds",
            kind="three",
            epsilon1=a,
            epsilon2=b,
            v=2,
        )
        for name, a, b in (("equal weights", 0.33, 0.33), ("unequal weights", 0.6, 0.3))
    ),
    *(
        _preset(
            MOSLER_SEIDEL,
            f"Figure 7{panel}: continuous mixture",
            "lr,moment-lr,ks-ds",
            kind="continuous",
            mixing=mixing,
            against="n",
        )
        for panel, mixing in zip("abc", ("uniform", "reciprocal-uniform", "exponential"), strict=True)
    ),
    *(
        _preset(SUBGLOBAL, f"Figure {number}: p = {epsilon}", "lr,lr-minmax", n=200, epsilon=epsilon, v=3)
        for number, epsilon in enumerate((0.1, 0.3, 0.5, 0.7, 0.9), start=2)
    ),
    *(
        _preset(
            SUBGLOBAL,
            f"Figure {number}: α = {alpha}",
            "lr,lr-minmax,lr-multistart",
            n=200,
            epsilon=0.5,
            v=2,
            alpha=alpha,
        )
        for number, alpha in enumerate((0.1, 0.05, 0.025, 0.01), start=7)
    ),
    *(
        _preset(STEHLIK_WAGNER, f"Figure {number}: n = {n}, {name}", _NINE, n=n, alpha=alpha, epsilon=epsilon, v=v)
        for number, n, alpha in ((2, 10, 0.05), (3, 100, 0.01), (4, 1000, 0.01))
        for name, epsilon, v in _CASES
    ),
    *(
        _preset(
            STEHLIK_WAGNER,
            f"Figure {number}: subpopulations, n = {n}",
            _NINE,
            kind="fixed",
            against="first",
            n=n,
            v=v,
        )
        for number, n, v in ((6, 10, 10), (7, 100, 3))
    ),
    _preset(
        MOSLER_HAFERKAMP,
        "Figure 2: Weibull lower contamination",
        "d,w2d,mlrt,ad-ds",
        family="weibull",
        shape=2,
        epsilon=0.9,
        v=100,
    ),
]

SLOPE_RATIOS = (2, 3, 5, 10, 20, 30)
SLOPE_SIZES = (10, 20, 40, 80, 160, 400, 1_000)
_SLOPE_ALPHA, _SLOPE_POWER = 0.01, 0.5


def slope_study(epsilon: float) -> PowerStudy:
    scenarios = tuple(plain_scenario(n, Mixture.two(epsilon, v)) for v in SLOPE_RATIOS for n in SLOPE_SIZES)
    return PowerStudy(as_tests(STEHLIK_WAGNER_TESTS), scenarios, 1_000, 10_000)


def slopes(study: PowerStudy, run: Run) -> pd.DataFrame:
    """Stehlík & Wagner's Figure 5: −2·log α over the n that gives power ½ at α = 0.01, for each v and test.

    It is NaN where that n is above 1,000.
    """
    table = study.table(run, _SLOPE_ALPHA)
    if len(table) < len(study.tests) * len(study.scenarios):
        return pd.DataFrame()
    found = {}
    for key, rows in table.groupby("test", sort=False):
        curves = rows["power"].to_numpy().reshape(len(SLOPE_RATIOS), len(SLOPE_SIZES))
        sizes = np.array([crossing(np.array(SLOPE_SIZES), curve, _SLOPE_POWER) for curve in curves])
        found[key] = np.where(np.isfinite(sizes), -2 * math.log(_SLOPE_ALPHA) / sizes, np.nan)
    return pd.DataFrame(found, pd.Index(SLOPE_RATIOS, name="v"))


SHAPE_REQUESTS = shape_requests(1_000, CORRECTION_SHAPES, 2_000, seed=0)
SHAPE_TESTS = ("weibull-d", "weibull-w1d", "weibull-w2d", "weibull-mlrt")


def quantiles_by_shape(run: Run, key: str) -> pd.DataFrame:
    """Mosler & Haferkamp's Figure 1: a direct test's critical values at n = 1,000, a column a level."""
    (measure,) = TESTS[key].measures(SHAPE_REQUESTS[0].scenario.setting)
    draws = [run.values(request)[measure] for request in SHAPE_REQUESTS]
    if not all(map(len, draws)):
        return pd.DataFrame()
    found = {f"α = {alpha:g}": [np.quantile(values, 1 - alpha) for values in draws] for alpha in (0.01, 0.05, 0.1)}
    return pd.DataFrame(found, pd.Index(CORRECTION_SHAPES, name="shape"))
