"""Try each offer on the table before it is made, and say what it gave."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from mixtests.data.files.choices import DEFAULTS, Choices, Offer, flag
from mixtests.data.files.guessing.guess import Guess
from mixtests.data.files.guessing.rules import complete
from mixtests.data.files.records.account import Account, bias
from mixtests.data.files.records.sampling import Sampled, open_account, sampled
from mixtests.data.files.remarks import GRAVE, NOTE, Refusal, Remark
from mixtests.data.files.table import Table
from mixtests.errors import InputError

_MOST_ROWS = 10_000  # Of a longer table, only so many are tried at first.
_MOST_LOST = 0.5  # The share of the rows that an offer may cost, unless that is what it is for.
_PICKING = {"where", "missing", "event_unknown", "skip_invalid"}


class Attempt:
    """A guess and its reading, as far as they get."""

    def __init__(self, table: Table, given: Choices) -> None:
        self.table, self.given, self.guess = table, given, Guess(table, given)
        self.account: Account | None = None
        self.result: Sampled | None = None
        self.error: InputError | None = None
        try:
            complete(self.guess)
            self.account = open_account(self.guess.table, self.guess.choices, [])
            self.result = sampled(self.account)
        except InputError as error:
            self.error = error

    @property
    def remarks(self) -> list[Remark]:
        table = self.guess.table
        stated = [*map(Remark, table.warnings), *(Remark(said, level=NOTE) for said in table.notes)]
        return [*stated, *table.remarks, *self.guess.remarks, *(self.account.remarks if self.account else ())]

    @property
    def gravity(self) -> int:
        return sum(each.level == GRAVE for each in self.remarks)

    @cached_property
    def shortened(self) -> "Attempt":
        return Attempt(self.table.changed(frame=self.table.frame.iloc[:_MOST_ROWS]), self.given)

    def taking(self, offer: Offer) -> "Attempt":
        return Attempt(self.table, replace(self.given, **offer.changes))


def _changes_nothing(before: Sampled, after: Sampled) -> bool:
    same = before.sample.digest == after.sample.digest and before.spells.unit == after.spells.unit
    return same and before.account.choices.id == after.account.choices.id


def _is_worse(before: Attempt, after: Attempt, offer: Offer) -> bool:
    if after.gravity > before.gravity:
        return True
    if not (before.result and after.result) or offer.changes.keys() & _PICKING or not offer.advised:
        return False
    return after.result.account.lost - before.result.account.lost > _MOST_LOST * before.result.kept.size


def _outcome(before: Sampled | None, after: Sampled, offer: Offer) -> str:
    sample, choices = after.sample, after.account.choices
    counts = {"still running": sample.running, "ended otherwise": sample.censored - sample.running}
    counts |= {"in intervals": sample.intervals, "with late entry": sample.late, "right-truncated": sample.truncated}
    counts["causes"] = len(sample.causes.names) if sample.causes and sample.causes.names[1:] else 0
    said = [f"{sample.n:,} units", *(f"{count:,} {what}" for what, count in counts.items() if count)]
    if choices.id and (ids := after.account.frame[choices.id].iloc[after.kept].nunique()) < sample.n:
        said[0] = f"{sample.n:,} durations of {ids:,} units"
    if choices.group and "stack" in offer.changes:
        said[0] += f" in {after.account.frame[choices.group].nunique():,} conditions"
    if not before or before.sample.mean != sample.mean:
        said.append(f"mean {sample.mean:,.0f}" if 1e3 <= sample.mean < 1e12 else f"mean {sample.mean:.3g}")
    old = before.sample if before and offer.changes.keys() & _PICKING else None
    if old and (lost := bias(old.low, ~old.events, ~np.isin(old.rows, sample.rows))):
        return f"{', '.join(said)}; it drops {lost}, which biases the sample if they belong to it"
    return ", ".join(said)


def _tried(attempt: Attempt, offer: Offer) -> Offer | str:
    """The offer with its outcome, or else why it cannot be read. The empty text says that it is of no use."""
    if len(attempt.table.frame) > _MOST_ROWS and isinstance(found := _tried(attempt.shortened, offer), Offer):
        return replace(found, outcome=f"of the first {_MOST_ROWS:,} rows, {found.outcome}")
    after = attempt.taking(offer)
    if _is_worse(attempt, after, offer):
        return ""
    if after.result:
        useless = attempt.result and _changes_nothing(attempt.result, after.result)
        return "" if useless else replace(offer, outcome=_outcome(attempt.result, after.result, offer))
    # A refusal that a further choice settles is only the next step.
    further = getattr(after.error, "offers", ()) if str(after.error) != str(attempt.error) else ()
    for step in further:
        if (last := after.taking(step)).result and not _is_worse(attempt, last, offer):
            return replace(offer, outcome=f"it then needs {flag(next(iter(step.changes)))}")
    return str(after.error)


def _worded(offer: Offer, given: Choices) -> str:
    dropped = [name for name, value in offer.changes.items() if value == DEFAULTS[name] != getattr(given, name)]
    typed = [offer.flags, f"without {' or '.join(map(flag, dropped))}" if dropped else ""]
    label = offer.label[0].lower() + offer.label[1:]
    return f"If {offer.condition}, {label} ({', '.join(filter(None, typed))}: {offer.outcome})."


@dataclass
class Advice:
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    offers: list[Offer] = field(default_factory=list)

    def add(self, attempt: Attempt, remarks: Iterable[Remark]) -> "Advice":
        """A suspicion is withdrawn if its offers change nothing, make matters worse or, unless it is firm, fail."""
        for remark in remarks:
            trials = [_tried(attempt, each) for each in remark.offers]
            offers = [each for each in trials if isinstance(each, Offer)]
            said = [remark.said, *(_worded(each, attempt.given) for each in offers)]
            if not offers and any(each.advised for each in remark.offers) and attempt.result:
                if not remark.firm or not trials[0]:
                    continue
                said.append(f"The file cannot be read that way ({remark.offers[0].flags}): {trials[0]}")
            elif not offers and not remark.firm:
                continue
            if (text := " ".join(said)) not in (kept := self.notes if remark.level == NOTE else self.warnings):
                kept.append(text)
                self.offers += [replace(each, advised=False) if remark.level == NOTE else each for each in offers]
        return self


def refusal(attempt: Attempt) -> Refusal:
    """The error with its advice, and the first warnings, as one of them may hold the cause."""
    own = Remark(str(attempt.error), getattr(attempt.error, "offers", ()))
    advice = Advice().add(attempt, [own, *[each for each in attempt.remarks if each.level != NOTE][:3]])
    said = [advice.warnings[0], attempt.account.left_out_in_words if attempt.account else "", *advice.warnings[1:]]
    return Refusal(" ".join(filter(None, said)), *advice.offers)
