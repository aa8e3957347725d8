"""Causes, stresses and tests without failures, from a file to the console, the JSON, the report and the pages."""

import json

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect
from scipy import stats

import mixtests
from mixtests import InputError
from mixtests.analysis.settings import Settings, covariates_as_text
from mixtests.cli import main
from mixtests.dashboard.common.show import plain
from tests import browser as drive
from tests.analysis.cases import written
from tests.causes.samples import shared_risks, stressed
from tests.conftest import ROOT
from tests.dashboard import pages

QUICK = {"replications": 199, "tests": ["ds"]}
PUMPS = ROOT / "docs" / "cases" / "pumps.csv"
UNFAILED = pd.DataFrame({"hours": [400.5, 650, 1_000, 1_000, 1_200], "status": "running"})


def two_modes(n=150):
    table = shared_risks(n, 0)
    return pd.DataFrame({"hours": table["time"], "mode": table["cause"].fillna("running")})


def printed(capsys, *arguments):
    assert main(["test", *map(str, arguments)]) == 0
    return capsys.readouterr().out


def opened(analysis, page):
    app = pages.visit("sample")
    app.file_uploader[0].set_value(("saved.json", analysis.to_json(with_data=True), "application/json")).run()
    assert pages.problems(app) == []
    return pages.go_to(app, page)


def test_the_command_answers_by_cause_as_the_library_does(tmp_path, capsys):
    path, report = written(tmp_path, two_modes()), tmp_path / "report.html"
    flags = ["--cause", "mode", "--survival-at", 200, "--horizon", 50, "--replications", 199, "--tests", "ds"]
    found = json.loads(printed(capsys, path, *flags, "--json", "--paper", "lognormal", "--report", report))
    why = mixtests.explain(mixtests.read_durations(path, cause="mode"), replications=199)
    for name, table in (
        ("incidence", why.incidence(200)),
        ("ends_to_come", why.ends_to_come(50, by_cause=True)),
        ("without", pd.concat([e.quantile(0.1) for e in (why, why.without("seal"), why.without("wear"))])),
    ):
        shown = pd.DataFrame(found["by_cause"][name])[["estimate", "low", "high"]]
        assert shown.to_numpy() == pytest.approx(table[list(shown)].to_numpy())
    assert [row["p_value"] for row in found["cause_tests"]] == [
        why.test_cause(cause).verdict_outcome.p_value for cause in ("seal", "wear")
    ]
    text = report.read_text(encoding="utf-8")
    assert "Removing seal buys the most" in text and "act independently" in text and "on lognormal paper" in text


def test_units_that_ended_in_another_way_are_not_forecast_and_the_numbers_say_what_they_mean():
    table = two_modes()
    analysis = mixtests.analyse(table, "hours", event="mode", event_values="seal", horizon=50, **QUICK)
    text, counts = " ".join(analysis.to_text().split()), table["mode"].value_counts()
    assert f"Of the {counts['running']} units still running" in text
    assert f"as if no unit could end in another way, as {counts['wear']} did" in text


def test_a_stress_is_asked_in_its_own_unit_with_a_control_for_each(tmp_path):
    terms, at = ["arrhenius(celsius)", "log(volts)"], {"celsius": 40, "volts": 20}
    analysis = mixtests.analyse(written(tmp_path, stressed(90, 0)), "hours", covariates=terms, replications=199)
    energy = analysis.explanation.stress_table().iloc[0]
    assert energy["low"] < 0.7 < energy["high"]
    assert f"activation energy is {energy['estimate']:.3g} eV" in " ".join(analysis.to_text().split())

    app = opened(analysis, "lifetimes")
    assert [app.number_input(key=f"at:{name}").value for name in at] == [None, None]
    app.number_input(key="at:celsius").set_value(40).run()
    assert app.number_input(key="at:volts").value == 20
    median = analysis.explanation.quantile(0.5, covariates=at)["estimate"].item()
    assert f"{median:,.0f} hours" in app.info[0].value
    assert plain("celsius is outside the sample's range, 80 to 140") in app.info[0].value
    assert "outside" not in pages.click(app, "Average over the sample").info[0].value


def test_a_change_along_the_rows_is_asked_for_in_words():
    app = pages.visit("lifetimes?example=coal")
    (menu,) = (each for each in app.selectbox if each.label == "Where")
    assert menu.options == ["the rows before the step", "the rows after the step"]
    assert "At the rows after the step" in menu.set_value("1").run().info[0].value


@pytest.mark.parametrize("level", ["north", "Leeds, UK", ">=65", 'the "new" kind', "dose=high"])
def test_any_level_survives_a_link(level):
    values = {"site": level, "arm=B": "1"}
    assert Settings.of(at=covariates_as_text(values)).at == values


def test_a_file_without_a_failure_gets_bounds_by_every_door(tmp_path, capsys):
    path, least = written(tmp_path, UNFAILED), 2 * UNFAILED["hours"].sum() / stats.chi2.ppf(0.95, 2)
    outputs = ["--report", tmp_path / "report.html", "--csv", tmp_path / "bounds.csv"]
    found = json.loads(printed(capsys, path, "--event", "status", "--quantiles", 0.5, "--json", *outputs))
    assert found["why"]["mean_at_least"] == pytest.approx(least)
    assert pd.read_csv(tmp_path / "bounds.csv")["low"][0] == pytest.approx(least * np.log(2))
    assert f"{least:,.0f} hours" in (tmp_path / "report.html").read_text(encoding="utf-8")
    analysis = mixtests.analyse(path, event="status", baseline="weibull:2")
    app = opened(analysis, "sample")
    for page in ("sample", "components", "lifetimes"):
        assert pages.headline(pages.go_to(app, page)) == plain(analysis.explanation.headline)
        assert pages.problems(app) == []
    with pytest.raises(InputError, match="Leave out model"):
        mixtests.analyse(path, event="status", model="weibull")


def test_a_series_without_a_failure_has_its_bound():
    failed = pd.DataFrame({"hours": np.random.default_rng(0).exponential(500, 20), "status": "failed", "lot": "a"})
    table = pd.concat([failed, UNFAILED.assign(lot="b")])
    found = mixtests.analyse(table, "hours", event="status", each="lot", replications=199).each.table
    assert found.loc["b", "headline"].startswith("No unit failed") and np.isnan(found.loc["b", "p_value"])


def test_the_worked_case_in_a_browser(visit):
    page = visit("sample?source=upload&replications=999")
    drive.upload(page, "pumps.csv", PUMPS.read_text("utf-8"))
    page.get_by_role("button", name="as the cause").click()
    expect(page.get_by_role("heading", name="bearing and seal, are risks that every unit runs")).to_be_visible()

    page.get_by_test_id("stMain").get_by_role("link", name="How long will they last?").click()
    horizon = page.get_by_role("spinbutton", name="Count the ends to come within")
    horizon.fill("2000")
    horizon.press("Enter")
    expect(page.get_by_text("within the next 2,000 hours:")).to_be_visible()
    horizon.fill("1000")
    horizon.press("Enter")
    expect(page.get_by_text("B10 would go from 1,037 to 5,090 hours")).to_be_visible()
    for cell in ("1,037 (723 to 1,378)", "5,090 (4,768 to 5,371), ×4.91", "20 (13 to 27)"):
        expect(page.get_by_role("cell", name=cell, exact=True)).to_be_visible()

    page.get_by_text("Lognormal", exact=True).click()
    plot = page.locator(".js-plotly-plot", has_text="on lognormal paper")
    expect(plot).to_contain_text("seal, 144 ended: Weibull, shape β 0.828")
    drive.settle(page)
    with page.expect_download() as download:
        plot.get_by_role("button", name="as SVG").dispatch_event("click")
    assert "pumps" in download.value.suggested_filename and "All causes" in download.value.path().read_text("utf-8")
    assert drive.query(page)["paper"] == "lognormal"
