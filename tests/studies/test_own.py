"""Power studies of a user's own tests and alternatives."""

import functools
import math

import numpy as np
import plotly.graph_objects as go
import pytest
from scipy import stats

import mixtests
from mixtests.figures.power import plot_power
from tests.tolerance import share_tolerance, z_limit

TWO = mixtests.Mixture.two
LOGNORMAL = stats.lognorm(1.1)


def log_spread(x):
    """The exact LR, in plain NumPy."""
    return x.size * np.log(x.mean()) - np.log(x).sum()


def early_ends(x, events):
    return (events & (x < 0.2 * x.sum() / events.sum())).sum() + x.min() / x.mean()  # Which breaks ties.


def assert_agree(table, expected):
    for row in table.itertuples():
        assert row.power == pytest.approx(expected.power, abs=z_limit(8) * math.sqrt(2) * expected.standard_error)


def test_a_function_is_the_test_that_it_computes():
    table = mixtests.power([log_spread, "elrh"], TWO(0.8, 6), n=40, replications=500).set_index("test")
    assert table.loc["log_spread", "power"] == table.loc["elrh", "power"]
    own, built_in = (mixtests.critical_values(test, 40, replications=1_000) for test in (log_spread, "elrh"))
    assert own == pytest.approx(built_in)


def test_functions_get_distinct_names_and_may_change_their_argument():
    def ds(x):
        x /= x.mean()
        return x.max()

    tests = [lambda x: x.max() / x.mean(), lambda x: stats.kstest(x / x.mean(), "expon"), ds]
    tests += [functools.partial(stats.variation, ddof=1), "ds"]
    table = mixtests.power(tests, TWO(0.1, 9), n=20, replications=100, null_replications=100)
    assert table["test"].tolist() == ["function", "function 2", "ds 2", "variation", "ds"]
    assert table["power"][0] == table["power"][2]


def test_nothing_stale_comes_from_a_function_that_reads_a_global():
    state = {"sign": 1, "sigma": 2}

    def test(x):
        return state["sign"] * x.std() / x.mean()

    def sampler(n, rng):
        return rng.lognormal(0, state["sigma"], n)

    def power():
        return mixtests.power(test, sampler, n=30, replications=100, null_replications=100)["power"].item()

    assert power() > 0.8
    state["sigma"] = 0.2
    assert power() == 0
    state["sign"] = -1
    assert power() == 1


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (np.var, "'var' depends on the scale"),
        (lambda x: x.std() / x.mean() + 0.01 * np.log(x.mean()), "depends on the scale"),
        (lambda x: x[-1] / x.mean(), "depends on the order"),
        (lambda x: x[1_000], "failed on a sample of 20 durations, with IndexError"),
        (lambda x: x / x.mean(), "one number"),
        (lambda x: None, "one number"),
        (lambda x: math.nan if x.max() > 6 * x.mean() else 1, "returned NaN"),
        (lambda x: np.random.default_rng().random(), "two values for one sample"),
    ],
)
def test_a_faulty_function_is_refused(function, words):
    with pytest.raises(mixtests.InputError, match=words):
        mixtests.critical_values(function, 20, replications=500)


@pytest.mark.parametrize(
    ("alternative", "options", "words"),
    [
        (stats.norm(1), {}, r"'norm\(1\)' gave the duration -"),
        (stats.lognorm, {}, "failed to give 20 durations"),
        (lambda n: np.ones(n), {}, "TypeError"),
        (lambda n, rng: rng.random(7), {}, "n = 20 durations"),
        (lambda n, rng: np.ones(n), {}, "every time"),
        (lambda n, rng: np.where(rng.random(n) < 0.5, np.inf, rng.random(n)), {}, "Give follow_up"),
        (lambda n, rng: np.where(rng.random(n) < 0.5, np.inf, rng.random(n)), {"censored": 0.2}, "50% that never"),
        (LOGNORMAL, {"follow_up": 1e-6}, "hardly any ends"),
        (LOGNORMAL, {"follow_up": 1, "censored": 0.5}, "either"),
    ],
)
def test_a_faulty_alternative_is_refused(alternative, options, words):
    with pytest.raises(mixtests.InputError, match=words):
        mixtests.power("lr", alternative, 20, replications=100, **options)


def test_every_way_to_state_a_law_gives_one_power():
    fit = mixtests.fit_model(LOGNORMAL.ppf((np.arange(4_000) + 0.5) / 4_000) * 50, "lognormal")
    ways = [
        LOGNORMAL,
        lambda n, rng: list(rng.lognormal(3, 1.1, n)),
        mixtests.Truth("lognormal", {"median": 0.01, "σ": 1.1}),
        stats.exp(1.1 * stats.Normal()),
        fit,
    ]
    table = mixtests.power("ds", ways, n=60, replications=2_000)
    assert_agree(table, table.iloc[0])
    assert 0.3 < table["power"][0] < 0.8


@pytest.mark.parametrize(
    ("law", "options"),
    [
        (stats.expon(scale=40), {"follow_up": 30}),
        (stats.weibull_min(3, scale=40), {"baseline": "weibull", "censored": 0.4}),
        (stats.rayleigh(scale=7), {"baseline": "rayleigh", "follow_up": 9}),
    ],
)
def test_one_population_is_rejected_at_alpha(law, options):
    table = mixtests.power([early_ends, "lr"], law, n=50, replications=2_000, null_replications=2_000, **options)
    assert table["power"].tolist() == pytest.approx([0.05, 0.05], abs=share_tolerance(0.05, 1_000, 6))


def test_censoring_by_share_or_by_time_and_of_a_mixture_or_its_sampler():
    mixture, end = TWO(0.5, 8), 4.0
    expected = mixtests.power("lr", mixture, 80, replications=2_000, follow_up=end).iloc[0]
    by_share = mixtests.power("lr", [mixture, mixture.sample], 80, replications=2_000, censored=float(mixture.sf(end)))
    assert_agree(by_share, expected)
    assert expected.high < mixtests.power("lr", mixture, 80, replications=2_000)["low"].item()
    with pytest.raises(mixtests.InputError, match="second argument"):
        mixtests.power(log_spread, mixture, censored=0.3)


@pytest.mark.slow
def test_censored_power_is_that_of_testing_real_samples():
    truth, count = mixtests.Truth(mixtests.Groups("exponential", "never"), {"mean": 10}, [0.7, 0.3]), 400
    samples = (mixtests.simulate_sample(truth, 50, seed, follow_up=20) for seed in range(count))
    tested = [mixtests.diagnose(each, "lr", replications=199, resolution=0).outcomes["lr"].reject for each in samples]
    found = mixtests.power("lr", truth, 50, follow_up=20)["power"].item()
    assert found == pytest.approx(np.mean(tested), abs=share_tolerance(found, count))


def test_sample_size_takes_both():
    found = mixtests.sample_size(stats.lognorm(1.6), log_spread, replications=500, tolerance=0.04)
    check = mixtests.power("elrh", stats.lognorm(1.6), found.value, seed=1).iloc[0]
    assert check.power == pytest.approx(found.power, abs=0.04 + z_limit(1) * check.standard_error)


@pytest.mark.parametrize("n", [30, [20, 40]])
def test_a_study_is_plotted_in_one_call(n):
    table = mixtests.power([log_spread, "ds"], [LOGNORMAL, TWO(0.1, 5)], n, replications=100, null_replications=100)
    figure = go.Figure(plot_power(table).to_dict())
    assert "lognorm(1.1)" in figure.to_json() and "log_spread" in figure.to_json()
    assert sorted(value for trace in plot_power(table).data if trace.name for value in trace.y) == sorted(
        table["power"]
    )
