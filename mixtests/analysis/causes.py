"""The sections on labelled ends: what each cause takes, what removing one would buy, and whether one is a mixture."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from mixtests.analysis import answers
from mixtests.analysis.results import Results
from mixtests.analysis.section import Section
from mixtests.analysis.settings import Stage
from mixtests.conclusion.ends.explanations import labelled_in
from mixtests.conclusion.wording.phrases import follow_up, time_in_words
from mixtests.data.labels import cause_in_words
from mixtests.diagnosis.verdict import HEADLINES, MIXTURE
from mixtests.display import Block, plain_records
from mixtests.errors import InputError
from mixtests.fitting import labelled
from mixtests.fitting.answers.causes import CauseAnswers
from mixtests.words import format_number, format_p, format_percent, listed

_B10 = 0.1
_FEWEST_TO_TEST = 10  # Ends of a cause.
_NOTHING = "(nothing)"


def _bounded(table: pd.DataFrame, form: Callable[[float], str]) -> list[str]:
    rows = table[["estimate", "low", "high"]].to_numpy().tolist()
    return [f"{form(value)} ({form(low)} to {form(high)})" if low < high else form(value) for value, low, high in rows]


def _count(value: float) -> str:
    return f"{value:,.{int(value < 10 and value != round(value))}f}"


def _removal(answering: CauseAnswers, shares: list[float], given: dict[str, Any]) -> pd.DataFrame:
    """Each share's time as things are, and without each cause. `gain` is the factor between them."""
    now = answering.quantile(shares, **given)
    tables = [now.assign(removed=_NOTHING)]
    tables += [answering.without(name).quantile(shares, **given).assign(removed=name) for name in answering.cause_names]
    return pd.concat([each.assign(gain=each["estimate"] / now["estimate"]) for each in tables])


def _readable_incidence(table: pd.DataFrame) -> pd.DataFrame:
    shown = {
        "Within": [f"{time:,.6g}" for time in table.index],
        "Share ended (95% bounds)": _bounded(table, format_percent),
        "Aalen–Johansen": ["" if np.isnan(own) else format_percent(own) for own in table["aalen_johansen"]],
        "Note": table["note"].to_list(),
    }
    return pd.DataFrame(shown, pd.Index(table["cause"].map(str), name="Cause"))


def _readable_removal(table: pd.DataFrame) -> pd.DataFrame:
    shown = {}
    for share, own in table.groupby(level=0, sort=False):
        gains = [f", ×{gain:#.3g}".rstrip(".") if 0 < gain < np.inf else "" for gain in own["gain"].iloc[1:]]
        shown[f"B{100 * share:g} (95% bounds)"] = list(map(str.__add__, _bounded(own, format_number), ["", *gains]))
    return pd.DataFrame(shown, pd.Index(own["removed"].map(str), name="Removed"))


def _removal_in_words(table: pd.DataFrame, answering: CauseAnswers, unit: str) -> str:
    own = table.loc[[table.index[0]]]
    best = own.iloc[1 + own["estimate"].iloc[1:].argmax()]
    if not best["estimate"] > own["estimate"].iloc[0]:
        return f"Removing no single cause lengthens B{100 * table.index[0]:g}."
    then = time_in_words(best["estimate"], unit) if np.isfinite(best["estimate"]) else "beyond reach"
    return (
        f"Removing {cause_in_words(best['removed'])} buys the most: B{100 * table.index[0]:g} would go from "
        f"{format_number(own['estimate'].iloc[0])} to {then}.{answers.rests_on(best)} "
        f"{answering.without(best['removed']).assumption}"
    )


def _to_come(table: pd.DataFrame, unit: str) -> list[Block]:
    shown = {"Ends to come (95% bounds)": _bounded(table, _count), "Note": table["note"].to_list()}
    return [
        f"Of the {table['running'].iloc[0]:,} units still running, within the next {table.index[0]:,.6g} {unit}".strip()
        + ":",
        pd.DataFrame(shown, pd.Index(table["cause"].map(str), name="Cause")),
    ]


def by_cause(results: Results) -> Section | None:
    fit, settings, unit = results.fit, results.settings, results.reading.unit
    if not fit.labelled or len(fit.cause_names) < 2:
        return None
    answering, given = results.answering, answers.of_those(settings)

    def asked(ask: Callable[..., pd.DataFrame], *arguments: Any, **more: Any) -> pd.DataFrame:
        return results.once(Stage.FITTED, repr((ask.__name__, arguments, more)), partial(ask, *arguments, **more))

    times = settings.survival_at or (answers.rounded(0.7 * follow_up(fit)),)
    shares = list(dict.fromkeys([_B10, *(settings.quantiles or ())[:1]]))
    incidence = asked(answering.incidence, times, **given)
    removal = results.once(Stage.FITTED, repr((shares, given)), partial(_removal, answering, shares, given))
    found = {"incidence": incidence, "without": removal}
    whose = answers.whose(given)
    blocks: list[Block] = [
        f"The share that each cause ends{whose}, beside the sample's own estimate:",
        _readable_incidence(incidence),
        _removal_in_words(removal, answering, unit),
        f"Life without a cause{whose}, and its gain:",
        _readable_removal(removal),
    ]
    why = labelled_in(results.explanation)
    if why and len(why.readings) > 1 and not results.is_chosen:
        blocks.append("These bounds also allow for separate groups of units, where a removal screens one group out.")
    if fit.premise.sample.running:
        horizon = answers.usual_horizon(fit) if settings.horizon is None else settings.horizon
        found["ends_to_come"] = asked(answering.ends_to_come, horizon, by_cause=True)
        blocks += _to_come(found["ends_to_come"], unit)
    assumptions = {str(name): answering.without(name).assumption for name in fit.cause_names}
    return Section(
        "By cause",
        [*blocks, *labelled.notes(fit.premise.sample, fit.model, labelled=True)],
        [why.aside] if why and why.plain_matters else [],
        lambda: {"by_cause": {name: plain_records(e) for name, e in found.items()} | {"assumptions": assumptions}},
        {"By cause": lambda: answers.in_one_table(found)},
    )


def _tested(results: Results) -> pd.DataFrame:
    why, rows = labelled_in(results.explanation), {}
    assert why is not None
    for name, ends in why.causes["ends"].items():
        rows[name] = {"ends": ends, "p_value": np.nan, "verdict": "too few ends to test"}
        if ends >= _FEWEST_TO_TEST:
            try:
                found = why.test_cause(name)
                rows[name] |= {"p_value": found.verdict_outcome.p_value, "verdict": found.verdict}
            except InputError as error:
                rows[name]["verdict"] = str(error)
    return pd.DataFrame.from_dict(rows, "index").rename_axis("cause")


def each_cause_tested(results: Results) -> Section | None:
    if labelled_in(results.explanation) is None:
        return None
    table = results.once(Stage.TESTED, "each cause tested", partial(_tested, results))
    tests, mixed = table["p_value"].count(), table.index[table["verdict"] == MIXTURE]
    said = "Each cause is tested alone against one Weibull population, with the other ends taken as censored."
    if len(mixed):
        said += f" The ends of {listed(list(map(cause_in_words, mixed)))} behave as a mixture."
        said += f" Each of these {tests} tests has its own chance of a false alarm." if tests > 1 else ""
    shown = {
        "Ends": table["ends"].map("{:,}".format),
        "p-value": ["" if np.isnan(each) else format_p(each) for each in table["p_value"]],
        "Verdict": table["verdict"].replace(HEADLINES),
    }
    return Section(
        "Is one cause itself a mixture?",
        [said, pd.DataFrame(shown).rename(index=str).rename_axis("Cause")],
        facts=lambda: {"cause_tests": plain_records(table)},
    )
