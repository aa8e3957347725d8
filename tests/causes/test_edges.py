"""Fits that run into a limit: a threshold on tied ends, and a shape on the edge of its range."""

import numpy as np
import pytest

import mixtests
from mixtests import Delayed


@pytest.mark.parametrize("law", ["exponential", "weibull", "gamma", "lognormal"])
@pytest.mark.parametrize(("n", "mean"), [(150, 15), (150, 60), (1_000, 10)])
def test_a_threshold_in_whole_numbers_is_the_same_from_rows_and_from_counts(law, n, mean):
    times = np.ceil(100 + np.random.default_rng([n, mean]).exponential(mean, n))
    values, counts = np.unique(times, return_counts=True)
    rows, counted = (mixtests.fit_model(e, Delayed(law)) for e in (times, mixtests.as_sample(values, counts=counts)))
    assert rows.log_likelihood == pytest.approx(counted.log_likelihood, abs=1e-4)
    assert rows.estimates == pytest.approx(counted.estimates, rel=1e-3)
    assert rows.log_likelihood > mixtests.fit_model(times, law).log_likelihood


@pytest.mark.parametrize(("n", "mean"), [(100, 10), (1_000, 10), (1_000, 60)])
def test_ends_that_tie_on_a_threshold_are_no_spike(n, mean):
    times = np.ceil(100 + np.random.default_rng([n, mean]).exponential(mean, n))
    found = mixtests.fit_model(times, Delayed("weibull")).summary(level=0.999)
    assert found.loc["shape", "low"] < 1 < found.loc["shape", "high"]


def test_a_shape_on_the_edge_of_its_range_is_flagged():
    fit = mixtests.fit_model(np.exp(np.linspace(0, 1, 30)), "log-generalised-normal", resolution=0)
    assert not fit.converged and "edge of the range of its power" in fit.flags[0]
