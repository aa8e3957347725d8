"""Saving an analysis, and opening it on the same data or on next month's."""

import json

import numpy as np
import pandas as pd
import pytest

import mixtests
from mixtests.cli import main
from tests.analysis.cases import of_hours, two_groups, written

CHOSEN = {"replications": 199, "tests": ["ds"], "seed": 3, "model": mixtests.Groups("gamma", "gamma"), "age": 5}
HOURS = two_groups()
# Format 1, as it is written. It must open in every later version.
FORMAT_1 = {
    "kind": "mixtests analysis",
    "format": 1,
    "version": "0.2.0",
    "reading": {"column": "hours", "event": "status", "where": {"site": "a"}},
    "settings": {"baseline": "weibull:2", "alpha": 0.1, "replications": 99, "model": "Delayed('gamma')", "age": 2.0},
    "data": {
        "name": "old.csv",
        "sha256": "a9b5740cb18a55569d809a42c5ed662edb4cf5de77b96f7f691e8087c5efba8f",
        "path": "old.csv",
        "text": "hours,status,site\n3.1,1,a\n9.2,1,a\n4.4,0,a\n7.5,1,b\n12.7,1,a\n5.3,1,a\n6.9,1,a\n8.8,1,a\n",
    },
}


@pytest.fixture
def saved(tmp_path):
    mixtests.analyse(written(tmp_path, of_hours(HOURS)), **CHOSEN).save(path := tmp_path / "saved.json")
    return path


def test_it_opens_with_the_same_numbers_and_holds_no_rows(saved):
    wanted = mixtests.analyse(saved.with_name("data.csv"), **CHOSEN)
    assert mixtests.open_analysis(saved).to_dict() == wanted.to_dict()
    found = json.loads(saved.read_text(encoding="utf-8"))
    assert found["format"] == 1 and set(found["data"]) == {"name", "sha256", "path"}


def test_a_specification_is_passed_and_saved_as_one_value(tmp_path):
    (path := tmp_path / "a.csv").write_text(FORMAT_1["data"]["text"])
    choices = mixtests.read_durations(path, event="status").choices
    mixtests.analyse(path, choices=choices).save(tmp_path / "a.json")
    assert mixtests.Choices.of(**json.loads((tmp_path / "a.json").read_text("utf-8"))["reading"]) == choices
    assert mixtests.open_analysis(tmp_path / "a.json").reading.sample.censored == 1


def test_format_1_opens(tmp_path):
    (path := tmp_path / "old.json").write_text(json.dumps(FORMAT_1))
    found = mixtests.open_analysis(path)
    assert (found.reading.sample.n, found.reading.sample.censored, found.settings.age) == (7, 1, 2)
    assert found.settings.model == mixtests.Delayed("gamma") and found.plan.replications == 99


def test_a_folder_can_move(saved):
    (elsewhere := saved.parent / "moved").mkdir()
    for path in (saved, saved.with_name("data.csv")):
        path.rename(elsewhere / path.name)
    assert mixtests.open_analysis(elsewhere / saved.name).reading.sample.n == HOURS.size


@pytest.mark.parametrize(
    "data",
    [
        lambda folder: written(folder, of_hours(HOURS)),
        lambda folder: of_hours(HOURS).to_parquet(folder / "data.parquet") or folder / "data.parquet",
        lambda _: of_hours(HOURS),
        lambda _: HOURS,
        lambda _: mixtests.as_sample(HOURS, HOURS < 250, entry=1, covariates=pd.DataFrame({"x": ["a", "b"] * 30})),
        lambda _: mixtests.load_example("veterans", covariates=["karnofsky"]),
    ],
    ids=["csv", "parquet", "frame", "array", "sample", "example"],
)
def test_with_its_data_it_opens_anywhere(data, tmp_path, tmp_path_factory):
    first = mixtests.analyse(data(tmp_path_factory.mktemp("mine")), **CHOSEN)
    first.save(path := tmp_path / "saved.json", with_data=True)
    if file := getattr(first.source, "path", None):
        file.unlink()
    opened = mixtests.open_analysis(path)
    assert opened.reading.sample.digest == first.reading.sample.digest and opened.settings == first.settings


def test_on_next_months_file_choices_stand_and_inferences_are_made_again(tmp_path):
    frame = pd.DataFrame({"wait": np.ceil(HOURS), "repair": HOURS[::-1]})
    first = mixtests.analyse(written(tmp_path, frame), "wait", alpha=0.1)
    first.save(path := tmp_path / "saved.json")
    later = written(tmp_path, pd.DataFrame({"repair": HOURS, "wait": np.ceil(HOURS * 10) / 10}), "later.csv")
    found = mixtests.open_analysis(path, later)
    assert (found.reading.choices.column, found.settings.alpha) == ("wait", 0.1)
    assert (first.premise.rounding.step, found.premise.rounding.step) == (1, pytest.approx(0.1))


def edit(path, **changes):
    path.write_text(json.dumps(json.loads(path.read_text("utf-8")) | changes))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: written(path.parent, of_hours(HOURS + 1)), "'data.csv' has changed since"),
        (lambda path: path.with_name("data.csv").unlink(), "are missing"),
        (lambda path: path.unlink(), "Cannot read"),
        (lambda path: edit(path, format=2), "newer version"),
        (lambda path: path.write_text(path.read_text("utf-8")[:-40]), "JSON is broken"),
        (lambda path: path.write_text("[1, 2]"), "not a saved analysis"),
        (lambda path: path.write_bytes(b"\x80\x04\x95"), "not a saved analysis"),
        (lambda path: edit(path, format="1"), "is damaged"),
        (lambda path: edit(path, settings={"alpha": 7}), "is damaged. alpha"),
        (lambda path: edit(path, settings={"colour": 7}), "knows no setting 'colour'"),
        (lambda path: edit(path, reading=3), "wrong form"),
        (lambda path: edit(path, data={}), "'name' is missing"),
        (lambda path: edit(path, data={"name": "a", "sha256": "0", "text": "1\n2"}), "do not match their digest"),
    ],
)
def test_what_cannot_be_opened_gets_one_clear_line(saved, spoil, message, capsys):
    spoil(saved)
    assert main(["test", "--settings", str(saved)]) == 2
    printed = capsys.readouterr()
    assert printed.out == "" and printed.err.count("\n") == 1 and message in printed.err


def test_a_flag_overrides_what_was_saved_and_the_rest_stands(saved, capsys):
    assert main(["test", "--settings", str(saved), "--seed", "0", "--json"]) == 0
    settings = json.loads(capsys.readouterr().out)["settings"]
    assert (settings["seed"], settings["replications"], settings["age"]) == (0, 199, 5)


def test_saving_never_overwrites_the_data_and_a_saved_file_is_not_read_as_data(saved):
    with pytest.raises(mixtests.InputError, match="overwrite the data"):
        mixtests.open_analysis(saved).save(saved.with_name("data.csv"))
    with pytest.raises(mixtests.InputError, match="is a saved analysis"):
        mixtests.analyse(saved)
