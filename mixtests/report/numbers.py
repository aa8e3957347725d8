"""The questions asked of a conclusion, and their answers. The page, the report and the command line share them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from mixtests.arrays import Floats
from mixtests.conclusion.result import Explanation
from mixtests.conclusion.wording.phrases import follow_up, time_in_words
from mixtests.errors import InputError
from mixtests.figures.sample import is_wide
from mixtests.fitting.answers.decisions import burn_in_in_words
from mixtests.fitting.answers.questions import BEFORE, BEYOND, NEVER_REACHED
from mixtests.report import code
from mixtests.words import format_number, format_percent, listed

QUANTILES, SURVIVAL, MEAN = "Time by which a share has ended", "Share that lasts longer", "Mean within a horizon"
TO_COME, BURN_IN, CUTOFFS = "Ends to come", "Burn-in", "Cut-offs between the groups"
USUAL_SHARES = (0.1, 0.5, 0.9, 0.99)


def rounded(time: float) -> float:
    return float(f"{time:.1g}")


def typical_time(why: Explanation) -> float:
    """A round number near the median, and within the follow-up."""
    fit = why.fit
    times = np.geomspace((last := follow_up(fit)) / 1e6, last, 200)
    return rounded(min(times[np.abs(fit.sf(times) - 0.5).argmin()], 0.7 * last))


def usual_horizon(why: Explanation) -> float:
    return rounded(follow_up(why.fit) / 10)


def times_to_draw(why: Explanation, *marks: float) -> Floats:
    """From the first ends to a little past the follow-up, and to any mark that is not absurdly far out."""
    times, last = why.fit.premise.sample.middles, follow_up(why.fit)
    first, near = float(np.quantile(times[times > 0], 0.002)), [each for each in marks if 0 < each < 1e3 * last]
    first, last = min([first, *near]), 1.15 * max([last, *near])
    return np.geomspace(first, last, 80) if is_wide([why.fit]) else np.linspace(0, last, 81)


def risk_falls_early(why: Explanation) -> bool:
    fit, sample = why.fit, why.fit.premise.sample
    ends = sample.middles[sample.events & (sample.middles > 0)]
    hazards = fit.hazard(np.quantile(ends, [0.01, 0.05, 0.15, 0.3, 0.5]))
    return bool(hazards[1] < hazards[0] * 1.001 and hazards.min() < hazards[0] / 1.2)


def covariates_in(text: str) -> dict[str, str] | None:
    """From "age=60, site=north"."""
    pairs = [part.rpartition("=") for part in text.split(",") if part.strip()]
    if not all(name.strip() for name, _, _ in pairs):
        raise InputError(f"Give the covariates as name=value, with commas between them, not as {text!r}.")
    return {name.strip(): value.strip() for name, _, value in pairs} or None


@dataclass(frozen=True)
class Asked:
    """A mission or horizon that is not given is a round time that suits the sample, if the question does."""

    shares: tuple[float, ...] = USUAL_SHARES
    times: tuple[float, ...] = ()
    age: float = 0.0
    mission: float | None = None
    horizon: float | None = None
    covariates: Mapping[str, str] | None = field(default=None, hash=False)

    def _calls(self, why: Explanation) -> dict[str, tuple[str, list[Any], dict[str, Any]]]:
        at = {"covariates": dict(self.covariates)} if self.covariates else {}
        of_those = at | ({"age": self.age} if self.age else {})
        calls: dict[str, tuple[str, list[Any], dict[str, Any]]] = {
            QUANTILES: ("quantile", [list(self.shares)], of_those)
        }
        if self.times:
            calls[SURVIVAL] = "survival", [list(self.times)], of_those
            calls[MEAN] = "restricted_mean", [list(self.times)], of_those
        if why.fit.premise.sample.censored or self.horizon is not None:
            horizon = usual_horizon(why) if self.horizon is None else self.horizon
            calls[TO_COME] = "ends_to_come", [[horizon]], {}
        if self.mission is not None or risk_falls_early(why):
            calls[BURN_IN] = "burn_in", [typical_time(why) if self.mission is None else self.mission], at
        return calls | ({CUTOFFS: ("cutoffs", [], at)} if why.conclusion == "groups" else {})

    def answers(self, why: Explanation) -> dict[str, pd.DataFrame]:
        """By title. Each table's `attrs` has the Python that gives it, and its method's name."""
        found = {}
        for title, (method, arguments, settings) in self._calls(why).items():
            source = code.call(f"why.{method}", *arguments, **settings)
            if source not in (kept := why.shared(_kept)):  # So that a new question repeats none of the others.
                kept[source] = getattr(why, method)(*arguments, **settings)
                kept[source].attrs |= {"code": source, "method": method}
            found[title] = kept[source]
        return found


def _kept(_: Explanation) -> dict[str, pd.DataFrame]:
    return {}


def _rests_on(row: pd.Series) -> str:
    if BEYOND in row["note"] or BEFORE in row["note"]:
        side = "beyond the follow-up" if BEYOND in row["note"] else "to before the earliest entry"
        return f" This extrapolates {side}, where the models differ most."
    return ""


def _who(age: float, unit: str) -> tuple[str, str]:
    return (f" of the units that have reached {time_in_words(age, unit)}", "a further ") if age else ("", "")


def quantile_in_words(share: float, row: pd.Series, age: float, unit: str) -> str:
    (who, further), percent = _who(age, unit), f"{100 * share:.6g}%"
    if NEVER_REACHED in row["note"]:
        earliest = f" The data allow it after {time_in_words(row['low'], unit)} at the soonest." * bool(
            np.isfinite(row["low"])
        )
        return f"The share {percent}{who} is never reached, as too many show no sign of ending.{earliest}"
    upper = "perhaps never" if np.isinf(row["high"]) else format_number(row["high"])
    found = f"{percent}{who} have ended by {further}{time_in_words(row['estimate'], unit)}"
    return f"{found} (95% bounds {format_number(row['low'])} to {upper}).{_rests_on(row)}"


def survival_in_words(time: float, row: pd.Series, age: float, unit: str) -> str:
    (who, further), (estimate, low, high) = _who(age, unit), map(format_percent, row.iloc[:3])
    span = f"{time:,.6g} {unit}".rstrip()
    return f"{estimate}{who} last longer than {further}{span} (95% bounds {low} to {high}).{_rests_on(row)}"


def mean_in_words(table: pd.DataFrame, unit: str) -> str:
    estimate, low, high = table.iloc[0, :3]
    bounds = f"{format_number(low)} to {format_number(high)}"
    return f"Within that time, a unit lasts {time_in_words(estimate, unit)} on average ({bounds})."


def basis_in_words(why: Explanation) -> str:
    """What the numbers rest on."""
    model, found = why.finding.model, []
    if why.from_own_curve:
        return "As every model is off, numbers and bounds come from the sample's own curve."
    if model.change:
        found.append(
            "The rate changes along the rows, and the numbers average over them all unless covariates are given."
        )
    if why.conclusion == "outlier":
        found.append(f"They leave out row{'s' * (len(why.rows) > 1)} {listed(list(map(str, why.rows)))}.")
    if why.limit is not None:
        found.append(f"They take the ends at {why.limit:,.12g} as still running.")
    if why.pattern == "runs":
        found.append("The rows come in runs, so the bounds are too narrow.")
    weighed = "The bounds average over the models that the sample cannot rule out."
    return " ".join([f"The estimates are those of {model.called}.", weighed, *found])


def to_come_in_words(table: pd.DataFrame, unit: str) -> str:
    row, horizon = table.iloc[0], f"{table.index[0]:,.6g} {unit}".rstrip()
    count = f"{row['estimate']:,.{int(row['estimate'] < 10)}f}"
    return (
        f"Of the {row['running']:,} units still running, about {count} will end within the next {horizon}. The count "
        f"will lie between {row['low']:,.0f} and {row['high']:,.0f}, with 95% confidence.{_rests_on(row)}"
    )


def cutoffs_in_words(table: pd.DataFrame, unit: str) -> list[str]:
    return [
        f"Groups {between} have no cut-off: {row['note']}."
        if np.isnan(row["estimate"])
        else f"The cut-off between groups {between} is {time_in_words(row['estimate'], unit)} (95% bounds "
        f"{format_number(row['low'])} to {format_number(row['high'])}). Of the shorter group, "
        f"{format_percent(row['short_misplaced'])} last longer than that. Of the longer group, "
        f"{format_percent(row['long_misplaced'])} end before it."
        for between, row in table.iterrows()
    ]


def in_sentences(table: pd.DataFrame, unit: str) -> list[str]:
    """For the answers that a table alone would not make plain. Empty for the others."""
    if "best" in table:
        return [burn_in_in_words(table, f" {unit}".rstrip()) + _rests_on(table[table["best"]].iloc[0])]
    if "running" in table:
        return [to_come_in_words(table, unit)]
    return cutoffs_in_words(table, unit) if "long_misplaced" in table else []


def in_one_table(answers: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    tables = {title: table.rename_axis("asked") for title, table in answers.items()}
    return pd.concat(tables, names=["question"]).reset_index()


def readable(table: pd.DataFrame) -> pd.DataFrame:
    """Any of the answers, as text."""
    kind = str(table.index.name)
    form = format_percent if kind in ("time", "length") else format_number
    shown = {
        "Estimate": [form(value) if np.isfinite(value) else "never" for value in table["estimate"]],
        "95% bounds": [f"{form(low)} to {form(high)}" for low, high in zip(table["low"], table["high"], strict=True)],
        "Note": table["note"].to_list(),
    }
    labels = [f"{100 * e:.6g}%" if kind == "share" else f"{e:,.6g}" if isinstance(e, float) else e for e in table.index]
    frame = pd.DataFrame(shown, pd.Index(labels, name=kind.capitalize()))
    return frame if any(shown["Note"]) else frame.drop(columns="Note")
