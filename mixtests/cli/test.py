"""Test the durations in a file."""

import argparse
import json
import textwrap
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from mixtests.cli.common import check_writable, given_settings, list_of, write_file, write_table
from mixtests.cli.reading import add_reading_arguments, loader_code, read_file, roles_in_words
from mixtests.conclusion.columns import rank_columns, summarise_columns
from mixtests.conclusion.heterogeneity import Heterogeneity, compare_heterogeneity, has_frailty
from mixtests.conclusion.result import Explanation
from mixtests.data.files.reading import Reading
from mixtests.diagnosis.groups import GroupDiagnosis, diagnose_groups
from mixtests.diagnosis.result import Diagnosis, diagnose
from mixtests.diagnosis.t_star import corrected_statistics
from mixtests.diagnosis.units import UnitComparison, compare_units, repeats
from mixtests.display import plain_records
from mixtests.errors import InputError
from mixtests.fitting import cautions
from mixtests.models.baselines import SPELLINGS
from mixtests.models.rounding import RULES
from mixtests.report import code, numbers
from mixtests.report.conditions import Compared, compared
from mixtests.report.html import html_report
from mixtests.report.tables import (
    readable_answer,
    readable_coefficients,
    readable_conditions,
    readable_groups,
    readable_heterogeneity,
    readable_models,
    readable_outcomes,
    readable_readings,
)
from mixtests.version import stamp

_MODELS_SHOWN = 6
_KEYS = {"quantile": "quantiles"}  # In the JSON, where they differ from the methods' names.


def _resolution(text: str) -> str | float:
    return text if text == "auto" else float(text)


class _Unsaid(str):
    """A default, which can be told from the same word on the command line."""


_USUAL_BASELINE = _Unsaid("exponential")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_reading_arguments(parser)
    testing = parser.add_argument_group("testing")
    testing.add_argument("--tests", type=list_of(str), metavar="KEYS", help="such as ds,ad; default: all")
    testing.add_argument("--alpha", type=float, default=0.05)
    testing.add_argument("--replications", type=int, metavar="B", help="default: 9999, fewer for large samples")
    testing.add_argument("--seed", type=int, default=0)
    testing.add_argument("--baseline", default=_USUAL_BASELINE, help=SPELLINGS)
    testing.add_argument(
        "--resolution",
        type=_resolution,
        default="auto",
        metavar="STEP",
        help="the rounding step; 0 for exact data",
    )
    testing.add_argument("--rounding", choices=["auto", *RULES], default="auto")
    testing.add_argument("--t-star", action="store_true", help="add Mosler & Haferkamp's corrected statistics")
    testing.add_argument("--no-explain", action="store_true", help="give the verdict without the conclusion")
    testing.add_argument(
        "--running-from", type=float, metavar="TIME", help="a time-out: ends from there on had not ended"
    )
    asking = parser.add_argument_group("numbers, with bounds that allow for the choice of model")
    asking.add_argument("--quantiles", type=list_of(float), metavar="SHARES", help="default: 0.1,0.5,0.9,0.99")
    asking.add_argument("--survival-at", type=list_of(float), metavar="TIMES", help="with the mean up to each time")
    asking.add_argument("--age", type=float, default=0.0, help="ask those of the units that have reached this age")
    asking.add_argument("--at", default="", metavar="NAME=VALUE,…", help="ask at these covariates")
    asking.add_argument("--mission", type=float, metavar="TIME", help="find the best burn-in for a mission this long")
    asking.add_argument("--horizon", type=float, metavar="TIME", help="count the ends to come within this time")
    output = parser.add_argument_group("output")
    output.add_argument("--json", action="store_true", help="print one JSON object")
    output.add_argument("--report", type=Path, metavar="FILE", help="write a self-contained HTML report")
    output.add_argument("--csv", type=Path, metavar="FILE", help="write the table of tests")


def _records(frame: pd.DataFrame) -> dict[str, Any]:
    return json.loads(frame.to_json(orient="index", double_precision=15))


@dataclass(frozen=True)
class _Results:
    reading: Reading
    diagnosis: Diagnosis
    why: Explanation | None
    grouped: GroupDiagnosis | None
    left: Heterogeneity | None
    units: UnitComparison | None
    columns: pd.DataFrame | None
    corrected: pd.DataFrame | None
    answers: Mapping[str, pd.DataFrame]
    conditions: Compared | None


def _as_json(results: _Results, options: argparse.Namespace) -> str:
    reading, result = results.reading, results.diagnosis
    found = result.to_dict() | {
        "column": reading.description,
        "unit": reading.unit,
        "roles": reading.roles,
        "warnings": [*reading.warnings, *result.warnings],
        "notes": [*reading.notes, *result.assumptions],
        "left_out": reading.left_out.to_dict("records"),
        "settings": given_settings(options),
    }
    if why := results.why:
        found |= {"conclusion": why.conclusion, "why": why.to_dict()}
    found |= {_KEYS.get(e.attrs["method"], e.attrs["method"]): plain_records(e) for e in results.answers.values()}
    if conditions := results.conditions:
        facts = {name: getattr(conditions.found, name) for name in ("differs", "p_value", "summary")}
        found["conditions"] = {"column": conditions.column, **facts, "groups": plain_records(conditions.found.groups)}
        found["warnings"] = [*found["warnings"], *filter(None, [conditions.warning])]
    if grouped := results.grouped:
        found |= {"groups": _records(grouped.table), "groups_summary": grouped.summary}
    if units := results.units:
        p_values = {"p_value": units.p_value, "permutation_p_value": units.permutation_p_value}
        found["units"] = p_values | {"summary": units.summary, "rates": _records(units.table)}
    if left := results.left:
        found["heterogeneity_baseline"] = left.premise.baseline.name
    tables = {"heterogeneity": results.left.to_frame() if results.left else None}
    tables |= {"ranked_columns": results.columns, "t_star": results.corrected}
    found |= {name: _records(table) for name, table in tables.items() if table is not None}
    return json.dumps(found, allow_nan=False, indent=2)


def _narrow_table(result: Diagnosis) -> pd.DataFrame:
    """A combined test's parts get rows of their own, so that the table fits a terminal."""
    table, rows = readable_outcomes(result.outcomes).drop(columns="Name"), []
    for key, outcome in result.outcomes.items():
        cells = table.loc[key].tolist()
        rows.append([key, *cells[:3], "", ""] if outcome.parts else [key, *cells])
        rows += [
            [f"  {part.key}", "", "", "fired" * part.fired, f"{part.statistic:.4g}", f"{part.critical_value:.4g}"]
            for part in outcome.parts
        ]
    return pd.DataFrame(rows, columns=["Test", *table.columns]).set_index("Test")


def _paragraph(*sentences: str) -> str:
    return textwrap.fill(" ".join(sentences), 100)


def _numbers(results: _Results) -> Iterator[str]:
    unit = results.reading.unit
    if conditions := results.conditions:
        found = conditions.found
        yield _paragraph(
            conditions.warning, f"By {conditions.column}: {found.headline}.", *found.sentences(unit)
        ).strip()
        yield readable_conditions(found).to_string(index_names=False)
    for title, table in results.answers.items():
        sentences = numbers.in_sentences(table, unit)
        yield (
            _paragraph(*sentences) if sentences else f"{title}:\n{numbers.readable(table).to_string(index_names=False)}"
        )


def _asked(options: argparse.Namespace) -> numbers.Asked:
    shares, times = tuple(options.quantiles or numbers.USUAL_SHARES), tuple(options.survival_at or ())
    asked = numbers.Asked(
        shares, times, options.age, options.mission, options.horizon, numbers.covariates_in(options.at)
    )
    if options.no_explain and asked != numbers.Asked():
        raise InputError("Quantiles, survival and the like come from the conclusion. Leave out --no-explain.")
    return asked


def _explained(results: _Results) -> Iterator[str]:
    if why := results.why:
        yield _paragraph(f"Conclusion ({why.conclusion}): {why}", *why.notes)
        yield _paragraph(f"{why.finding.model.name}, with 95% bounds.", *why.fit.notes, *cautions.of_maximum(why.fit))
        yield (table := readable_answer(why)).T.to_string(header=len(table) > 1)
        if len(why.readings) > 1:
            yield readable_readings(why).to_string(index_names=False)
        yield from _numbers(results)
        yield readable_models(why).head(_MODELS_SHOWN).drop(columns="AIC behind").to_string(index_names=False)
    if covariates := results.diagnosis.premise.sample.covariates:
        yield _paragraph(f"Covariates: {covariates}.")
        yield readable_coefficients(why.fit if why else results.diagnosis.null_fit).to_string(index_names=False)
    if left := results.left:
        yield from (_paragraph(left.summary, left.assumed), readable_heterogeneity(left).to_string(index_names=False))
    if results.columns is not None and (summary := summarise_columns(results.columns)):
        yield _paragraph(summary, "Add columns with --covariates.")
    if results.units:
        yield _paragraph(results.units.summary)


def _as_text(results: _Results) -> str:
    reading, result = results.reading, results.diagnosis
    parts = [
        _paragraph(f"{reading.description}: {reading.summary}.", roles_in_words(reading), *reading.notes),
        *(_paragraph("Warning:", warning) for warning in (*reading.warnings, *result.warnings)),
        *_explained(results),
        _paragraph("The test's verdict, which does not say why: " * bool(results.why) + str(result.explanation)),
        _narrow_table(result).to_string(index_names=False),
    ]
    if grouped := results.grouped:
        parts += [_paragraph(grouped.summary), readable_groups(grouped.table).to_string(index_names=False)]
    if results.corrected is not None:
        parts.append(results.corrected.to_string(float_format="{:.4g}".format, index_names=False))
    parts.append(
        _paragraph(
            *result.assumptions,
            f"p-values come from {result.plan.effort}.",
        )
    )
    return "".join(
        character if character.isprintable() or character == "\n" else "?" for character in "\n\n".join(parts)
    )


def run(options: argparse.Namespace) -> None:
    for path in filter(None, (options.report, options.csv)):
        check_writable(path)
        if path.resolve() == Path(options.file).resolve():
            raise InputError(f"Writing {path} would overwrite the data. Choose another name.")
    asked, reading = _asked(options), read_file(options)
    loader, answers, conditions = loader_code(options, reading), dict[str, pd.DataFrame](), None
    if options.running_from is not None:
        reading, loader = code.running_from(reading, loader, options.running_from)
    settings = {
        name: getattr(options, name)
        for name in ("tests", "alpha", "replications", "seed", "baseline", "resolution", "rounding")
    }
    corrected = corrected_statistics(reading.sample, options.alpha, seed=options.seed) if options.t_star else None
    grouped = None if reading.groups is None else diagnose_groups(reading.sample, reading.groups, **settings)
    result = grouped.pooled if grouped else diagnose(reading.sample, **settings)
    premise, plan, why, left, columns, units = result.premise, result.plan, None, None, None, None
    if premise.sample.covariates and has_frailty(premise) and (options.report or not options.no_explain):
        said = {} if options.baseline is _USUAL_BASELINE else {"baseline": options.baseline}
        left = compare_heterogeneity(premise, **said)
    if not options.no_explain:
        why = Explanation.of(result, reading=reading)
        answers, conditions = asked.answers(why), compared(why, reading)
        if result.verdict_outcome.reject and reading.other_columns.shape[1]:
            columns = rank_columns(premise, reading.other_columns)
    if reading.ids is not None and repeats(reading.ids):
        units = compare_units(premise, reading.ids, result.alpha, plan.replications, plan.seed)
    if options.report:
        page = html_report(
            result,
            reading,
            title=Path(options.file).name,
            loader=loader,
            answers=answers,
            groups=grouped.table if grouped else None,
            explain=why or False,
            heterogeneity=left,
        )
        write_file(options.report, page.encode(errors="replace"))
    if options.csv:
        origin = {name: settings[name] for name in ("alpha", "seed", "baseline", "resolution", "rounding")}
        write_table(options.csv, result.to_frame().reset_index().assign(**stamp(**origin)))
    results = _Results(
        reading, result, why, grouped, left if why else None, units, columns, corrected, answers, conditions
    )
    print(_as_json(results, options) if options.json else _as_text(results))
