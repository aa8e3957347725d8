"""Which recorded column takes away most of a sample's heterogeneity. This is exploration, and no test."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import special

from mixtests.arrays import Floats
from mixtests.data.files.reading import MOST_LABELS, Reading
from mixtests.data.sample import MIN_DURATIONS, Durations, Sample, as_sample
from mixtests.errors import InputError
from mixtests.fitting.components import baseline_fit, most_components
from mixtests.fitting.premise import Premise, honours_settings, settle
from mixtests.models.baselines import BaselineLike
from mixtests.procedures.climbing.ground import fitting_ground
from mixtests.procedures.climbing.maxima import frailty_fit
from mixtests.procedures.climbing.search import best_fit
from mixtests.words import format_share, listed

MOST_COLUMNS = 40
_MOST_ROWS = 20_000  # A longer sample is ranked on evenly spaced rows.
_TOO_CLOSE = 0.95  # A rank correlation with the duration. No cause of an exponential's rate comes near it.
_EXACT = 1e-3  # The part of the duration's spread that two columns leave unexplained.
_FEW_LEVELS = 20
_FEW_NUMBERS = 5  # So few, such as three doses, are conditions too.
_WORTH_NAMING = 0.1  # Of the heterogeneity.


def _heterogeneity(premise: Premise) -> float:
    """Twice what gamma frailty or two groups gain over one population, whichever is more."""
    ground = fitting_ground(premise)
    two = best_fit(ground, 2, premise.baseline.estimates_shape)[0, -1] if most_components(premise) > 1 else 0
    return 2 * float(max(two, frailty_fit(ground)[0, -1], 0))


def _numbers(column: pd.Series) -> Floats | None:
    if column.dtype.kind in "mM":
        column = (column - column.min()) / pd.Timedelta(days=1)
    return column.to_numpy(float, na_value=np.nan) if column.dtype.kind in "fiub" else None


def _never_overlap(codes: np.ndarray, times: Floats) -> bool:
    """Whether the levels cut the durations into ranges, as "short" and "long" would."""
    ranges = pd.Series(times).groupby(codes).agg(["min", "max"]).sort_values(["min", "max"])
    return len(ranges) > 1 and bool((ranges["min"].to_numpy()[1:] >= ranges["max"].to_numpy()[:-1]).all())


def _rank_correlation(one: Floats, other: Floats) -> float:
    return float(pd.DataFrame({"one": one, "other": other}).corr("spearman").iat[0, 1])


def _reason_alone(column: pd.Series, sample: Sample) -> str:
    known = column.notna().to_numpy()
    column, times, ended = column[known], sample.middles[known], sample.events[known]
    codes, levels = pd.factorize(column)
    values = _numbers(column)
    if sample.censored and not known.all() and (sample.events == known).all() | (sample.events != known).all():
        return "it is filled in according to whether the unit ended"
    if len(levels) < 2:
        return "it is constant"
    consecutive = values is not None and np.array_equal(np.sort(values), values.min() + np.arange(values.size))
    if consecutive or (values is None and len(levels) > 0.9 * codes.size):
        return "it names the rows"
    if sample.censored and len(levels) <= _FEW_LEVELS and pd.Series(ended).groupby(codes).nunique().max() == 1:
        return "it says whether the unit ended"
    for among in (np.ones(times.size, bool), ended):
        if among.sum() < 5 or np.ptp(times[among]) == 0 or np.ptp(codes[among]) == 0:
            continue
        close = values is not None and abs(_rank_correlation(values[among], times[among])) > _TOO_CLOSE
        if close or (len(levels) <= _FEW_LEVELS and _never_overlap(codes[among], times[among])):
            return "it seems to be computed from the duration"
    return ""


def _names_conditions(column: pd.Series, sample: Sample) -> bool:
    """Whether its values are a few labels, each with enough ends to be fitted."""
    codes, levels = pd.factorize(column)
    most = MOST_LABELS if _numbers(column) is None else _FEW_NUMBERS
    if column.isna().any() or not 2 <= len(levels) <= most:
        return False
    return bool(np.bincount(codes, sample.counts * sample.events).min() >= MIN_DURATIONS)


def _computed_in_pairs(frame: pd.DataFrame, times: Floats) -> set[str]:
    """Columns of which two give the duration by a difference, sum, ratio or product, such as age at start and end."""
    numeric = {name: v for name in frame if (v := _numbers(frame[name])) is not None and np.isfinite(v).all()}
    found = set()
    for logs in (False, True):
        rows = times > 0 if logs else np.ones(times.size, bool)
        usable = {name: v[rows] for name, v in numeric.items() if not logs or (v[rows] > 0).all()}
        table = np.array([times[rows], *usable.values()])
        if len(usable) < 2:
            continue
        with np.errstate(all="ignore"):
            related = np.corrcoef(np.log(table) if logs else table)
            own, between = related[0, 1:], related[1:, 1:]
            explained = (own[:, None] ** 2 + own**2 - 2 * np.outer(own, own) * between) / (1 - between**2)
        names = list(usable)
        for first, second in np.argwhere((explained > 1 - _EXACT) & (np.abs(between) < 1 - 1e-12)):
            found |= {names[first], names[second]}
    return found


def _with_column(premise: Premise, column: pd.Series) -> tuple[float, float, str]:
    """The share of the heterogeneity that it takes away, its p-value, and a note."""
    sample, known, note = premise.sample, column.notna().to_numpy(), ""
    if not known.all():
        note = f"on the {known.sum():,} rows where it is not missing"
        premise = replace(premise, sample=sample.take(known))
    sample, column = premise.sample, column[known].reset_index(drop=True)
    frame = pd.concat([sample.covariates.frame, column], axis=1) if sample.covariates else column.to_frame()
    added = replace(premise, sample=as_sample(sample, covariates=frame))
    before, after = baseline_fit(premise), baseline_fit(added)
    gain = max(after.log_likelihood - before.log_likelihood, 0)
    removed = 1 - _heterogeneity(added) / max(premise.shared(_heterogeneity), 1e-9)
    return max(removed, 0), float(special.chdtrc(after.parameters - before.parameters, 2 * gain)), note


@honours_settings
def rank_columns(
    durations: Durations, columns: pd.DataFrame | None = None, baseline: BaselineLike = "exponential"
) -> pd.DataFrame:
    """Rank further columns by how much of the heterogeneity each takes away, when it is added as a covariate.

    This is exploration. The best of many columns looks better than it is, and its p-value makes no allowance for that.

    Parameters
    ----------
    durations : Sample or Reading
        What was observed. Covariates that it has already stay in every fit.
    columns : DataFrame, optional
        The candidates, with a row for each row of the sample. A reading's unused columns are the default.
    baseline : str
        As in `diagnose`.

    Returns
    -------
    DataFrame
        A row a column, the best first. `removed` is the share by which the likelihood ratio for gamma frailty or two
        groups falls, and `p_value` tests the column's own effect. A column that is an id, gives the status, is
        computed from the duration or cannot be fitted has `offered` False, and a `note` that says why. One whose few
        values name conditions has `condition` True: `compare_conditions` can also see it act on the groups' shares.

    References
    ----------
    Mosler & Seidel (2001), §5, on omitted covariates.

    Examples
    --------
    >>> import mixtests
    >>> sorted(mixtests.rank_columns(mixtests.load_example("veterans")).index[:2])
    ['cell_type', 'karnofsky']
    """
    if columns is None and isinstance(durations, Reading):
        columns = durations.other_columns
    premise = settle(durations, None, baseline, 0)
    size, used = premise.sample.low.size, premise.sample.covariates.frame if premise.sample.covariates else ()
    if not isinstance(columns, pd.DataFrame) or len(columns) != size:
        raise InputError(f"columns must be a data frame with one row for each of the {size:,} rows of the sample.")
    frame = columns.rename(columns=str).reset_index(drop=True).infer_objects()
    frame = frame.loc[:, ~frame.columns.duplicated()]
    if size > _MOST_ROWS:
        kept = np.linspace(0, size - 1, _MOST_ROWS).astype(int)
        premise, frame = replace(premise, sample=premise.sample.take(kept)), frame.iloc[kept].reset_index(drop=True)
    names = [name for name in frame if name not in used]
    reasons = {name: _reason_alone(frame[name], premise.sample) for name in names[:MOST_COLUMNS]}
    paired = _computed_in_pairs(
        frame[[name for name in frame if not reasons.get(name, name not in used)]], premise.sample.middles
    )
    rows = {}
    for name in names:
        reason = reasons.get(name, f"only the first {MOST_COLUMNS} columns are tried")
        reason = reason or "with another column it gives the duration" * (name in paired)
        try:
            rows[name] = (np.nan, np.nan, reason, False) if reason else (*_with_column(premise, frame[name]), True)
        except InputError as problem:
            rows[name] = (np.nan, np.nan, str(problem), False)
    table = pd.DataFrame.from_dict(rows, "index", columns=["removed", "p_value", "note", "offered"])
    table = table.astype({"removed": float, "p_value": float, "offered": bool}).rename_axis("column")
    table["condition"] = np.array([_names_conditions(frame[name], premise.sample) for name in table.index], bool)
    table["condition"] &= table["offered"]
    return table.sort_values(["removed", "p_value"], ascending=[False, True])


def promising(table: pd.DataFrame) -> pd.DataFrame:
    """Those with an effect beyond what the best of so many would show by chance, that take something away.

    A condition need take nothing away: one that changes the groups' shares leaves them as far apart as they were.
    """
    offered = table[table["offered"]]
    matters = (offered["removed"] >= _WORTH_NAMING) | offered["condition"]
    return offered[matters & (offered["p_value"] * len(offered) <= 0.05)]


def summarise_columns(table: pd.DataFrame) -> str:
    """Empty if no column could be tried."""
    if not table["offered"].any():
        return ""
    best = promising(table)
    removed = best["removed"][best["removed"] >= _WORTH_NAMING].head(3)
    parts = [f"{name} takes away {format_share(share)}" for name, share in removed.items()]
    found = [f"Of the heterogeneity, {listed(parts)}."]
    if not parts:
        found = ["No other column takes much of the heterogeneity away by itself."]
    if conditions := list(best.index[best["condition"]]):
        found.append(
            f"The durations differ with {conditions[0]}, whose values name conditions. Compare those (--group), as "
            "they may differ in the groups' shares, which a covariate cannot show."
        )
    if len(best):
        found.append("This is exploration: confirm it on other data before you report it.")
    return " ".join(found)
