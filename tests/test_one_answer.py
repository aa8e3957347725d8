"""The same sample and settings give the same numbers by every door, and a result's types can be imported."""

import inspect
import json
import typing

import numpy as np
import pandas as pd
import pytest

import mixtests
from mixtests.analysis.tables import readable_heterogeneity
from mixtests.cli import main
from mixtests.fitting.premise import SETTINGS, settle
from tests.test_bad_arguments import DURATIONS, FUNCTIONS, LAZY, arguments_of, good_call

ROUNDED = np.ceil(DURATIONS * 2) / 2
OTHER = {"events": ROUNDED < 9, "baseline": "weibull", "resolution": 1.0, "rounding": "down"}


def taking(*names):
    return [name for name in FUNCTIONS if set(names) <= set(arguments_of(getattr(mixtests, name)))]


def answer(name, **arguments):
    function = getattr(mixtests, name)
    try:
        found = function(**good_call(function) | arguments)
    except mixtests.InputError as error:
        return str(error)
    return found.digest if isinstance(found, mixtests.Sample) else repr(found)


@pytest.mark.parametrize("name", sorted({name for setting in SETTINGS for name in taking(setting)}))
def test_a_setting_beside_a_premise_counts_as_beside_its_sample(name):
    parameters = arguments_of(getattr(mixtests, name))
    if (first := next(iter(inspect.signature(getattr(mixtests, name)).parameters))) not in ("durations", "sample"):
        assert "events" not in parameters or getattr(mixtests, name) in LAZY  # It takes no premise.
        return
    given = {setting: value for setting, value in OTHER.items() if setting in parameters}
    assert answer(name, **{first: settle(ROUNDED, resolution=0)}, **given) == answer(name, **{first: ROUNDED}, **given)


@pytest.mark.parametrize("setting", SETTINGS)
def test_each_setting_overrides_a_premise_and_leaves_the_rest(setting):
    own = {"baseline": "rayleigh", "resolution": 0.5, "rounding": "nearest"}
    premise = mixtests.diagnose(ROUNDED, "ds", replications=19, **own).premise
    found, wanted = (
        mixtests.diagnose(durations, "ds", replications=19, **settings | {setting: OTHER[setting]}).premise
        for durations, settings in ((premise, {}), (ROUNDED, own))
    )
    assert found.key == wanted.key != premise.key


def test_a_default_that_is_named_overrides_too():
    result = mixtests.diagnose(DURATIONS, "ds", replications=19, baseline="weibull")
    assert mixtests.fit_mixture(result.premise, 1).shape != 1
    assert mixtests.fit_mixture(result.premise, 1, baseline="exponential").shape == 1
    with pytest.raises(mixtests.InputError, match="brings its own baseline"):
        mixtests.explain(result, baseline="exponential")


@pytest.mark.parametrize("baseline", [None, "exponential"])
def test_heterogeneity_is_the_same_by_every_door(baseline, tmp_path, capsys):
    sample = mixtests.load_example("veterans", covariates=["karnofsky"]).sample
    said = {"baseline": baseline} if baseline else {}
    assert mixtests.compare_heterogeneity(sample, **said).premise.baseline.name == (baseline or "Weibull")
    # The tests' baseline, typed or not, is no choice of the heterogeneity's model.
    library = mixtests.compare_heterogeneity(sample)
    assert repr(mixtests.analyse(sample, **said).heterogeneity) == repr(library)
    sample.covariates.frame.assign(days=sample.low, status=1 * sample.events).to_csv(tmp_path / "v.csv", index=False)
    flags = [
        "--column",
        "days",
        "--event",
        "status",
        "--covariates",
        "karnofsky",
        "--tests",
        "ds",
        "--replications",
        "99",
        "--json",
        "--report",
    ]
    assert (
        main(
            [
                "test",
                str(tmp_path / "v.csv"),
                *flags,
                str(tmp_path / "r.html"),
                *["--baseline", baseline] * bool(baseline),
            ]
        )
        == 0
    )
    printed = pd.DataFrame(json.loads(capsys.readouterr().out)["heterogeneity"]).T
    assert printed["log_likelihood"].tolist() == pytest.approx(library.to_frame()["log_likelihood"].tolist())
    report = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert all(f">{cell}<" in report for cell in readable_heterogeneity(library)["Log-likelihood"])


@pytest.mark.parametrize("name", taking("seed"))
def test_a_generator_stands_for_the_seed_that_it_gives(name):
    seed = int(np.random.default_rng(5).integers(2**32))
    found = answer(name, seed=np.random.default_rng(5))
    assert found == answer(name, seed=seed) and "seed must" not in found


# Reachable from a result, but named by no page of the manual.
WORKING_PARTS = {"plan", "law", "effort", "cost", "table", "evidence", "finding", "words", "ranked", "family"}
WORKING_PARTS |= {"search", "top", "structure", "ways", "source", "settings", "controls"}


def own_classes(annotation):
    found = {annotation} if inspect.isclass(annotation) and annotation.__module__.startswith("mixtests.") else set()
    return found.union(*map(own_classes, typing.get_args(annotation)))


def offered_by(kind):
    """The annotations of a class's public fields and properties."""
    hints = typing.get_type_hints(kind)
    for name, member in inspect.getmembers(kind):
        if getter := getattr(member, "fget", None) or getattr(member, "func", None):
            hints[name] = typing.get_type_hints(getter).get("return")
    return [hint for name, hint in hints.items() if not name.startswith("_") and name not in WORKING_PARTS]


def test_every_type_that_a_user_meets_is_exported_and_documented():
    hints = [typing.get_type_hints(getattr(mixtests, name))["return"] for name in FUNCTIONS]
    met = {type(test) for test in mixtests.TESTS.values() if isinstance(test, mixtests.SingleTest)}
    while hints:
        for kind in own_classes(hints.pop()) - met:
            met.add(kind)
            hints += offered_by(kind)
    assert {kind.__name__ for kind in met if getattr(mixtests, kind.__name__, None) is not kind} == set()
    assert [kind for kind in met if (inspect.getdoc(kind) or "").startswith(f"{kind.__name__}(")] == []
