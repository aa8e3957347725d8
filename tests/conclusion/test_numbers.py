"""The conclusion's numbers, and conditions side by side. `benchmarks/` measures how often their bounds hold."""

import json

import numpy as np
import pandas as pd
import pytest

import mixtests
from mixtests.cli import main
from mixtests.conclusion.columns import summarise_columns
from mixtests.fitting.answers.burn_in import mission_that_gains, worth_burn_in
from tests.conclusion.test_explanation import explain, quantiles, two


@pytest.fixture(scope="module")
def life():
    rng = np.random.default_rng(0)
    hours = two(rng, 1_000, 50 * rng.weibull(0.8, 1_000), 2_000 * rng.weibull(3.5, 1_000), 0.1)
    return pd.DataFrame({"hours": np.minimum(hours, 1_800), "status": (hours < 1_800) * 1})


def test_estimates_are_the_fits_and_bounds_allow_for_other_models(life):
    why = explain(life["hours"], events=life["status"])
    ours, alone = (each.quantile([0.1, 0.5, 0.99]) for each in (why, why.fit))
    assert ours["estimate"].tolist() == pytest.approx(alone["estimate"].tolist())
    assert ours["extrapolated"][[0.1, 0.99]].tolist() == [False, True]
    assert ours["high"][0.99] - ours["low"][0.99] > alone["high"][0.99] - alone["low"][0.99]
    for side in ("low", "high"):  # A quantile's bounds are where the band passes its share.
        assert why.survival(ours[side][0.5])[side].item() == pytest.approx(0.5, abs=1e-3)


def test_where_every_model_is_off_the_numbers_are_the_samples_own():
    rng = np.random.default_rng(0)
    durations = rng.normal(1, 0.01, 900) * rng.choice(3.0 ** np.arange(7), 900)
    why = explain(durations)
    found = why.survival([2, 5, 50, 500])
    assert why.from_own_curve and found["note"].str.contains("own curve").all()
    assert found["estimate"].tolist() == pytest.approx([(durations > t).mean() for t in found.index], abs=2 / 900)


def test_burn_in_cannot_help_one_exponential():
    assert "cannot help" in explain(quantiles(300)).burn_in(1).attrs["summary"]


def test_the_command_line_and_the_report_give_the_librarys_numbers(life, tmp_path, capsys):
    life.to_csv(path := tmp_path / "life.csv", index=False)
    asked = ["--quantiles", "0.1", "--survival-at", "500", "--mission", "800", "--horizon", "100"]
    command = ["test", str(path), "--event", "status", "--tests", "ds", "--replications", "199", *asked]
    assert main([*command, "--json", "--report", str(tmp_path / "r.html")]) == 0
    found, why = json.loads(capsys.readouterr().out), explain(mixtests.read_durations(path, event="status"))
    tables = {"quantiles": why.quantile(0.1), "survival": why.survival(500), "ends_to_come": why.ends_to_come(100)}
    for key, table in (tables | {"burn_in": why.burn_in(800), "cutoffs": why.cutoffs()}).items():
        assert [row["high"] for row in found[key]] == pytest.approx(table["high"].tolist())
    report = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert f"{why.groups['share'][1]:.1%}" in report and "mission=800.0" in report
    assert main([*command, "--quantiles", "1.5"]) == 2 and "between 0 and 1" in capsys.readouterr().err


def conditions(shares, factors, n=600):
    """Without chance variation, so that the answer is certain."""
    parts = [
        factor * np.append(quantiles(round(n * (1 - share))), 12 * quantiles(round(n * share)))
        for share, factor in zip(shares, factors, strict=True)
    ]
    return np.concatenate(parts), np.repeat(["a", "b"], n)


@pytest.mark.parametrize(
    ("differs", "shares", "factors"),
    [
        ("nothing", (0.4, 0.4), (1, 1)),
        ("shares", (0.3, 0.6), (1, 1)),
        ("times", (0.4, 0.4), (1, 2.5)),
        ("both", (0.25, 0.65), (1, 3)),
    ],
)
def test_what_differs_between_conditions(differs, shares, factors):
    found = mixtests.compare_conditions(*conditions(shares, factors), replications=39)
    slow = found.groups.xs(2, level="group")
    assert found.differs == differs and (found.p_value <= 0.05) == (differs != "nothing")
    assert (slow["share_low"] < list(shares)).all() and (slow["share_high"] > list(shares)).all()
    assert (slow["mean_low"] < 12 * np.array(factors)).all() and (slow["mean_high"] > 12 * np.array(factors)).all()


def test_conditions_with_a_dead_time_frames_and_censoring():
    durations, labels = conditions((0.3, 0.6), (1, 1), 1_000)
    seen = durations > 0.5
    frames = np.ceil(durations[seen] * 4) / 4
    sample = mixtests.as_sample(np.minimum(frames, 30), frames <= 30, entry=0.5)
    found = mixtests.compare_conditions(sample, labels[seen], replications=39)
    slow = found.groups.xs(2, level="group")
    assert (
        found.differs == "shares" and (slow["share_low"] < [0.3, 0.6]).all() and (slow["share_high"] > [0.3, 0.6]).all()
    )


def test_a_covariate_that_acts_on_the_shares_leads_to_the_comparison(tmp_path, capsys):
    durations, labels = conditions((0.2, 0.7), (1, 1))
    table = pd.DataFrame({"dwell": durations, "drug": labels}).sample(frac=1, random_state=0)
    table.to_csv(path := tmp_path / "dwell.csv", index=False)
    main(["test", str(path), "--tests", "ds", "--replications", "199", "--covariates", "drug", "--json"])
    found = json.loads(capsys.readouterr().out)
    assert found["conditions"]["differs"] == "shares" and any("mislead" in each for each in found["warnings"])


def test_the_band_does_not_rise_after_the_follow_up():
    high = explain(mixtests.load_example("veterans")).survival([999, 1_020, 1_100, 3_000])["high"]
    assert high.max() == high[999] < 0.05


def test_shares_are_not_denied_for_the_number_of_conditions():
    """Freeing seven shares gains less than BIC charges, and far more than chance would."""
    shares, n = [0.16, 0.25, 0.3, 0.35, 0.4, 0.45, 0.59], 150
    durations = np.concatenate([conditions([s], [1 + place % 3], n)[0] for place, s in enumerate(shares)])
    model = mixtests.Groups("exponential", "exponential")
    found = mixtests.compare_conditions(durations, np.arange(7).repeat(n), model, replications=19)
    assert (found.to_frame()["bic"].idxmin(), found.differs) == ("times", "both")


def test_a_headline_denies_only_what_was_tested_and_not_found():
    def headline(shares, factors, n):
        model = mixtests.Groups("exponential", "exponential")
        return mixtests.compare_conditions(*conditions(shares, factors, n), model, replications=39).headline

    assert headline((0.3, 0.6), (1, 1), 600).endswith("shares, with no sign that their times differ")
    assert headline((0.3, 0.6), (1, 1.35), 600).endswith("shares, and perhaps in their times")
    assert "cannot tell whether" in headline((0.3, 0.5), (1, 1.5), 70)


def test_a_p_value_too_small_to_print_is_not_zero():
    model = mixtests.Groups("exponential", "exponential")
    found = mixtests.compare_conditions(*conditions((0.1, 0.9), (1, 5), 11_000), model)
    assert found.replications == 0 < found.p_value and "alike gives p < 0.0001." in found.summary


def test_a_column_of_conditions_is_offered_as_one():
    durations, labels = conditions((0.3, 0.6), (1, 1))
    weights = np.random.default_rng(0).normal(size=durations.size)
    table = mixtests.rank_columns(durations, pd.DataFrame({"drug": labels, "weight": weights}))
    assert table["condition"].to_dict() == {"drug": True, "weight": False}
    assert "drug, whose values name conditions" in summarise_columns(table)


def weak_group(share, shape):
    return np.append(50 * quantiles(round(400 * share)) ** (1 / shape), 2_000 * quantiles(400) ** (1 / 3.5))


STATES = np.append(quantiles(100), 30 * quantiles(300))
TWO_WEIBULLS, TWO_STATES = mixtests.Groups("weibull", "weibull"), mixtests.Groups("exponential", "exponential")


@pytest.mark.parametrize(
    ("durations", "model", "names", "worth"),
    [
        (weak_group(0.1, 0.8), TWO_WEIBULLS, "hours", True),
        (weak_group(0.1, 3), TWO_WEIBULLS, "", True),
        (weak_group(0.02, 3), TWO_WEIBULLS, "time", True),
        (weak_group(0.1, 3), TWO_WEIBULLS, "latency_ms", False),
        (weak_group(3, 3), TWO_WEIBULLS, "hours", False),
        (STATES, TWO_STATES, "", False),
        (STATES, TWO_STATES, "dwell (s)", False),
        (STATES, TWO_STATES, "cycles to failure", True),
        (quantiles(200) ** 2, "weibull", "days failed", True),
        (quantiles(200) ** 2, "weibull", "stay_hours", False),
        (quantiles(200) ** 0.5, "weibull", "hours", False),
        (quantiles(200), "exponential", "hours", False),
    ],
)
def test_burn_in_is_offered_for_lives_of_which_a_minority_fail_early(durations, model, names, worth):
    fit = mixtests.fit_model(durations, model)
    assert worth_burn_in(fit, names) is worth
    if worth:
        assert fit.burn_in(mission_that_gains(fit, np.median(durations)))["best"].idxmax() > 0
