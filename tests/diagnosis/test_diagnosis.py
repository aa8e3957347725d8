import json
import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import mixtests
from mixtests.diagnosis import remarks
from mixtests.fitting.premise import settle
from mixtests.models.rounding import Rounding

GOOD = [1.3, 0.2, 4.1, 2.7, 0.9, 7.7]
EXPONENTIAL = np.random.default_rng(0).standard_exponential(400)


def test_statistics_agree_with_an_independent_implementation(shared, tidy):
    expected = pd.read_csv(shared / "statistics.csv", index_col="test")
    for (key, name), value in expected.stack().items():
        fitted = key.startswith("lr") or key in ("mlrt", "d", "w1d", "w2d", "pen-d")
        tolerance = {"rel": 1e-3, "abs": 1e-3 if "lr" in key else 1e-9} if fitted else {"rel": 1e-6, "abs": 0}
        assert mixtests.statistic(tidy(name)[0], key) == pytest.approx(value, **tolerance), (key, name)


@pytest.mark.parametrize(
    ("name", "verdict"),
    [
        ("proschan_aircon", "mixture"),
        ("geriatric_length_of_stay", "mixture"),
        ("coal_intervals", "mixture"),
        ("nerve_pulses", "no-evidence"),
        ("ball_bearings", "other-departure"),
        ("lung", "other-departure"),
    ],
)
def test_verdicts_on_real_data(tidy, name, verdict):
    durations, events = tidy(name)
    assert mixtests.diagnose(durations, "ds", replications=1_999, events=events).verdict == verdict


def test_catastrophe_gaps_reject_only_as_in_stehlik_and_wagner(tidy):
    keys = ["ad", "ad-ds", "ds", "mlrt", "d", "w1d", "w2d", "elrh", "elr2", "omnibus"]
    frame = mixtests.diagnose(tidy("pcs_interarrival")[0], keys, 0.01, 1_999, resolution=0).to_frame()
    assert frame.index[frame["reject"]].tolist() == ["ad", "ad-ds"]


def test_days_printed_as_years_are_still_days(tidy):
    assert settle(tidy("pcs_interarrival")[0]).rounding.step == pytest.approx(1 / 365, rel=1e-4)


def test_weibull_fits_on_real_data(tidy):
    for name, shape, scale, digits in (("lung", 1.3168, 417.759, 5e-5), ("ball_bearings", 2.102, 81.87, 2e-4)):
        durations, events = tidy(name)
        fit = mixtests.diagnose(durations, "ds", replications=19, baseline="weibull", events=events).null_fit
        assert (fit.shape, fit.scales[0]) == pytest.approx((shape, scale), rel=digits)


def test_aircraft_pooled_and_apart(shared):
    reading = mixtests.read_durations(shared / "tidy" / "proschan_aircon.csv", group="aircraft")
    result = mixtests.diagnose_groups(reading.sample, reading.groups, "ds", replications=999)
    table = result.to_frame()
    assert (result.pooled.verdict, len(table), table["n"].sum()) == ("mixture", 13, 213)
    assert table.loc["7917", "verdict"].startswith("not tested: Too few")
    assert (table["p_holm"].dropna() >= table["p_value"].dropna()).all()
    assert result.within(7912).verdict_outcome.p_value == table.loc["7912", "p_value"]


def test_groups_that_explain_the_mixture():
    durations = np.concatenate([EXPONENTIAL[:200], 10 * EXPONENTIAL[200:]])
    result = mixtests.diagnose_groups(durations, ["a"] * 200 + [None] * 200, "ds", replications=499)
    assert result.to_frame()["verdict"].to_dict() == {"a": "no-evidence", "(no label)": "no-evidence"}
    assert "no more than the groups' different means" in result.summary


@pytest.mark.parametrize(
    ("durations", "verdict", "words"),
    [
        (np.append(EXPONENTIAL[:100], [14, 15]), "mixture", "a few very long durations.*wrong baseline"),
        (np.append(EXPONENTIAL[:100], [1e-5, 2e-5, 3e-5]), "mixture", "a few very short durations"),
        (stats.expon.ppf(np.linspace(0.005, 0.995, 100)), "no-evidence", "not proof of homogeneity"),
        (EXPONENTIAL**0.5, "other-departure", "hazard rises"),
        (np.random.default_rng(0).lognormal(0, 1, 3_000), "other-departure", "percentage points"),
    ],
)
def test_the_verdict_explains_itself(durations, verdict, words):
    result = mixtests.diagnose(durations, "tiku", replications=1_999, resolution=0)
    assert result.verdict == verdict
    assert re.search(words, str(result.explanation))
    assert result.to_frame().index.tolist() == ["tiku"]


@pytest.mark.parametrize("unit", [1e-12, 1 / 3, 1e12])
@pytest.mark.parametrize("baseline", ["exponential", "weibull"])
def test_results_do_not_depend_on_the_unit(unit, baseline):
    durations = np.round(10 * mixtests.Mixture.two(0.3, 3).sample(120, 2))
    tests = ["omnibus", "ad", "ks", "lr", "d"]
    for events in (None, np.arange(120) % 4 > 0):
        one, other = (
            mixtests.diagnose(x, tests, replications=199, baseline=baseline, events=events).to_frame()
            for x in (durations, durations * unit)
        )
        pd.testing.assert_frame_equal(one.drop(columns="parts"), other.drop(columns="parts"), rtol=1e-4, atol=1e-6)


@pytest.mark.parametrize("step", [1 / 365, 0.01, 0.25, 1, 60])
@pytest.mark.parametrize("rule", ["up", "nearest", "down", "middle"])
def test_step_and_rule_are_detected(step, rule):
    durations = Rounding(step, rule).record(4 * step * np.random.default_rng(1).standard_exponential(2_000))
    printed = [float(f"{value:.5g}") for value in durations]
    found = settle(printed).rounding
    assert (found.step, found.rule) == (pytest.approx(step, rel=1e-4), rule)


def test_exact_data_are_not_taken_for_rounded():
    rng = np.random.default_rng(0)
    assert not any(settle(rng.standard_exponential(n)).rounding for n in (5, 6, 8, 20, 500) for _ in range(100))
    assert settle(np.round(EXPONENTIAL, 9)).rounding is None


def test_a_narrow_sample_far_from_zero_is_not_one_grid_point():
    assert settle(np.round(10_000 + 5 * EXPONENTIAL)).rounding.step == 1


@pytest.mark.parametrize("resolution", ["auto", 0, 0.1])
def test_zeros_are_kept(resolution):
    durations = np.round(EXPONENTIAL[:100], 1)
    result = mixtests.diagnose(durations, replications=39, resolution=resolution)
    found = result.to_dict()
    assert (found["n"], found["zeros"]) == (100, (durations == 0).sum()) and found["zeros"] > 0
    assert np.isfinite(result.to_frame()["statistic"]).all()
    assert any("zero" in warning for warning in result.warnings) == (resolution == 0)


def test_heaps_and_strays_are_reported():
    heaped = np.ceil(30 * EXPONENTIAL)
    heaped[::2] = 10 * np.ceil(heaped[::2] / 10)
    assert "repeat far more often" in " ".join(remarks.warnings(settle(heaped)))
    assert "1 of the durations lie off the grid" in " ".join(
        remarks.warnings(settle(np.append(np.ceil(30 * EXPONENTIAL), 2.5)))
    )


def test_a_test_without_censoring_is_not_run():
    result = mixtests.diagnose(np.minimum(EXPONENTIAL, 1), replications=39, events=EXPONENTIAL < 1)
    skipped = result.to_frame().query("note == 'not available with censoring'")
    assert set(skipped.index) == {"moment-lr", "w1d", "w2d", "elrh", "elr2", "elr3"}
    assert skipped["p_value"].isna().all()
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["tests"]["elrh"]["reject"] is None
    with pytest.raises(mixtests.InputError, match="not available with censoring"):
        mixtests.statistic(EXPONENTIAL, "elrh", events=EXPONENTIAL < 1)


def test_null_samples_keep_the_censoring_pattern():
    limits = np.random.default_rng(1).uniform(0, 2, 400)
    events = limits >= EXPONENTIAL
    scenario = mixtests.diagnose(np.minimum(EXPONENTIAL, limits), "ds", replications=19, events=events).plan.scenario
    drawn = scenario.censoring.draw(np.random.default_rng(2), 200, 400)
    assert np.isin(limits[~events], drawn[0]).all()
    assert (drawn >= scenario.censoring.times).all()
    assert np.median(drawn) == pytest.approx(np.median(limits), abs=0.2)  # Four standard errors of a median.


@pytest.mark.parametrize(
    ("baseline", "distribution"),
    [
        ("rayleigh", stats.rayleigh()),
        ("weibull:0.7", stats.weibull_min(0.7, scale=5)),
        ("gompertz:3", stats.gompertz(0.2, scale=3)),
        ("loglogistic:2,5", stats.fisk(2, scale=5)),
        ("lognormal:0.5,5", stats.lognorm(0.5, scale=5)),
        (stats.gamma(3, scale=2), stats.gamma(3, scale=2)),
    ],
)
def test_a_known_baseline_is_transformed_away(baseline, distribution):
    hazards = mixtests.Mixture.two(0.4, 5).sample(200, 3)
    durations = distribution.isf(np.exp(-hazards))
    ours, plain = (
        mixtests.diagnose(x, ["ad", "lr"], replications=199, baseline=b).to_frame()
        for x, b in ((durations, baseline), (hazards, "exponential"))
    )
    pd.testing.assert_frame_equal(ours, plain, rtol=1e-5)
    step = np.median(durations) / 10
    rounded = mixtests.diagnose(
        np.ceil(durations / step) * step, "ds", replications=199, baseline=baseline, events=hazards < 9
    )
    assert rounded.verdict == "mixture"


def test_large_samples_say_that_replications_were_cut():
    durations = np.random.default_rng(0).standard_exponential(30_000)
    assert "cut from 9,999 to 999" in mixtests.diagnose(durations, "ds").warnings[0]
    assert mixtests.diagnose(durations, "ds", replications=1_200).outcomes["ds"].replications == 1_200


@pytest.mark.parametrize(
    ("durations", "message"),
    [
        ([], "empty"),
        ([1, 2, 3, 4], "Too few durations: 4"),
        ([2] * 9, "All 9 durations are equal"),
        ([0] * 9, "All 9 durations are equal"),
        ([*GOOD, "soon"], "Row 7 is text.*'soon'"),
        ([1, -2, *GOOD, -3], r"Row 2 is negative \(-2.0\), as is 1 more"),
        ([1, 2, None, *GOOD], "Row 3 is missing"),
        (pd.Series([1, pd.NA, *GOOD], dtype="Float64"), "Row 2 is missing"),
        (np.ma.masked_greater(GOOD, 7), "Row 6 is missing"),
        ([np.inf, *GOOD], "Row 1 is infinite"),
        ([*GOOD, 1e-200], "Row 7 is too extreme"),
        (np.ones((5, 3)), "one column"),
        ("data.csv", "must be a list"),
        (pd.to_datetime(GOOD, unit="s"), "are dates"),
    ],
)
def test_bad_durations(durations, message):
    with pytest.raises(mixtests.InputError, match=message):
        mixtests.diagnose(durations)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"tests": ["nope"]}, "Unknown test 'nope'"),
        ({"tests": []}, "at least one test"),
        ({"tests": "elr9"}, "cannot form 9"),
        ({"tests": mixtests.lr_test("true-mean")}, "simulated samples alone"),
        ({"alpha": 5}, "between 0 and 1"),
        ({"replications": 10}, "Use at least 19"),
        ({"replications": 99.5}, "whole number"),
        ({"seed": -1}, "seed must be at least 0"),
        ({"baseline": "normal"}, "Unknown baseline"),
        ({"baseline": stats.norm()}, "negative durations"),
        ({"baseline": stats.uniform(0, 5)}, "Row 6 is outside the range"),
        ({"events": [1, 0]}, "6 durations but 2 event flags"),
        ({"events": [1, 2, 1, 1, 2, 2]}, "Row 2 is not an event flag"),
        ({"events": [0] * 6}, "Every duration is censored"),
        ({"resolution": -1}, "positive"),
        ({"resolution": 100}, "exceeds the longest"),
        ({"rounding": "sideways"}, "Unknown rounding rule"),
    ],
)
def test_bad_settings(settings, message):
    with pytest.raises(mixtests.InputError, match=message):
        mixtests.diagnose(GOOD, **({"tests": "ds", "replications": 99} | settings))


def test_the_multistart_gets_fewer_replications_unless_the_user_or_the_level_needs_them():
    durations, keys = mixtests.Mixture.two(0.3, 3).sample(12, 0), ["lr-multistart", "weibull-d", "ds"]

    def used(**settings):
        outcomes = mixtests.diagnose(durations, keys, **settings).outcomes
        return [outcomes[key].replications for key in ("lr-multistart", "ds")]

    assert (
        used() == [1_999, 9_999] and used(replications=2_500) == [2_500, 2_500] and used(alpha=2e-4) == [9_999, 9_999]
    )
    spared, fixed = (mixtests.diagnose(durations, "lr-multistart", replications=count) for count in (None, 1_999))
    assert spared.to_frame().equals(fixed.to_frame()) and "1,999 for lr-multistart" in spared.plan.effort
