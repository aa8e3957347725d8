"""The few lines of Python that give a result again. Every name from a user's file goes through `repr`."""

import re
from collections.abc import Iterable
from dataclasses import asdict, replace
from typing import Any

from mixtests.conclusion.heterogeneity import has_frailty
from mixtests.data.files.reading import Choices, Reading
from mixtests.diagnosis.plan import Plan
from mixtests.diagnosis.units import repeats
from mixtests.fitting.premise import Premise
from mixtests.models.combinations import Model
from mixtests.models.populations import Mixture, Sampler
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


def population(of: Sampler) -> Source:
    if isinstance(of, Mixture):
        return Source(f"mixtests.Mixture({list(of.means)}, {list(of.weights)})")
    return Source(f"mixtests.{_with_package(repr(of))}")


def model(of: Model) -> Source:
    return Source(_with_package(repr(of)))


def script(*lines: str) -> str:
    body = "\n".join(lines)
    return "import mixtests\n" + "import scipy.stats\n" * ("=scipy.stats." in body) + f"\n{body}\n"


def loading(file_name: str, reading: Reading, **table_options: Any) -> str:
    """Sets `sample` from a file."""
    usual = asdict(Choices())
    choices = {name: value for name, value in asdict(reading.choices).items() if value != usual[name]}
    return (
        f"reading = {call('mixtests.read_durations', file_name, **choices, **table_options)}\nsample = reading.sample"
    )


def running_from(reading: Reading, loader: str, limit: float) -> tuple[Reading, str]:
    """The reading with a time-out taken as such, and the Python that sets its sample."""
    sample = reading.sample.running_from(limit)
    note = f"{sample.censored - reading.sample.censored:,} ends at or after {limit:g} are taken as still running there."
    return replace(
        reading, sample=sample, notes=(*reading.notes, note)
    ), f"{loader}\nsample = sample.running_from({limit!r})"


def assumptions(premise: Premise) -> dict[str, Any]:
    """What was detected is left to be detected again, as the results allow for that step."""
    rounding = premise.rounding
    return {
        "baseline": Source(premise.baseline.code),
        "resolution": 0 if rounding is None else "auto" if premise.step_detected else rounding.step,
        "rounding": rounding.rule if rounding and not premise.rule_inferred else None,
    }


def diagnosis(
    loader: str,
    plan: Plan,
    alpha: float,
    reading: Reading | None = None,
    explained: bool = False,
    compared: Premise | None = None,
    asked: Iterable[str] = (),
) -> str:
    """`loader` is source that sets `sample`. If it sets `reading` too, that one's groups, dates and ids are used.

    `compared` is the premise of the heterogeneity's models, if they were not given their default.
    """
    reading = reading if "reading = " in loader else None
    grouped = reading is not None and reading.groups is not None
    data = [Source("sample"), Source("reading.groups")] if grouped else [Source("sample")]
    tests = None if plan.by_default else [test.key for test in plan.tests]
    settings = {
        "tests": tests,
        "alpha": alpha,
        "replications": None if plan.automatic else plan.replications,
        "seed": plan.seed,
    } | assumptions(plan.premise)
    why = call(
        "mixtests.explain",
        Source("result.pooled" if grouped else "result"),
        reading=Source("reading") if reading else None,
    )
    sample, assumed, further = Source("sample"), assumptions(plan.premise), []
    if plan.premise.sample.covariates:
        further.append(Source("why.fit") if explained else call("mixtests.fit_mixture", sample, 1, **assumed))
        models = assumptions(compared) if compared else assumed | {"baseline": None}
        further += [call("mixtests.compare_heterogeneity", sample, **models)] * has_frailty(plan.premise)
    if reading is not None and reading.ids is not None and repeats(reading.ids):
        ids = Source("reading.ids")
        further.append(call("mixtests.compare_units", sample, ids, alpha, plan.replications, plan.seed, **assumed))
    return script(
        loader,
        f"result = {call('mixtests.diagnose_groups' if grouped else 'mixtests.diagnose', *data, **settings)}",
        "print(result)",
        *[f"why = {why}", "print(why, why.groups, why.to_frame())"] * explained,
        *(f"print({each})" for each in asked if reading or "reading." not in each),
        *(f"print({each})" for each in further),
    )


def conclusion(loader: str, plan: Plan, alpha: float, *lines: str) -> str:
    """Sets `why`, and goes on with `lines`."""
    reading = Source("reading") if "reading = " in loader else None
    settings = alpha, plan.replications, plan.seed
    why = call("mixtests.explain", Source("sample"), *settings, **assumptions(plan.premise), reading=reading)
    return script(loader, f"why = {why}", *lines)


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
    if study.null_replications != default_null_replications(study.replications):
        settings["null_replications"] = study.null_replications
    if first.baseline.estimates_shape:
        settings |= {"baseline": "weibull", "shape": first.shape}
    return script(
        f"tests = {[_test(test) for test in study.tests]}",
        f"alternatives = {listing(map(population, populations))}",
        f"table = {call('mixtests.power', Source('tests'), Source('alternatives'), **settings)}",
        "print(table)",
    )
