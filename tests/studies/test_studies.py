import math

import numpy as np
import pytest

import mixtests
from mixtests.procedures.registry import as_tests
from mixtests.simulation.engine import Engine, current_engine, use_engine
from mixtests.studies.rounding import RoundingStudy
from mixtests.studies.starts import BOEHNING_NAME, StartStudy
from tests.tolerance import share_tolerance, z_limit

TWO = mixtests.Mixture.two


def test_power_table_shape():
    table = mixtests.power(["ds", "ad-ds"], [TWO(0.1, 5), TWO(0.5, 2)], n=[30, 60], replications=500)
    assert table[["n", "alternative", "test"]].to_numpy().tolist() == [
        [n, i, key] for n in (30, 60) for i in (0, 1) for key in ("ds", "ad-ds")
    ]
    assert ((table["low"] < table["power"]) & (table["power"] < table["high"])).all()


def test_common_random_numbers_make_a_smooth_curve():
    powers = mixtests.power("ds", [TWO(0.3, v) for v in np.linspace(2, 2.4, 11)], replications=500)["power"]
    assert np.diff(powers).min() >= 0  # Independent points, 0.02 apart with errors of 0.02, would zigzag.


def test_power_intervals_count_the_error_of_the_critical_value():
    estimates = [
        mixtests.power("ds", TWO(0.5, 2), replications=1_000, null_replications=1_000, seed=seed).iloc[0]
        for seed in range(150)
    ]
    spread = np.std([row["power"] for row in estimates], ddof=1)
    assert np.mean([row["standard_error"] for row in estimates]) == pytest.approx(
        spread, rel=z_limit(1) / math.sqrt(2 * 150)
    )


def test_moving_alpha_simulates_nothing():
    with use_engine(Engine()) as engine:
        mixtests.power("ad-ds", TWO(0.5, 2), replications=500)
        before = engine.computed
        mixtests.power("ad-ds", TWO(0.5, 2), alpha=0.01, replications=500)
        assert engine.computed == before > 0


def test_a_large_grid_in_slices_is_the_same(monkeypatch):
    arguments = (["ds", "ks"], [TWO(0.5, v) for v in (1, 2, 3, 4, 5)], 40, 0.05, 300)
    whole = mixtests.power(*arguments)
    monkeypatch.setattr("mixtests.studies.power._VALUES_AT_ONCE", 1_200)
    assert mixtests.power(*arguments).equals(whole)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("test", "epsilon", "v", "n", "alpha"),
    [("omnibus", 0.3, 2.5, None, 0.05), ("ds", 0.1, 4, None, 0.001), ("ad-ds", 0.9, None, 300, 0.05)],
)
def test_the_planned_power_is_within_a_point(test, epsilon, v, n, alpha):
    if n is None:
        solution = mixtests.sample_size(TWO(epsilon, v), test, alpha=alpha)
        n = solution.value
    else:
        solution = mixtests.detectable_ratio(epsilon, n, test, alpha=alpha)
        v = solution.value
    assert solution.low < solution.value < solution.high and solution.power == pytest.approx(0.8, abs=0.005)
    check = mixtests.power(test, TWO(epsilon, v), n, alpha, 50_000, seed=5).iloc[0]
    assert check["power"] == pytest.approx(0.8, abs=0.01 + z_limit(3) * check["standard_error"])


def test_at_the_smallest_size_the_planner_gives_the_real_power():
    solution = mixtests.sample_size(TWO(0.5, 300), "elrh", power=0.3)
    check = mixtests.power("elrh", TWO(0.5, 300), 5, replications=40_000, seed=5).iloc[0]
    assert solution.value == 5 and solution.power > 0.5 and f"{solution.power:.0%}" in repr(solution)
    assert solution.power == pytest.approx(check["power"], abs=0.01 + z_limit(1) * check["standard_error"])


def test_a_small_alpha_gets_enough_null_samples():
    (row,) = mixtests.power("ad-ds", TWO(0.1, 10), alpha=0.001, replications=500).itertuples()
    assert row.power == pytest.approx(0.94, abs=z_limit(1) * row.standard_error) and row.standard_error < 0.02


def test_planning_admits_what_is_out_of_reach():
    assert mixtests.detectable_ratio(0.99, 20, "ds").value == math.inf


def test_reach_grows_with_the_sample():
    small, large = (mixtests.reach(mixtests.diagnose(TWO(0, 1).sample(n, 0), "ds", replications=19)) for n in (30, 300))
    at = "epsilon == 0.5 and v == 3"
    assert small.query(at)["high"].item() < large.query(at)["low"].item()


def test_starting_strategies_findings():
    study = StartStudy(as_tests(["lr", "lr-minmax"]), 100, 0.5, 10_000, 2_000)
    run = current_engine().finish(study.power.stages)
    found = study.null_results(run)
    sizes = found.real_sizes(0.05)
    assert sizes.loc["lr", "lr"] == pytest.approx(0.05, abs=2e-4)
    assert sizes.loc["lr-minmax", BOEHNING_NAME] == pytest.approx(0.1089, abs=share_tolerance(0.11, 5_000))
    assert f"{sizes.loc['lr-minmax', BOEHNING_NAME]:.1%}" in found.size_finding(0.05)
    finding = study.power_finding(run, found, 0.05)
    assert "min/max has a power of" in finding and finding.endswith("it misses the mixture's own peak.")


def test_rounding_lesson():
    sizes = {}
    for allow in (False, True):
        study = RoundingStudy(as_tests(["ad", "elrh"]), 200, allow)
        sizes[allow] = (
            study.table(current_engine().finish(study.stages), 0.05).query("alternative == 4")["power"].tolist()
        )
    assert sizes[False] == pytest.approx([0.93, 0], abs=0.03)
    assert sizes[True] == pytest.approx([0.05, 0.05], abs=share_tolerance(0.05, 1_333, 2))


def test_mixture_or_just_a_weibull():
    for durations, words in (
        (TWO(0, 1).sample(400, 0) ** 1.6, "It could be just a Weibull"),
        (TWO(0.5, 30).sample(400, 0), "Not just a Weibull"),
    ):
        result = mixtests.diagnose(durations, "ds", replications=499)
        assert result.verdict == "mixture"
        assert mixtests.mixture_or_weibull(result).answer.startswith(words)


def test_t_star_depends_on_the_unit_and_the_bootstrap_does_not():
    durations = TWO(0, 1).sample(100, 1) ** 0.5
    near_one, large = (mixtests.corrected_statistics(durations * unit, replications=500) for unit in (1, 100))
    assert large.loc["weibull-mlrt", "real_size"] > 0.2 > near_one.loc["weibull-mlrt", "real_size"]
    assert large["bootstrap_p_value"].tolist() == near_one["bootstrap_p_value"].tolist()
