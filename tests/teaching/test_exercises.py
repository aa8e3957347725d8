"""Exercises and rounds: the key is what a student finds, and nothing else gives the truth away."""

import json
import threading
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from mixtests.cli import main
from mixtests.report.practice import clues
from mixtests.teaching import practice
from mixtests.teaching.exercises import QUANTILES, Exercises
from mixtests.teaching.marking import Marked
from mixtests.teaching.practice import Marker, Round
from mixtests.teaching.truths import KINDS, SIZES, TRUTHS, deal


def make(folder, *flags):
    return main(["exercises", "--students", "7", "--seed", "3", "--output", str(folder), *flags])


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    made = tmp_path_factory.mktemp("class") / "new"
    assert make(made, "--difficulty", "easy", "--n", "200") == 0
    return made


@pytest.fixture(scope="module")
def key(folder):
    return pd.read_csv(folder / "key.csv").set_index("truth")


def test_the_key_holds_what_the_student_finds(folder, key, capsys):
    row = key.loc["groups"]
    capsys.readouterr()
    assert main(["test", str(folder / row["file"]), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["conclusion"], found["why"]["headline"]) == (row["conclusion"], row["headline"])
    assert not found["warnings"] and row.filter(regex="^claim_").tolist() == list(found["why"]["claims"].values())
    for name, p_value in row.filter(regex="^p_").items():
        assert found["tests"][name.removeprefix("p_")]["p_value"] == pytest.approx(p_value, rel=1e-12)
    quantiles = {each["share"]: each for each in found["quantiles"]}
    for column, suffix in (("estimate", ""), ("low", "_low"), ("high", "_high")):
        for share in QUANTILES:
            assert row[f"quantile_{share}{suffix}"] == pytest.approx(quantiles[share][column])
        for name in ("share", "mean"):
            in_key = [row[f"group_{group}_{name}{suffix}"] for group in (1, 2)]
            assert in_key == pytest.approx([group[name + suffix] for group in found["why"]["groups"]])


def test_each_easy_truth_is_in_its_sample(key):
    assert sorted(key.index) == sorted(KINDS)
    assert key.loc[["groups", "change", "typo"], "conclusion"].tolist() == ["groups", "order", "outlier"]
    assert key.loc["causes", ["model", "conclusion_is"]].tolist() == ["Two Weibull causes", "right"]
    assert f"Row {key.loc['typo', 'rows']:.0f} was typed" in key.loc["typo", "truth_in_words"]
    assert key.loc["starts", "statistic_lr-minmax"] > key.loc["starts", "statistic_lr"] + 2.9


def test_no_name_size_or_sheet_betrays_a_truth(folder, key):
    assert key["file"].tolist() == [f"student-00{number}.csv" for number in range(1, 8)]
    assert {path.name for path in folder.iterdir()} == {*key["file"], "key.csv", "questions.html"}
    assert "seed" not in (folder / "questions.html").read_text(encoding="utf-8")
    for level in SIZES:
        deals = Exercises(140, 0, level=level, n=100).deals.values()
        assert len({len(deal.csv) for deal in deals}) == 1 and len({each.csv for each in deals}) == 140
        assert len({each.kind for each in list(deals)[:: len(KINDS)]}) > 3


def test_the_same_seed_gives_the_same_set_whatever_the_number_of_students(folder, key):
    same, other = (Exercises(9, seed, level="easy", n=200).deals for seed in (3, 4))
    assert all(same[name].csv == (folder / name).read_bytes() != other[name].csv for name in key["file"])
    assert {each.kind for each in Exercises(4, 0, ["typo", "one"]).deals.values()} == {"typo", "one"}


@pytest.mark.parametrize("name", ["key.csv", "student-007.csv"])
def test_nothing_is_overwritten(tmp_path, capsys, name):
    (tmp_path / name).write_text("mine")
    assert make(tmp_path) == 2 and f"already holds {name}" in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
    assert make(tmp_path / name) == 2 and "Cannot write" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--kinds", "one,two"], "'two'"),
        (["--n", "3"], "n must"),
        (["--students", "0"], "students"),
        (["--seed", "-1"], "seed"),
    ],
)
def test_bad_settings_are_named_and_write_nothing(tmp_path, capsys, flags, message):
    assert make(tmp_path / "new", *flags) == 2 and message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_a_round_is_the_same_for_everyone_and_its_number_says_nothing():
    kinds = np.array([Round("hard", number).deal().kind for number in range(1, 121)])
    assert set(kinds) == set(TRUTHS) and Round("hard", 7).deal() == Round("hard", 7).deal()
    assert all((kinds[lag:] == kinds[:-lag]).mean() < 0.4 for lag in range(1, 13))


def test_a_round_is_marked_once_and_a_skipped_one_not_at_all(monkeypatch):
    marked, go = [], threading.Event()
    monkeypatch.setattr(practice, "mark", lambda dealt: go.wait() and marked.append(dealt))
    marker, rounds = Marker(), [Round("hard", number) for number in (1, 2, 3)]
    first, *skipped = map(marker.ask, rounds)
    assert marker.ask(rounds[0]) is first and all(each.cancel() for each in skipped)
    go.set()
    marker.ask(rounds[2]).result()
    assert marked == [rounds[0].deal(), rounds[2].deal()]


@pytest.mark.parametrize(
    ("truth", "conclusion", "claims", "expected"),
    [
        ("groups", "groups", "yes yes yes", "right"),
        ("groups", "undecided", "yes yes open", "partly right"),
        ("groups", "undecided", "yes no open", "wrong"),
        ("groups", "homogeneous", "no no no", "wrong"),
        ("long-tail", "undecided", "yes yes open", "partly right"),
        ("causes", "undecided", "yes yes open", "wrong"),
        ("starts", "undecided", "yes open open", "wrong"),
        ("one", "undecided", "open open open", "undecided"),
    ],
)
def test_a_conclusion_is_marked_by_its_claims(truth, conclusion, claims, expected):
    why = SimpleNamespace(
        conclusion=conclusion, claims=dict(zip(("differs", "mixture", "groups"), claims.split(), strict=True))
    )
    assert Marked(SimpleNamespace(kind=truth), why).mark == expected


def test_a_typo_does_not_squeeze_the_pictures_onto_the_axis():
    for picture in clues(deal("typo", "easy", 500, np.random.default_rng(0)))[2:]:
        (drawn,) = [np.asarray(trace.x, float) for trace in picture.figure.data if trace.name == "Sample"]
        assert np.nanmedian(drawn) > np.nanmax(drawn) / 20 and "is left out" in picture.caption
