import warnings
from functools import partial

import numpy as np
import pytest
from scipy import integrate, optimize

import mixtests
from mixtests.fitting.premise import settle
from mixtests.procedures.climbing.em import EMSettings
from mixtests.procedures.climbing.surface import basins_of, whole_view
from mixtests.procedures.inputs.from_premise import batch_of
from mixtests.studies.starts import disagreeing_sample
from tests.conftest import COLUMNS
from tests.tolerance import share_tolerance

THREE = mixtests.Mixture([0.05, 1, 20], [0.3, 0.4, 0.3])


@pytest.mark.parametrize(
    "population",
    [
        mixtests.Mixture.two(0.1, 5),
        THREE,
        mixtests.Subpopulations(5_000, 20_000, 3),
        *map(mixtests.ContinuousMixture, ("uniform", "reciprocal-uniform", "exponential")),
    ],
    ids=lambda population: population.label,
)
def test_samples_follow_the_density(population):
    durations = population.sample(20_000, 0)
    for end in (0.1, 1, 4):
        share = integrate.quad(population.pdf, 0, end)[0]
        assert (durations < end).mean() == pytest.approx(share, abs=share_tolerance(share, 20_000, 3))


def test_mixture_functions():
    mixture = mixtests.Mixture(means=[1, 5], weights=[0.9, 0.1])
    assert mixture.sf(2) == pytest.approx(0.9 * np.exp(-2) + 0.1 * np.exp(-0.4))
    assert mixture.hazard([0, 3, 1e6]) == pytest.approx([0.92, mixture.pdf(3) / mixture.sf(3), 0.2])
    for means, weights in (
        ([1, 2], [0.5]),
        ([1, -2], [0.5, 0.5]),
        ([1, 2], [0.5, 0.6]),
        ([1, 2], [1.5, -0.5]),
        ("ab", [1]),
    ):
        with pytest.raises(mixtests.InputError):
            mixtests.Mixture(means, weights)


@pytest.mark.parametrize("k", [2, 3])
@pytest.mark.parametrize("seed", range(4))
def test_no_random_restart_finds_a_higher_maximum(k, seed):
    durations, rng = (THREE if seed % 2 else mixtests.Mixture([1], [1])).sample(80, seed), np.random.default_rng(0)
    fit = mixtests.fit_mixture(durations, k)

    def loss(point):
        log_weights = point[k:] - np.logaddexp.reduce(point[k:])
        return -np.logaddexp.reduce(log_weights - point[:k] - durations[:, None] * np.exp(-point[:k]), axis=1).sum()

    starts = [np.append(np.log(rng.choice(durations, k)), rng.normal(size=k)) for _ in range(12)]
    assert (
        fit.log_likelihood
        >= -min(optimize.minimize(loss, start, bounds=[(-30, 30)] * 2 * k).fun for start in starts) - 1e-6
    )
    assert fit.log_likelihood == pytest.approx(np.log(mixtests.Mixture(fit.means, fit.weights).pdf(durations)).sum())
    assert (np.diff(fit.means) >= 0).all()


@pytest.mark.parametrize("name", COLUMNS)
def test_the_gradient_certifies_the_fits_on_real_data(tidy, name):
    durations, events = tidy(name)
    best = mixtests.mixing_distribution(durations, events=events)
    heights = [mixtests.fit_mixture(durations, k, events=events, resolution=0).log_likelihood for k in range(1, 6)]
    assert best.certified
    assert np.diff(heights).min() > -1e-6
    assert heights[-1] == pytest.approx(best.fit.log_likelihood, abs=1e-3)


def test_the_gradient_is_the_formula():
    durations = THREE.sample(300, 1)
    best = mixtests.mixing_distribution(durations)
    plain = [(np.exp(-durations / mean) / mean / best.fit.pdf(durations)).sum() - 300 for mean in best.scales]
    np.testing.assert_allclose(best.gradient, plain, atol=1e-6)
    assert best.certified and best.fit.components >= 3


def test_flags():
    rng = np.random.default_rng(0)
    assert mixtests.fit_mixture(np.append(rng.exponential(size=99), 500)).flags == [
        "",
        "rests on one or two observations",
    ]
    assert mixtests.fit_mixture(np.linspace(1, 2, 50)).flags == ["repeats another component"] * 2
    cured = mixtests.fit_mixture(np.append(np.linspace(0.1, 2, 60), [30] * 40), events=np.arange(100) < 60)
    assert (cured.flags[1], cured.means[1], cured.weights[1]) == (
        "has no finite mean",
        np.inf,
        pytest.approx(0.4, abs=1e-3),
    )
    heavy = mixtests.fit_mixture(np.expm1(rng.exponential(2, 200)), 1, baseline="loglogistic:1,1")
    assert heavy.flags == ["has no finite mean"]


HARD = {
    "heavily tied and censored": ([2] + [8] * 9 + [9] * 5 + [20] * 85, [True] * 25 + [False] * 75),
    "eight orders of magnitude": (np.geomspace(1e-4, 1e4, 60), None),
    "events only at zero": ([0, 0, 0, 3, 4, 5, 9], [1, 1, 1, 0, 0, 0, 0]),
    "two events": (np.arange(1.0, 101), np.isin(np.arange(100), [10, 60])),
    "one event, the longest": (np.arange(1.0, 101), np.arange(100) == 99),
}


@pytest.mark.parametrize("case", HARD)
@pytest.mark.parametrize("baseline", ["exponential", "weibull"])
def test_hard_samples_fit_and_say_how_well(case, baseline):
    durations, events = HARD[case]
    result = mixtests.diagnose(durations, replications=99, events=events, baseline=baseline)
    fit = mixtests.fit_mixture(result.observed, 2)
    intervals = mixtests.bootstrap_intervals(fit, 99)
    assert np.isfinite(fit.log_likelihood) and fit.log_likelihood >= result.null_fit.log_likelihood - 1e-6
    assert intervals[["weight_low", "weight_high", "mean_low", "mean_high"]].notna().all().all()
    assert ("poorly determined" in " ".join(result.warnings)) == ("event" in case)
    if case in ("two events", "one event, the longest"):
        assert result.verdict == "no-evidence"
    if case == "eight orders of magnitude":  # No exponential spans that, but a Weibull of small shape does.
        assert result.verdict == ("mixture" if baseline == "exponential" else "no-evidence")
    np.testing.assert_allclose(fit.membership().sum(axis=1), 1)


def test_membership_is_bayes_rule_in_the_original_order():
    durations = THREE.sample(200, 2)
    events = np.arange(200) % 5 > 0
    fit = mixtests.fit_mixture(durations, 3, events=events)
    joint = fit.weights * np.exp(-durations[:, None] / fit.means) / np.where(events[:, None], fit.means, 1)
    np.testing.assert_allclose(fit.membership(), joint / joint.sum(axis=1, keepdims=True), atol=1e-12)


@pytest.mark.slow
def test_intervals_cover_the_truth():
    truth, samples = mixtests.Mixture.two(0.4, 10), 150
    frames = [
        mixtests.bootstrap_intervals(mixtests.fit_mixture(truth.sample(400, seed)), 199, seed)
        for seed in range(samples)
    ]
    covered = np.mean([frame.loc[2, "mean_low"] <= 10 <= frame.loc[2, "mean_high"] for frame in frames])
    assert covered == pytest.approx(0.95, abs=share_tolerance(0.95, samples))


@pytest.mark.parametrize("first_step", ["lr", "ks"])
def test_sequential_count(first_step):
    count = mixtests.count_components(THREE.sample(600, 0), first_step, alpha=0.01, replications=199)
    assert count.components == 3
    assert count.steps["test"].tolist() == [first_step, "lr", "lr"]


def test_basins_show_the_disagreement():
    durations = disagreeing_sample(200, 0)[1]
    batch = batch_of(settle(durations, resolution=0))
    basins = basins_of(batch, 1.0, whole_view(batch, 1.0, True), True, EMSettings())
    assert basins.maxima[0, 2] == pytest.approx(mixtests.statistic(durations, "lr-minmax"), abs=0.01)
    assert basins.reached[:, 0].min() == 0 < basins.reached[:, -1].max()
    coarse, fine = (mixtests.likelihood_surface(durations, log=log).statistic.max() for log in (False, True))
    assert coarse < fine - 2 and fine == pytest.approx(basins.maxima[0, 2], abs=0.1)


def test_a_run_says_why_it_stopped():
    capped = mixtests.run_em(THREE.sample(50, 0), accuracy=1e-15, max_iterations=4)
    assert (capped.iterations, capped.converged, capped.reason) == (4, False, "reached the cap of 4 iterations")


def test_the_older_fitters_warn_only_where_their_default_changes_the_fit():
    exact = 3 * np.random.default_rng(0).weibull(0.85, 400)
    rounded = np.ceil(exact)
    for older in (partial(mixtests.fit_family, family="weibull"), partial(mixtests.fit_mixture, baseline="weibull")):
        with pytest.warns(mixtests.RoundingWarning, match="takes rounded values as exact, unlike fit_model"):
            older(rounded)
        with warnings.catch_warnings(action="error"):
            older(exact), older(rounded, resolution=0)
    same = mixtests.fit_family(rounded, "weibull", resolution="auto")
    assert same.estimates == mixtests.fit_model(rounded, "weibull").estimates


@pytest.mark.parametrize("means", [[1], [1, 30]])
def test_a_conclusion_has_one_type_of_fit(means):
    why = mixtests.explain(mixtests.Mixture(means, [1 / len(means)] * len(means)).sample(200, 0), replications=99)
    assert {type(fit) for fit in [why.fit, *why.fits.values()]} == {mixtests.Fit}
    assert why.fit.components == len(means) and why.fit.flags == []


def test_the_origin_and_its_weights_are_those_at_a_common_entry():
    durations = mixtests.Mixture.two(0.4, 10).sample(400, 0)
    fit = mixtests.fit_mixture(mixtests.as_sample(durations[durations > 0.5], entry=0.5))
    outlasting = fit.weights * np.exp(-0.5 / fit.means)
    assert fit.origin == 0.5 and fit.origin_weights == pytest.approx(outlasting / outlasting.sum())
