"""The tests, their words and the sample's own curve, for units that were seen only because they ended by a limit."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import mixtests
from benchmarks.designs import Truncated
from mixtests.diagnosis.curves import estimate
from mixtests.fitting.premise import settle
from mixtests.models.baselines import EXPONENTIAL
from mixtests.models.designs import Lifetimes, Tally
from mixtests.procedures.inputs.from_premise import batch_of
from mixtests.procedures.inputs.from_premise import tested_design as design_of
from tests import plain_likelihood as plain
from tests.tolerance import FALSE_ALARMS, z_limit

TWO = mixtests.Mixture([0.3, 3], [0.5, 0.5])


def drawn(design, seed=0, mixed=False):
    return design.draw(np.random.default_rng(seed), mixed)["durations"]


@pytest.mark.parametrize("design", [Truncated(200, "common"), Truncated(200, "some", late=True)], ids=str)
def test_the_null_fit_and_its_residuals_are_those_of_the_plain_likelihood(design):
    sample = drawn(design)

    def loss(logs):
        return -plain.log_likelihood(sample, [stats.weibull_min(np.exp(logs[0]), scale=np.exp(logs[1]))])

    shape, scale = np.exp(optimize.minimize(loss, [0, 0], method="Nelder-Mead", options={"xatol": 1e-7}).x)
    batch, sf = batch_of(settle(sample, baseline="weibull")), stats.weibull_min(shape, scale=scale).sf
    assert (batch.shape[0], batch.scale[0]) == pytest.approx((shape, scale), rel=1e-4)
    residuals = np.sort(-np.log((sf(sample.low) - sf(sample.seen_by)) / (sf(sample.entry) - sf(sample.seen_by))))
    # They are scaled to a mean of 1, and the very largest may be capped.
    assert batch.x[0, :-3] / batch.x[0, 100] == pytest.approx(residuals[:-3] / residuals[100], rel=1e-3)


def test_a_result_says_where_the_tests_are_conservative():
    def said(design, **settings):
        result = mixtests.diagnose(drawn(design), "ds", replications=19, **settings)
        return "conservative" in " ".join(result.warnings + result.assumptions)

    rounded = Truncated(150, "common", 0.1, "nearest")
    assert said(rounded) and not said(rounded, rounding="nearest") and not said(Truncated(150, "common", 0.1, "up"))
    assert said(Truncated(150, "common", longest=1)) and not said(Truncated(150, "common"))


def test_an_end_right_at_its_limit_is_no_outlier():
    times = stats.truncexpon(2).ppf((np.arange(100) + 0.5) / 100)
    assert mixtests.diagnose(mixtests.as_sample(times, seen_by=times.max()), "ds", replications=99).verdict == (
        "no-evidence"
    )


def test_simulated_units_follow_the_truncated_mixture():
    entry, limits = np.array([0, 0.5]), np.array([1.0, 4.0])
    lifetimes = Lifetimes(TWO, EXPONENTIAL, 1.0, 1.0, (), 0.0)
    times = lifetimes.draw_within(np.random.default_rng(0), 5_000, entry, np.empty((2, 0)), limits)
    shares = (TWO.sf(entry) - TWO.sf(times)) / (TWO.sf(entry) - TWO.sf(limits))
    assert stats.kstest(shares, "uniform").pvalue.min() > FALSE_ALARMS / 2


@pytest.mark.parametrize(("n", "by_counts"), [(30, False), (3_000, True)])
def test_simulated_samples_keep_each_limit_and_the_classes(n, by_counts):
    rng = np.random.default_rng(0)
    limits = rng.choice([2, 3.5, 5], n)
    low = np.floor(stats.truncexpon(limits / 2, scale=2).rvs(random_state=rng))
    design = design_of(settle(mixtests.as_sample(low, upper=low + 1, seen_by=limits)))
    rows = design.draw(rng, 30, Lifetimes(mixtests.Mixture([1], [1]), EXPONENTIAL, 1.0, 2.0, (), 0.0))
    counts = np.broadcast_to(rows.counts, rows.low.shape)
    assert isinstance(design, Tally) == by_counts
    assert pd.Series(counts[0]).groupby(rows.seen_by).sum().to_dict() == pd.Series(limits).value_counts().to_dict()
    assert (rows.high == np.minimum(np.floor(rows.low) + 1, rows.seen_by))[counts > 0].all()


@pytest.mark.parametrize("design", [Truncated(60, "own", longest=2), Truncated(80, "own", 0.25, shape=1.5)], ids=str)
def test_p_values_are_uniform(design):
    found = []
    for seed in range(100):
        try:
            result = mixtests.diagnose(
                tests="ds", replications=19, seed=seed, **design.draw(np.random.default_rng(seed))
            )
            found.append(result.outcomes["ds"].p_value)
        except mixtests.InputError as error:
            assert "no finite fit" in str(error)
    assert len(found) > 90 and abs(np.mean(found) - 21 / 40) < z_limit(2) * np.sqrt(1 / 12 / len(found))


def test_ignoring_the_limit_misleads_and_allowing_for_it_finds_a_mixture():
    def verdict(population, **settings):
        sample = mixtests.simulate_sample(population, 1_500, seen_by=2, **settings)
        return mixtests.diagnose(sample, "ds", alpha=0.01, replications=599).verdict

    one = mixtests.Mixture([1], [1])
    assert [verdict(one, as_if_exact=True), verdict(one), verdict(TWO)] == ["other-departure", "no-evidence", "mixture"]


@pytest.mark.parametrize("baseline", ["exponential", "weibull"])
def test_ends_that_do_not_thin_out_have_no_finite_fit(baseline):
    times = 1 - stats.truncexpon(3, scale=1 / 3).ppf((np.arange(50) + 0.5) / 50)
    with pytest.raises(mixtests.InputError, match="no finite fit to these right-truncated durations"):
        mixtests.diagnose(mixtests.as_sample(times, seen_by=1), baseline=baseline, replications=19)


def test_the_limit_is_in_the_words_the_json_and_the_report():
    result = mixtests.diagnose(drawn(Truncated(80, "common")), "ds", replications=99)
    assert "The share that ends after 3, the longest limit, is not determined" in " ".join(result.assumptions)
    assert result.to_dict()["right_truncated"] == 80
    assert result.plot().layout.yaxis.title.text == "Still running, of those who end by 3"
    assert "80 right-truncated" in mixtests.html_report(result, explain=False)
    partly = settle(drawn(Truncated(80, "some"))).assumptions()
    assert any("its own limit" in line for line in partly) and not any("not determined" in line for line in partly)


def test_the_curve_is_lynden_bells():
    sample = drawn(Truncated(150, "own"))
    own = estimate(settle(sample))
    times, limits = (each[sample.low <= own.end] for each in (sample.low, sample.seen_by))
    at = np.sort(times)[:, None]
    backwards = 1 - 1 / ((times <= at) & (at <= limits)).sum(axis=1)
    ended_by = np.append(np.cumprod(backwards[:0:-1])[::-1], 1)
    assert own.after == pytest.approx(1 - ended_by, abs=1e-5)


@pytest.mark.parametrize(
    "design", [Truncated(30_000, "own"), Truncated(4_000, "some", late=True), Truncated(4_000, "own", 0.25)], ids=str
)
def test_the_curve_finds_the_truth_among_those_seen(design):
    own = estimate(settle(drawn(design), rule="up"))
    place = np.searchsorted(own.right, [0.5, 1, 2])
    truth = (np.exp(-own.right[place]) - np.exp(-own.end)) / (np.exp(-own.start) - np.exp(-own.end))
    errors = (own.band[1] - own.band[0])[place] / (2 * 1.96)
    assert (np.abs(own.after[place] - truth) < z_limit(9) * errors).all() and (errors < 0.03).all()


def test_units_that_differ_only_in_their_limits_do_not_differ():
    limits = np.repeat([0.5, 6], 100)
    times = stats.truncexpon(limits).ppf(np.tile(np.arange(100) + 0.5, 2) / 100)
    found = mixtests.compare_units(mixtests.as_sample(times, seen_by=limits), limits, replications=99)
    assert found.table["relative_rate"].to_numpy() == pytest.approx(1, abs=0.02) and not found.reject
