"""The fast code against the plain reference."""

import math
import os
import subprocess
import sys

import numba
import numpy as np
import pytest
from scipy import integrate, optimize, stats

import mixtests
from mixtests.fitting.premise import settle
from mixtests.kernels import simd
from mixtests.kernels.order_statistics import sorted_exponentials
from mixtests.procedures import averaged
from mixtests.procedures.climbing.maxima import WEIBULL_STARTS
from mixtests.procedures.inputs.from_premise import batch_of
from tests import plain_likelihood, reference
from tests.tolerance import FALSE_ALARMS

EM_AGREEMENT = {"rel": 1e-3, "abs": 1e-3}


def sample(kind, seed, n=150):
    rng = np.random.default_rng(seed)
    values = rng.standard_exponential(n)
    return {
        "null": values,
        "mixture": values * rng.choice([1, 5], n),
        "rounded": np.ceil(values * 10),
        "eight orders": values * 10.0 ** rng.uniform(0, 8, n),
        "outlier": np.append(values, 300),
        "large": rng.standard_exponential(5_000),
    }[kind]


KINDS = ["null", "mixture", "rounded", "eight orders", "outlier", "large"]


def test_vector_exp_and_log_match_the_library():
    exp, log = numba.njit(lambda x: simd.exp(x)), numba.njit(lambda x: simd.log(x))
    powers, numbers = (
        np.linspace(-299, 299, 2_001),
        np.append(np.geomspace(1e-300, 1e300, 2_001), 1 + np.linspace(-0.3, 0.4, 99)),
    )
    np.testing.assert_allclose([exp(x) for x in powers], np.exp(powers), rtol=1e-13)
    np.testing.assert_allclose([log(x) for x in numbers], np.log(numbers), rtol=1e-14)


@pytest.mark.parametrize("kind", KINDS)
def test_quadrature_keeps_smooth_sums(kind):
    batch = batch_of(settle(sample(kind, 1), resolution=0))
    tables, counts = batch.nodes()
    nodes, weights, _ = tables[0, :, : counts[0]]
    for function in (np.ones_like, np.sqrt, lambda x: 1 / (1 + 0.3 * np.exp(np.minimum(2 * x, 500)))):
        assert weights @ function(nodes) == pytest.approx(function(batch.x[0]).sum(), rel=1e-7)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("start", ["mean", "minmax"])
@pytest.mark.parametrize("rule", ["derivative", "function-value"])
def test_em_stops_where_the_plain_loop_does(kind, start, rule):
    for seed in range(4):
        x, _ = reference.scaled(sample(kind, seed))
        *end, iterations = reference.em(x, None, *((0.5, 1.5) if start == "mean" else (x[0], x[-1])), rule=rule)
        run = mixtests.run_em(x, start, rule)
        assert run.statistic == pytest.approx(2 * reference.gain(x, True, *end), **EM_AGREEMENT)
        assert run.iterations == pytest.approx(iterations, rel=0.01)
        assert run.statistic == pytest.approx(mixtests.statistic(x, mixtests.lr_test(start, rule)), abs=1e-12)


@pytest.mark.parametrize("seed", range(6))
def test_censored_statistics(seed):
    durations, limits = sample("mixture" if seed % 2 else "null", seed), np.random.default_rng(99).exponential(3, 150)
    x, events = reference.scaled(np.minimum(durations, limits), durations <= limits)
    expected = {
        "lr": 2 * reference.gain(x, events, *reference.em(x, events, 0.5, 1.5)[:3]),
        "mlrt": reference.mlrt(x, events),
        "ks": reference.ks(x, events),
        "tiku": reference.tiku(x, events),
        "ds": ((events - x) ** 2 - events).sum() / 2 / math.sqrt(events.sum()),
        "ad": stats.goodness_of_fit(
            stats.uniform, reference.time_on_test_shares(x, events), known_params={"loc": 0, "scale": 1}, n_mc_samples=1
        ).statistic,
    }
    assert {key: mixtests.statistic(x, key, events=events) for key in expected} == pytest.approx(
        expected, **EM_AGREEMENT
    )


@pytest.mark.parametrize("kind", KINDS)
def test_closed_forms(kind):
    x, events = reference.scaled(sample(kind, 2))
    expected = {
        "ds": reference.ds(x),
        "ad": reference.ad(x),
        "ks": reference.ks(x, events),
        "tiku": reference.tiku(x, events),
    }
    assert {key: mixtests.statistic(x, key) for key in expected} == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("kind", ["null", "mixture", "rounded"])
@pytest.mark.parametrize("seed", range(3))
def test_fitted_statistics(kind, seed):
    x, events = reference.scaled(sample(kind, seed, 60))
    expected = {"mlrt": reference.mlrt(x, events), "em-test": reference.em_test(x)}
    if seed == 0:
        expected["lr-multistart"] = reference.multistart(x)
    assert {key: mixtests.statistic(x, key) for key in expected} == pytest.approx(expected, **EM_AGREEMENT)


@pytest.mark.parametrize(("key", "power"), [("d", 0), ("w1d", 1), ("w2d", 2)])
def test_d_tests_are_the_integral(key, power):
    x, _ = reference.scaled(sample("mixture", 3))
    mean1, mean2, p, _ = reference.em(x, None, 0.5, 1.5)
    mixture = mixtests.Mixture([mean1, mean2], [p, 1 - p])
    integral = integrate.quad(lambda t: (mixture.pdf(t) - math.exp(-t)) ** 2 * t**power, 0, np.inf)[0]
    assert mixtests.statistic(x, key) == pytest.approx(integral, rel=1e-4)


@pytest.mark.parametrize("groups", [2, 3, 4])
def test_exact_lr_against_brute_force(groups):
    for kind in ("null", "eight orders", "rounded"):
        small, larger = (reference.scaled(sample(kind, groups, n))[0] for n in (7, 200))
        shuffled = np.random.default_rng(0).permutation(small)
        assert mixtests.statistic(small, f"elr{groups}") == pytest.approx(
            reference.exact_lr_by_brute_force(shuffled, groups)
        )
        assert mixtests.statistic(larger, f"elr{groups}") == pytest.approx(
            reference.exact_lr_by_full_table(larger, groups)
        )


def test_sorted_samples_are_exponential():
    samples = sorted_exponentials(np.random.default_rng(0).random((4_000, 10)))
    assert (np.diff(samples, axis=1) >= 0).all()
    assert stats.kstest(samples.ravel(), "expon").pvalue > FALSE_ALARMS


@pytest.mark.parametrize("shape", [0.3, 1, 6, 40])
def test_weibull_fit_matches_scipy(shape):
    durations = 7 * sample("null", 4) ** (1 / shape)
    limit = np.quantile(durations, 0.7)
    for data, events in ((durations, durations > 0), (np.minimum(durations, limit), durations <= limit)):
        theirs = stats.weibull_min.fit(stats.CensoredData.right_censored(data, ~events), shape, floc=0, scale=7)
        ours = mixtests.fit_mixture(data, 1, events=events, baseline="weibull")
        assert (ours.shape, ours.scales[0]) == pytest.approx((theirs[0], theirs[2]), rel=1e-4)


@pytest.mark.parametrize("baseline", ["exponential", "weibull"])
def test_grouped_fit_matches_scipy(baseline):
    recorded = np.floor(4 * sample("null", 5) ** 1.4)
    cells = stats.CensoredData.interval_censored(recorded, recorded + 1)
    theirs = stats.weibull_min.fit(cells, floc=0, **({} if baseline == "weibull" else {"fc": 1}))
    batch = batch_of(settle(recorded, baseline=baseline, resolution=1, rule="down"))
    assert (batch.shape[0], batch.scale[0]) == pytest.approx((theirs[0], theirs[2]), rel=1e-3)


@pytest.mark.parametrize("seed", range(8))
def test_direct_mlrt_climbs_as_high_as_nelder_mead(seed):
    durations = sample("mixture" if seed % 2 else "null", seed) ** 0.5
    theirs = reference.direct_mlrt(batch_of(settle(durations, baseline="weibull", resolution=0)).x[0], WEIBULL_STARTS)
    assert mixtests.statistic(durations, "weibull-mlrt", baseline="weibull") == pytest.approx(theirs, abs=1e-3)


@pytest.mark.parametrize("censored", [False, True])
def test_the_weibull_omnibus_averages_maxima_over_scale_and_shape(censored):
    times = mixtests.Mixture.two(0.5, 6).sample(150, 2) ** 0.5
    ended = times < (2.5 if censored else np.inf)
    times = np.minimum(times, 2.5) if censored else times
    sample = mixtests.as_sample(times, ended)
    one = mixtests.fit_mixture(sample, 1, baseline="weibull")

    def gain(share):
        fast, slow, _, _, log_shape = averaged.just_detectable(share, 150)

        def loss(point):
            shape, scale = np.exp(point)
            laws = [stats.weibull_min(shape, scale=scale * np.exp(-rate / shape)) for rate in (fast, slow)]
            return -plain_likelihood.log_likelihood(sample, laws, [1 - share, share])

        start = [np.log(one.shape) + log_shape, np.log(one.scales[0])]
        return -optimize.minimize(loss, start).fun - one.log_likelihood

    expected = 2 * np.log(np.dot(averaged.WEIGHTS[censored], np.exp([gain(share) for share in averaged.SHARES])))
    found = mixtests.statistic(sample, "weibull-omnibus", baseline="weibull")
    assert found == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(
    ("key", "power"), [("weibull-d", 0), ("weibull-w1d", 1), ("weibull-w2d", 2), ("weibull-wgd", None)]
)
def test_direct_d_tests_are_the_integral(key, power):
    durations = mixtests.Mixture.two(0.5, 12).sample(300, 1) ** 0.5
    durations /= mixtests.fit_mixture(durations, 1, baseline="weibull").scales[0]
    one, two = (mixtests.fit_mixture(durations, k, baseline="weibull") for k in (1, 2))
    k = one.shape if power is None else power
    integral = integrate.quad(
        lambda t: (two.pdf(t) - one.pdf(t)) ** 2 * t**k, durations.min() / 2, 2 * durations.max()
    )[0]
    assert mixtests.statistic(durations, key, baseline="weibull") == pytest.approx(integral, rel=1e-3)


@pytest.mark.parametrize("censored", [False, True])
def test_surface_against_a_direct_optimiser(censored):
    durations = sample("null", 6, 200)
    x, events = reference.scaled(
        np.minimum(durations, 1.5) if censored else durations, durations < 1.5 if censored else None
    )
    surface = mixtests.likelihood_surface(x, points=13, events=events)
    for (j, k), height in np.ndenumerate(surface.statistic):
        means = surface.means1[k], surface.means2[j]
        best = optimize.minimize_scalar(
            lambda p, m=means: -reference.gain(x, events, *m, p), bounds=(1e-13, 1 - 1e-13), options={"xatol": 1e-12}
        )
        assert height == pytest.approx(-2 * best.fun, **EM_AGREEMENT)


def test_compiled_code_is_reused_and_never_trusted_when_damaged(tmp_path):
    script = (
        "import numpy as np; from mixtests.kernels import order_statistics as m;"
        "found = m.anderson_darling(np.array([[0.5, 1.0, 1.5]]))[0];"
        "print(round(found, 9), sum(m._anderson_darling.stats.cache_hits.values()))"
    )

    def launch():
        done = subprocess.run(
            [sys.executable, "-c", script],
            env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)},
            capture_output=True,
            text=True,
            check=True,
        )
        value, hits = done.stdout.split()
        assert float(value) == pytest.approx(reference.ad(np.array([0.5, 1.0, 1.5])))
        return int(hits)

    assert [launch(), launch()] == [0, 1]
    (stored,) = tmp_path.rglob("*.nbc")
    contents = bytearray(stored.read_bytes())
    contents[500] ^= 0xFF
    stored.write_bytes(contents)
    assert launch() == 0
    stored.unlink()
    stored.mkdir()  # Nothing can be written there now.
    assert launch() == 0
