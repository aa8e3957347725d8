"""The questions that suit a sample, and their answers in words."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mixtests.analysis.settings import Settings
from mixtests.conclusion.result import Explanation
from mixtests.conclusion.wording.covariates import value_in_words
from mixtests.conclusion.wording.phrases import follow_up, time_in_words
from mixtests.data.files.reading import Reading
from mixtests.fitting.answers.burn_in import mission_that_gains, worth_burn_in
from mixtests.fitting.answers.decisions import burn_in_in_words
from mixtests.fitting.answers.questions import BEFORE, BEYOND, NEVER_REACHED
from mixtests.fitting.answers.ranges import ranges_in
from mixtests.fitting.fit import Fit
from mixtests.models.combinations import name_of
from mixtests.words import format_number, format_percent, listed

USUAL_SHARES = (0.1, 0.5, 0.9, 0.99)
# By method: the title, and the title when it is asked at an age.
_TITLES = {
    "quantile": ("Time by which a share has ended", "Remaining life: the further time by which a share has ended"),
    "survival": ("Share that lasts longer", "Remaining life: the share that lasts a further time"),
    "restricted_mean": ("Mean within a horizon", "Remaining life: its mean within a further horizon"),
    "ends_to_come": ("Ends to come",),
    "burn_in": ("Burn-in",),
    "cutoffs": ("Cut-offs between the groups",),
}


def of_those(settings: Settings) -> dict[str, Any]:
    """The age and the covariates at which the questions are asked."""
    at: dict[str, Any] = {"covariates": dict(settings.at)} if settings.at else {}
    return at | ({"age": settings.age} if settings.age else {})


def whose(given: Mapping[str, Any]) -> str:
    """`of_those` as the end of a title."""
    values = listed([value_in_words(*each) for each in given.get("covariates", {}).items()])
    age = f", from the age {given['age']:,.6g}" if given.get("age") else ""
    return f"{age}, at {values}" if values else age


class Question(NamedTuple):
    method: str
    arguments: list[Any]
    given: dict[str, Any]  # The age and the covariates at which it is asked.
    volunteered: bool = False

    @property
    def title(self) -> str:
        """It names the age and covariates, so that no table can be read without them."""
        return _TITLES[self.method][bool(self.given.get("age"))] + whose(self.given)

    def put_to(self, answering: Fit | Explanation) -> pd.DataFrame:
        table: pd.DataFrame = getattr(answering, self.method)(*self.arguments, **self.given)
        if "age" in self.given:
            table["age"] = self.given["age"]
        table.attrs |= {"method": self.method, "volunteered": self.volunteered}
        return table


def rounded(time: float) -> float:
    return float(f"{time:.1g}")


def typical_time(fit: Fit) -> float:
    """A round number near the median, and within the follow-up."""
    times = np.geomspace((last := follow_up(fit)) / 1e6, last, 200)
    return rounded(min(times[np.abs(fit.sf(times) - 0.5).argmin()], 0.7 * last))


def usual_horizon(fit: Fit) -> float:
    return rounded(follow_up(fit) / 10)


def usual_mission(fit: Fit, reading: Reading) -> float | None:
    """None where no burn-in is worth offering."""
    names = f"{reading.description} {reading.unit} {reading.choices.event or ''}"
    return mission_that_gains(fit, typical_time(fit)) if worth_burn_in(fit, names) else None


def questions(settings: Settings, why: Explanation, fit: Fit, reading: Reading) -> list[Question]:
    """A mission or horizon that is not given is a round time that suits the sample, if the question does."""
    given, at = of_those(settings), of_those(replace(settings, age=0.0))
    found = [Question("quantile", [list(settings.quantiles or USUAL_SHARES)], given)]
    if settings.survival_at:
        found += [Question(each, [list(settings.survival_at)], given) for each in ("survival", "restricted_mean")]
    if settings.horizon is not None:
        found.append(Question("ends_to_come", [[settings.horizon]], {}))
    elif fit.premise.sample.running:
        found.append(Question("ends_to_come", [[usual_horizon(fit)]], {}, volunteered=True))
    if settings.mission is not None:
        found.append(Question("burn_in", [settings.mission], at))
    elif mission := usual_mission(fit, reading):
        found.append(Question("burn_in", [mission], at, volunteered=True))
    if fit.components > 1 and (fit is not why.fit or why.conclusion == "groups"):
        found.append(Question("cutoffs", [], at, volunteered=True))
    return found


def rests_on(row: pd.Series) -> str:
    if outside := ranges_in(row["note"]):
        return f" This extrapolates, as {listed(outside)}: it rests on the form of the relation."
    if BEYOND in row["note"] or BEFORE in row["note"]:
        side = "beyond the follow-up" if BEYOND in row["note"] else "to before the earliest entry"
        return f" This extrapolates {side}, where the models differ most."
    return ""


def _who(age: float, unit: str) -> tuple[str, str]:
    return (f" of the units that have reached {time_in_words(age, unit)}", "a further ") if age else ("", "")


def quantile_in_words(share: float, row: pd.Series, age: float, unit: str) -> str:
    (who, further), percent = _who(age, unit), f"{100 * share:.6g}%"
    if NEVER_REACHED in row["note"]:
        never = f"The share {percent}{who} is never reached, as too many show no sign of ending."
        if np.isinf(row["low"]):
            return never
        return f"{never} Unless the risk rises after the follow-up, it takes {time_in_words(row['low'], unit)} or more."
    upper = "perhaps never" if np.isinf(row["high"]) else format_number(row["high"])
    found = f"{percent}{who} have ended by {further}{time_in_words(row['estimate'], unit)}"
    return f"{found} (95% bounds {format_number(row['low'])} to {upper}).{rests_on(row)}"


def survival_in_words(time: float, row: pd.Series, age: float, unit: str) -> str:
    (who, further), (estimate, low, high) = _who(age, unit), map(format_percent, row.iloc[:3])
    span = f"{time:,.6g} {unit}".rstrip()
    return f"{estimate}{who} last longer than {further}{span} (95% bounds {low} to {high}).{rests_on(row)}"


def mean_in_words(table: pd.DataFrame, unit: str) -> str:
    estimate, low, high = table.iloc[0, :3]
    bounds = f"{format_number(low)} to {format_number(high)}"
    return f"Within that time, a unit lasts {time_in_words(estimate, unit)} on average ({bounds})."


def basis_in_words(why: Explanation, fit: Fit) -> str:
    """What the numbers rest on."""
    if fit is not why.fit:
        return f"These numbers are from the model that you chose, {name_of(fit.model)}. The bounds take it as right."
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
        f"will lie between {row['low']:,.0f} and {row['high']:,.0f}, with 95% confidence.{rests_on(row)}"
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
        return [burn_in_in_words(table, f" {unit}".rstrip()) + rests_on(table[table["best"]].iloc[0])]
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
