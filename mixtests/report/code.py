"""The few lines of Python that give a result again. Every name from a user's file goes through `repr`."""

import re
from collections.abc import Iterable
from typing import Any

from mixtests.analysis.analysis import Analysis
from mixtests.analysis.sources import Example, Frame, InMemory, Options
from mixtests.fitting.premise import Premise
from mixtests.models.baselines import as_baseline
from mixtests.models.combinations import Model
from mixtests.models.populations import Mixture, Population
from mixtests.procedures.likelihood_ratio import LikelihoodRatio
from mixtests.procedures.procedure import Procedure, SingleTest
from mixtests.procedures.registry import TESTS
from mixtests.studies.power import PowerStudy, default_null_replications

_WIDTH = 88


class Source(str):
    """Python source, which `call` inserts as it stands."""

    def __repr__(self) -> str:
        return str(self)


def call(function: str, *arguments: Any, **keywords: Any) -> Source:
    parts = [
        *map(repr, arguments),
        *(f"{name}={value!r}" for name, value in keywords.items() if value is not None),
    ]
    if len(function) + sum(len(part) + 2 for part in parts) < _WIDTH:
        return Source(f"{function}({', '.join(parts)})")
    indented = "".join("    " + part.replace("\n", "\n    ") + ",\n" for part in parts)
    return Source(f"{function}(\n{indented})")


def listing(items: Iterable[Source]) -> Source:
    return Source("[\n" + "".join(f"    {item},\n" for item in items) + "]")


def _with_package(text: str) -> str:
    return re.sub(r"\b(Groups|Causes|Delayed)\(", r"mixtests.\1(", text)


def population(of: Population) -> Source:
    if isinstance(of, Mixture):
        return Source(f"mixtests.Mixture({list(of.means)}, {list(of.weights)})")
    return Source(f"mixtests.{_with_package(repr(of))}")


def model(of: Model) -> Source:
    return Source(_with_package(repr(of)))


def script(*lines: str) -> str:
    body = "\n".join(lines)
    return "import mixtests\n" + "import scipy.stats\n" * ("=scipy.stats." in body) + f"\n{body}\n"


def _data(analysis: Analysis) -> tuple[list[str], Any, Options]:
    """The lines that come first, the source of `analyse`, and the options that it still needs."""
    source = analysis.source
    if isinstance(source, Example):
        return [], call("mixtests.load_example", source.key, **analysis.options), {}
    if isinstance(source, InMemory):
        return [source.code], Source("reading" if "reading = " in source.code else "sample"), {}
    if isinstance(source, Frame):
        return ["table = ...  # Your data frame."], Source("table"), analysis.options
    return [], source.name, analysis.options


def _analysed(analysis: Analysis) -> list[str]:
    lines, source, options = _data(analysis)
    settings, given = analysis.settings, analysis.settings.given()
    if not isinstance(settings.baseline, str):
        given["baseline"] = Source(as_baseline(settings.baseline).code)
    if settings.tests:
        given["tests"] = [_test(each) if isinstance(each, Procedure) else each for each in settings.tests]
    if settings.model is not None:
        given["model"] = model(settings.model)
    return [*lines, f"analysis = {call('mixtests.analyse', source, **options, **given)}"]


def analysis(of: Analysis, *lines: str) -> str:
    """Sets `analysis`, and goes on with `lines`, or else prints it."""
    return script(*_analysed(of), *(lines or ["print(analysis.to_text(full=True))"]))


def loader(of: Analysis) -> str:
    """Sets `sample`."""
    return "\n".join([*_analysed(of), "sample = analysis.reading.sample"])


def assumptions(premise: Premise) -> dict[str, Any]:
    """What was detected is left to be detected again, as the results allow for that step."""
    rounding = premise.rounding
    return {
        "baseline": Source(premise.baseline.code),
        "resolution": 0 if rounding is None else "auto" if premise.step_detected else rounding.step,
        "rounding": rounding.rule if rounding and not premise.rule_inferred else None,
    }


def _test(test: Procedure) -> Any:
    if isinstance(test, SingleTest) and isinstance(test.measure, LikelihoodRatio) and test.key not in TESTS:
        start, *rest = vars(test.measure.settings).values()
        return Source(f"mixtests.lr_test(mixtests.{start!r}, {', '.join(map(repr, rest))})")
    return test.key


def power(study: PowerStudy, alpha: float) -> str:
    first = study.scenarios[0]
    populations, sizes = (
        list(dict.fromkeys(getattr(each, name) for each in study.scenarios)) for name in ("population", "n")
    )
    settings: dict[str, Any] = {
        "n": sizes if len(sizes) > 1 else first.n,
        "alpha": alpha,
        "replications": study.replications,
        "seed": study.seed,
    }
    if study.null_replications != default_null_replications(study.replications, alpha):
        settings["null_replications"] = study.null_replications
    if first.baseline.estimates_shape:
        settings |= {"baseline": "weibull", "shape": first.shape}
    return script(
        f"tests = {[_test(test) for test in study.tests]}",
        f"alternatives = {listing(map(population, populations))}",
        f"table = {call('mixtests.power', Source('tests'), Source('alternatives'), **settings)}",
        "print(table)",
    )
