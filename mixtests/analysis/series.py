"""Many series in one table: a conclusion for each, with the false discovery rate controlled."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from mixtests.analysis.settings import Settings
from mixtests.analysis.workers import in_parallel
from mixtests.arrays import Floats
from mixtests.conclusion.ends.no_failures import NoFailures
from mixtests.conclusion.result import Explanation, explain
from mixtests.data.files.reading import Reading
from mixtests.data.sample import MIN_DURATIONS
from mixtests.diagnosis import curves
from mixtests.diagnosis.groups import NO_LABEL, part_of
from mixtests.errors import InputError
from mixtests.simulation.progress import ProgressLike, reporting
from mixtests.words import listed

MOST_SERIES = 5_000
NOT_ANALYSED = "not analysed"
_POINTS, _MOST_COLUMNS = 40, 50
_ACCOUNTS = {
    "groups": "distinct groups",
    "mixture": "a mixture that may be groups or a smooth spread",
    "one-family": "one smooth law",
    "order": "a change along the rows",
    "outlier": "a few outliers",
}


class Sketch(NamedTuple):
    """Shares still running, for a small picture."""

    times: Floats
    own: Floats
    baseline: Floats
    fitted: Floats


class Concluded(NamedTuple):
    conclusion: str
    headline: str
    p_value: float = np.nan
    gain: float = np.nan  # In log-likelihood, of the conclusion's fit over the baseline's.
    warnings: str = ""
    mixture: str = ""  # The claim of that name.
    p_groups: float = np.nan
    sketch: Sketch | None = None


@dataclass(frozen=True, eq=False)
class Series:
    table: pd.DataFrame  # A row a series, the strongest evidence first.
    sketches: dict[str, Sketch]
    alpha: float

    @property
    def discoveries(self) -> pd.DataFrame:
        return self.table[self.table["discovery"]]

    @property
    def headline(self) -> str:
        groups = (self.discoveries["conclusion"] == "groups").sum()
        return f"Distinct groups in {f'{groups:,}' if groups else 'none'} of the {len(self.table):,} series"

    @property
    def summary(self) -> str:
        found, untested = self.discoveries["conclusion"], self.table["p_value"].isna().sum()
        found = found.mask((found == "undecided") & (self.discoveries["mixture"] == "yes"), "mixture")
        counts = found.map(_ACCOUNTS).fillna("nothing definite").value_counts()
        text = f"At a false discovery rate of {self.alpha:.3g}, {len(found):,} are not one population of the baseline."
        if len(found):
            text += f" What accounts for that: {listed([f'{name} in {count:,}' for name, count in counts.items()])}."
        return f"{text} The table says why {untested:,} could not be tested." if untested else text


def columns_of_series(reading: Reading) -> list[str]:
    """Those whose values could each name a sample."""
    if (rows := reading.source_rows) is None:
        return []
    names = [name for name, role in reading.roles.items() if role in ("unused", "group", "id") and name in rows]
    most = min(reading.sample.n // MIN_DURATIONS, MOST_SERIES)
    return [name for name in names[:_MOST_COLUMNS] if 2 <= rows[name].nunique() <= most]


def labels_of(reading: Reading, column: str) -> pd.Series:
    """The series of each row, as text."""
    rows = pd.DataFrame() if reading.source_rows is None else reading.source_rows
    if reading.groups is not None and (column == reading.choices.group or column not in rows):
        values = pd.Series(reading.groups)
    elif column in rows:
        values = rows[column].reset_index(drop=True)
    else:
        raise InputError(f"There is no column {column!r} to name each series.")
    labels = values.astype(object).where(values.notna(), NO_LABEL).astype(str)
    if (count := labels.nunique()) > MOST_SERIES:
        raise InputError(f"The column {column!r} names {count:,} series, and the limit is {MOST_SERIES:,}.")
    return labels.rename(reading.choices.group if column not in rows else column)


def one_series(reading: Reading, labels: pd.Series, label: str) -> Reading:
    if not (inside := (labels == label).to_numpy()).any():
        raise InputError(f"There is no series {label!r} in the column {labels.name!r}.")
    grouped = reading.groups is not None and reading.choices.group != labels.name
    return replace(
        reading,
        sample=part_of(reading.sample, inside),
        source_rows=None if reading.source_rows is None else reading.source_rows[inside],
        groups=reading.groups[inside] if grouped and reading.groups is not None else None,
        ids=None if reading.ids is None else reading.ids[inside],
        dates=None if reading.dates is None else reading.dates[inside].reset_index(drop=True),
    )


def _without_the_table(reading: Reading) -> Reading:
    """All that `explain` reads, and light enough to send to another process."""
    found = Reading(reading.sample, reading.description, reading.unit, dates=reading.dates)
    vars(found)["labels"] = reading.labels
    return found


def _sketch(why: Explanation) -> Sketch:
    own = curves.survival(why.fit.premise)
    shown = curves.thinned(own.times.size, _POINTS)
    times, reached = own.times[shown], why.fit.premise.sample.entry.min()
    baseline, fitted = (fit.sf(times) / fit.sf(reached) for fit in (why.diagnosis.null_fit, why.fit))
    return Sketch(times, own.shares[shown], baseline, fitted)


def _p_of_groups(why: Explanation) -> float:
    """By χ², against the best single law. The verdict's test cannot see groups that are narrower than the baseline."""
    if why.conclusion != "groups" or (law := why.finding.other) is None:
        return 1.0
    groups, single = why.finding.model.row, law.row
    gain = max(groups.log_likelihood - single.log_likelihood, 0)
    return float(special.chdtrc(max(groups.freedom - single.freedom, 1), 2 * gain))


def conclude(reading: Reading, settings: Settings) -> Concluded:
    names = ("alpha", "replications", "seed", "baseline", "resolution", "rounding", "among")
    try:
        why = explain(reading, **{name: getattr(settings, name) for name in names})
    except InputError as error:
        return Concluded(NOT_ANALYSED, str(error))
    if isinstance(why, NoFailures):
        return Concluded(why.conclusion, why.headline)
    diagnosis = why.diagnosis
    gain = why.fit.log_likelihood - diagnosis.null_fit.log_likelihood
    p_value, warnings = diagnosis.verdict_outcome.p_value, " ".join(diagnosis.warnings)
    claims = why.claims["mixture"], _p_of_groups(why)
    return Concluded(why.conclusion, why.headline, p_value, gain, warnings, *claims, _sketch(why))


def q_values(p_values: pd.Series) -> pd.Series:
    """Benjamini & Hochberg (1995), over the series that have a p-value."""
    from scipy.stats import false_discovery_control  # Slow to import.

    known = p_values.dropna()
    return pd.Series(false_discovery_control(known) if len(known) else [], known.index, float).reindex(p_values.index)


def _table(reading: Reading, labels: pd.Series, found: Mapping[str, Concluded], alpha: float) -> pd.DataFrame:
    sample = reading.sample
    units = pd.DataFrame({"n": sample.counts, "censored": sample.counts * ~sample.events})
    table = units.groupby(np.asarray(labels), sort=False).sum().rename_axis("series")
    table = table.join(pd.DataFrame(list(found.values()), list(found)).drop(columns="sketch"))
    table["q_value"] = q_values(table["p_value"])
    table["discovery"] = (table["q_value"] <= alpha) | (q_values(table["p_groups"]) <= alpha)
    has_groups = table["conclusion"] == "groups"
    by_chance = ((table["p_value"] <= alpha) | has_groups) & ~table["discovery"]
    doubt = f"Could be chance among {len(table):,} series. Alone: "
    table.loc[by_chance, "headline"] = doubt + table.loc[by_chance, "headline"]
    # Groups are the most that can be found. Simulated p-values tie at their smallest value.
    order = table.assign(other=~(has_groups & table["discovery"]), loss=-table["gain"])
    order = order.sort_values(["other", "p_value", "loss"], kind="stable")
    columns = ["n", "censored", "p_value", "q_value", "discovery", "conclusion", "mixture", "headline", "warnings"]
    return table.loc[order.index, columns]


def conclude_each(
    reading: Reading,
    labels: pd.Series,
    settings: Mapping[str, Settings],
    finished: dict[str, Concluded],
    progress: ProgressLike,
) -> Series:
    """`settings` are by series. `finished` is filled as the conclusions arrive, and those in it are not repeated."""
    jobs = {}
    for label in (label for label in settings if label not in finished):
        try:
            jobs[label] = _without_the_table(one_series(reading, labels, label)), settings[label]
        except InputError as error:
            finished[label] = Concluded(NOT_ANALYSED, str(error))
    with reporting(progress) as report:
        in_parallel(conclude, jobs, finished, lambda: report(len(finished), len(settings)))
    alpha = next(iter(settings.values())).alpha
    sketches = {label: each.sketch for label, each in finished.items() if each.sketch}
    return Series(_table(reading, labels, finished, alpha), sketches, alpha)
