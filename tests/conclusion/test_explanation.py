"""The conclusion. `benchmarks/conclusions.py` measures its rates. Here each kind is plain enough to be certain."""

import json

import numpy as np
import pandas as pd
import pytest

import mixtests
from mixtests.cli import main
from mixtests.conclusion.evidence.order import order_of
from mixtests.fitting.premise import settle
from tests import plain_likelihood as plain


def explain(durations, **settings):
    return mixtests.explain(durations, replications=199, **settings)


def two(rng, n, first, second, share=0.5):
    return np.where(rng.random(n) < share, first, second)


def test_coal_is_one_change_of_rate():
    why = explain(mixtests.load_example("coal"))
    assert (why.verdict, why.conclusion, why.headline) == ("mixture", "order", "The rate changed in 1890")
    found = why.to_frame()["log_likelihood"][["One exponential", "Two exponentials", "One exponential with a step"]]
    assert found.tolist() == pytest.approx([-1209.02, -1196.26, -1173.41], abs=0.01)
    days = why.diagnosis.premise.sample.low
    assert why.levels["mean"].tolist() == pytest.approx([days[:124].mean(), days[124:].mean()], rel=1e-3)
    assert np.log(why.levels["mean_high"] / why.levels["mean"]).tolist() == pytest.approx(
        1.96 / np.sqrt([124, 66]), 1e-2
    )
    assert "115 to 399 days" in str(why) and "Each part by itself passes" in str(why)
    assert explain(mixtests.load_example("coal").durations).break_after == 124


KINDS = {
    "lognormal": ("one-family", "lognormal", lambda rng: rng.lognormal(0, 1.5, 1_000)),
    "uniform": ("one-family", "normal", lambda rng: rng.uniform(5, 10, 400)),
    "two exponentials": ("groups", "Two", lambda rng: rng.exponential(two(rng, 800, 1, 20))),
    "three exponentials": ("groups", "Three", lambda rng: rng.exponential(rng.choice([1, 30, 900], 900))),
    "two Weibulls": ("groups", "Two", lambda rng: rng.weibull(2, 600) * two(rng, 600, 1, 5)),
    "wear-out": ("groups", "Two", lambda rng: two(rng, 600, rng.weibull(0.7, 600), 20 * rng.weibull(5, 600), 0.3)),
    "step": ("order", "changed after row", lambda rng: rng.exponential(np.repeat([1, 6], 200))),
    "trend": ("order", "drifts", lambda rng: rng.exponential(np.geomspace(1, 30, 1_500))),
    "six spikes": ("none-fits", "None", lambda rng: rng.normal(1, 0.01, 900) * rng.choice(3.0 ** np.arange(6), 900)),
    "dead time": ("groups", "Two", lambda rng: 1 + rng.exponential(two(rng, 1_000, 1, 10))),
}


@pytest.mark.parametrize("kind", KINDS)
def test_plain_cases(kind):
    conclusion, words, draw = KINDS[kind]
    why = explain(draw(np.random.default_rng(0)))
    assert (why.conclusion, words in why.headline) == (conclusion, True), repr(why)
    assert len(why.sentences) == 3 and json.dumps(why.to_dict(), allow_nan=False)


def test_a_share_that_never_ends():
    rng = np.random.default_rng(0)
    times = two(rng, 600, rng.weibull(1.5, 600), np.inf, 0.6)
    why = explain(np.minimum(times, 8), events=times < 8)
    assert (why.conclusion, why.headline) == ("groups", "A share of the units shows no sign of ending")


def test_groups_in_classes_with_late_entry():
    sample = mixtests.simulate_sample(mixtests.Mixture.two(0.3, 15), 3_000, entry=0.25, inspect_every=0.5)
    why = explain(sample)
    assert why.conclusion == "groups" and any("before their entry" in note for note in why.notes)


def quantiles(n):
    """An exponential sample with no chance variation in its values."""
    return np.random.default_rng(0).permutation(-np.log((np.arange(n) + 0.5) / n))


@pytest.mark.parametrize("baseline", ["exponential", "weibull"])
def test_stray_rows_are_named(baseline):
    durations = quantiles(300)
    assert explain(durations, baseline=baseline).conclusion == "homogeneous"
    durations[41] = 500
    why = explain(durations, baseline=baseline)
    assert (why.conclusion, why.rows) == ("outlier", [42]) and "Row 42 (500)" in str(why)
    durations[99] = 400
    assert sorted(explain(durations, baseline=baseline).rows) == [42, 100]


def test_one_wild_value_does_not_make_groups():
    durations = quantiles(400) ** (1 / 0.6)
    durations[7] = 1e5
    why = explain(durations)
    assert (why.conclusion, why.rows) == ("undecided", [8])


@pytest.mark.parametrize(
    ("ratio", "n", "headline"),
    [
        (4, 240, "Not one exponential population: these behave as a mixture"),
        (5.5, 240, "Not one exponential population: these behave as a mixture"),
        (9, 70, "Probably two groups"),
        (5.5, 3_000, "Two distinct groups"),
    ],
)
def test_the_headline_claims_as_much_as_the_sample_shows(ratio, n, headline):
    why = explain(np.random.default_rng(0).permutation(np.append(quantiles(n // 2), ratio * quantiles(n // 2))))
    assert why.headline.startswith(headline) and 1 < why.ratio_at_least < ratio
    assert why.claims == {"differs": "yes", "mixture": "yes", "groups": "yes" if "groups" in headline else "open"}


def test_a_tiny_departure_does_not_hide_the_description():
    rng = np.random.default_rng(0)
    durations = rng.exponential(two(rng, 60_000, 1, 12))
    durations[(durations > 3) & (durations < 3.5)] += 0.7
    why = explain(durations)
    assert why.conclusion == "groups" and any("not exact" in note for note in why.notes)


@pytest.mark.parametrize("arrangement", ["up", "down", "blocks", "columns", "status", "rounded", "nearly"])
def test_a_sorted_file_is_never_order(arrangement):
    rng = np.random.default_rng(1)
    durations = np.sort(rng.exponential(two(rng, 240, 1, 8)))
    events = np.ones(240, bool)
    if arrangement == "status":
        durations = rng.permutation(durations)
        durations = durations[np.argsort(durations > 6, kind="stable")]
        events, durations = durations <= 6, np.minimum(durations, 6)
    durations = {
        "down": durations[::-1],
        "blocks": np.concatenate([durations[::2], durations[1::2]]),
        "columns": durations.reshape(6, 40).T.ravel(),
        "rounded": np.ceil(durations / 3),
        "nearly": rng.permuted(durations.reshape(12, 20), axis=1).ravel(),
    }.get(arrangement, durations)
    why = explain(durations, events=events)
    assert why.conclusion != "order", repr(why)


def test_dates_order_a_sorted_file():
    durations = np.random.default_rng(0).exponential(np.repeat([1, 6], 150))
    dates, by_size = pd.date_range("2020-01-01", periods=300), np.argsort(durations)
    assert "2020" in explain(durations[by_size], dates=dates[by_size]).headline
    with pytest.raises(mixtests.InputError, match="dates must hold one date"):
        explain(durations, dates=dates[1:])


def test_staggered_entry_is_no_order():
    """Later rows are followed for less long, which is not a change of rate."""

    def p_value(seed):
        rng = np.random.default_rng(seed)
        times, follow_up = rng.exponential(two(rng, 150, 1, 5)), np.linspace(8, 0.2, 150)
        return order_of(settle(np.minimum(times, follow_up), times < follow_up, resolution=0), None, 0.05, seed).p_value

    found = [p_value(seed) for seed in range(100)]
    assert abs(np.mean(found) - 0.5) < 4 * np.sqrt(1 / 12 / len(found))


def test_all_models_share_one_scale():
    why = explain(sample := plain.every_kind_of_row(6))
    fit, table = why.fits["Two Weibulls, two shapes"], why.to_frame()
    laws = [plain.stats.weibull_min(g, scale=s) for g, s in zip(fit.shapes, fit.typical_scales, strict=True)]
    assert fit.log_likelihood == pytest.approx(plain.log_likelihood(sample, laws, fit.weights), abs=1e-6)
    nested = ["One exponential", "One Weibull", "Two Weibulls, one shape", "Two Weibulls, two shapes"]
    assert table["log_likelihood"][nested].is_monotonic_increasing
    assert table["bic"].to_numpy() == pytest.approx(
        np.log(sample.n) * table["parameters"] - 2 * table["log_likelihood"]
    )


def test_a_spike_is_flagged():
    why = explain(
        np.append(quantiles(200), np.full(25, 1.2345) + 1e-9 * np.arange(25))[np.random.default_rng(0).permutation(225)]
    )
    assert why.to_frame().loc["Two Weibulls, two shapes", "caution"] == "it shrinks to a spike on one value"
    assert why.conclusion != "groups"


def test_the_command_line_and_the_report(tmp_path, capsys):
    pd.DataFrame({"days": mixtests.load_example("coal").durations}).to_csv(path := tmp_path / "a.csv", index=False)
    command = [
        "test",
        str(path),
        "--tests",
        "ds",
        "--replications",
        "199",
        "--json",
        "--report",
        str(tmp_path / "r.html"),
    ]
    main(command)
    found, report = json.loads(capsys.readouterr().out), (tmp_path / "r.html").read_text(encoding="utf-8")
    assert (found["verdict"], found["conclusion"], found["format"], found["intervals"]) == ("mixture", "order", 1, 0)
    assert "<h2>The rate changed after row 125</h2>" in report and "We tested whether 190 durations" in report
    main([*command, "--no-explain"])
    assert "conclusion" not in json.loads(capsys.readouterr().out)


def test_a_diagnosis_keeps_its_reading():
    rng = np.random.default_rng(0)
    began = pd.date_range("2020-01-01", periods=200, freq="3D")
    ended = began + pd.to_timedelta(np.ceil(rng.exponential(np.repeat([20, 200], 100))), "D")
    table = pd.DataFrame({"start": began, "end": ended}).sample(frac=1, random_state=0)
    reading = mixtests.read_durations(table.to_csv(index=False).encode())
    direct = explain(reading)
    assert direct.conclusion == "order" and "2020" in direct.headline
    grouped = mixtests.diagnose_groups(reading, np.arange(200) % 2, tests="ds", replications=199)
    for diagnosis in (mixtests.diagnose(reading, tests="ds", replications=199), grouped.pooled):
        assert mixtests.explain(diagnosis).to_dict() == direct.to_dict()


def test_a_setting_that_contradicts_a_diagnosis_is_refused():
    diagnosis = mixtests.diagnose(quantiles(40), tests="ds", alpha=0.01, replications=199, seed=3)
    for setting in ({"alpha": 0.05}, {"seed": 0}, {"replications": 999}, {"baseline": "weibull"}):
        with pytest.raises(mixtests.InputError, match="brings its own"):
            mixtests.explain(diagnosis, **setting)
    assert mixtests.explain(diagnosis, alpha=0.01, seed=3).diagnosis.alpha == 0.01
