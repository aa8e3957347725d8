"""The stored atlas, the power envelope, and the planner that starts from both."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, special

import mixtests
from mixtests.cli import main
from mixtests.fitting.grouped import COMPLETE
from mixtests.procedures.inputs.batch import fit_exact
from mixtests.procedures.registry import TESTS
from mixtests.simulation.chunks import Request
from mixtests.simulation.engine import Engine, simulate, use_engine
from mixtests.simulation.scenario import plain_scenario
from mixtests.studies import planning
from mixtests.studies.atlas import build, lookup
from mixtests.studies.atlas.survey import Effort
from mixtests.studies.envelope import ScaleFreeRatio
from tests.tolerance import share_tolerance, z_limit

TWO = mixtests.Mixture.two


def test_no_test_has_changed_under_the_atlas():
    assert not build.out_of_date(lookup.FOLDER), "run `mixtests atlas`"
    for components, most in ((2, 2e6), (3, 3e6)):
        files = [lookup.FOLDER / lookup.file_of(key, components) for key in lookup.stored_keys(components)]
        assert sum(path.stat().st_size for path in files) < most


@pytest.mark.parametrize(
    ("key", "change"),
    [
        ("lr", {"measure": mixtests.lr_test(accuracy=1e-4).measure}),
        ("lr-minmax", {"measure": mixtests.lr_test(mixtests.OrderStatistics(2, 1)).measure}),
        ("ad-ds", {"default": ((TESTS["ad"], 1.0), (TESTS["ds"], 0.9))}),
    ],
)
def test_a_changed_test_is_noticed(monkeypatch, key, change):
    monkeypatch.setitem(TESTS, key, replace(TESTS[key], **change))
    monkeypatch.setattr(build, "atlas_keys", lambda: [key, "ks"])
    assert build.out_of_date(lookup.FOLDER) == [key]


def test_a_killed_build_resumes_to_the_same_numbers(monkeypatch, tmp_path):
    monkeypatch.setattr(build, "SIZES", (10, 14, 20))
    monkeypatch.setattr(build, "_USUAL", Effort(20, 999))
    monkeypatch.setattr(build, "smooth", lambda rates, *_: np.rint(255 * rates).astype(np.uint8))
    whole, resumed = tmp_path / "whole", tmp_path / "resumed"
    whole.mkdir(), resumed.mkdir()

    def kill(n):
        if n == 14:
            raise KeyboardInterrupt

    with use_engine(Engine(cache_bytes=0)) as engine:
        build.build(["ks"], whole)
        once = engine.computed
        with pytest.raises(KeyboardInterrupt):
            build.build(["ks"], resumed, done_with=kill)
        build.build(["ks"], resumed)
        assert engine.computed == 2 * once
    assert [path.name for path in resumed.iterdir()] == ["ks.npz"]
    assert np.array_equal(np.load(whole / "ks.npz")["steps"], np.load(resumed / "ks.npz")["steps"])
    assert main(["atlas", "nope", "--folder", str(whole)]) == 2


@pytest.mark.parametrize(
    ("n", "alpha", "epsilon", "v"), [(17, 0.07, 0.33, 6.5), (137, 0.02, 0.88, 22), (420, 0.13, 0.04, 2.7)]
)
def test_the_atlas_agrees_with_fresh_simulation(n, alpha, epsilon, v):
    keys = ["ds", "ad-ds", "elrh", "mlrt"]
    stored = mixtests.atlas_power([*keys, "envelope"], epsilon, v, n, alpha)["power"].to_numpy()
    fresh = mixtests.power(keys, TWO(epsilon, v), n, alpha, 4_000, seed=3)
    assert (np.abs(stored[:-1] - fresh["power"]) < lookup.ACCURACY + z_limit(4) * fresh["standard_error"]).all()
    envelope = mixtests.power_envelope(TWO(epsilon, v), n, alpha, 4_000, seed=3).iloc[0]
    assert stored[-1] == pytest.approx(envelope["power"], abs=lookup.ACCURACY + z_limit(1) * envelope["standard_error"])


@pytest.mark.parametrize(
    ("n", "alpha", "epsilon1", "epsilon2", "v"),
    [(23, 0.07, 0.15, 0.6, 3.3), (170, 0.025, 0.04, 0.02, 21), (90, 0.05, 0.3, 0.7, 3)],
)
def test_the_atlas_of_three_components_agrees_with_fresh_simulation(n, alpha, epsilon1, epsilon2, v):
    keys, mixture = lookup.stored_keys(3), mixtests.Mixture.three(epsilon1, epsilon2, v)
    stored = mixtests.atlas_power_of_three(keys, epsilon1, epsilon2, v, n, alpha)["power"].to_numpy()
    simulated = mixtests.power(keys[:-1], mixture, n, alpha, 4_000, seed=3)
    fresh = pd.concat([simulated, mixtests.power_envelope(mixture, n, alpha, 4_000, seed=3)])
    assert (np.abs(stored - fresh["power"]) < lookup.ACCURACY + z_limit(7) * fresh["standard_error"]).all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("ds", 0.9, 0.9, 2), "add up to 1.8"),
        (("ds", 0.5, 0.495, 2), "up to 0.99, and 1"),
        (("ks", 0.3, 0.3, 2), "three"),
    ],
)
def test_the_atlas_of_three_components_refuses_what_it_does_not_hold(arguments, message):
    with pytest.raises(mixtests.InputError, match=message):
        mixtests.atlas_power_of_three(*arguments)


def test_in_the_atlas_one_population_gives_alpha_and_no_test_beats_the_envelope():
    sizes = mixtests.atlas_power(lookup.stored_keys(), [0.01, 0.5, 0.99], 1, [10, 333, 2_000], 0.05)["power"]
    assert sizes.to_numpy() == pytest.approx(0.05, abs=0.004)  # A byte's step there is 0.003.
    powers = {key: np.sin(lookup.RADIANS * lookup.table_of(key)) ** 2 for key in lookup.stored_keys()}
    assert max((each - powers["envelope"]).max() for each in powers.values()) < 2 * lookup.ACCURACY


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("ds", 0.5, 2, 2_001), "n from 10 to 2,000"),
        (("ds", 0.5, math.nan), "v from 1"),
        (("ds", 0.5, 2, 20.5), "whole number"),
        (("ds", "half", 2), "epsilon must be a number"),
        (("weibull-lr", 0.5, 2), "does not hold"),
        ((replace(TESTS["ds"], measure=TESTS["ad"].measure), 0.5, 2), "does not hold"),
        (([], 0.5, 2), "at least one test"),
    ],
)
def test_the_atlas_refuses_what_it_does_not_hold(arguments, message):
    with pytest.raises(mixtests.InputError, match=message):
        mixtests.atlas_power(*arguments)


@pytest.mark.parametrize(("n", "mixture"), [(6, TWO(0.9, 300)), (40, TWO(0.1, 3)), (500, TWO(0.5, 2))])
def test_the_best_statistic_is_its_integral(n, mixture):
    batch = fit_exact(np.sort(mixture.draw(np.random.default_rng(0), 3, n)), COMPLETE, False)
    logs = np.linspace(-6, 9, 3_001)
    for x, found in zip(batch.x, ScaleFreeRatio(mixture)(batch), strict=True):
        heights = n * logs + np.log(mixture.pdf(np.outer(np.exp(logs), x)) + 1e-300).sum(axis=1)
        integral = math.log(integrate.trapezoid(np.exp(heights - heights.max()), logs)) + heights.max()
        assert found == pytest.approx(integral - special.gammaln(n) + n * math.log(n), abs=0.01)


@pytest.mark.slow
def test_the_envelope_is_the_power_of_the_best_test_calibrated_on_null_samples():
    mixture, samples = TWO(0.1, 3), 20_000
    null, mixed = (
        simulate(Request(plain_scenario(100, each), (ScaleFreeRatio(mixture),), count, 7, stream)).popitem()[1]
        for each, count, stream in ((TWO(0, 1), 5 * samples, 0), (mixture, samples, 1))
    )
    found = mixtests.power_envelope([mixture, TWO(0.5, 1)], replications=samples)
    direct = (mixed > np.quantile(null, 0.95)).mean()
    assert found["power"].tolist() == pytest.approx([direct, 0.05], abs=share_tolerance(0.5, samples / 2))
    assert (found["low"] < found["power"]).all() and (found["power"] < found["high"]).all()
    with pytest.raises(mixtests.InputError, match="fixed sizes"):
        mixtests.power_envelope(mixtests.Subpopulations(10, 100, 3))


def test_the_planner_starts_from_the_atlas_and_confirms_by_simulation():
    with use_engine(Engine()) as engine:
        steps = planning.size_search(mixtests.Mixture([6, 2], [0.3, 0.7]), "ad-ds", 0.8, 0.05, 2_000, 0).steps()
        first = next(steps)
        assert engine.computed == 0 and not first.final
        *_, final = steps
    assert final.low < first.high and first.low < final.high
    assert set(final.curve.loc[final.curve["at"].between(final.low / 1.2, final.high * 1.2), "source"]) == {
        "simulation"
    }
    beyond = next(planning.size_search(TWO(0.5, 1.25), "ds", 0.8, 0.05, 2_000, 0).steps())
    assert beyond.value > 2_000 and set(beyond.curve["source"]) == {"simulation"}


def test_the_planner_knows_what_no_test_can_do():
    # With chance 0.99²⁰ = 0.82 such a sample has no unit of the small group at all.
    assert mixtests.detectable_ratio(0.99, 20, "envelope").low == math.inf
    assert mixtests.sample_size(TWO(0.9, 30), "envelope").high < mixtests.sample_size(TWO(0.9, 30), "ad").low
