"""The console, the JSON, the report, its code and the pages give the numbers of one analysis."""

import html
import json
import re

import pandas as pd
import pytest

import mixtests
from mixtests.cli import main
from mixtests.dashboard.common.show import plain
from mixtests.words import format_p
from tests.analysis.cases import CASES, written
from tests.dashboard.pages import go_to, headline, problems, run_code, visit

QUICK = {"replications": 999, "tests": ["omnibus", "ad-ds"]}
QUICK_KINDS = ("groups", "outlier")


def cells(analysis, key, brief=False):
    section = analysis.section(key)
    tables = [block for block in (section.brief if brief else section.blocks) if isinstance(block, pd.DataFrame)]
    return {cell for table in tables for cell in table.to_numpy().ravel() if re.search(r"\d", cell)}


def on_the_page(app):
    return {cell for table in app.table for cell in table.value.to_numpy().ravel()}


@pytest.mark.parametrize(
    "kind", [kind if kind in QUICK_KINDS else pytest.param(kind, marks=pytest.mark.slow) for kind in CASES]
)
def test_every_renderer_gives_the_same_numbers(kind, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    frame, options = CASES[kind]
    path = written(tmp_path, frame)
    analysis = mixtests.analyse(path, **options, **QUICK)
    why, p_value = analysis.explanation, analysis.diagnosis.verdict_outcome.p_value
    assert why.conclusion == kind
    alone = mixtests.explain(mixtests.read_durations(path, **options), replications=999)
    assert str(why) == str(alone)
    fit, numbers = cells(analysis, "fit"), cells(analysis, "numbers")
    assert fit and len(numbers) >= 8
    analysis.save("saved.json")

    assert main(["test", "--settings", "saved.json", "--full", "--report", "report.html"]) == 0
    console = " ".join(capsys.readouterr().out.split())
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    body = html.unescape(report[report.rindex("</head>") :])
    for text in (console, body):
        assert [each for each in (why.headline, format_p(p_value), *fit, *numbers) if each not in text] == []

    assert main(["test", "--settings", "saved.json", "--json"]) == 0
    found, quantiles = json.loads(capsys.readouterr().out), why.quantile([0.1, 0.5, 0.9, 0.99])
    assert (found["conclusion"], found["tests"]["omnibus"]["p_value"]) == (kind, p_value)
    for name in ("estimate", "low", "high"):
        assert [row[name] for row in found["quantiles"]] == pytest.approx(quantiles[name].tolist(), rel=1e-12)

    scope = {}
    exec(re.search("<pre>(.*)</pre>", body, re.DOTALL)[1], scope)
    assert " ".join(capsys.readouterr().out.split()) == console

    app = visit("sample")
    app.file_uploader[0].set_value(("saved.json", analysis.to_json(with_data=True), "application/json")).run()
    assert problems(app) == [] and headline(app) == plain(why.headline)
    assert any(f"p\u00a0=\u00a0{format_p(p_value)}." in text.value for text in app.markdown)
    assert set(map(plain, cells(analysis, "fit", brief=True))) <= on_the_page(app)
    assert set(map(plain, fit)) <= on_the_page(go_to(app, "components"))
    assert set(map(plain, numbers)) <= on_the_page(go_to(app, "lifetimes"))
    assert str(run_code(app)["analysis"].explanation) == str(why)


def test_a_chosen_model_carries_to_the_numbers_the_report_and_the_methods():
    app = go_to(visit("components?example=aircondit&k=1&law=lognormal"), "lifetimes")
    analysis = run_code(app)["analysis"]
    own = mixtests.fit_model(mixtests.load_example("aircondit"), "lognormal").quantile(0.5)["estimate"].item()
    assert f"50% have ended by {own:.3g}" in app.info[0].value
    assert own != pytest.approx(analysis.explanation.quantile(0.5)["estimate"].item(), rel=0.05)
    report = mixtests.html_report(analysis.changed(tests="ds"))
    assert f">{own:.3g}<" in report and "Your choice: One lognormal" in report
    assert re.search("a model of our choice, one lognormal", report, re.IGNORECASE)
