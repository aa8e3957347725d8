"""An analysis shows nothing of other data or settings, and says what each number is."""

import json

import numpy as np
import pandas as pd
import pytest

import mixtests
from mixtests.analysis.sections import section
from mixtests.analysis.settings import Stage
from mixtests.cli import main
from tests.analysis.cases import CASES, by_site, of_hours, two_groups, written

QUICK = {"replications": 199, "tests": "ds"}
FLAGS = ["--replications", "199", "--tests", "ds"]


def test_another_group_column_gets_its_own_comparison():
    first = mixtests.analyse(by_site(), "hours", group="site", **QUICK)
    assert "What differs with site?" in mixtests.html_report(first)
    for second in (first.changed(group="shift"), mixtests.analyse(by_site(), "hours", group="shift", **QUICK)):
        report = mixtests.html_report(second)
        assert "What differs with shift?" in report and "What differs with site?" not in report


def test_a_change_repeats_only_the_work_that_it_touches():
    first = mixtests.analyse(two_groups(), **QUICK)
    why, median = first.explanation, first.answers
    asked = first.changed(quantiles=[0.25])
    assert asked.explanation is why and asked.answers is not median
    assert first.changed(model="gamma").explanation is why and first.changed(model="gamma").fit is not first.fit
    assert first.changed(seed=1).explanation is not why and first.changed(seed=1).premise is first.premise
    assert mixtests.analyse(two_groups(65), **QUICK).reusing(first).explanation is not why


def test_a_report_refuses_parts_of_another_sample():
    diagnosis = mixtests.diagnose(two_groups(), "ds", replications=199)
    with pytest.raises(mixtests.InputError, match="another sample"):
        mixtests.html_report(diagnosis, explain=mixtests.explain(two_groups(65), replications=199))
    with pytest.raises(mixtests.InputError, match="another sample"):
        mixtests.html_report(diagnosis, mixtests.load_example("coal"))


def test_remaining_life_is_called_so_wherever_it_is_written():
    analysis = mixtests.analyse(two_groups(), age=100, **QUICK)
    title = "Remaining life: the further time by which a share has ended, from the age 100"
    table = analysis.section("numbers").downloads["Numbers"]()
    assert title in analysis.to_text() and title in mixtests.html_report(analysis)
    assert set(table.loc[table["question"] == title, "age"]) == {100}
    assert {row["age"] for row in analysis.to_dict()["quantiles"]} == {100}


def test_an_outlier_keeps_its_row_in_the_membership_download():
    analysis = mixtests.analyse(CASES["outlier"][0], **QUICK)
    rows = analysis.section("fit").downloads["Rows with membership"]()
    aside = rows[rows["note"] != ""]
    assert len(rows) == 61 and aside["hours"].tolist() == [90_000] and aside["P(component 1)"].isna().all()
    assert (rows.drop(aside.index)["P(component 1)"] == 1).all()


def test_t_star_is_in_its_report_and_the_groups_are_in_their_csv(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    data = [str(written(tmp_path, by_site())), "--column", "hours", "--no-explain", *FLAGS]
    assert main(["test", *data, "--baseline", "weibull", "--t-star", "--report", "r.html"]) == 0
    assert "corrected statistic T*" in capsys.readouterr().out
    assert "corrected statistic T*" in (tmp_path / "r.html").read_text(encoding="utf-8")
    assert main(["test", *data, "--group", "site", "--csv", "t.csv", "--json"]) == 0
    rows, groups = pd.read_csv("t.csv").dropna(subset="group"), json.loads(capsys.readouterr().out)["groups"]
    assert dict(zip(rows["group"], rows["p_value"], strict=True)) == {k: row["p_value"] for k, row in groups.items()}
    assert set(groups) == {"north", "south"}


@pytest.mark.parametrize("kind", ["homogeneous", "groups", "undecided", "order"])
def test_the_short_account_has_35_lines_at_most_and_computes_no_more(kind):
    frame, options = CASES[kind]
    analysis = mixtests.analyse(frame, replications=199, **options)
    text = analysis.to_text()
    assert len(text.splitlines()) <= 35 and analysis.explanation.headline in " ".join(text.split())
    assert "omnibus" in text and "ad-ds" in text and "elrh" not in text and "urn-in" not in text
    assert not {"diagnosis", "ranked_columns"} & analysis._kept[Stage.TESTED].keys()


def test_a_section_that_a_limit_drops_says_so():
    frame = of_hours(two_groups(250)).assign(machine=[f"m{row % 25}" for row in range(250)])
    (said,) = section(mixtests.analyse(frame, "hours", group="machine", **QUICK), "conditions").blocks
    assert "25 groups are not compared" in said and "limit is 20" in said


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"alpha": 0.001, "replications": 99}, "replications"),
        ({"quantiles": [1.5]}, "quantiles"),
        ({"colour": "red"}, "no option 'colour'"),
        ({"model": "gamma", "components": 2}, "not both"),
        ({"model": "__import__('os').getcwd()"}, "must read like"),
        ({"at": "age=3"}, "no covariates"),
        ({"explain": False, "age": 3}, "come from the conclusion"),
        ({"each": "machine"}, "machine"),
    ],
)
def test_what_is_wrong_is_said_before_the_work_starts(given, message):
    with pytest.raises(mixtests.InputError, match=message):
        mixtests.analyse(of_hours(np.arange(1.0, 40)), progress=lambda *_: pytest.fail("it began"), **given)
