"""What must hold of every number, on the samples that have broken it: few ends, coarse records and early limits."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import mixtests
from mixtests.diagnosis.dead_time import dead_time
from mixtests.fitting.fitted_rows import fits_intervals
from mixtests.fitting.premise import settle

BOUNDED = ["estimate", "low", "high"]
SHARES = [0.001, 0.01, 0.05, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99]


def stopped(times, limits, **more):
    return {"durations": np.minimum(times, limits), "events": times <= limits, **more}


def early(ends, units, limit):
    return stopped(np.append(ends, np.full(units - len(ends), np.inf)), limit)


def two_states(rng, n):
    return rng.exponential(np.where(rng.random(n) < 0.68, 0.3, 3))


def frames(rng, step=0.1, unseen=2):
    counted = np.ceil(two_states(rng, 1_500) / step)
    return {"durations": (counted[counted > unseen] * step).round(6)}


def inspected(rng):
    low = np.floor(rng.weibull(1.5, 120) * 4)
    return {"durations": np.minimum(low, 6), "upper": np.where(low < 6, low + 1, np.inf)}


def late(rng):
    times = two_states(rng, 250)
    return {"durations": times[times > 0.5], "entry": 0.5}


AWKWARD = {
    "ten worn": lambda rng: {"durations": 1_000 * rng.weibull(3, 10)},
    "thirty, censored": lambda rng: stopped(100 * rng.weibull(2, 30), rng.uniform(20, 150, 30)),
    "two close ends": lambda rng: early([500.3, 505.1], 40, 5_000),
    "four early": lambda rng: early([1, 1, 1, 2], 500, 365),
    "three in one cell": lambda rng: early([24, 24, 24], 100, 168),
    "whole months": lambda rng: {"durations": np.round(8 * rng.weibull(3.5, 300))},
    "whole numbers after a threshold": lambda rng: {"durations": np.round(100 + rng.exponential(17, 150))},
    "frames": frames,
    "never ending": lambda rng: stopped(np.where(rng.random(200) < 0.4, 20 * rng.weibull(1.3, 200), np.inf), 100),
    "a wide gap": lambda rng: {"durations": rng.lognormal(np.where(rng.random(60) < 0.5, 0, 6), 0.2)},
    "inspected": inspected,
    "late entry": late,
}


def drawn(name):
    return AWKWARD[name](np.random.default_rng(0))


@cache
def explained(name):
    return mixtests.explain(mixtests.as_sample(**drawn(name)), replications=199)


@pytest.fixture(params=[(name, own) for name in AWKWARD for own in ("conclusion", "fit")], ids="-".join)
def answering(request):
    why = explained(request.param[0])
    return why if request.param[1] == "conclusion" else why.fit


def times_for(answering):
    middles = getattr(answering, "fit", answering).premise.sample.middles
    return np.geomspace(middles[middles > 0].min() / 3, 3 * middles.max(), 9)


def test_bounds_are_monotone_and_hold_their_estimate(answering):
    times = times_for(answering)
    rising = [answering.quantile(SHARES), answering.survival(times)[::-1], answering.restricted_mean(times)]
    for table in rising:
        estimate, low, high = values = table[BOUNDED].to_numpy().T
        assert (low <= estimate).all() and (estimate <= high).all(), table
        assert (values[:, :-1] <= values[:, 1:] * (1 + 1e-9)).all(), table


def test_an_answer_does_not_depend_on_what_else_is_asked(answering):
    """Tables are put in order afterwards, so this is what shows the bounds to be monotone of themselves."""
    times = times_for(answering)[[0, 1, 4, 7]] * [1e-3, 1, 1, 1]
    for ask, values in ((answering.quantile, SHARES[1::3]), (answering.survival, times)):
        singly = pd.concat([ask(value) for value in values])
        np.testing.assert_allclose(singly[BOUNDED], ask(values)[BOUNDED], rtol=2e-3, atol=1e-9)


def test_a_quantity_has_one_set_of_bounds(answering):
    mission = times_for(answering)[4]
    unburnt = answering.burn_in(mission, [mission / 10]).loc[0, BOUNDED]
    assert unburnt.tolist() == pytest.approx(answering.survival(mission)[BOUNDED].iloc[0].tolist(), rel=2e-3, abs=1e-9)
    if len(groups := answering.groups) == 1:
        median = groups[["median", "median_low", "median_high"]].iloc[0].tolist()
        assert median == pytest.approx(answering.quantile(0.5)[BOUNDED].iloc[0].tolist(), rel=2e-3)


@pytest.mark.parametrize("name", [name for name in AWKWARD if pd.Series(drawn(name)["durations"]).duplicated().any()])
def test_counts_equal_repeated_rows(name):
    table = pd.DataFrame(drawn(name)).value_counts().sort_index().reset_index(name="counts")
    counted, rows = mixtests.explain(mixtests.as_sample(**table), replications=199), explained(name)
    assert (counted.conclusion, counted.fit.model) == (rows.conclusion, rows.fit.model)
    fitted = [each.to_frame()["log_likelihood"] for each in (rows, counted)]
    assert fitted[0].min() > -1e6
    # A hopeless law can rise along a ridge for ever, and then where its search stops is no matter.
    contenders = [each[each > each.max() - 500] for each in fitted]
    pd.testing.assert_series_equal(*contenders, check_like=True, rtol=0, atol=0.01)
    np.testing.assert_allclose(*(each.quantile(SHARES)[BOUNDED] for each in (counted, rows)), rtol=5e-3)


@pytest.mark.parametrize(
    ("ends", "limit", "step"), [([1, 1, 1, 2], 365, 1), ([7, 7, 14], 364, 7), ([0.5, 1, 1, 2.5], 1_000, 0.5)]
)
def test_the_end_of_a_test_is_not_taken_for_the_step(ends, limit, step):
    premise = settle(mixtests.as_sample(**early(ends, 500, limit)))
    assert premise.rounding.step == step and fits_intervals(premise)


@pytest.mark.parametrize(("name", "ended"), [("four early", 4 / 500), ("three in one cell", 3 / 100)])
def test_few_ends_bound_the_share_that_has_ended_and_give_no_median(name, ended):
    why, last = explained(name), drawn(name)["durations"].max()
    estimate, low, high = 1 - why.survival(last)[BOUNDED].iloc[0]
    assert estimate == pytest.approx(ended, rel=0.05) and ended / 6 < high < ended < low < 4 * ended
    median = why.quantile(0.5).iloc[0]
    assert median["estimate"] == np.inf and median["extrapolated"] and last < median["low"] < last / ended


@pytest.mark.parametrize(("step", "unseen"), [(0.1, 2), (0.05, 5), (0.2, 1)])
def test_one_dead_time_is_advised_and_following_it_keeps_the_rule(step, unseen):
    recorded = frames(np.random.default_rng(1), step, unseen)
    why = mixtests.explain(recorded["durations"], replications=199)
    premise = why.diagnosis.premise
    advised = dead_time(premise).value
    assert advised == pytest.approx(step * unseen)
    assert f"entry={advised:g}," in " ".join(why.diagnosis.warnings) and f"about {advised:g}:" in str(why)
    fit = mixtests.fit_model(
        mixtests.as_sample(**recorded, entry=advised), mixtests.Groups("exponential", "exponential")
    )
    assert fit.premise.rounding == premise.rounding and not dead_time(fit.premise)
    assert fit.groups.at[1, "share_low"] < 0.68 < fit.groups.at[1, "share_high"]


@pytest.mark.parametrize(("rule", "record"), [("nearest", np.round), ("up", np.ceil), ("down", np.floor)])
def test_a_rounding_rule_that_the_data_cannot_show_widens_the_bounds_and_is_asked_for(rule, record):
    true = 8 * (-np.log1p(-(np.arange(300) + 0.5) / 300)) ** (1 / 3.5)
    months = np.random.default_rng(0).permutation(record(true))
    guessed, told = (mixtests.explain(months, replications=199, rounding=each) for each in ("auto", rule))
    (low, high), (told_low, told_high) = (each.groups.loc[1, ["median_low", "median_high"]] for each in (guessed, told))
    assert low < np.median(true) < high and told_low < np.median(true) < told_high
    assert high - low > 1.5 * (told_high - told_low)
    assert "how they were rounded" in " ".join(guessed.fit.notes) and "how they" not in " ".join(told.fit.notes)
    assert "how they were rounded" in str(mixtests.analyse(months, replications=199))
