"""The sections of an analysis, in their order. The console, the JSON, the report and the pages all render this list."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from mixtests.analysis import answers, causes, no_failures, tables
from mixtests.analysis.methods import methods_paragraph, references_of
from mixtests.analysis.results import Results
from mixtests.analysis.section import Section
from mixtests.conclusion.columns import summarise_columns
from mixtests.conclusion.ends.explanations import DeadOnArrivalExplanation
from mixtests.data.files.reading import Reading
from mixtests.diagnosis.groups import summarise_groups
from mixtests.diagnosis.result import Diagnosis
from mixtests.display import Block, plain_records
from mixtests.fitting import cautions
from mixtests.fitting.answers.stresses import plain_temperatures, stresses_in_words
from mixtests.fitting.rereading import rule_in_doubt
from mixtests.version import stamp

_MOST_COLUMNS, _MOST_SERIES = 12, 50
_JSON_KEYS = {"quantile": "quantiles"}  # Where they differ from the methods' names.


def _by_index(frame: pd.DataFrame) -> dict[str, Any]:
    return {str(row.pop("key")): row for row in plain_records(frame.rename_axis("key"))}


def roles_in_words(reading: Reading) -> str:
    def listed(names: list[str]) -> str:
        more = f" and {len(names) - _MOST_COLUMNS:,} more" if len(names) > _MOST_COLUMNS else ""
        return ", ".join(names[:_MOST_COLUMNS]) + more

    used = [f"{name} ({role})" for name, role in reading.roles.items() if role != "unused"]
    unused = [name for name, role in reading.roles.items() if role == "unused"]
    return " ".join(f"{what}: {listed(names)}." for what, names in (("Columns", used), ("Unused", unused)) if names)


def _data(results: Results) -> Section:
    reading = results.reading
    warnings, assumed = list(reading.warnings), []
    if results.is_tested:
        warnings, assumed = warnings + results.verdict.warnings, results.verdict.assumptions
    facts = {"column": reading.description, "unit": reading.unit, "roles": reading.roles}
    facts |= {"notes": [*reading.notes, *assumed], "left_out": reading.left_out.to_dict("records")}
    said = [f"{reading.description}: {reading.summary}.", roles_in_words(reading), *reading.notes]
    downloads = {"Rows left out": lambda: reading.left_out} if len(reading.left_out) else {}
    return Section("Data", [" ".join(filter(None, said))], warnings, facts.copy, downloads)


def _series(results: Results) -> Section:
    found = results.each
    table, more = tables.readable_series(found.table), len(found.table) - _MOST_SERIES
    rest = [f"{more:,} more series follow, with weaker evidence. --full and --csv have them all."] if more > 0 else []
    doubted = found.table.index[found.table["warnings"] != ""]
    warnings = [f"Series with a warning of their own: {', '.join(doubted[:_MOST_COLUMNS])} ({len(doubted):,} in all)."]
    return Section(
        found.headline,
        [found.summary, table],
        warnings if len(doubted) else [],
        lambda: {"series": plain_records(found.table), "series_summary": found.summary},
        {"Series": found.table.reset_index},
        brief=[f"{found.headline}. {found.summary}", table.head(_MOST_SERIES), *rest],
    )


def next_step(results: Results) -> str:
    first = "Check the warnings above, as all this rests on how the file was read. " if results.reading.warnings else ""
    return first + results.explanation.sentences[-1]


def _conclusion(results: Results) -> Section:
    why = results.explanation
    said = " ".join([*why.sentences[:-1], next_step(results)])
    return Section(
        why.headline,
        [said],
        facts=lambda: {"conclusion": why.conclusion, "why": why.to_dict()},
        brief=[f"{why.headline}. {said}"],
    )


def _whose_fit(results: Results) -> str:
    fit, why = results.fit, results.explanation
    if fit in why.readings.values():
        return "You chose this one of the two readings."
    text = f"You chose this model. The conclusion's is {why.finding.model.called}"
    if fit.premise.sample.n != why.fit.premise.sample.n:
        return f"{text}, which leaves some rows out."
    if isinstance(why, DeadOnArrivalExplanation):
        return f"{text}. Yours and its numbers leave out the {why.dead.count:,} units that are dead on arrival."
    if fit.labelled != why.fit.labelled:
        return f"{text}. Only one of the two uses the causes, so their likelihoods do not compare."
    behind = fit.bic - why.finding.model.bic
    return f"{text}, and yours is {abs(behind):,.1f} {'behind' if behind > 0 else 'ahead of'} that in BIC."


def _fit(results: Results) -> Section:
    fit, why = results.fit, results.explanation if results.settings.explain else None
    own = why if why and not results.is_chosen else None
    title = own.finding.model.name if own else fit.name
    whole, short = (
        tables.readable_answer(own, brief) if own else tables.readable_fit(tables.parts_of(fit), fit, brief)
        for brief in (False, True)
    )
    at_the_means = ", at the covariates' means" if fit.premise.sample.covariates else ""
    about = f"{title}, with 95% bounds if that model is right{at_the_means}."
    chosen = [_whose_fit(results)] if results.is_chosen else []
    readings = [tables.readable_readings(own)] if own and len(own.readings) > 1 else []
    numbers = own.levels if own and own.levels is not None else tables.parts_of(own or fit)
    downloads = {"Fit": numbers.copy, "Rows with membership": lambda: tables.membership_rows(results.reading, fit)}
    warnings = cautions.of_maximum(fit)
    if not warnings and (question := rule_in_doubt(fit, fit.refitted)):
        warnings = [question]
    return Section(
        title,
        [whole, " ".join([about, *chosen, *(note for note in fit.notes if note not in warnings)]), *readings],
        warnings,
        lambda: {"fit": {"name": title, "chosen": results.is_chosen, "groups": plain_records((own or fit).groups)}},
        downloads,
        brief=readings if readings and not fit.labelled else [*chosen, f"{about[:-1]}:", short],
    )


def _conditions(results: Results) -> Section | None:
    compared = results.conditions
    if compared is None:
        return None
    if isinstance(compared, str):
        return Section("Conditions", [compared], facts=lambda: {"conditions_left_out": compared})
    found = compared.found
    facts = {"column": compared.column} | {name: getattr(found, name) for name in ("differs", "p_value", "summary")}
    return Section(
        f"What differs with {compared.column}?",
        [" ".join([f"{found.headline}.", *found.sentences(results.reading.unit)]), tables.readable_conditions(found)],
        [compared.warning] if compared.warning else [],
        lambda: {"conditions": facts | {"groups": plain_records(found.groups)}},
        {"Conditions": found.groups.reset_index},
    )


def _numbers(results: Results) -> Section:
    found, blocks, brief = results.answers, list[Block](), list[Block]()
    for title, table in found.items():
        sentences = answers.in_sentences(table, results.reading.unit)
        shown: list[Block] = [" ".join(sentences)] if sentences else [f"{title}:", answers.readable(table)]
        blocks += shown
        if not table.attrs.get("volunteered"):
            brief += shown
    if others := results.premise.sample.censored - results.premise.sample.running:
        net = (
            f"The times and shares are as if no unit could end in another way, as {others:,} did. For the share that "
            "each way really ends, give the status column as the cause."
        )
        blocks, brief = [*blocks, net], [*brief, net]
    keys = [_JSON_KEYS.get(method := table.attrs.get("method", title), method) for title, table in found.items()]
    return Section(
        "How long they last",
        [*blocks, answers.basis_in_words(results.explanation, results.fit)],
        facts=lambda: dict(zip(keys, map(plain_records, found.values()), strict=True)),
        downloads={"Numbers": lambda: answers.in_one_table(found)},
        brief=brief,
    )


def _covariates(results: Results) -> Section | None:
    if not (covariates := results.premise.sample.covariates):
        return None
    table, stresses = results.answering.coefficient_table(), results.answering.stress_table()
    said = [f"Covariates: {covariates}.", *stresses_in_words(stresses), *plain_temperatures(covariates)]
    return Section(
        "The covariates",
        [" ".join(said), tables.readable_coefficients(table)],
        facts=lambda: {"stresses": plain_records(stresses)},
        downloads={"Coefficients": table.copy},
    )


def _heterogeneity(results: Results) -> Section | None:
    if (left := results.heterogeneity) is None:
        return None
    return Section(
        "What the covariates leave: frailty or groups?",
        [f"{left.summary} {left.assumed}", tables.readable_heterogeneity(left)],
        facts=lambda: {
            "heterogeneity_baseline": left.premise.baseline.name,
            "heterogeneity": _by_index(left.to_frame()),
        },
    )


def _columns(results: Results) -> Section | None:
    if (table := results.ranked_columns) is None:
        return None
    summary = summarise_columns(table)
    return Section(
        "Which column explains it?", [summary] if summary else [], facts=lambda: {"ranked_columns": _by_index(table)}
    )


def _units(results: Results) -> Section | None:
    if (units := results.units) is None:
        return None
    facts = {"p_value": units.p_value, "permutation_p_value": units.permutation_p_value, "summary": units.summary}
    return Section(
        "Do the units differ?",
        [units.summary],
        facts=lambda: {"units": facts | {"rates": _by_index(units.table)}},
        downloads={"Units": units.to_frame},
    )


def _models(results: Results) -> Section:
    why = results.explanation
    blocks: list[Block] = [tables.readable_models(why), *filter(None, [" ".join(why.notes)])]
    return Section("The models that were weighed", blocks, downloads={"Models": why.to_frame})


def _tested(results: Results, diagnosis: Diagnosis) -> list[Block]:
    verdict = diagnosis.explanation
    said = f"The test's verdict, which does not say why: {verdict}" if results.settings.explain else str(verdict)
    return [said, tables.readable_outcomes(diagnosis.outcomes)]


def _named_tests(results: Results) -> Section:
    diagnosis = results.named_tests
    said, table = _tested(results, diagnosis)
    assert isinstance(table, pd.DataFrame)
    if results.settings.explain:
        said = f"Tests of one {diagnosis.premise.baseline.name} population, from {diagnosis.plan.effort}:"
    return Section("The named tests", [said, table[["p-value", "Decision"]]])


def _test_table(results: Results) -> pd.DataFrame:
    """With groups, a row for the verdict's test in each follows those of the pooled sample."""
    diagnosis, settings, groups = results.diagnosis, results.settings, results.within_groups
    origin = {name: getattr(settings, name) for name in ("alpha", "seed", "baseline", "resolution", "rounding")}
    pooled = diagnosis.to_frame().reset_index().assign(**stamp(**origin))
    if groups is None:
        return pooled
    rows = groups.reset_index().assign(test=diagnosis.verdict_outcome.test.key, **stamp(**origin))
    rows["reject"] = rows["p_value"] <= settings.alpha
    return pd.concat([pooled, rows], ignore_index=True).astype(
        {"replications": "Int64", "n": "Int64", "censored": "Int64"}
    )


def _tests(results: Results) -> Section:
    diagnosis = results.diagnosis
    alone = (
        f"The verdict rests on {diagnosis.verdict_outcome.test.key} alone, as the smallest of many p-values would "
        f"overstate the evidence. p-values come from {diagnosis.plan.effort}."
    )
    return Section(
        f"Every test, at α = {diagnosis.alpha:g}",
        [*_tested(results, diagnosis), alone],
        facts=diagnosis.to_dict,
        downloads={"Tests": lambda: _test_table(results)},
    )


def _groups(results: Results) -> Section | None:
    if (table := results.within_groups) is None:
        return None
    summary = summarise_groups(table, results.verdict.verdict, results.settings.alpha)
    return Section(
        "The test within each group",
        [summary, tables.readable_groups(table)],
        facts=lambda: {"groups": _by_index(table), "groups_summary": summary},
        downloads={"Groups": table.copy},
    )


def _t_star(results: Results) -> Section | None:
    if (table := results.t_star) is None:
        return None
    about = "T* ignores rounding and depends on the unit. Its real size is simulated at the fitted shape and scale."
    blocks: list[Block] = [tables.readable_t_star(table), about]
    title = "Mosler & Haferkamp's corrected statistic T*"
    return Section(title, blocks, facts=lambda: {"t_star": _by_index(table)}, brief=[f"{title}:", *blocks])


def _assumptions(results: Results) -> Section:
    return Section("Assumptions", [" ".join(results.verdict.assumptions)])


def _methods(results: Results) -> Section:
    why = results.explanation if results.settings.explain else None
    paragraph = methods_paragraph(results.verdict, why, results.fit)
    return Section("Methods", [paragraph, *references_of(paragraph)])


def _always(_: Results) -> bool:
    return True


def _never(_: Results) -> bool:
    return False


def _explained(results: Results) -> bool:
    return results.settings.explain


class _Entry(NamedTuple):
    build: Callable[[Results], Section | None]
    in_brief: Callable[[Results], bool] = _never  # A short account has the answer, and what was asked for.
    applies: Callable[[Results], bool] = _always
    in_full: bool = True


_OF_ONE_SAMPLE = {
    "data": _Entry(_data, _always),
    "conclusion": _Entry(_conclusion, _always, _explained),
    "fit": _Entry(_fit, _explained),
    "conditions": _Entry(_conditions, lambda results: results.reading.groups is not None, _explained),
    "numbers": _Entry(_numbers, _always, _explained),
    "causes": _Entry(causes.by_cause, _always, _explained),
    "covariates": _Entry(_covariates, _always),
    "probability": _Entry(lambda _: Section("Probability plot", [])),
    "cause_tests": _Entry(causes.each_cause_tested, applies=_explained),
    "heterogeneity": _Entry(_heterogeneity),
    "columns": _Entry(_columns, applies=_explained),
    "units": _Entry(_units, _always),
    "models": _Entry(_models, applies=_explained),
    "pictures": _Entry(lambda _: Section("More pictures", [])),
    "named tests": _Entry(_named_tests, _always, in_full=False),
    "tests": _Entry(_tests),
    "groups": _Entry(_groups, _always),
    "t_star": _Entry(_t_star, _always),
    "assumptions": _Entry(_assumptions),
    "methods": _Entry(_methods),
}
_OF_MANY_SERIES = {"data": _Entry(_data, _always), "series": _Entry(_series, _always)}
_WITHOUT_FAILURES = {key: _OF_ONE_SAMPLE[key] for key in ("data", "conclusion")}
_WITHOUT_FAILURES["numbers"] = _Entry(no_failures.one_sided_bounds, _always)


def _entries(results: Results) -> dict[str, _Entry]:
    if results.is_many:
        return _OF_MANY_SERIES
    return _OF_ONE_SAMPLE if results.is_tested else _WITHOUT_FAILURES


def section(results: Results, key: str) -> Section | None:
    """None where it does not apply."""
    entry = _entries(results).get(key)
    found = entry.build(results) if entry and entry.applies(results) else None
    return found and replace(found, key=key)


def sections(results: Results, full: bool) -> Iterator[Section]:
    """Those that apply. Nothing is computed for the others."""
    for key, entry in _entries(results).items():
        if (entry.in_full if full else entry.in_brief(results)) and (found := section(results, key)):
            yield found
