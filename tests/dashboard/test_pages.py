"""Every view of every page runs, draws valid figures, and shows code that works."""

import json
import re
from urllib.parse import urlencode

import plotly.graph_objects as go
import pytest

import mixtests
from mixtests.analysis.tables import readable_models
from mixtests.dashboard.common.show import plain
from mixtests.figures.style import look
from mixtests.studies.published.figures import PRESETS
from mixtests.words import format_p
from tests.conftest import ROOT
from tests.dashboard.pages import click, headline, problems, run_code, table_of_tests, visit

TEACHING = (ROOT / "docs" / "teaching.md").read_text(encoding="utf-8")
VIEWS = [
    "",
    "sample?example=veterans&test=lr",
    "sample?example=hospital&weibull_check=yes&test=moment-lr",
    "sample?example=aircondit&baseline=weibull&t_star=yes",
    "sample?example=aircondit&baseline=lognormal&baseline_scale=40&recorded=step&step=2",
    "sample?example=aircondit&baseline=gompertz&baseline_scale=300",
    "sample?source=simulate&sample_components=3&sample_n=30&sample_shape=2&baseline=rayleigh&test=ks",
    "sample?example=veterans&covariates=karnofsky,cell_type&baseline=weibull",
    "sample?example=geyser&longer_than=50",
    "sample?source=simulate&sample_n=60&sample_entry=0.5&sample_inspections=1&sample_batches=5",
    "components?example=geyser",
    "components?source=simulate&sample_n=100&sample_v=30&sample_entry=0.5&sample_batches=3&covariates=batch",
    "components?example=veterans&k=3&first_step=ks",
    "components?example=hospital&baseline=weibull",
    "components?example=strikes&baseline=loglogistic&baseline_scale=20",
    "components?example=veterans&k=2&law=lognormal&kind=common&never=yes",
    "components?example=aircondit&k=2&law=weibull&kind=causes&threshold=yes",
    "components?example=veterans&reading=1",
    "lifetimes",
    "lifetimes?example=veterans&covariates=karnofsky&at=karnofsky=60&age=30&ended=10&mission=50",
    "planning?test=ad-ds",
    "planning?question=ratio&test=ds&epsilon=0.99&n=10",
    "planning?question=reach&example=aircondit",
    "power?against=epsilon",
    "power?kind=three&replications=2000",
    "power?kind=list&tests=ds",
    "power?kind=continuous&mixing=reciprocal-uniform&tests=ad",
    "power?kind=fixed&n=10",
    "power?family=weibull&tests=weibull-d,omnibus&n=30",
    "power?view=map&tests=ds,ad",
    "power?view=map&map=difference&tests=ds,ad",
    "power?view=map&map=power&tests=ks&n=20",
    "power?view=map&map=shortfall&tests=ks",
    "power?view=plane",
    "power?replications=2000&against=n",
    "power?replications=2000&view=map&map=shortfall&largest=20",
    "surface?log=no&own=yes",
    "surface?view=relief&example=veterans",
    "surface?view=basins&window=nonsense",
    "surface?view=climb&example=strikes&baseline=weibull",
    "starts?starts=true-mean,order,custom&rules=derivative,function-value&n=30",
    "published",
    "published?table=stehlik-wagner-2&results=quick",
    "published?view=claims",
    "published?view=figures",
    "published?view=slopes",
    "published?view=shape",
    "reference?test=ks-ds",
    *re.findall(r"localhost:8501/((?!lessons|sample)[^)]+)", TEACHING),
]
ONE_A_PAGE = {link.partition("?")[0]: link for link in reversed(VIEWS)}.values()


@pytest.mark.parametrize("link", [e if e in ONE_A_PAGE else pytest.param(e, marks=pytest.mark.slow) for e in VIEWS])
def test_view(link):
    app = visit(link)
    assert problems(app) == [] and not app.toast
    charts = app.get("plotly_chart")
    assert (
        charts
        or len(app.get("bidi_component")) > 1
        or link.startswith(("reference", "published?view", "practice?mode"))
    )
    for chart in charts:
        spec = json.loads(chart.proto.spec)
        spec["layout"].pop("template", None)
        go.Figure(spec)
    if app.code and app.code[0].language == "python":
        run_code(app)


def test_the_code_gives_the_numbers_on_the_page():
    app = visit("sample?source=simulate&sample_n=40&sample_v=3&seed=4")
    scope = run_code(app)
    p_values = [plain(format_p(p)) for p in scope["analysis"].to_frame()["p_value"]]
    assert table_of_tests(app)[plain("p-value")].tolist() == p_values
    shown = [cell for table in app.table for cell in table.value.get(plain("Log-likelihood"), [])]
    assert shown == readable_models(scope["analysis"].explanation)["Log-likelihood"].map(plain).tolist()
    app = visit("power?tests=ds,ad&v=2")
    table = run_code(app)["table"]
    assert any(
        f"**Dispersion score** rejects {power:.0%}" in app.markdown[-1].value
        for power in table.query("test == 'ds'")["power"]
    )


def test_the_planner_says_when_no_test_could_do_it():
    (answer,) = visit("planning?question=ratio&test=ds&epsilon=0.99&n=10").info
    assert "**No test at all** could reach 80% at this n" in answer.value
    (answer,) = visit("planning?test=ds&epsilon=0.9&v=30").info
    least = mixtests.sample_size(mixtests.Mixture.two(0.9, 30), "envelope").low
    assert answer.value.endswith(f"with fewer than {least} durations.")


def test_links_obey_the_limits():
    app = visit("power?n=1e9&epsilon=-3&v=nan&replications=999999999&tests=ds,nope&seed=inf&kind=continuous&view=plane")
    assert problems(app) == [] and len(app.toast) >= 4
    assert (
        "n=10000," in app.code[0].value.replace(" ", "").replace("\n", "") and "replications=2000" in app.code[0].value
    )


@pytest.mark.parametrize(
    ("link", "message"),
    [
        ("power?kind=three&epsilon1=0.9&epsilon2=0.9", "add up to 1.8"),
        ("power?kind=list&means=1,two", "must be numbers"),
        ("power?kind=list&means=1,2", "2 means and 5 weights"),
        ("starts?starts=mean", "at least two algorithms"),
        ("starts?starts=mean,order&low=500", "needs more than the 100"),
        ("sample?baseline=lognormal", "Give the baseline's scale"),
        ("components?recorded=step&step=1e9", "exceeds the longest"),
    ],
)
def test_bad_settings_get_a_message(link, message):
    (problem,) = problems(visit(link))
    assert message in problem


def test_pasted_text_and_draw_again():
    app = visit("sample?source=paste")
    assert any("n = 20" in text.value and "1 censored" in text.value for text in app.markdown)
    assert app.warning[0].value.startswith("**Not your data.**")
    app.text_area[0].set_value("3 9 1 40 7 2").run()
    assert any("[Your numbers] **Pasted numbers" in text.value for text in app.markdown)
    assert not any("Not your data" in box.value for box in app.warning)
    app.text_area[0].set_value("3 3 3 3 3 3").run()
    assert "All 6 durations are equal" in problems(app)[0]
    app = visit("sample?source=simulate&sample_n=20")
    before = app.table[0].value
    assert (
        not next(button for button in app.button if button.label == "Draw again")
        .click()
        .run()
        .table[0]
        .value.equals(before)
    )


@pytest.mark.parametrize("preset", PRESETS, ids=lambda preset: f"{preset.paper[:9]} {preset.title}")
def test_presets_are_valid_links(preset):
    app = visit("power?" + urlencode(preset.settings | {"tests": "ds"}))
    assert problems(app) == [] and not app.toast
    assert set(preset.settings["tests"].split(",")) <= set(mixtests.TESTS)


def test_a_start_has_one_name():
    app = visit("starts?n=30")
    shown = " ".join(text.value for text in (*app.markdown, *app.caption)) + app.table[0].value.to_string()
    shown += " ".join(json.dumps(json.loads(each.proto.spec), ensure_ascii=False) for each in app.get("plotly_chart"))
    shown = re.sub(r'"legendgroup": "[^"]*"', "", shown)
    assert "0.5x̄/1.5x̄" in shown and not re.search(r"Likelihood ratio|\blr\b", shown)


def test_each_test_has_a_look_of_its_own():
    assert len({look(key)[:2] for key in mixtests.TESTS}) == len(mixtests.TESTS)


def test_both_pages_lead_with_one_answer():
    assert headline(visit("sample")) == "The rate changed in 1890"
    assert headline(visit("components?example=geyser")) == "Two distinct groups"
    app = visit("components?example=strikes")
    assert headline(app) == headline(visit("sample?example=strikes"))
    assert any("1 by BIC, 2 by AIC" in text.value for text in app.markdown)


def test_one_click_adds_the_column_that_explains_it():
    app = visit("sample?source=simulate&sample_n=300&sample_v=1&sample_batches=8")
    assert headline(app) != "The recorded columns explain it"
    assert headline(click(app, "Add")) == "The recorded columns explain it"
    assert "batch" in app.query_params["covariates"]


def test_a_dead_time_is_offered_as_the_entry():
    app = visit("sample?source=simulate&sample_n=1000&sample_v=10&sample_entry=0.5&sample_naive=yes")
    assert any("suggests a dead time of 0.5" in box.value for box in app.warning)
    assert headline(click(app, "Use 0.5 as the entry")) == "Two distinct groups"


def test_a_time_out_is_treated_as_running_with_one_click():
    app = visit("sample?source=paste")
    durations = mixtests.Mixture([15], [1]).sample(300, 0).clip(max=30)
    app.text_area[0].set_value("\n".join(map(str, durations))).run()
    assert "time\\-out" in headline(app)
    click(app, "Treat 30 as still running")
    assert any(f"{(durations == 30).sum()} censored" in text.value for text in app.markdown)
    assert "time" not in headline(app) and "running_from=30.0" in app.code[0].value


def test_the_lifetimes_on_the_page_are_those_of_its_code():
    app = visit("lifetimes?example=geyser&ended=10&time=70")
    why, said = run_code(app)["analysis"].explanation, app.info[0].value
    assert f"10% have ended by {why.quantile(0.1)['estimate'].item():.3g}" in said
    assert f"{why.survival(70)['estimate'].item():.1%} last longer than 70" in said
    assert [each.value for each in app.subheader] == [
        "Time by which a share has ended",
        "Cut\\-offs between the groups",
    ]
    app.number_input[0].set_value(99.0).run()
    assert "99% have ended" in app.info[0].value and app.query_params["ended"] in ("99", ["99"])


@pytest.mark.parametrize(
    ("asked", "message"),
    [("time=-3", "cannot be negative"), ("ended=150", "between 0% and 100%"), ("at=x", "name=value")],
)
def test_a_bad_question_gets_a_clear_message(asked, message):
    (problem,) = problems(visit(f"lifetimes?example=veterans&covariates=karnofsky&{asked}"))
    assert message in problem
