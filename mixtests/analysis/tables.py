"""Results as tables of text."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from mixtests.analysis import answers
from mixtests.conclusion.conditions import ConditionComparison
from mixtests.conclusion.heterogeneity import Heterogeneity
from mixtests.conclusion.result import Explanation
from mixtests.conclusion.wording.phrases import by_means, follow_up
from mixtests.data.files.reading import Reading
from mixtests.diagnosis.outcome import Outcome
from mixtests.diagnosis.verdict import HEADLINES
from mixtests.fitting.fit import Fit
from mixtests.words import capitalised, format_number, format_p, format_percent, format_share, format_statistic

_FAR_BEYOND = 5  # Times the follow-up.


def _row(outcome: Outcome) -> list[str]:
    if outcome.note:
        return [outcome.test.name, "", "", outcome.note, "", ""]
    values = ", ".join(f"{part.key} {part.statistic:.3g}" for part in outcome.parts)
    critical = ", ".join(f"{part.key} {part.critical_value:.3g}" for part in outcome.parts)
    return [
        outcome.test.name,
        format_p(outcome.p_value),
        f"{format_p(round(outcome.p_low, 5))} to {format_p(outcome.p_high)}",
        "rejects" if outcome.reject else "does not reject",
        values or format_statistic(outcome.statistic),
        critical or format_statistic(outcome.critical_value),
    ]


def readable_outcomes(outcomes: dict[str, Outcome]) -> pd.DataFrame:
    columns = ["Name", "p-value", "Monte Carlo 95%", "Decision", "Statistic", "Critical value"]
    return pd.DataFrame(
        [_row(outcome) for outcome in outcomes.values()], pd.Index(list(outcomes), name="Test"), columns
    )


def _p_or_nothing(p_value: float) -> str:
    return "" if pd.isna(p_value) else format_p(p_value)


def readable_groups(table: pd.DataFrame) -> pd.DataFrame:
    shown = table.assign(mean=table["mean"].map("{:.4g}".format), verdict=table["verdict"].replace(HEADLINES))
    for column in ("p_value", "p_holm"):
        shown[column] = table[column].map(_p_or_nothing)
    return shown.set_axis(["n", "Censored", "Mean", "Verdict", "p-value", "After Holm"], axis=1).rename_axis("Group")


def readable_models(why: Explanation) -> pd.DataFrame:
    """Models whose likelihood is no evidence come last, and are not counted as the best."""
    table, baseline = why.to_frame(), why.evidence.candidates.baseline
    sound = table.loc[[each.name for each in why.ranked if each is baseline or not each.unsound]]
    table = pd.concat([sound, table.drop(index=sound.index)])
    shown = {
        "BIC behind the best": (table["bic"] - sound["bic"].min()).map("{:,.1f}".format),
        "AIC behind": (table["aic"] - sound["aic"].min()).map("{:,.1f}".format),
        "Log-likelihood": table["log_likelihood"].map("{:.2f}".format),
        "Parameters": table["parameters"].map(str),
        "Caution": table["caution"],
    }
    return pd.DataFrame(shown).rename_axis("Model")


def _with_bounds(table: pd.DataFrame, name: str, last: float) -> list[str]:
    """A time far beyond the follow-up is not worth its digits."""
    form = format_percent if name.startswith("share") else format_number
    is_time, found = name.split()[-1] in ("median", "mean", "scale"), []
    for value, low, high in table[[name, f"{name}_low", f"{name}_high"]].to_numpy().tolist():
        if math.isnan(value) or (is_time and value > _FAR_BEYOND * last):
            found.append("" if math.isnan(value) else "beyond the follow-up" if math.isfinite(value) else "none")
        else:
            upper = "unknown" if is_time and high > _FAR_BEYOND**2 * last else form(high) if low < high else ""
            found.append(form(value) + f" ({form(low)} to {upper})" * bool(low < high))
    return found


def parts_of(found: Fit | Explanation) -> pd.DataFrame:
    """A row a cause if the fit has a law for each, and otherwise a row a group."""
    return found.groups if (causes := found.causes) is None else causes


def readable_fit(table: pd.DataFrame, fit: Fit, brief: bool = False) -> pd.DataFrame:
    """A table of `parts_of`, with each number's bounds in brackets. `brief` keeps what the headline speaks of."""
    names = [name for name in table if f"{name}_low" in table and (name != "share" or table[name].min() < 1)]
    if brief and "ends" not in table:
        kept = ["share", "share_seen", "threshold", *(("mean", "rate") if by_means(fit) else ("median",))]
        kept += list(fit.estimates) if len(table) == 1 else []
        names = [name for name in names if name in kept]
    titles = {
        "share": "Share of the population" if "share_seen" in table else "Share",
        "share_seen": "Share of those seen",
        "σ": "σ",
    }
    shown = {titles.get(name, capitalised(name)): _with_bounds(table, name, follow_up(fit)) for name in names}
    if "flag" in table and any(table["flag"]):
        shown["Caution"] = list(table["flag"])
    if len(table) == 1:
        return pd.DataFrame(shown, pd.Index(table["law"].map(capitalised), name="Law"))
    if not brief or "ends" in table:
        shown = {"Law": list(table["law"])} | shown
    if "ends" in table:
        shown = {"Ends": [f"{ends:,}" for ends in table["ends"]]} | shown
    labels = [
        ", group ".join(map(str, e[: 1 + (fit.components > 1)])) if isinstance(e, tuple) else str(e)
        for e in table.index
    ]
    frame = pd.DataFrame(shown, pd.Index(labels, name=capitalised(str(table.index.names[0]))))
    return frame.rename(index={"0": "at zero"}) if frame.index.name == "Group" else frame


def readable_answer(why: Explanation, brief: bool = False) -> pd.DataFrame:
    """The conclusion's groups, or its levels along the rows."""
    if (levels := why.levels) is None:
        return readable_fit(parts_of(why), why.fit, brief)
    name = str(levels.columns[0])
    shown = {capitalised(name): _with_bounds(levels, name, follow_up(why.fit))}
    return pd.DataFrame(shown, levels.index.map(capitalised).rename("Part"))


def readable_conditions(found: ConditionComparison) -> pd.DataFrame:
    return readable_fit(found.groups, next(iter(found.fits.values())), brief=True)


def readable_readings(why: Explanation) -> pd.DataFrame:
    """Each reading's own answers, side by side. The bounds are the conclusion's, which allow for both."""
    shown, shares = {}, [0.1, 0.5, 0.9]
    for name, fit in why.readings.items():
        kinds = " and ".join(map(format_share, fit.seen_weights)) if fit.components > 1 else "none"
        shown[name] = [kinds, *answers.readable(fit.quantile(shares))["Estimate"], f"{fit.bic:,.1f}"]
    shown["95% bounds"] = ["", *answers.readable(why.quantile(shares))["95% bounds"], ""]
    rows = ["Groups", *(f"{share:.0%}\u00a0end\u00a0by" for share in shares), "BIC"]
    return pd.DataFrame(shown, pd.Index(rows, name="Reading"))


def readable_coefficients(numbers: pd.DataFrame) -> pd.DataFrame:
    table = numbers.drop(columns="cause", errors="ignore").map("{:.4g}".format, na_action="ignore")
    if "cause" in numbers:
        table.index = [f"{term}, on {cause}" for term, cause in numbers["cause"].items()]
    shown = {
        "Log time ratio": table["coefficient"],
        "Standard error": table["standard_error"],
        "95% interval": table["low"] + " to " + table["high"],
    }
    if "hazard_ratio" in table:
        shown["Hazard ratio"] = (
            table["hazard_ratio"] + " (" + table["hazard_ratio_low"] + " to " + table["hazard_ratio_high"] + ")"
        )
    return pd.DataFrame(shown).fillna("").rename_axis("Term")


def readable_heterogeneity(found: Heterogeneity) -> pd.DataFrame:
    table = found.to_frame()
    shown = {
        "Shape": table["shape"].map("{:.3g}".format),
        "Hidden differences": table["spread"],
        "Log-likelihood": table["log_likelihood"].map("{:.2f}".format),
        "BIC behind the best": (table["bic"] - table["bic"].min()).map("{:,.1f}".format),
    }
    return pd.DataFrame(shown).rename_axis("Model")


def readable_series(table: pd.DataFrame) -> pd.DataFrame:
    shown = {
        "n": table["n"].map("{:,}".format),
        "p-value": table["p_value"].map(_p_or_nothing),
        "q-value": table["q_value"].map(_p_or_nothing),
        "Conclusion": table["headline"],
    }
    return pd.DataFrame(shown).rename_axis("Series")


def readable_t_star(table: pd.DataFrame) -> pd.DataFrame:
    forms: dict[str, Callable[[Any], str]] = {
        "T*": "{:.3g}".format,
        "Critical value": "{:.3g}".format,
        "Rejects": lambda reject: "yes" if reject else "no",
        "Real size": "{:.1%}".format,
        "Bootstrap p-value": format_p,
    }
    return table.set_axis(list(forms), axis=1).transform(forms).rename_axis("Test")


def membership_rows(reading: Reading, fit: Fit) -> pd.DataFrame:
    """Each observation's original row, then its probability of belonging to each component.

    A row that the fit leaves out, as an outlier, has no probabilities and a note.
    """
    sample, fitted = reading.sample, fit.premise.sample
    used = np.ones(sample.low.size, bool)
    if fitted.low.size < sample.low.size:
        used = np.isin(sample.rows, fitted.rows)
        if used.sum() > fitted.low.size:  # Where every cell is a duration, one row of the source holds several.
            used &= np.isin(sample.low, fitted.low)
    chances = np.full((used.size, fit.components), np.nan)
    chances[used] = fit.membership()
    found = pd.DataFrame({"duration used": sample.durations, "end observed": sample.events})
    found[[f"P(component {j + 1})" for j in range(fit.components)]] = chances
    if not used.all():
        found["note"] = np.where(used, "", "set aside as an outlier")
    parts = [found] if reading.source_rows is None else [reading.source_rows.reset_index(drop=True), found]
    return pd.concat(parts, axis=1).set_axis(pd.Index(sample.rows, name="row in source"))
