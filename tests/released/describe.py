"""Describes the interface of whichever mixtests is imported, so that two versions can be compared."""

import argparse
import dataclasses
import hashlib
import importlib
import importlib.util
import inspect
import json
import re
from doctest import DocTestParser
from pathlib import Path
from unittest import mock
from urllib.parse import parse_qsl

import pandas as pd
from streamlit.testing.v1 import AppTest

import mixtests

_LITERALS = (type(None), bool, int, float, str)


def parameters(function):
    """[name, kind, default] for each. A default that is no plain value counts only as being there."""

    def default(value):
        if value is inspect.Parameter.empty:
            return "required"
        plain = all(isinstance(each, _LITERALS) for each in (value if isinstance(value, tuple) else [value]))
        return repr(value) if plain else "optional"

    return [[p.name, p.kind.name, default(p.default)] for p in inspect.signature(function).parameters.values()]


def functions():
    public = {name: getattr(mixtests, name) for name in mixtests.__all__}
    return {name: parameters(each) for name, each in public.items() if inspect.isfunction(each)}


def results():
    """An instance of every class that a program meets, by the expression that gives it."""
    durations = mixtests.Mixture.two(0.3, 8).sample(40, 0)
    reading = mixtests.load_example("aircondit")
    result = mixtests.diagnose(durations, ["ad-ds"], replications=99)
    return {
        "AroundMean()": mixtests.AroundMean(0.5, 1.5),
        "AroundTrueMean()": mixtests.AroundTrueMean(),
        "ContinuousMixture()": mixtests.ContinuousMixture("uniform"),
        "Mixture()": mixtests.Mixture.two(0.3, 8),
        "Multistart()": mixtests.Multistart(),
        "OrderStatistics()": mixtests.OrderStatistics(5, 5),
        "Subpopulations()": mixtests.Subpopulations(5, 10, 3),
        "TESTS['ad-ds']": mixtests.TESTS["ad-ds"],
        "TESTS['ds']": mixtests.TESTS["ds"],
        "count_components()": mixtests.count_components(durations, first_step="ks", replications=99),
        "diagnose()": result,
        "diagnose().explanation": result.explanation,
        "diagnose().observed": result.observed,
        "diagnose().outcomes['ad-ds']": result.outcomes["ad-ds"],
        "diagnose().plan": result.plan,
        "diagnose_groups()": mixtests.diagnose_groups(durations, ["a", "b"] * 20, tests="ds", replications=99),
        "fit_mixture()": mixtests.fit_mixture(durations),
        "likelihood_surface()": mixtests.likelihood_surface(durations, points=11),
        "load_example()": reading,
        "load_example().sample": reading.sample,
        "mixing_distribution()": mixtests.mixing_distribution(durations),
        "mixture_or_weibull()": mixtests.mixture_or_weibull(result),
        "reproduce()": mixtests.reproduce("stehlik-wagner-1", effort=0.01),
        "run_em()": mixtests.run_em(durations),
    }


def later_results():
    """The same for the classes that came with release 116bc0c."""
    durations = mixtests.Mixture.two(0.3, 8).sample(40, 0)
    sample = mixtests.as_sample(durations + 1, entry=1, covariates=pd.DataFrame({"site": ["a", "b"] * 20}))
    return {
        "FAMILIES['gamma']": mixtests.FAMILIES["gamma"],
        "as_sample().covariates": sample.covariates,
        "compare_heterogeneity()": mixtests.compare_heterogeneity(sample),
        "compare_units()": mixtests.compare_units(durations, ["a", "b"] * 20, replications=99),
        "diagnose().premise": mixtests.diagnose(durations, "ds", replications=99).premise,
        "explain()": mixtests.explain(durations, replications=99),
        "fit_family()": mixtests.fit_family(durations, "gamma"),
        "sample_size()": mixtests.sample_size(mixtests.Mixture.two(0.3, 8), "ds"),
    }


def third_results():
    """The same for those that came with release a5dcbcc."""
    durations = mixtests.Mixture.two(0.3, 8).sample(40, 0)
    return {
        "Causes()": mixtests.Causes("weibull", "weibull"),
        "Choices()": mixtests.Choices(),
        "Delayed()": mixtests.Delayed("weibull"),
        "Groups()": mixtests.Groups("weibull", "never"),
        "Truth()": mixtests.Truth("weibull", {"median": 10, "shape": 2}),
        "compare_conditions()": mixtests.compare_conditions(durations, ["a", "b"] * 20, replications=39),
        "fit_model()": mixtests.fit_model(durations),
    }


def seeded():
    """What a seed gives, by each way of drawing samples."""
    two, never = mixtests.Mixture.two(0.3, 8), mixtests.Groups("weibull", "never")
    truth = mixtests.Truth(never, {"median": 10, "shape": 2}, shares=[0.8, 0.2])
    late = mixtests.simulate_sample(two, 80, 1, entry=0.5, follow_up=20, time_ratio=2)
    inspected = mixtests.simulate_sample(two, 80, 2, inspect_every=1)
    found = {
        "mixture": two.sample(5, 1),
        "continuous": mixtests.ContinuousMixture("uniform").sample(5, 1),
        "subpopulations": mixtests.Subpopulations(2, 5, 3).sample(5, 1),
        "truth": mixtests.simulate_sample(truth, 8, 1, follow_up=15).low,
        "late": late.low[:5],
        "bootstrap": mixtests.bootstrap_intervals(mixtests.fit_model(late), 39)["median_low"],
    }
    for name, sample in {"late": late, "inspected": inspected}.items():
        found[f"{name} null"] = [mixtests.diagnose(sample, "ds", replications=199).outcomes["ds"].critical_value]
    return {name: [float(value) for value in values] for name, values in found.items()}


def exercises():
    """A digest of each student's file, for every kind and level."""
    deal = importlib.import_module("mixtests.teaching.exercises").Exercises
    sets = {f"{level} {seed}": deal(7, seed, level=level) for level, seed in [("easy", 3), ("medium", 0), ("hard", 41)]}
    sets["chosen kinds"] = deal(4, 5, ["typo", "groups"], n=60)
    return {
        name: {file: hashlib.sha256(dealt.csv).hexdigest()[:16] for file, dealt in each.deals.items()}
        for name, each in sets.items()
    }


def attributes(instance):
    """Public name -> the parameters of a method, or None."""
    kind = type(instance)
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    names = sorted(name for name in {*dir(instance), *fields} - set(dir(tuple)) if not name.startswith("_"))
    return {
        name: parameters(getattr(instance, name)) if inspect.ismethod(getattr(instance, name)) else None
        for name in names
    }


def _plain(default):
    """As JSON gives it back. A folder inside the package counts from the package."""
    if isinstance(default, Path):
        package = Path(mixtests.__file__).parent
        default = (default.relative_to(package) if default.is_relative_to(package) else default).as_posix()
    return json.loads(json.dumps(default))


def flags():
    """Command -> flag -> [how many values it takes, its default, its choices]."""
    found = {}
    for command in ("app", "test", "power", "reproduce", "handout", "atlas", "exercises"):
        if not importlib.util.find_spec(name := f"mixtests.cli.{command}"):
            continue
        importlib.import_module(name).add_arguments(parser := argparse.ArgumentParser())
        found[command] = {
            flag: [action.nargs, _plain(action.default), list(action.choices or [])]
            for action in parser._actions
            for flag in action.option_strings or [action.dest]
        }
    return found


def examples(root):
    """Where it stands -> the code of each Python example in the manual and the walk-through."""
    found = {}
    for page in [root / "README.md", *sorted((root / "docs").glob("*.md"))]:
        text = page.read_text(encoding="utf-8")
        found[page.name] = "\n".join(re.findall("```python\n(.*?)```", text, re.DOTALL))
        for name, section in re.findall(r"^## (\w+)\n(.*?)(?=^## |\Z)", text, re.DOTALL | re.M):
            sessions = "\n".join(re.findall("```pycon\n(.*?)```", section, re.DOTALL))
            found[f"{page.name}#{name}"] = "".join(each.source for each in DocTestParser().get_examples(sessions))
    for notebook in (root / "docs").glob("*.ipynb"):
        cells = json.loads(notebook.read_text(encoding="utf-8"))["cells"]
        found[notebook.name] = "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
    return {name: code for name, code in found.items() if code}


def commands(root):
    """The manual's examples of the command line."""
    return "".join(re.findall("```sh\n(.*?)```", (root / "docs/library.md").read_text(encoding="utf-8"), re.DOTALL))


def visit(root, settings, link):
    """The page that a link opens, and key -> (setting, value) for all that the page read."""
    read, original = {}, settings.Setting.value.fget

    def noted(setting):
        read[setting.key] = setting, original(setting)
        return read[setting.key][1]

    name, _, query = link.partition("?")
    page = AppTest.from_file(root / "app.py", default_timeout=180)
    if name != "/":
        page.switch_page(f"pages{name}.py")
    page.query_params.update(parse_qsl(query))
    with mock.patch.object(settings.Setting, "value", property(noted)):
        return page.run(), read
