"""The numbers that follow from a fit, against closed forms."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, stats

import mixtests
from mixtests import Causes, Delayed, Groups, Truth, fit_model, simulate_sample
from tests.tolerance import share_tolerance

BOUNDED = ["estimate", "low", "high"]
EXPONENTIAL = simulate_sample(Truth("exponential", {"mean": 10}), 40, follow_up=12)
TWO = Truth(Groups("exponential", "exponential"), [{"mean": 1}, {"mean": 30}], [0.3, 0.7])
CURED = Truth(Groups("weibull", "never"), {"scale": 5, "shape": 1.5}, [0.4, 0.6])


def mean_with_bounds(intervals, level):
    """Of one exponential, from its ends and its total time."""
    ends, z = EXPONENTIAL.events.sum(), stats.norm.isf((1 - level) / 2)
    logs = [-z / ends**0.5, z / ends**0.5]
    if intervals == "profile":
        logs = [optimize.brentq(lambda x: ends * (x + np.expm1(-x)) - z * z / 2, 0, side) for side in (-5, 5)]
    return EXPONENTIAL.low.sum() / ends * np.exp([0, *logs])


@pytest.mark.parametrize(("intervals", "level"), [("wald", 0.95), ("profile", 0.95), ("profile", 0.8)])
def test_one_exponential_has_every_answer_in_closed_form(intervals, level):
    fit, means = fit_model(EXPONENTIAL, "exponential", intervals=intervals), mean_with_bounds(intervals, level)

    def first(frame):
        return pytest.approx(frame[BOUNDED].iloc[0].tolist(), rel=1e-3)

    assert first(fit.summary(level)) == means
    for age in (0, 4):
        assert first(fit.survival(7, age, level=level)) == np.exp(-7 / means)
        assert first(fit.quantile(0.1, age, level=level)) == -np.log(0.9) * means
        if intervals == "profile":  # Wald's bounds depend on the scale on which they are taken.
            assert first(fit.restricted_mean(7, age, level=level)) == -np.expm1(-7 / means) * means


B10_AT = {  # The law of spread s whose B10 is q.
    "weibull": lambda q, s: stats.weibull_min(1 / s, scale=q / (-np.log(0.9)) ** s),
    "lognormal": lambda q, s: stats.lognorm(s, scale=q * np.exp(-s * stats.norm.ppf(0.1))),
    "loglogistic": lambda q, s: stats.fisk(1 / s, scale=q * 9**s),
}


def assert_b10_has_its_profile_bounds(times, ended, law):
    fit = fit_model(times, law, events=ended, resolution=0)
    for b10, wanted in zip(fit.quantile(0.1).loc[0.1, BOUNDED], [0, *[stats.chi2.ppf(0.95, 1) / 2] * 2], strict=True):

        def loss(log_spread, b10=b10):
            at = B10_AT[law](b10, np.exp(log_spread))
            with np.errstate(all="ignore"):
                return min(-np.where(ended, at.logpdf(times), at.logsf(times)).sum(), 1e9)

        if 0 < b10 < np.inf:
            least = optimize.minimize_scalar(loss, bounds=(-3.5, 3.5), options={"xatol": 1e-3}).fun
            assert fit.log_likelihood + least == pytest.approx(wanted, abs=0.015)


@pytest.mark.parametrize("law", B10_AT)
@pytest.mark.parametrize("samples", [5, pytest.param(56, marks=pytest.mark.slow)])
def test_the_profile_of_b10_is_where_the_plain_likelihood_has_fallen_enough(law, samples):
    rng = np.random.default_rng(samples)
    for _ in range(samples):
        times = 100 * rng.weibull(rng.uniform(0.7, 4), 30)
        limit = np.sort(times)[rng.integers(2, 25)] * 1.01
        assert_b10_has_its_profile_bounds(np.minimum(times, limit), times < limit, law)


@pytest.mark.parametrize("law", B10_AT)
@pytest.mark.parametrize(
    ("ends", "running"),
    [
        ([8.9776, 14.9737, 25.8307], [26.089] * 5),  # The search for the upper bound once swung to and fro.
        ([2.3177, 2.343], [1.02, 7.24, 21.8, 52.3, 61.9, 71.5]),  # The ends' own spread says nothing of the law's.
        ([500, 501, 503], [5_000] * 27),
    ],
)
def test_the_profile_with_very_few_ends(ends, running, law):
    assert_b10_has_its_profile_bounds(np.append(ends, running), np.arange(len(ends + running)) < len(ends), law)


def test_the_profile_of_the_ball_bearings_b10():
    """The data are Lieblein & Zelen's (1956), in millions of revolutions."""
    lives = [17.88, 28.92, 33, 41.52, 42.12, 45.6, 48.48, 51.84, 51.96, 54.12, 55.56, 67.8, 68.64, 68.64, 68.88, 84.12]
    lives += [93.12, 98.64, 105.12, 105.84, 127.92, 128.04, 173.4]
    for intervals, bounds in (("profile", [16.285, 40.760]), ("wald", [18.056, 43.622])):
        found = fit_model(lives, "weibull", resolution=0, intervals=intervals).quantile(0.1).loc[0.1, BOUNDED]
        assert found.tolist() == pytest.approx([28.065, *bounds], rel=1e-3)


def test_bounds_that_are_not_the_profiles_say_so():
    large = fit_model(simulate_sample(Truth("weibull", {"scale": 9, "shape": 2}), 21_000, time_ratio=2), "weibull")
    assert "Wald's bounds, as the sample is large" in large.quantile(0.1)["note"].item()
    assert fit_model(EXPONENTIAL, "weibull").quantile(0.3)["note"].item() == ""


def test_bounds_on_a_small_share_hold_every_value_that_the_likelihood_allows():
    """The region of high likelihood then has arms, and often a second top."""
    laws = [{"median": 10, "shape": 1.5}, {"median": 100, "shape": 3}]
    truth, allowed = Truth(Groups("weibull", "weibull"), laws, [0.05, 0.95]), 0
    for seed in range(10):
        fit = fit_model(times := truth.sample(300, seed), truth.model)

        def loss(point, times=times):
            scales, shapes = np.exp(point.reshape(2, 2, 1).swapaxes(0, 1))
            return -np.log([0.05, 0.95] @ stats.weibull_min.pdf(times, shapes, scale=scales)).sum()

        drop = fit.log_likelihood + optimize.minimize(loss, np.log([13, 1.5, 113, 3])).fun
        if drop < stats.chi2.ppf(0.95, 1) / 2:
            allowed += 1
            assert fit.groups.at[1, "share_low"] <= 0.05 <= fit.groups.at[1, "share_high"], seed
    assert allowed


def test_answers_at_an_age_and_at_covariates():
    sample = simulate_sample(Truth("weibull", {"scale": 10, "shape": 2}), 200, follow_up=25, time_ratio=3)
    fit = fit_model(sample, "weibull")
    shape, effect, share = fit.estimates["shape"], fit.coefficients.iloc[0], sample.z.mean()
    a, b = (stats.weibull_min(shape, scale=fit.estimates["scale"] * np.exp(effect * (z - share))) for z in (0, 1))
    at = {"age": 5, "covariates": {"batch": "B"}}
    assert fit.survival(8, **at)["estimate"].item() == pytest.approx(b.sf(13) / b.sf(5))
    assert fit.quantile(0.3, **at)["estimate"].item() == pytest.approx(b.isf(0.7 * b.sf(5)) - 5)
    assert fit.restricted_mean(8, **at)["estimate"].item() == pytest.approx(integrate.quad(b.sf, 5, 13)[0] / b.sf(5))
    both = fit.survival(8, covariates=pd.DataFrame({"batch": ["A", "B"]}))
    assert both["estimate"].tolist() == pytest.approx([a.sf(8), b.sf(8)])
    # Without covariates it is the sample's mix, in a hundred steps.
    assert fit.survival(8)["estimate"].item() == pytest.approx((1 - share) * a.sf(8) + share * b.sf(8), abs=0.005)
    for covariates, words in (({"batch": "C"}, "batch"), ({"site": "A"}, "batch|site")):
        with pytest.raises(mixtests.InputError, match=words):
            fit.survival(8, covariates=covariates)


@pytest.mark.parametrize(
    "truth",
    [
        Truth("lognormal", {"median": 100, "σ": 0.01}),
        Truth("weibull", {"scale": 100, "shape": 0.4}),
        Truth(Delayed("exponential"), {"mean": 5}, threshold=100),
        Truth(Groups("weibull", "weibull"), [{"scale": 1, "shape": 30}, {"scale": 100, "shape": 30}], [0.9, 0.1]),
    ],
    ids=lambda truth: truth.label,
)
def test_the_restricted_mean_is_the_area_under_a_curve_however_steep(truth):
    fit, times = fit_model(truth.sample(100, 0), truth.model), np.geomspace(1e-9, 1e12, 200_001)
    area = times[0] + integrate.cumulative_trapezoid(fit.sf(times), times, initial=0)
    horizons = [0, 0.5, 99, 101, 130, 2_000, 1e12]
    found = fit.restricted_mean(horizons)["estimate"]
    assert found.tolist() == pytest.approx(np.interp(horizons, times, area), rel=1e-5, abs=1e-8)


def test_a_question_far_from_the_data_does_not_spoil_the_others():
    cured = Truth(Groups("lognormal", "never"), {"median": 10, "σ": 0.5}, [0.4, 0.6])
    fit = fit_model(simulate_sample(cured, 200, follow_up=100), cured.model)
    for ask, near, far in ((fit.survival, 10, 0.01), (fit.quantile, 0.1, 0.9)):
        assert ask([near, far])[BOUNDED].iloc[0].tolist() == pytest.approx(ask(near)[BOUNDED].iloc[0].tolist())
    assert fit.quantile(0.9)["low"].item() > 100


def test_a_quantile_too_early_to_tell_from_zero_keeps_its_upper_bound():
    times = 1 + stats.expon.ppf((np.arange(150) + 0.5) / 150) ** 1.15
    fit = fit_model(mixtests.as_sample(times, entry=1), "gamma")
    found = fit.quantile([1e-6, 0.9])
    assert fit.sf(0) == 1 and fit.groups["median_high"].item() == pytest.approx(fit.quantile(0.5)["high"].item())
    assert found["estimate"].iloc[0] == 0 < found["high"].iloc[0] < 1 < found["high"].iloc[1] < times.max()


def test_what_lies_beyond_the_data_is_marked():
    fit = fit_model(simulate_sample(CURED, 400, follow_up=20, entry=0.5), CURED.model)
    assert fit.groups["median"].iloc[1] == np.inf
    assert fit.survival([5, 50], age=1)["extrapolated"].tolist() == [False, True]
    assert "before the earliest entry" in fit.survival(5)["note"].item()
    reached, never = fit.quantile([0.1, 0.9], age=1).itertuples()
    assert reached.low < reached.estimate < reached.high < np.inf and not reached.note
    assert (never.estimate, never.note) == (np.inf, "never reached")


def test_ends_to_come_are_a_binomial_with_an_uncertain_chance():
    fit, running = fit_model(EXPONENTIAL, "exponential"), EXPONENTIAL.censored
    mean, ends = mean_with_bounds("wald", 0.95)[0], EXPONENTIAL.n - running
    found = fit.ends_to_come(6).loc[6]
    assert (found["estimate"], found["running"]) == pytest.approx((-running * np.expm1(-6 / mean), running))
    chances = -np.expm1(-6 * stats.gamma.ppf((np.arange(500) + 0.5) / 500, ends) / (mean * ends))
    below = stats.binom.cdf(np.arange(running + 1)[:, None], running, chances).mean(axis=1)
    assert found[["low", "high"]].tolist() == pytest.approx(np.searchsorted(below, [0.025, 0.975]), abs=1)


@pytest.mark.slow
def test_bounds_on_ends_to_come_cover_the_count():
    truth, covered = Truth("weibull", {"scale": 10, "shape": 1.5}), []
    for seed in range(300):
        times = truth.sample(400, seed)
        found = fit_model(np.minimum(times, 6), "weibull", events=times < 6, resolution=0).ends_to_come(4)
        covered.append(found["low"].item() <= ((times > 6) & (times <= 10)).sum() <= found["high"].item())
    assert np.mean(covered) == pytest.approx(0.95, abs=share_tolerance(0.95, len(covered)))


def test_burn_in_has_a_best_length_only_where_the_risk_falls_at_first():
    bathtub = Truth(Causes("weibull", "weibull"), [{"scale": 300, "shape": 0.4}, {"scale": 100, "shape": 5}])
    fit = fit_model(simulate_sample(bathtub, 1_000), bathtub.model)
    table = fit.burn_in(mission=20)
    lengths = table.index.to_numpy()
    assert table["estimate"].tolist() == pytest.approx(fit.sf(lengths + 20) / fit.sf(lengths))
    assert table["lost"].tolist() == pytest.approx(1 - fit.sf(lengths), abs=1e-12)
    assert 0 < table["best"].idxmax() == table["estimate"].idxmax() and table.attrs["sure"]
    for sample, law in (
        (EXPONENTIAL, "exponential"),
        (Truth("weibull", {"scale": 9, "shape": 3}).sample(99, 0), "weibull"),
    ):
        useless = fit_model(sample, law).burn_in(5, [1, 2])
        assert useless["best"].tolist() == [True, False, False] and "cannot help" in useless.attrs["summary"]


def test_the_cut_off_is_where_membership_turns():
    times = TWO.sample(500, 0)
    fit = fit_model(times, TWO.model)
    (short, long), (fast, slow) = fit.groups["share"], fit.groups["rate"]
    found, cut = fit.cutoffs().iloc[0], np.log(short * fast / (long * slow)) / (fast - slow)
    assert found["low"] < cut < found["high"]
    assert found[["estimate", "short_misplaced", "long_misplaced"]].tolist() == pytest.approx(
        [cut, np.exp(-fast * cut), -np.expm1(-slow * cut)], rel=1e-5
    )
    assert (fit.membership().argmax(axis=1) == (times > cut)).all()


def test_cut_offs_agree_with_membership_under_late_entry_and_never_part_those_that_do_not_end():
    three = Truth(Groups(*["lognormal"] * 3), [{"median": m, "σ": 0.5} for m in (1, 8, 60)], [0.3, 0.4, 0.3])
    fit = fit_model(sample := simulate_sample(three, 600, entry=0.7), three.model)
    assert (fit.membership().argmax(axis=1) == np.searchsorted(fit.cutoffs()["estimate"], sample.low)).all()
    mostly = Truth(CURED.model, {"scale": 5, "shape": 1.5}, [0.8, 0.2])
    fit = fit_model(simulate_sample(mostly, 400, follow_up=20), mostly.model)
    assert fit.cutoffs()["estimate"].isna().all() and "no sign of ending" in fit.cutoffs()["note"].item()
    assert fit_model(EXPONENTIAL, "exponential").cutoffs().empty


@pytest.mark.parametrize(
    ("ask", "words"),
    [
        (lambda fit: fit.survival([1, -2]), "zero or more, not -2"),
        (lambda fit: fit.survival([]), "Give 1 to"),
        (lambda fit: fit.quantile(1.5), "0.1 for 10%"),
        (lambda fit: fit.quantile(0.5, level=95), "level must lie"),
        (lambda fit: fit.survival(1, age=1e9), "no unit reaches the age"),
        (lambda fit: fit.survival(1, covariates={"site": "a"}), "no covariates"),
        (lambda fit: fit.burn_in(0), "mission must be"),
        (lambda fit: fit.ends_to_come(5), "No unit is still running"),
    ],
)
def test_a_bad_question_gets_a_clear_message(ask, words):
    with pytest.raises(mixtests.InputError, match=words):
        ask(fit_model(TWO.sample(50, 0), "weibull"))
