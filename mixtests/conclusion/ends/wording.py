"""Labelled ends in words: the conclusion, and a sentence for each table."""

import pandas as pd

from mixtests.conclusion.ends.labelled import CAUSES, GROUPS, LabelledEnds
from mixtests.data.labels import cause_in_words
from mixtests.fitting.fit import Fit
from mixtests.models.families import as_family
from mixtests.words import format_number, format_p, format_share, in_words, listed

_SHOWN_IN_WORDS = 4  # With more causes, the table says it better.


def _law(row: pd.Series, unit: str) -> str:
    """A row of a table of causes. The table has the bounds."""
    names = [name for name in ("shape", "scale", "median", "σ", "mean") if pd.notna(row.get(name))]
    parts = [f"{name} {format_number(row[name])}{'' if name in ('shape', 'σ') else unit}" for name in names]
    text = f"{row['law']}, with {listed(parts)}"
    if row["law"] == "Weibull" and (row["shape_low"] > 1 or row["shape_high"] < 1):
        text += f": a risk that {'rises' if row['shape'] > 1 else 'falls'} with age"
    return text


def model_name(fit: Fit) -> str:
    """It says which cause has which law, as `fit.name` does not."""
    laws = zip(map(cause_in_words, fit.cause_names), fit.structure.leaves, strict=True)
    name = f"{'Causes' if fit.structure.competing else 'Groups'}: {', '.join(f'{k} {e.family.name}' for k, e in laws)}"
    return f"{name}, and a share that never ends" if fit.never_ends else name


def headline(ends: LabelledEnds) -> str:
    who = f"{in_words(len(ends.names)).capitalize()} causes"
    if len(ends.names) <= _SHOWN_IN_WORDS:
        who += f", {listed(ends.names)},"
    if ends.kind == GROUPS:
        return f"{who} end different units"
    if ends.kind == CAUSES:
        return f"{who} are risks that {'every unit runs' if ends.fit.components == 1 else 'the same units run'}"
    if ends.is_off:
        return f"{who} end these units, but no plain law for each fits"
    if ends.effects_differ:
        return f"{who} respond differently to the covariates"
    return f"{who} end these units; the sample cannot tell whether each unit runs every risk"


def _laws(ends: LabelledEnds, unit: str) -> str:
    table, found = ends.causes, []
    if len(table) > _SHOWN_IN_WORDS:
        first = table["ends"].idxmax()
        return f"The commonest is {first}, with {table['ends'].max():,} ends. The table gives each cause's law."
    for name, row in table.iterrows():
        share = f", {format_share(row['share'])} of the units" if ends.kind == GROUPS else ""
        count = "one end" if row["ends"] == 1 else f"{row['ends']:,} ends"
        found.append(f"For {cause_in_words(name)} ({count}{share}) the law is {_law(row, unit)}.")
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
        "Risks that every unit runs and separate groups of units fit about equally, within "
        f"{max(abs(ends.lead_of_groups), 0.1):.1f} in log-likelihood. The numbers take shared risks, and their bounds "
        "allow for both."
    )


def _advice(ends: LabelledEnds) -> str:
    if ends.kind in (GROUPS, CAUSES):
        remedy = "Screening can remove a group" if ends.kind == GROUPS else "No screening of units removes a cause"
        laws = listed([as_family(law).name for law in ends.laws], "or")
        return f"{remedy}. The choice between the two readings rests on each cause being {laws}."
    if ends.is_off:
        return "Test each cause for a hidden mixture, and trust the Aalen–Johansen shares before the fitted ones."
    if ends.effects_differ:
        return "Which cause matters most depends on the conditions: ask for those of use."
    return "Inspecting the units that ended, or a longer test, could settle it."


def method(ends: LabelledEnds) -> str:
    laws = listed([as_family(law).name for law in ends.laws], "or")
    return (
        f"With the causes, we fitted a {laws} law to each by maximum likelihood, both as independent competing risks "
        "and as separate groups of units. One reading was ruled out if the other had a higher likelihood by a χ² "
        f"bound at level {ends.alpha:g}. Bounds on each law are from its profile likelihood. Those on quantiles, "
        "survival and cumulative incidence average the fits' Wald tail areas with AIC weights (Turek & Fletcher, 2012)."
    )


def sentences(ends: LabelledEnds, unit: str = "") -> tuple[str, str, str]:
    """What was found, how sure it is, and what follows. `unit` begins with its space."""
    laws, evidence = _laws(ends, unit), _evidence(ends)
    return (evidence, laws, _advice(ends)) if ends.effects_differ else (laws, evidence, _advice(ends))
