"""What is done for speed gives the numbers that the long way gives."""

import numpy as np
import pandas as pd
import pytest

import mixtests
from mixtests import waiting
from mixtests.conclusion import bootstrap
from mixtests.diagnosis.plan import Plan
from mixtests.fitting.components import baseline_fit
from mixtests.fitting.premise import settle
from mixtests.fitting.rounding_rule import likeliest_rules
from mixtests.fitting.search import derivatives
from mixtests.kernels.interpolation import interpolate
from mixtests.models.baselines import EXPONENTIAL
from mixtests.models.structure import structure_of
from mixtests.simulation.engine import Engine, use_engine
from mixtests.simulation.scenario import refitted_batch

HOURS = mixtests.Mixture.two(0.3, 5).sample(3_000, 0)


def test_interpolation_is_exact_for_quintics():
    rng = np.random.default_rng(0)
    curve, positions = np.polynomial.Polynomial(rng.normal(size=6), domain=[0, 19]), rng.uniform(0, 19, (1, 50))
    assert interpolate(curve(np.arange(20.0))[None, None], positions)[0] == pytest.approx(curve(positions), abs=1e-11)


@pytest.mark.parametrize("law", [key for key, family in mixtests.FAMILIES.items() if not family.compiled])
@pytest.mark.parametrize("delayed", [False, True])
def test_derivatives_from_a_grid_are_those_at_each_column(law, delayed):
    rng, structure = np.random.default_rng(0), structure_of(mixtests.Delayed(law) if delayed else law)
    leaf, points = structure.leaves[0], rng.normal(0, 0.7, (4, structure.size))
    if leaf.family.free_spread:
        points[0, leaf.own[1]] = -5  # A spike, which no grid can follow.
    x = np.log(HOURS[:2_000]) + rng.normal(size=(4, 1))
    for density in (False, True):
        quick, slow = (way(leaf, x, points, density) for way in (derivatives.derivatives_of, derivatives._differenced))
        assert np.allclose(quick[0], slow[0], 1e-12, 1e-8)
        assert np.allclose(quick[:, 1:], slow[:, 1:], 1e-5, 1e-5)  # At the spike, differences are mostly noise.


@pytest.mark.parametrize("step", [0.01, 0.5, 3])
def test_rounding_up_is_always_inferred_from_an_exponential_that_was_rounded_up(step):
    rng, rounding = np.random.default_rng(0), mixtests.Rounding(step, "up")
    times, limits = rng.exponential(1, (2, 500, 12)) * [[[1]], [[3]]]
    limits[:, 0] = np.inf
    assert set(likeliest_rules(rounding.record(times), None, EXPONENTIAL, rounding)) == {"up"}
    for stops in (limits, np.ceil(limits / step) * step):
        recorded = np.where(times <= stops, rounding.record(times), stops)
        assert set(likeliest_rules(recorded, times <= stops, EXPONENTIAL, rounding)) == {"up"}


def test_the_default_replications_follow_the_cost():
    def plan(**design):
        return Plan.of(settle(mixtests.as_sample(HOURS, **design)), "ds", None, 0)

    assert (plan().replications, plan().was_cut) == (9_999, False)
    truncated = plan(seen_by=HOURS + 20)
    assert (truncated.replications, truncated.was_cut) == (1_999, True)


def test_a_long_rounded_and_censored_list_is_tested_as_its_table_is():
    hours, limits = np.random.default_rng(0).exponential(20, (2, 60_000))
    rows = pd.DataFrame({"hours": np.ceil(np.minimum(hours, limits)), "ended": hours <= limits})
    table = rows.value_counts().reset_index()
    samples = (
        mixtests.as_sample(rows.hours, rows.ended),
        mixtests.as_sample(table.hours, table.ended, counts=table["count"]),
    )
    listed, counted = (mixtests.diagnose(each, "ds", replications=99) for each in samples)
    assert listed.plan.setting.weighted and listed.outcomes["ds"].p_value == counted.outcomes["ds"].p_value


@pytest.mark.parametrize("baseline", ["exponential", "weibull", "weibull:2"])
@pytest.mark.parametrize("step", [0, 0.05])
def test_a_batch_is_refitted_to_the_point_that_the_search_finds(baseline, step):
    hours = 40 * mixtests.Mixture.two(0.4, 20).sample(400, 0) ** (1 if baseline == "exponential" else 0.5)
    hours = np.ceil(hours / step) * step if step else hours
    premise = settle(np.minimum(hours, 2_000), hours < 2_000, baseline, step)
    fit = baseline_fit(premise, 2)
    measure = bootstrap._refitting(fit)[1]
    assert isinstance(measure, bootstrap.RefitComponents)
    point = measure(refitted_batch(premise))[0]
    assert fit.search.from_point(fit.model, point, steps=1).value == pytest.approx(fit.log_likelihood, abs=1e-3)


def test_a_short_account_draws_each_sample_once():
    with use_engine(Engine()) as engine:
        analysis = mixtests.analyse(HOURS[:50], replications=99)
        assert analysis.verdict.verdict
        before = engine.computed
        assert analysis.named_tests.outcomes["ad-ds"].replications == 99 and engine.computed == before


def test_a_conclusion_can_be_called_off_and_taken_up_again():
    diagnosis, checks = mixtests.diagnose(HOURS[:200], "ds", replications=99), iter(range(5))
    with pytest.raises(KeyboardInterrupt), waiting.stoppable(lambda: next(checks, None) is None and interrupt()):
        mixtests.explain(diagnosis)
    assert str(mixtests.explain(diagnosis)) == str(mixtests.explain(HOURS[:200], replications=99))


def interrupt():
    raise KeyboardInterrupt
