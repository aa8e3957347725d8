"""Models as values, and samples from a model with stated numbers."""

import numpy as np
import pytest
from scipy import stats

import mixtests
from mixtests import Causes, Delayed, Groups, Truth, simulate_sample
from tests import plain_likelihood as plain
from tests.tolerance import FALSE_ALARMS, share_tolerance

NUMBERS = {
    "exponential": {"mean": 3e-6},
    "weibull": {"shape": 0.6, "scale": 2e7},
    "gamma": {"shape": 0.3, "mean": 5},
    "lognormal": {"median": 40, "σ": 0.05},
    "loglogistic": {"shape": 0.8, "median": 2},
    "lomax": {"scale": 7, "frailty variance": 2},
    "generalised-gamma": {"scale": 3, "σ": 0.7, "Q": -1.2},
    "burr": {"shape": 3, "scale": 0.2, "frailty variance": 4},
    "inverse-gaussian": {"mean": 9, "coefficient of variation": 1.5},
    "birnbaum-saunders": {"median": 12, "shape": 0.4},
    "gompertz": {"doubling time": 8, "characteristic life": 80},
    "generalised-normal": {"centre": 50, "width": 5, "power": 6},
    "log-generalised-normal": {"median": 3, "log width": 1.5, "power": 5},
    "log-t": {"median": 3, "σ": 0.4, "degrees of freedom": 3},
}
WEIBULL = {"median": 5, "shape": 2}


@pytest.mark.parametrize("key", ["exponential", *mixtests.FAMILIES])
def test_a_law_is_scipys_by_its_own_numbers_or_its_median(key):
    truth, law = Truth(key, NUMBERS[key]), plain.LAWS[key](NUMBERS[key])
    drawn = truth.sample(5_000, 0)
    assert truth.sf(drawn) == pytest.approx(law.sf(drawn), abs=1e-7)
    assert stats.kstest(law.sf(drawn), "uniform").pvalue > FALSE_ALARMS / len(NUMBERS)
    located = {"scale", "mean", "median", "centre", "characteristic life"}
    others = {name: value for name, value in NUMBERS[key].items() if name not in located}
    median = float(np.median(drawn))
    assert Truth(key, others | {"median": median}).sf(median) == pytest.approx(0.5, abs=1e-5)


def test_groups_causes_thresholds_and_a_share_that_never_ends():
    model = Groups(Causes("exponential", Delayed("weibull")), Delayed("lognormal"), "never")
    numbers = [{"rate": 0.2}, {"scale": 3, "shape": 4}, {"median": 10, "σ": 0.5}]
    truth, times = Truth(model, numbers, [0.5, 0.3, 0.2], [1, 6]), np.array([0.5, 2, 4, 9, 16, 30])
    wanted = 0.5 * np.exp(-0.2 * times) * stats.weibull_min.sf(times, 4, 1, 3) + 0.2
    wanted += 0.3 * stats.lognorm.sf(times, 0.5, 6, 10)
    assert truth.sf(times) == pytest.approx(wanted)
    sample = simulate_sample(truth, 20_000, follow_up=30)
    for time, share in zip(times, wanted, strict=True):
        assert (sample.high > time).mean() == pytest.approx(share, abs=share_tolerance(share, 20_000, times.size))
    assert set(sample.low[~sample.events]) == {30}
    assert eval(repr(truth), vars(mixtests)) == truth and "20% never end" in truth.label


def test_a_fits_estimates_state_its_law():
    fit = mixtests.fit_model(mixtests.load_example("aircondit"), "gamma")
    assert Truth(fit.model, fit.estimates).sf([10, 100]) == pytest.approx(fit.sf([10, 100]))


def test_follow_up_only_hides_what_comes_later():
    mixture = mixtests.Mixture.two(0.3, 8)
    times, sample = mixture.sample(300, 4), simulate_sample(mixture, 300, 4, follow_up=2.5)
    assert (sample.low == np.minimum(times, 2.5)).all() and (sample.events == (times <= 2.5)).all()
    inspected = simulate_sample(mixture, 300, 4, follow_up=2.5, inspect_every=1)
    assert set(zip(inspected.low, inspected.high, strict=True)) == {(0, 1), (1, 2), (2, 2.5), (2.5, np.inf)}
    assert ((inspected.low < times) & (times <= inspected.high)).all()
    naive = simulate_sample(mixture, 300, 4, follow_up=2.5, inspect_every=1, as_if_exact=True)
    assert set(naive.low) == {1, 2, 2.5} and naive.censored == sample.censored


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Groups("never"), "1 to 10 laws that end"),
        (lambda: Groups(*["weibull"] * 11), "1 to 10 laws that end"),
        (lambda: mixtests.fit_model(range(1, 99), Groups(*["weibull"] * 6)), "1 to 5 groups or causes"),
        (lambda: Groups("weibull", "never", "never"), "only once"),
        (lambda: Groups("weibull", "wiebull"), "Unknown law 'wiebull'"),
        (lambda: Groups("weibull", "weibull", shapes="same"), "Unknown shapes"),
        (lambda: Groups(Groups("gamma", "gamma"), "weibull"), "cannot stand inside"),
        (lambda: Causes("weibull", "never"), "no law for a cause"),
        (lambda: Delayed(Groups(Delayed("gamma"), "weibull")), "has a threshold already"),
        (lambda: Truth("weibull", {"median": 5}), "2 of 'shape', 'scale' and 'median'"),
        (lambda: Truth("weibull", {"median": -5, "shape": 1}), "median must be a positive"),
        (lambda: Truth("weibull", {"median": 5, "scale": 1}), "No Weibull"),
        (lambda: Truth(Causes("weibull", "weibull"), WEIBULL), "a dict for each law"),
        (lambda: Truth(Groups("weibull", "never"), WEIBULL), "takes 2 as shares"),
        (lambda: Truth(Groups("weibull", "never"), WEIBULL, [0.5, 0.6]), "add up to 1"),
        (lambda: Truth(Delayed("weibull"), WEIBULL), "takes 1 as threshold"),
        (
            lambda: Truth(Groups("weibull", "weibull", shapes="common"), [WEIBULL, WEIBULL | {"shape": 3}], [0.5, 0.5]),
            "one shape",
        ),
        (lambda: simulate_sample(Truth(Groups("weibull", "never"), WEIBULL, [0.5, 0.5]), 99), "Give follow_up"),
        (lambda: simulate_sample(Truth(Delayed("weibull"), WEIBULL, threshold=9), 99, follow_up=5), "a later one"),
        (lambda: simulate_sample(Truth("weibull", WEIBULL), 99, entry=2, follow_up=1), "after the entry"),
        (lambda: simulate_sample(Truth("weibull", WEIBULL), 99, seen_by=6, follow_up=3), "no unit is still running"),
    ],
)
def test_what_makes_no_model_is_refused_in_words(call, words):
    with pytest.raises(mixtests.InputError, match=words):
        call()
