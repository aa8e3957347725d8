"""Labelled ends in words: the conclusion, and a sentence for each table."""

import math
from collections.abc import Callable

import pandas as pd

from mixtests.conclusion.ends.labelled import CAUSES, GROUPS, LabelledEnds
from mixtests.data.labels import cause_title
from mixtests.fitting.answers.causes import CauseAnswers
from mixtests.words import format_number, format_p, format_percent, format_share, in_words, listed

_SHOWN_IN_WORDS = 4  # With more causes, the table says it better.
_LIFE = 0.1


def _bounded(row: pd.Series, name: str, shown: Callable[[float], str] = format_number) -> str:
    low, high = (row[f"{name}_{side}" if name != "estimate" else side] for side in ("low", "high"))
    return shown(row[name]) + ("" if math.isnan(low) else f" ({shown(low)} to {shown(high)})")


def law_in_words(row: pd.Series, unit: str = "") -> str:
    """A row of a table of causes."""
    names = [name for name in ("shape", "scale", "median", "σ", "mean") if pd.notna(row.get(name))]
    parts = [f"{name} {_bounded(row, name)}" for name in names]
    timed = [
        f"{part}{unit}" if name in ("scale", "median", "mean") else part
        for name, part in zip(names, parts, strict=True)
    ]
    return f"{row['law']}, {listed(timed)}"


def headline(ends: LabelledEnds) -> str:
    who = listed(ends.names) if len(ends.names) <= _SHOWN_IN_WORDS else f"The {in_words(len(ends.names))} causes"
    if all(cause_title(name) != name for name in ends.names) and len(ends.names) <= _SHOWN_IN_WORDS:
        who = f"Causes {who}"
    if ends.kind == GROUPS:
        return f"{who} end different units"
    if ends.kind == CAUSES:
        return f"{who} are risks that {'every unit runs' if ends.fit.components == 1 else 'the same units run'}"
    if ends.is_off:
        return f"{who} end these units, but no plain law for each fits"
    if ends.effects_differ:
        return f"{who} respond differently to the covariates"
    return f"{who} each have a law; the sample cannot tell whether they strike the same units"


def _laws(ends: LabelledEnds, unit: str) -> str:
    table, found = ends.causes, []
    if len(table) > _SHOWN_IN_WORDS:
        first = table["ends"].idxmax()
        return f"The commonest is {first}, with {table['ends'].max():,} ends. The table gives each cause's law."
    for name, row in table.iterrows():
        share = (
            f", {_bounded(row, 'share', format_share)} of the units" if "share" in row and ends.kind == GROUPS else ""
        )
        count = "one end" if row["ends"] == 1 else f"{row['ends']:,} ends"
        found.append(f"{cause_title(name)} ({count}{share}): {law_in_words(row, unit)}.")
    if ends.fit.never_ends:
        found.append(f"{format_share(float(ends.fit.weights[-1])).capitalize()} of the units show no sign of ending.")
    if ends.sample.covariates:
        found.append("These are at the covariates' means.")
    return " ".join(found)


def _evidence(ends: LabelledEnds) -> str:
    gap = f"by {abs(ends.lead_of_groups):.1f} in log-likelihood"
    if ends.is_off:
        return "The sample's own curve departs clearly from that fit, so a cause may itself be a mixture."
    if ends.effects_differ:
        assert ends.effects_p_value is not None
        p_value = "p < 0.0001" if ends.effects_p_value < 1e-4 else f"p = {format_p(ends.effects_p_value)}"
        if ends.own_effects:
            return f"So each has its own coefficients ({p_value}). They are taken as risks that every unit runs."
        return f"The numbers here give them the same coefficients, which is wrong ({p_value}): fit each cause alone."
    if ends.kind == GROUPS:
        return f"Risks that every unit runs fit worse, {gap}."
    if ends.kind == CAUSES:
        return f"Separate groups of units, each with one way to end, fit worse, {gap}."
    if ends.as_groups is None:
        return "The ends fall into too few classes to fit separate groups of units, so the numbers take shared risks."
    return (
        "Risks that every unit runs and separate groups of units fit about equally: "
        f"{'groups' if ends.lead_of_groups > 0 else 'shared risks'} lead {gap}. The numbers take shared risks, and "
        "their bounds allow for both."
    )


def _advice(ends: LabelledEnds) -> str:
    if ends.kind in (GROUPS, CAUSES):
        remedy = "Screening can remove a group" if ends.kind == GROUPS else "No screening of units removes a cause"
        return f"{remedy}. The choice between the two readings rests on each cause being Weibull or lognormal."
    if ends.is_off:
        return "Test each cause for a hidden mixture, and trust the Aalen–Johansen shares before the fitted ones."
    if ends.effects_differ:
        return "Which cause matters most depends on the conditions: ask for those of use."
    return "Inspecting the units that ended, or a longer test, could settle it."


def sentences(ends: LabelledEnds, unit: str = "") -> tuple[str, str, str]:
    """What was found, how sure it is, and what follows. `unit` begins with its space."""
    laws, evidence = _laws(ends, unit), _evidence(ends)
    return (evidence, laws, _advice(ends)) if ends.effects_differ else (laws, evidence, _advice(ends))


def incidence_in_words(table: pd.DataFrame, unit: str = "") -> str:
    """Of the last time in a table of `incidence`."""
    last = table[table.index == table.index.max()].sort_values("estimate", ascending=False).head(_SHOWN_IN_WORDS)
    parts = [f"{_bounded(row, 'estimate', format_percent)} of cause {row['cause']}" for _, row in last.iterrows()]
    return f"Within {format_number(table.index.max())}{unit}, {listed(parts)} will have ended."


def forecast_in_words(table: pd.DataFrame, unit: str = "") -> str:
    """Of the last horizon in a table of `ends_to_come` by cause."""
    last = table[table.index == table.index.max()].sort_values("estimate", ascending=False).head(_SHOWN_IN_WORDS)
    parts = [
        f"{format_number(float(f'{row.estimate:.2g}'))} ({row.low:,.0f} to {row.high:,.0f}) of cause {row.cause}"
        for row in last.itertuples()
    ]
    running, horizon = table["running"].iloc[0], format_number(table.index.max())
    return f"Of the {running:,} units still running, about {listed(parts)} will end within {horizon}{unit}."


def removal_table(answers: CauseAnswers, share: float = _LIFE, **settings: object) -> pd.DataFrame:
    """The time by which `share` have ended, as things are and without each cause, and its `gain` as a factor."""
    ask = {"shares": share} | settings
    frames = {"nothing": answers.quantile(**ask)}
    frames |= {str(name): answers.without(name).quantile(**ask) for name in answers.cause_names}
    table = pd.concat(frames.values()).set_axis(pd.Index(list(frames), name="removed"))
    table.insert(3, "gain", table["estimate"] / table["estimate"].iloc[0])
    table.attrs = {"share": share, "assumption": answers.without(table["estimate"].iloc[1:].idxmax()).assumption}
    return table


def removal_in_words(table: pd.DataFrame, unit: str = "") -> str:
    best, life = table["estimate"].iloc[1:].idxmax(), f"B{100 * table.attrs['share']:g}"
    now, then = table.iloc[0], table.loc[best]
    return (
        f"Removing cause {best} buys the most: {life} would go from {_bounded(now, 'estimate')} to "
        f"{_bounded(then, 'estimate')}{unit}. {table.attrs['assumption']}"
    )
