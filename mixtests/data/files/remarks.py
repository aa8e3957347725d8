"""What the reader tells the user. A note says what was done, and a warning what may be wrong."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from mixtests.data.files.choices import Offer
from mixtests.errors import InputError

NOTE, WARNING, GRAVE = range(3)  # A grave doubt is of whether the rows are single units at all.


@dataclass(frozen=True)
class Remark:
    said: str
    offers: tuple[Offer, ...] = ()
    level: int = WARNING
    firm: bool = True  # It stands though none of its offers can be read. Others are refuted by that.


class Refusal(InputError):
    """A file that a further choice may make readable."""

    def __init__(self, message: str, *offers: Offer) -> None:
        super().__init__(message)
        self.offers = offers


def offer(condition: str, label: str, **changes: Any) -> Offer:
    """It is worded as "If <condition>, <label> (<flags>: <outcome>)"."""
    return Offer(label, changes, condition)


def advised(*offers: Offer) -> tuple[Offer, ...]:
    return tuple(replace(each, advised=True) for each in offers)


class Remarks:
    def __init__(self, remarks: list[Remark]) -> None:
        self.remarks = remarks

    def note(self, said: str, *offers: Offer) -> None:
        self.remarks.append(Remark(said, offers, NOTE))

    def warn(self, said: str, *offers: Offer, level: int = WARNING) -> None:
        """Any offers are ways to overrule what the reader did."""
        self.remarks.append(Remark(said, offers, level))

    def suspect(self, said: str, *offers: Offer, level: int = WARNING, firm: bool = False) -> None:
        """Of something that the reading passes over. The offers are the reader's advice."""
        self.remarks.append(Remark(said, advised(*offers), level, firm))

    def relay(self, warnings: Iterable[str], notes: Iterable[str] = ()) -> None:
        self.remarks += [*map(Remark, warnings), *(Remark(said, level=NOTE) for said in notes)]
