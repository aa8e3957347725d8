import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mixtests
from mixtests.fitting.components import most_components
from mixtests.procedures.procedure import Setting, SingleTest

SINGLE = [
    key for key, test in mixtests.TESTS.items() if isinstance(test, SingleTest) and not test.unavailable(Setting())
]
drawn = st.builds(
    lambda epsilon, v, n, seed: mixtests.Mixture.two(epsilon, v).sample(n, seed),
    st.floats(0, 1),
    st.floats(1, 100),
    st.integers(5, 120),
    st.integers(0, 10_000),
)
typed = (
    st.lists(st.floats(1e-4, 1e4) | st.integers(0, 20), min_size=5, max_size=40)
    .filter(lambda x: len(set(x)) > 1)
    .map(np.array)
)


@given(drawn, st.integers(-12, 12), st.randoms())
def test_statistics_ignore_unit_and_order(durations, exponent, random):
    moved = list(durations * 10.0**exponent)
    random.shuffle(moved)
    for key in SINGLE:
        assert mixtests.statistic(moved, key) == pytest.approx(
            mixtests.statistic(durations, key), rel=1e-5, abs=1e-5
        ), key


@given(drawn, st.floats(0.3, 8))
def test_transformed_statistics_ignore_the_shape(durations, shape):
    for key in ("ds", "ad", "elrh", "weibull-mlrt"):
        ours, bent = (mixtests.statistic(x, key, baseline="weibull") for x in (durations, 3 * durations ** (1 / shape)))
        assert bent == pytest.approx(ours, rel=1e-5, abs=1e-5), key


@given(drawn | typed, st.sampled_from(["mean", "minmax"]))
def test_em_never_lowers_the_likelihood(durations, start):
    heights = mixtests.run_em(durations, start).path["statistic"].to_numpy()
    assert np.diff(heights).min() > -1e-4  # The quadrature's error.


@given(drawn)
def test_nothing_beats_the_global_maximum(durations):
    best = mixtests.fit_mixture(durations, 2).log_likelihood - mixtests.fit_mixture(durations, 1).log_likelihood
    assert mixtests.statistic(durations, "moment-lr") <= np.exp(best + 1e-6)
    assert mixtests.statistic(durations, "lr-multistart") <= 2 * best + 1e-3


@given(typed, st.sampled_from(["exponential", "weibull"]), st.randoms())
def test_any_valid_sample_gets_finite_answers(durations, baseline, random):
    events = (
        np.array([random.random() < 0.8 or value == durations.max() for value in durations])
        if random.random() < 0.5
        else None
    )
    result = mixtests.diagnose(durations, replications=19, baseline=baseline, events=events)
    run = result.to_frame().query("note == ''")
    assert np.isfinite(run[["statistic", "p_value"]]).all().all()
    # With 19 samples the check for a rising hazard cannot reach its level, so the one test decides.
    assert (result.verdict != "no-evidence") == result.verdict_outcome.reject
    assert np.isfinite(mixtests.fit_mixture(result.premise, most_components(result.premise)).log_likelihood)
