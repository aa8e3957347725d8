"""Programs written against releases 8797fc0, 116bc0c and a5dcbcc keep working, and what they stored means the same.

Each made the files in its folder of `released/`. Never record them again to make a test pass. What several recorded is
run once, and compared with each.
"""

import importlib
import io
import json
import math
import shlex
import shutil

import pandas as pd
import pytest

import mixtests
from mixtests.cli import main
from mixtests.dashboard.common import settings
from tests.conftest import ROOT
from tests.released import describe
from tests.released.record import COMMANDS, HERE, LATER_COMMANDS, RELEASES, SECOND, THIRD, THIRD_COMMANDS, text

EVERY_COMMAND = COMMANDS | LATER_COMMANDS | THIRD_COMMANDS
every_release = pytest.mark.parametrize("release", RELEASES)


def released(release, name):
    return json.loads((HERE / release / name).read_text(encoding="utf-8"))


def recorded(name):
    """That file, of each release that made it."""
    return [path for release in RELEASES if (path := HERE / release / name).exists()]


def broken_calls(before, now):
    """The ways in which a call that fitted the parameters `before` could fail or change `now`."""
    current = {name: (position, kind, default) for position, (name, kind, default) in enumerate(now)}
    kinds = {kind for _, kind, _ in now}
    faults = [
        f"{name} is newly required"
        for name, kind, default in now
        if default == "required" and not kind.startswith("VAR") and name not in [each[0] for each in before]
    ]
    for position, (name, kind, default) in enumerate(before):
        if kind.startswith("VAR"):
            faults += [f"no longer takes *{name}"] * (kind not in kinds)
        elif name not in current:
            faults.append(f"{name} is gone")
        elif kind == "POSITIONAL_OR_KEYWORD" and current[name][:2] != (position, kind):
            faults.append(f"{name} has moved")
        elif default not in ("required", current[name][2]):
            faults.append(f"the default of {name} was {default}")
    return faults


@pytest.mark.parametrize(
    "now", [lambda b, a=1: 0, lambda a: 0, lambda a, b=2: 0, lambda a, *, b=1: 0, lambda a, b=1, *, c: 0]
)
def test_the_comparison_notices_a_break(now):
    before = describe.parameters(lambda a, b=1: 0)
    assert broken_calls(before, describe.parameters(now))
    assert not broken_calls(before, describe.parameters(lambda a=0, b=1, c=2, *, d=3: 0))


@every_release
def test_names_and_arguments(release):
    names = released(release, "names.json")
    assert set(names["names"]) <= set(mixtests.__all__) and set(names["tests"]) <= set(mixtests.TESTS)
    assert set(names.get("families", [])) <= set(mixtests.FAMILIES)
    faults = {
        name: broken_calls(before, describe.parameters(getattr(mixtests, name)))
        for name, before in released(release, "arguments.json").items()
    }
    assert {name: found for name, found in faults.items() if found} == {}


@pytest.mark.parametrize(
    ("module", "name"),
    [("procedures.procedure", "SingleTest"), ("report.reference", "document"), ("report.api", "document")],
)
def test_import_paths_that_the_manual_showed(module, name):
    assert callable(getattr(importlib.import_module(f"mixtests.{module}"), name))


@pytest.fixture(scope="module")
def results():
    return describe.results() | describe.later_results() | describe.third_results()


@every_release
def test_attributes_of_results(release, results):
    faults = []
    for source, before in released(release, "attributes.json").items():
        for name, parameters in before.items():
            if not hasattr(results[source], name):
                faults.append(f"{source}.{name} is gone")
            elif parameters is not None:
                now = describe.parameters(getattr(results[source], name))
                faults += [f"{source}.{name}: {fault}" for fault in broken_calls(parameters, now)]
    assert faults == []


@every_release
def test_flags(release):
    now = describe.flags()
    for command, flags in released(release, "flags.json").items():
        for flag, (count, default, choices) in flags.items():
            made_optional = count is None and now[command][flag][0] == "?"
            assert (now[command][flag][0] == count or made_optional) and now[command][flag][1] == default, flag
            assert not now[command][flag][2] or set(choices) <= set(now[command][flag][2]), flag


def test_a_seed_gives_the_same_samples():
    now = describe.seeded()
    for name, values in released(THIRD, "seeded.json").items():
        assert now[name] == pytest.approx(values, rel=1e-6), name


def test_an_exercise_seed_gives_the_same_files():
    assert describe.exercises() == released(THIRD, "exercises.json")


LINKS = [released(release, "links.json") for release in RELEASES]


@pytest.mark.slow
@pytest.mark.parametrize("link", list(dict.fromkeys(link for links in LINKS for link in links)))
def test_links(link):
    page, read = describe.visit(ROOT, settings, link)
    assert not page.exception and not page.toast and page.title
    assert [box.value for box in page.error if not box.value.startswith("###")] == []
    for key, was in (each for links in LINKS for each in links.get(link, {}).items()):
        if key == "weibull_check" and "baseline=weibull" in link:  # The release read it there, to no effect.
            continue
        setting, value = read[key]
        assert (key, text(setting, value), text(setting, setting.default)) == (key, was["value"], was["default"])
        assert [setting.encode(setting.parse(each)) for each in was["allowed"]] == was["allowed"]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    for name in ("data.csv", "observed.csv"):
        shutil.copy(HERE / SECOND / name, tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def former_examples():
    """What today's manual still shows is run by the manual's own tests."""
    seen = {*describe.examples(ROOT).values(), *describe.commands(ROOT).splitlines()}
    for release in RELEASES:
        examples = released(release, "examples.json")
        commands = {f"sh-{number}": line for number, line in enumerate(examples.pop("sh").splitlines())}
        for name, code in (examples | commands).items():
            if code not in seen:
                seen.add(code)
                yield pytest.param(code, id=f"{release}-{name}")


@pytest.mark.slow
@pytest.mark.parametrize("code", list(former_examples()))
def test_examples(code, folder, monkeypatch):
    if code.startswith("mixtests "):
        assert main(shlex.split(code)[1:]) == 0
    else:
        monkeypatch.chdir(ROOT)
        exec(code, scope := {})
        assert scope["mixtests"] is mixtests


PROSE = {"explanation", "headline", "warnings", "notes", "groups_summary", "note", "reason", "name"}
PROSE |= {"sentences", "summary", "spread"}
REFITTED = {"/why/model", "/why/gap", "/why/order_p_value"}  # They follow the list of models, which grows.
# These follow the model that the conclusion leads with, and its bounds. Their values are tested against known truths.
CONCLUDED = {"conclusion", "why", "conditions", "quantiles", "survival", "restricted_mean", "ends_to_come", "burn_in"}
SIMULATED = {"p_low", "p_high", "p_holm", "critical_value", "reject", "fired"}


def assert_same(before, now, replications, where=""):
    """New fields may appear, and sentences may be reworded. A simulated p-value may move within its error."""
    key = where.rpartition("/")[2]
    if where == "/why/models":
        columns = next(iter(before.values()))
        assert now and all(type(row[name]) is type(was) for row in now.values() for name, was in columns.items())
    elif isinstance(before, dict):
        combined = bool(before.get("parts"))  # Its statistic is made of simulated p-values.
        for name in before:
            assert name in now, f"{where}/{name} is gone"
            if not (combined and name == "statistic"):
                assert_same(before[name], now[name], replications, f"{where}/{name}")
    elif key in PROSE | SIMULATED or where in REFITTED:
        assert type(now) is type(before), where
    elif isinstance(before, list):
        for each, other in zip(before, now, strict=True):
            assert_same(each, other, replications, where)
    elif key.endswith("p_value") and before is not None:
        error = math.sqrt(2 * (before * (1 - before) + 1 / replications) / replications)
        assert now == pytest.approx(before, abs=4 * error), where
    elif key != "version":
        assert now == (pytest.approx(before, rel=1e-6, abs=1e-9) if isinstance(before, float) else before), where


def assert_same_keys(before, now, where):
    if isinstance(before, list) and before and now:
        assert_same_keys(before[0], now[0], where)
    elif where == "why/models":
        assert_same_keys(list(before.values()), list(now.values()), "why/models/")
    elif isinstance(before, dict) and where != "why/groups":  # A group's columns are its law's.
        assert before.keys() <= now.keys(), where
        for name in before:
            assert_same_keys(before[name], now[name], f"{where}/{name}")


@pytest.mark.parametrize("name", [name for name in EVERY_COMMAND if name.endswith(".json")])
def test_json(name, folder, capsys):
    assert main(shlex.split(EVERY_COMMAND[name])) == 0
    now = json.loads(capsys.readouterr().out)
    for path in recorded(name):
        before = json.loads(path.read_text(encoding="utf-8"))
        if (frailty := before.get("heterogeneity", {}).get("Gamma frailty", {})).get("spread") == "variance 0":
            # That is the model without heterogeneity, whose shape the release's search missed in the sixth digit.
            frailty["shape"] = before["heterogeneity"]["No heterogeneity"]["shape"]
        for key in CONCLUDED & before.keys() if path.parent.name == THIRD else ():
            assert_same_keys(before.pop(key), now[key], key)
        assert_same(before, now, before["replications"])


def assert_same_table(name, folder):
    """The old columns come first and in order, so that reading by position works too."""
    read = pd.read_parquet if name.endswith(".parquet") else pd.read_csv
    for path in recorded(name):
        before, now = (read(io.BytesIO(each.read_bytes())) for each in (path, folder / name))
        if "version" in before:
            before["version"] = mixtests.__version__
        pd.testing.assert_frame_equal(now.iloc[:, : before.shape[1]], before, rtol=1e-6, check_column_type=False)


@pytest.mark.parametrize("name", [name for name in COMMANDS if not name.endswith(".json")])
def test_tables(name, folder):
    assert main(shlex.split(COMMANDS[name])) == 0
    assert_same_table(name, folder)


@every_release
def test_a_checkpoint_opens_and_its_study_is_computed_again(release, folder, capsys):
    shutil.copy(HERE / release / "power.csv.checkpoint", folder)
    assert main([*shlex.split(COMMANDS["power.csv"]), "--quiet"]) == 0
    assert capsys.readouterr().err == ""  # Neither damaged nor unusable, and nothing of it is trusted.
    assert_same_table("power.csv", folder)
    assert not (folder / "power.csv.checkpoint").exists()
