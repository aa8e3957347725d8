"""What `explain` says of labelled ends, of units dead on arrival, and of a test without failures."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import mixtests
from mixtests import InputError
from tests.causes.samples import labelled, sample_of, separate_groups, shared_risks


def explained(sample, **settings):
    why = mixtests.explain(sample, replications=199, **settings)
    json.dumps(why.to_dict(), allow_nan=False)
    return why


def test_labels_that_mark_different_units():
    why = explained(sample_of(separate_groups(300, 0)))
    assert (why.labels_mark, why.conclusion, why.claims["groups"]) == ("groups", "groups", "yes")
    assert why.headline == "Two causes, flaw and wear, end different units"
    assert why.causes.loc["flaw", "share"] == pytest.approx(0.3, abs=0.09)  # 3.3 standard errors.
    assert why.to_frame().index[0] == why.to_dict()["model"] == "Groups: flaw Weibull, wear Weibull"


def test_labels_that_mark_shared_risks():
    why = explained(sample_of(shared_risks(1_500, 0, {"seal": (1.0, 400.0), "wear": (5.0, 400.0)})))
    assert (why.labels_mark, why.conclusion, why.claims["groups"]) == ("causes", "one-family", "no")
    assert "risks that every unit runs" in why.headline


def test_a_small_sample_cannot_tell_and_its_bounds_are_near_the_profiles():
    why = explained(sample_of(shared_risks(25, 0)))
    assert (why.labels_mark, why.conclusion, len(why.readings)) == ("open", "undecided", 2)
    weighed, own = (each.without("seal").quantile(0.1).iloc[0] for each in (why, why.fit))
    assert weighed["estimate"] == pytest.approx(own["estimate"])
    assert own["low"] / 2 < weighed["low"] < weighed["estimate"] < weighed["high"] < 2 * own["high"]


def test_one_cause_is_tested_for_a_hidden_mixture():
    rng = np.random.default_rng(0)
    lives = {"seal": np.where(rng.random(400) < 0.3, 20, 600) * rng.weibull(2, 400), "wear": 500 * rng.weibull(4, 400)}
    why = explained(sample_of(labelled(pd.DataFrame(lives), rng)), alpha=0.01)
    assert why.test_cause("seal").verdict_outcome.reject
    with pytest.raises(InputError, match="No end has the cause 'rust'"):
        why.test_cause("rust")
    assert explained(sample_of(shared_risks(150, 1)), alpha=0.01).test_cause("wear").verdict == "no-evidence"


def test_causes_that_a_covariate_moves_differently_have_their_own_coefficients():
    rng, hot = np.random.default_rng(0), np.arange(300) % 2
    lives = {"creep": 600 * np.exp(-1.5 * hot) * rng.weibull(2, 300), "wear": 400 * rng.weibull(3, 300)}
    why = explained(sample_of(labelled(pd.DataFrame(lives), rng), covariates=pd.DataFrame({"hot": hot})))
    found = why.coefficient_table().set_index("cause")
    assert "respond differently" in why.headline
    assert (abs(found["coefficient"] - [-1.5, 0]) < 3.5 * found["standard_error"]).all()


def test_many_zeros_are_a_share_of_their_own():
    others = np.round(900 * np.random.default_rng(0).weibull(2.5, 180))
    why = explained(np.random.default_rng(1).permutation(np.append(np.zeros(20), others)))
    assert why.headline.startswith("10.0% are dead on arrival") and why.to_dict()["dead_on_arrival"]["count"] == 20
    assert why.groups["share"].tolist() == pytest.approx([0.1, 0.9]) and np.isnan(why.groups["median"].iloc[0])
    alone = why.fit.survival(800)["estimate"].item()
    assert why.survival(800)["estimate"].item() == pytest.approx(0.9 * alone)
    assert why.quantile([0.05, 0.55])["estimate"].tolist() == pytest.approx([0, why.fit.medians[0]], rel=1e-4)


def test_removing_a_cause_does_not_revive_the_dead_on_arrival():
    table = shared_risks(100, 1)
    table["time"] = np.where(table.index < 20, 0, np.ceil(table["time"]))
    table.loc[:19, ["ended", "cause"]] = True, "seal"
    found = explained(sample_of(table)).without("seal").quantile([0.1, 0.5])["estimate"]
    assert found[0.1] == 0 and found[0.5] > 100


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng: np.floor(rng.exponential(6, 300)),
        lambda rng: np.round(40 * rng.weibull(0.5, 300)),
        lambda rng: np.round(rng.exponential(np.where(rng.random(300) < 0.3, 1.5, 100))),
    ],
    ids=["rounded down", "a falling risk", "a fast group"],
)
def test_zeros_that_rounding_explains_are_not_dead_on_arrival(draw):
    times = draw(np.random.default_rng(0))
    assert (times == 0).sum() > 15 and "dead_on_arrival" not in explained(times).to_dict()


def test_without_a_failure_the_mean_has_the_chi_squared_bound():
    times = [400.0, 650, 1_000, 1_000, 1_200]
    why = explained(times, events=[0] * 5)
    assert why.mean_at_least == pytest.approx(2 * sum(times) / stats.chi2.ppf(0.95, 2))
    assert why.headline.startswith("No unit failed") and why.quantile(0.1)["high"].item() == np.inf


def test_without_a_failure_a_stated_shape_carries_the_bound_beyond_the_test():
    why = explained(mixtests.as_sample([1_000], [False], counts=[30]), baseline="weibull:2")
    least = stats.weibull_min(2, scale=why.scale_at_least)
    assert least.sf(1_000) ** 30 == pytest.approx(0.05)
    assert why.survival([1_000, 2_000])["low"].tolist() == pytest.approx(least.sf([1_000, 2_000]))
    assert why.quantile(0.1, age=500)["low"].item() == pytest.approx(least.isf(0.9 * least.sf(500)) - 500)
    # The next 1,000 hold three times the hazard, and 0.75 ** 11 is the first power below 5%.
    assert why.ends_to_come(1_000)["high"].item() == 10


def test_bounds_without_a_failure_refuse_what_they_cannot_use():
    with pytest.raises(InputError, match="hold 1 observed ends"):
        mixtests.no_failures(mixtests.as_sample([1, 2, 3, 4, 5], [1, 0, 0, 0, 0]))
    with pytest.raises(InputError, match="exponential or a stated Weibull"):
        mixtests.explain([5, 6, 7], events=[0, 0, 0], baseline="lognormal:1,5")
