"""Condensed null samples against whole ones."""

import numpy as np
import pytest
from scipy import stats

import mixtests
from mixtests.diagnosis.plan import Plan
from mixtests.fitting.grouped import COMPLETE
from mixtests.fitting.premise import settle
from mixtests.procedures.goodness_of_fit import falling_hazard, rising_hazard
from mixtests.procedures.inputs.batch import fit_exact
from mixtests.procedures.procedure import Setting
from mixtests.procedures.registry import for_baseline
from mixtests.simulation.condensed import CONDENSED_ABOVE, Condensed, condensed, condensed_batch, runs_of
from mixtests.simulation.scenario import Scenario
from tests.tolerance import FALSE_ALARMS

UNITS = 200_000


def test_every_statistic_is_nearly_that_of_the_whole_sample():
    x = np.sort(np.random.default_rng(0).exponential(size=(16, UNITS)))
    short, whole = condensed_batch(x[:, runs_of(UNITS)[1] - 1], UNITS), fit_exact(x, COMPLETE, False)
    tests = [test for test in for_baseline(Setting()) if test.takes_condensed(Setting())]
    assert set(for_baseline(Setting())) - set(tests) == {mixtests.TESTS["elr3"]}
    for measure in {rising_hazard}.union(*(test.measures(Setting()) for test in tests)):
        expected = measure(whole)
        spread = expected[np.isfinite(expected)].std()
        share = 0.05 if measure in (falling_hazard, rising_hazard) else 0.01  # A maximum may lie inside a run.
        assert measure(short) == pytest.approx(expected, abs=share * spread), measure


def test_the_drawn_values_have_the_law_of_their_ranks():
    lengths, ranks = runs_of(UNITS)
    assert lengths.sum() == UNITS
    batch = condensed(Scenario(UNITS)).draw(np.random.default_rng(0), 300, 300)
    positions = [0, 1, 500, ranks.size // 2, -500, -2, -1]
    for position in positions:
        uniforms = -np.expm1(-batch.x[:, position] * batch.scale)
        law = stats.beta(ranks[position], UNITS + 1 - ranks[position])
        assert stats.kstest(uniforms, law.cdf).pvalue > FALSE_ALARMS / len(positions)


@pytest.mark.parametrize(
    ("n", "baseline", "expected"),
    [
        (CONDENSED_ABOVE, "exponential", [False]),
        (CONDENSED_ABOVE + 1, "exponential", [True, False]),
        (CONDENSED_ABOVE + 1, "weibull", [False]),
    ],
)
def test_only_large_samples_and_able_tests_are_condensed(n, baseline, expected):
    premise = settle(np.random.default_rng(0).exponential(size=n), None, baseline, 0, "auto")
    stages = Plan.of(premise, ["elr3", "ds"], 19, 0).stages(with_verdict=False)
    assert [isinstance(request.scenario, Condensed) for (request,) in stages] == expected
