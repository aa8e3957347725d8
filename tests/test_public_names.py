"""The public names: their docstrings, how results print, and their figures."""

import doctest
import inspect
import re

import pandas as pd
import plotly.graph_objects as go
import pytest

import mixtests
from mixtests.report import api
from tests.conftest import ROOT

PUBLIC = {name: each for name in mixtests.__all__ if callable(each := getattr(mixtests, name))}
DURATIONS = mixtests.Mixture.two(0.3, 8).sample(60, 0)


@pytest.mark.parametrize("name", [name for name, each in PUBLIC.items() if ">>>" in (each.__doc__ or "")])
def test_example(name):
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(PUBLIC[name]), {}, name, None, 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(example)
    assert attempted and not failed


@pytest.mark.parametrize("name", [name for name, each in PUBLIC.items() if inspect.isfunction(each)])
def test_a_function_documents_every_argument_its_result_and_an_example(name):
    parts = api.sections(PUBLIC[name])
    documented = {each for names, _, _ in api.entries(parts["Parameters"]) for each in names}
    assert {each.lstrip("*") for each in documented} == set(inspect.signature(PUBLIC[name]).parameters)
    assert parts["Returns"] and ">>>" in parts["Examples"]


def test_the_reference_matches_the_docstrings():
    assert (ROOT / "docs" / "api.md").read_text(encoding="utf-8") == api.document(mixtests) + "\n"


def diagnosis(sample=DURATIONS, **settings):
    return mixtests.diagnose(sample, "ds", replications=99, **settings)


def everything_recorded():
    covariates = pd.DataFrame({"site": ["a", "b"] * 30})
    return mixtests.as_sample(DURATIONS + 1, DURATIONS < 12, entry=1, covariates=covariates)


# name: (how to get it, words that it prints)
RESULTS = {
    "diagnosis": (diagnosis, "99 replications, seed 0"),
    "groups": (lambda: mixtests.diagnose_groups(DURATIONS, ["a", "b"] * 30, "ds", replications=99), "p_holm"),
    "fit": (lambda: mixtests.fit_mixture(DURATIONS), "Two exponentials"),
    "regression": (lambda: mixtests.fit_mixture(everything_recorded(), 1), "site=b"),
    "family": (lambda: mixtests.fit_family(everything_recorded(), "gamma"), "One gamma"),
    "mixing": (lambda: mixtests.mixing_distribution(DURATIONS), "No further component"),
    "em": (lambda: mixtests.run_em(DURATIONS), "stopped after"),
    "reading": (lambda: mixtests.load_example("veterans"), "9 censored"),
    "count": (lambda: mixtests.count_components(DURATIONS, replications=39), "p_value"),
    "size": (lambda: mixtests.sample_size(mixtests.Mixture.two(0.3, 8), "ds"), "Sample size (n):"),
    "out of reach": (lambda: mixtests.detectable_ratio(0.999, 5, "ds"), "out of reach"),
    "weibull": (lambda: mixtests.mixture_or_weibull(diagnosis()), "Two Weibulls"),
    "heterogeneity": (lambda: mixtests.compare_heterogeneity(everything_recorded()), "Gamma frailty"),
    "units": (lambda: mixtests.compare_units(DURATIONS, ["a", "b"] * 30, replications=99), "relative_rate"),
    "reproduction": (lambda: mixtests.reproduce("stehlik-wagner-1", effort=0.01), "agree"),
    "surface": (lambda: mixtests.likelihood_surface(DURATIONS, points=11), "11 × 11"),
}


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_prints_and_plots(name):
    make, words = RESULTS[name]
    result = make()
    text, page = str(result), result._repr_html_()
    assert words in " ".join(text.split()) and words in page
    assert text == repr(result) and len(text.splitlines()) < 30 and not re.search(r"array\(|np\.|0x", text)
    if name not in ("groups", "reading", "count", "reproduction"):
        assert go.Figure(result.plot().to_dict()).data


def test_an_explanation_prints_and_plots():
    why = mixtests.explain(mixtests.load_example("coal"), replications=99)
    assert repr(why).startswith("The rate changed in 1890\n") and "<table" in why._repr_html_()
    assert str(why).startswith("The rate changed in 1890. ") and "\n" not in str(why)
    assert go.Figure(why.plot().to_dict()).data


def test_explain_refuses_settings_that_a_diagnosis_would_override():
    with pytest.raises(mixtests.InputError, match="its own alpha"):
        mixtests.explain(diagnosis(), alpha=0.01)


@pytest.mark.parametrize(
    "kind", ["survival", "histogram", "log-histogram", "hazard", "weibull", "time-on-test", "null"]
)
@pytest.mark.parametrize("sample", [lambda: DURATIONS, everything_recorded], ids=["plain", "everything recorded"])
def test_every_figure_of_a_diagnosis(sample, kind):
    figure = go.Figure(diagnosis(sample()).plot(kind, unit="hours").to_dict())
    assert figure.data and (kind in ("time-on-test", "null") or "hours" in figure.layout.xaxis.title.text)


def test_labels_stay_text_in_a_notebook_and_a_terminal():
    grouped = mixtests.diagnose_groups(DURATIONS, ["<b>a</b>", "\x1b[2Jb"] * 30, "ds", replications=99)
    assert "&lt;b&gt;a" in grouped._repr_html_() and "<b>" not in grouped._repr_html_()
    assert "\x1b" not in repr(grouped)
