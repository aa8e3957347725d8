"""Read a column's cells as numbers, clock times or dates, or as bounds on them."""

import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import islice

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from mixtests.arrays import Flags, Floats
from mixtests.data.files import vocabulary as look
from mixtests.data.files.cells import units
from mixtests.data.files.cells.dates import in_ascii, matches, nanoseconds, read_dates
from mixtests.data.files.choices import flags

NUMBERS, CLOCK_TIMES, DATES, TEXT = "numbers", "clock times", "dates", "text"
_MISSING = pa.array(sorted(look.MISSING), pa.large_string())
_CLOCK = re.compile(rf"[<>≤≥= ]*{look.CLOCK} ?[+*]?", re.IGNORECASE)
_PLAIN = r"[-+]?(?:\d[\d.,]*|[.,]\d+)(?:[ed][-+]?\d+)?|[\d:.,]+"


@dataclass
class Values:
    """`numbers` is NaN where a cell is missing or unreadable. Dates are in seconds."""

    kind: str
    numbers: Floats
    missing: Flags
    marked: Flags  # Still running, as in 12+ or >12.
    unit: str = ""
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    upper: Floats | None = None  # Of cells such as <5 or 5–10, and NaN for others. `numbers` has the lower bounds.
    zoned: Flags | None = None  # The dates that state their time zone.
    stand_in: Flags | None = None  # The missing dates that are written as one, such as 9999-12-31.
    fine: Floats | None = None  # What `numbers` is too coarse to hold, as of times in nanoseconds.
    day_hours: float | None = None  # The length of a day in cells such as 1d 2h, if it was given.
    working_time: bool = False  # Those days may be working days.
    counts: bool = False  # They should be whole, so 1,500 is rather not one and a half.

    @property
    def bounded(self) -> Flags:
        """The cells that give no exact value."""
        return self.marked if self.upper is None else self.marked | ~np.isnan(self.upper)


def missing_cells(column: pd.Series) -> Flags:
    if column.dtype != "str":
        return column.isna().to_numpy(bool, copy=True)
    return np.array(pc.is_in(pc.utf8_lower(pa.array(column, pa.large_string())), _MISSING), bool)


def kind_of(column: pd.Series) -> str:
    if column.dtype != "str":
        return {"M": DATES, "m": CLOCK_TIMES}.get(column.dtype.kind, NUMBERS)
    present = np.flatnonzero(~missing_cells(column))
    cells = Counter(column.array[present[:: 1 + present.size // 500]].tolist())
    kinds = Counter[str]()
    for cell, count in cells.items():
        kinds[_kind_of_cell(cell)] += count
    for kind in (DATES, CLOCK_TIMES):
        if 2 * kinds[kind] > cells.total():
            return kind
    return NUMBERS if 2 * kinds[TEXT] <= cells.total() > 0 else TEXT


def _kind_of_cell(cell: str) -> str:
    if cell.replace(".", "", 1).isdecimal():
        return NUMBERS
    if not look.is_value(cell):
        return TEXT
    cell = look.ascii_digits(cell)
    return DATES if look.is_date(cell) else CLOCK_TIMES if _CLOCK.fullmatch(cell) else NUMBERS


def _plainly_numbers(cells: pd.Series) -> bool:
    """Whether every cell is a number that can be read only one way."""
    if not matches(cells, r"-?\d{1,18}(?:\.\d+)?(?:e[-+]?\d{1,3})?").all():
        return False
    unclear = matches(cells, r"[1-9]\d{0,2}\.\d{3}")
    return not unclear.any() or bool((matches(cells, r".*\..*") & ~unclear).any())


def _decimal_mark(cells: pd.Series, typed: bool, into: Values) -> str:
    """The decimal mark that the column shows. Where it cannot show one, the likelier, with a warning."""
    evidence, unclear = {}, {}
    for mark, other in (".,", ",."):
        unclear[mark] = cells[matches(cells, rf"[1-9]\d{{0,2}}[{mark}]\d{{3}}")]
        as_decimal = matches(cells, rf"[-+]?[\d{other}]*[{mark}]\d+(?:[ed][-+]?\d+)?").sum() - len(unclear[mark])
        evidence[mark] = as_decimal + matches(cells, rf"\d{{1,3}}(?:[{other}]\d{{3}}){{2,}}").sum()
    if any(evidence.values()):
        return max(evidence, key=evidence.__getitem__)
    whole_share = 1 if into.counts else matches(cells, r"\d{1,3}").mean()
    if len(unclear[","]):
        mark, example = "." if whole_share > 0 else ",", unclear[","].iloc[0]
    elif len(unclear["."]) and whole_share > 0.1 and not typed:
        mark, example = "," if whole_share > 0.5 else ".", unclear["."].iloc[0]
    else:
        return "."
    meant = example.replace(",", ".") if mark in example else example.replace(",", "").replace(".", "")
    into.warnings.append(
        f"{example} is ambiguous and is read as {meant}. If that is wrong, set the decimal mark {flags('decimal')}."
    )
    return mark


def _numbers(cells: pd.Series, decimal: str | None, typed: bool, into: Values) -> Floats:
    grouped = matches(cells, r"\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d+)?")
    cells = cells.mask(grouped, cells.str.replace("[ '’]", "", regex=True)).str.replace("∞", "inf")
    mark = decimal or _decimal_mark(cells, typed, into)
    group = "," if mark == "." else "."
    digits = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{group}]\d{{2,3}})*[{group}]\d{{3}})"
    valid = matches(cells, rf"[-+]?(?:(?:{digits}(?:[{mark}]\d*)?|[{mark}]\d+)(?:[ed][-+]?\d+)?|inf(?:inity)?)")
    plain = cells.where(valid, "nan").str.replace(group, "").str.replace(mark, ".").str.lower().str.replace("d", "e")
    return plain.astype("float64[pyarrow]").to_numpy(float, na_value=np.nan).copy()


def _amounts(cells: pd.Series, decimal: str | None, typed: bool, into: Values) -> Floats:
    """Numbers, with or without units. `into.unit`, if set, is that of the bare numbers."""
    worded = np.flatnonzero(~matches(cells, f"{_PLAIN}|"))
    codes, distinct = pd.factorize(cells.iloc[worded])
    parsed = [units.terms_in(cell) for cell in distinct.tolist()]
    terms = [(code, number, word) for code, each in enumerate(parsed) for number, word in each]
    if not terms:
        return _numbers(cells, decimal, typed, into)
    owners, texts, words = zip(*terms, strict=True)
    numbers = _numbers(pd.concat([cells, pd.Series(texts, dtype="str")]), decimal, typed, into)
    numbers, amounts = numbers[: len(cells)], numbers[len(cells) :]
    known = units.units_of(words, into.warnings)
    written = np.array([known.get(word, "") for word in words], object)
    target = units.common_unit(np.repeat(written, np.bincount(codes)[list(owners)]).tolist(), max(map(len, parsed)) > 1)
    bare = np.nan_to_num(numbers) != 0
    target = into.unit if into.unit and bare.any() else target
    factors = {unit: units.factor(unit, target, into.day_hours) for unit in set(written)}
    if not into.unit and len(factors) > 1:
        numbers[bare] = np.nan
    elif not into.unit and bare.any():
        into.warnings.append(f"Numbers with no unit are read as {target}, like the others. If not, write their unit.")
    totals = np.bincount(owners, amounts * np.array([factors[unit] for unit in written]), len(parsed))
    with_terms = np.array(list(map(bool, parsed)))[codes]
    numbers[worded[with_terms]] = totals[codes[with_terms]]
    into.unit, into.working_time = target, units.may_be_working_time(parsed)
    into.notes += units.conversion_note(factors, target)
    return numbers


def _clock_times(cells: pd.Series, found: list[str]) -> Floats:
    parts = cells.str.lower().str.extract(f"^{look.CLOCK}$").replace("", np.nan)
    days, first, second, third = (parts[i].astype(float).to_numpy() for i in range(4))
    fraction = parts[4].astype("str").str.replace(",", ".").astype(float).fillna(0).to_numpy()
    if (half := parts[5].notna().to_numpy()).any():
        first = np.where(half, first % 12 + 12 * (parts[5] == "p").to_numpy(bool), first)
    short = np.isnan(third) & ~np.isnan(first) & ~half & np.isnan(days)
    if short.any():
        found.append(
            f"{cells[short].iloc[0]} is read as minutes and seconds. If it is hours and minutes, "
            + ("the tests hold but the unit is minutes." if np.isnan(third).all() else "write it as hh:mm:ss.")
        )
    within_day = np.where(short, 60 * first + second, 3600 * first + 60 * second + np.nan_to_num(third))
    return np.nan_to_num(days) * units.DAY + within_day + fraction


def _bounds(cell: str) -> tuple[str, str, bool]:
    """A cell's lower bound or its value, its upper bound, and whether it is open above."""
    found = None if len(cell) >= look.LONGEST_VALUE or look.AMOUNT.fullmatch(cell) else look.bounds_in(cell)
    if found is None:
        return cell, "", False
    parts = found.groupdict()
    low, high, unit = parts.get("low", "0"), parts.get("high", ""), parts.get("unit") or ""
    if len(terms := units.terms_in(high)) == 1 and not units.terms_in(low):  # 5–10 min
        low += f" {terms[0][1]}"
    return ("0" if low.lower().startswith("-inf") else low) + unit, high and high + unit, not high


def _read_text(cells: pd.Series, decimal: str | None, typed: bool, into: Values) -> None:
    cells = cells.str.replace('^(?:="|\')|"$', "", regex=True).mask(into.missing, "")
    odd = np.flatnonzero(~matches(cells, f"{_PLAIN}|"))
    codes, distinct = pd.factorize(cells.iloc[odd])
    lows, highs, open_above = np.array(list(map(_bounds, distinct.tolist())), object).reshape(-1, 3)[codes].T
    into.marked[odd] = open_above
    if (starred := into.marked & cells.str.endswith("*").to_numpy(bool)).any():
        into.warnings.append(
            f"A starred value such as {cells[starred].iloc[0]} is read as censored. If it is not, remove the stars."
        )
    closed = highs != ""
    if odd.size:
        cells.iloc[odd] = lows
    both = pd.concat([cells, pd.Series(highs[closed], dtype="str")], ignore_index=True)
    if into.kind == CLOCK_TIMES:
        numbers, into.unit = (
            _clock_times(both.replace("0", "0:00:00") if closed.any() else both, into.warnings),
            "seconds",
        )
    else:
        numbers = _amounts(both, decimal, typed, into)
    into.numbers, upper = numbers[: len(cells)], numbers[len(cells) :]
    if closed.any():
        rows, into.upper = odd[closed], np.full(len(cells), np.nan)
        into.numbers[rows[lows[closed] == "0"]] = 0
        into.numbers[rows[np.isnan(upper)]] = np.nan
        into.marked[rows], into.upper[rows] = np.isposinf(upper), np.where(np.isposinf(upper), np.nan, upper)


def _about_footnotes(column: pd.Series) -> list[str]:
    if column.dtype != "str" or not (odd := column[~column.str.isascii()].unique().tolist()):
        return []
    return [
        f"The raised mark in {cell} is taken for a footnote, and the value is read as {look.ascii_digits(cell)}. "
        "See what the notes say: write 12+ for a unit still running, and write out a power in full."
        for cell in islice(filter(look.has_footnote, odd), 1)
    ]


def _lost_digits(cells: pd.Series, numbers: Floats) -> Floats | None:
    """Of whole numbers above 2⁵³, such as Unix times in nanoseconds."""
    if not (long := (numbers > 2.0**53) & (numbers < 2.0**63)).any():
        return None
    long &= matches(cells, r"\d{16,19}")
    found = np.zeros(numbers.size)
    found[long] = np.asarray(pc.cast(pa.array(cells[long]), pa.int64())) - numbers[long].astype(np.int64)
    return found


def read_values(
    column: pd.Series,
    decimal: str | None = None,
    day_first: bool = False,
    typed: bool = False,
    unit: str = "",
    day_hours: float | None = None,
    counts: bool = False,
) -> Values:
    """`unit` is the one that the column's name gives. The cells may overrule it."""
    written, column = column, in_ascii(column).reset_index(drop=True)
    found = Values(kind_of(column), np.empty(0), missing_cells(column), np.zeros(len(column), bool), unit)
    found.day_hours, found.counts, found.warnings = day_hours, counts, _about_footnotes(written)
    if found.kind == DATES:
        found.numbers, found.zoned, found.stand_in = read_dates(column, day_first, found.warnings)
        found.missing, found.unit, found.fine = found.missing | found.stand_in, "seconds", nanoseconds(column)
    elif column.dtype.kind == "m":
        found.numbers, found.unit = column.dt.total_seconds().to_numpy(copy=True), "seconds"
    elif column.dtype != "str":
        found.numbers = column.to_numpy(float, na_value=np.nan, copy=True)
    elif decimal is None and _plainly_numbers(present := column[~found.missing]):
        found.numbers = np.full(len(column), np.nan)
        found.numbers[~found.missing] = pc.cast(pa.array(present, pa.large_string()), pa.float64())
    else:
        with np.errstate(all="ignore"):  # An absurd amount becomes infinite, and is reported as that.
            _read_text(column, decimal, typed, found)
    if found.kind == NUMBERS and column.dtype == "str":
        found.fine = _lost_digits(column, found.numbers)
    return found
