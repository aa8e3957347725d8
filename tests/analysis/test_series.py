"""A conclusion for each of many series."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import mixtests
from mixtests.analysis.series import q_values
from mixtests.analysis.workers import in_parallel
from mixtests.cli import main
from tests.analysis.cases import ideal, mixed, two_groups, written


def machines():
    """Each is one population with a mean of its own, but for one with two groups and one with too few rows."""
    series = {f"m{at}": ideal(stats.expon(scale=10 * 2**at), 40, at) for at in range(3)}
    series |= {"mixed": two_groups(), "new": np.array([4.1, 7.3])}
    return pd.concat(pd.DataFrame({"machine": name, "hours": hours}) for name, hours in series.items())


def test_each_series_gets_the_conclusion_that_it_would_get_alone():
    seen = []
    found = mixtests.analyse(machines(), "hours", each="machine", replications=199, progress=lambda *x: seen.append(x))
    table = found.each.table
    assert table["conclusion"].tolist() == ["groups", *["homogeneous"] * 3, "not analysed"]
    assert "at least 5" in table.loc["new", "headline"] and seen[-1] == (5, 5)
    assert found.each.headline == "Distinct groups in 1 of the 5 series"
    opened, alone = found.changed(series="mixed"), mixtests.explain(two_groups(), replications=199)
    assert table.loc["mixed", "headline"] == opened.explanation.headline == alone.headline
    assert table.loc["mixed", "p_value"] == alone.diagnosis.verdict_outcome.p_value


def test_groups_that_the_one_sided_test_cannot_see_come_first():
    narrow = mixed((stats.norm(50, 3), 30), (stats.norm(80, 3), 30))
    frame = pd.concat([machines(), pd.DataFrame({"machine": "narrow", "hours": narrow})])
    found = mixtests.analyse(frame[frame["machine"] != "mixed"], "hours", each="machine", replications=199).each
    assert found.headline == "Distinct groups in 1 of the 5 series"
    assert found.table.index[0] == "narrow" and found.table.loc["narrow", "p_value"] > 0.5


def test_the_command_prints_and_writes_a_row_a_series(tmp_path, capsys):
    outputs = ["--csv", str(tmp_path / "each.csv"), "--report", str(tmp_path / "each.html")]
    assert main(["test", str(written(tmp_path, machines())), "--each", "machine", *outputs]) == 0
    assert "Distinct groups in 1 of the 5 series" in capsys.readouterr().out
    assert pd.read_csv(tmp_path / "each.csv")["series"].tolist()[::4] == ["mixed", "new"]
    assert "The series, by their evidence" in (tmp_path / "each.html").read_text(encoding="utf-8")


def test_q_values_are_benjamini_and_hochbergs_over_the_series_that_were_tested():
    found = q_values(pd.Series([0.04, np.nan, 0.001, 0.03, 0.5]))
    assert found.tolist() == pytest.approx([0.16 / 3, np.nan, 0.004, 0.16 / 3, 0.5], nan_ok=True)


def test_a_lone_discovery_among_1000_series_is_within_reach():
    frame = pd.DataFrame({"machine": np.repeat(np.arange(1_000), 6), "hours": np.tile(two_groups(), 100)})
    one = mixtests.analyse(frame, "hours", each="machine", series="7")
    assert one.reading.sample.n == 6 and 1 / (one.plan.replications + 1) <= 0.05 / 1_000


def test_processes_give_what_one_process_gives(monkeypatch):
    monkeypatch.setenv("MIXTESTS_THREADS", "2")
    in_parallel(pow, {str(k): (2, k) for k in range(12)}, found := {}, lambda: None)
    assert found == {str(k): 2**k for k in range(12)}
