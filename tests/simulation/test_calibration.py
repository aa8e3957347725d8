"""Every test has its size, and p-values, decisions and critical values agree."""

from collections import Counter

import numpy as np
import pytest

import mixtests
from benchmarks.designs import Recorded
from mixtests.procedures.procedure import Setting
from mixtests.procedures.registry import for_baseline
from tests.tolerance import share_tolerance

ONE = mixtests.Mixture([3], [1])


@pytest.mark.parametrize(
    ("baseline", "shape", "n"),
    [
        ("exponential", 1, 12),
        pytest.param("exponential", 1, 100, marks=pytest.mark.slow),
        pytest.param("weibull", 0.6, 50, marks=pytest.mark.slow),
    ],
)
def test_every_size_on_exact_data(baseline, shape, n):
    tests = for_baseline(Setting(estimated_shape=baseline == "weibull"))
    sizes = mixtests.power(tests, ONE, n, replications=3_000, null_replications=6_000, baseline=baseline, shape=shape)
    tolerance = share_tolerance(0.05, 1 / (1 / 3_000 + 1 / 6_000), len(tests))
    assert dict(zip(sizes["test"], sizes["power"], strict=True)) == pytest.approx(
        {t.key: 0.05 for t in tests}, abs=tolerance
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "design",
    [
        Recorded(100, 0.25, "up"),
        Recorded(100, 0.25, "nearest"),
        Recorded(300, 0.1, "down"),
        Recorded(100, censoring="fixed", share=0.7),
        Recorded(100, censoring="random", share=0.7),
        Recorded(300, 0.25, "down", False, "fixed", 0.5),
        Recorded(100, 0.1, "up", shape=0.6),
        Recorded(100, censoring="random", share=0.3, shape=6, scale=1e4),
    ],
    ids=str,
)
def test_size_with_a_bootstrap_for_each_sample(design):
    """`benchmarks/sizes.py` covers every test, on more samples."""
    tests, samples, rng = ["ds", "ad", "ks", "ad-ds", "lr-minmax"], 700, np.random.default_rng(0)
    rejections = Counter()
    for seed in range(samples):
        outcomes = mixtests.diagnose(tests=tests, replications=19, seed=seed, **design.draw(rng)).outcomes
        rejections.update({key: outcome.reject / samples for key, outcome in outcomes.items()})
    assert rejections == pytest.approx(dict.fromkeys(tests, 0.05), abs=share_tolerance(0.05, samples, len(tests)))


def test_ignoring_rounding_is_what_goes_wrong():
    recorded = np.ceil(10 * np.random.default_rng(0).standard_exponential((20, 1_000)))
    for resolution, least, most in ((0, 20, 20), ("auto", 0, 5)):
        rejections = sum(
            mixtests.diagnose(row, "ad", replications=99, resolution=resolution).outcomes["ad"].reject
            for row in recorded
        )
        assert least <= rejections <= most


@pytest.mark.parametrize("seed", range(8))
def test_decisions_agree_with_p_values_and_critical_values(seed):
    keys = [key for key in mixtests.TESTS if key != "lr-multistart" and not key.startswith("weibull")]
    result = mixtests.diagnose(mixtests.Mixture.two(0.4, 3).sample(60, seed), keys, replications=999)
    for key, outcome in result.outcomes.items():
        assert outcome.reject == (outcome.p_value <= 0.05) == (outcome.statistic > outcome.critical_value), key
        assert outcome.p_low <= outcome.p_value <= outcome.p_high
        if outcome.parts:
            assert outcome.reject == any(part.fired for part in outcome.parts)


def test_p_value_counts_the_sample_itself_and_ties():
    extreme = mixtests.diagnose(mixtests.Mixture.two(0.5, 1e3).sample(100, 0), ["ds", "omnibus"], replications=99)
    assert extreme.to_frame()["p_value"].tolist() == [0.01, 0.01]
    on_the_atom = mixtests.diagnose(
        np.linspace(1, 2, 30) ** 0.5, ["mlrt", "moment-lr", "em-test"], replications=99
    ).to_frame()
    assert on_the_atom["statistic"].tolist() == [0, 0, 0]
    assert on_the_atom["p_value"].tolist() == [1, 1, 1]


def test_weibull_null_is_not_the_exponential_one():
    plain, transformed = (
        mixtests.critical_values("ad", 100, 0.05, 20_000, baseline=name)[0] for name in ("exponential", "weibull")
    )
    assert (plain, transformed) == pytest.approx((1.32, 0.77), abs=0.05)  # Four standard errors of the larger.


@pytest.mark.slow
def test_omnibus_has_no_blind_spot():
    mixtures = [mixtests.Mixture.two(*point) for point in [(0.02, 10), (0.5, 3), (0.75, 5), (0.9, 10), (0.97, 300)]]
    rivals = ["ds", "ad", "ks", "elrh", "elr2", "mlrt", "lr", "lr-minmax", "w1d", "w2d"]
    table = mixtests.power([*rivals, "omnibus", "ad-ds"], mixtures, replications=5_000, seed=3).pivot(
        index="alternative", columns="test", values="power"
    )
    shortfall = table.rsub(table[rivals].max(axis=1), axis=0).max()
    assert shortfall["omnibus"] <= 0.12
    assert shortfall["ad-ds"] > 0.3
