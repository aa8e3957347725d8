"""Whether a column holds moments, whose gaps are the durations, and whether an end less a start is meant."""

from dataclasses import replace

import numpy as np
import pandas as pd

from mixtests.data.files import names
from mixtests.data.files.cells.units import DAY
from mixtests.data.files.cells.values import CLOCK_TIMES, NUMBERS
from mixtests.data.files.choices import flags
from mixtests.data.files.guessing.bounds import as_bounds
from mixtests.data.files.guessing.guess import Guess
from mixtests.data.files.previews import agreement
from mixtests.data.files.remarks import GRAVE, NOTE, WARNING, offer

_LONGEST_FIRST_GAP = 10  # In mean gaps. A first event later than this is rather on a calendar than at an age.


def _look_like_ages(guess: Guess) -> bool:
    """Whether the times of events may count from each unit's own 0, which no row marks."""
    main, unit = guess.main, guess.choices.id or guess.choices.group
    if main.kind != NUMBERS or main.holds_dates or main.moments:
        return False
    times = pd.Series(main.whole(guess.choices))
    units = times.groupby(guess[unit].cells.to_numpy() if unit else np.zeros(len(times)))
    firsts, gaps = units.min(), (units.count() - 1).sum()
    mean_gap = (units.max() - firsts).sum() / gaps if gaps > 0 else np.inf
    return bool(firsts.min() >= 0 and firsts.max() > 0 and firsts.median() <= _LONGEST_FIRST_GAP * mean_gap)


def find_gaps(guess: Guess) -> None:
    main = guess.main
    if guess.has("upper") and not guess[guess.choices.upper].holds_dates:
        guess.take(start=None)
    if not guess.has("start", "upper", "join", "gaps") and main.holds_dates:
        if main.has(names.ENDS | {"start", "begin", "from", "beginn", "debut"}):
            guess.warn(
                f"{main} has no other date to pair with, so the durations are the gaps between its dates. For end "
                f"minus start, choose both {flags('column', 'start')}."
            )
        guess.take(gaps=True)
    if not guess.has("gaps") or guess.choices.from_zero is not None or not _look_like_ages(guess):
        return
    if not guess.has("id", "event"):
        first = offer(f"{main} holds ages", "Count the first gap from 0", from_zero=True)
        return guess.warn("The time before the first event is not used.", first)
    guess.warn(
        f"{main} is read as ages, so the first gap runs from 0.",
        offer("it is calendar time", "Start at each first row", from_zero=False),
        level=NOTE if guess.has("event") else WARNING,
    )
    guess.take(from_zero=True)


def _doubt_moments(guess: Guess) -> None:
    main, what, times = guess.main, guess.main.moments, guess.main.finite
    ascending = times.size >= 5 and (np.diff(times) >= 0).all()
    if main.kind == CLOCK_TIMES and ascending and times[-1] / 5 < times[0] < times[-1] < DAY:
        what = "times of day"
    elif ascending and main.has(names.CUMULATIVE):
        what = "a running total"
    if what:
        gaps = replace(offer("they mark when things happened", "Use the gaps", gaps=True), likely=bool(main.moments))
        said = f"The values of {main} look like {what}, but are read as durations."
        guess.suspect(said, gaps, level=GRAVE if main.moments else WARNING, firm=True)


def _doubt_subtraction(guess: Guess) -> None:
    """Plain numbers under "start" and "end" may be the bounds of an inspection interval, or ages."""
    choices, start, end = guess.choices, guess[guess.choices.start], guess.main
    if start.kind != NUMBERS or start.of_dates or start.moments or not start.finite.any() or choices.stack:
        return
    said, both = f"The durations are {end} minus {start}.", np.r_[start.finite, end.finite]
    shared = np.unique(both).size < 0.7 * both.size
    open_ended = (end.missing | start.missing).any() and not choices.as_of
    firsts = pd.Series(start.numbers).groupby(guess[choices.id].codes).min() if choices.id else np.zeros(1)
    ages = start.has(names.ENTRIES) or "age" in start.words or ((firsts == 0).any() and (firsts > 0).any())
    if not choices.id and not start.has(names.ENTRIES) and (shared or open_ended or choices.count):
        guess.suspect(said, as_bounds("they are inspection times between which each unit ended", start, end))
    elif choices.entry is None and ages:
        changes = {"column": end.name, "entry": start.name, "start": None}
        guess.suspect(said, offer("they are ages, at a late entry and at the end", "Read them so", **changes))


def _doubt_named_gaps(guess: Guess) -> None:
    """A column called "gap" should hold the gaps between the dates beside it."""
    main = guess.main
    dated = [each for each in guess.free() if each.holds_dates or each.moments] if main.has(names.GAPS) else []
    for dates in dated[:1] if not main.unit else ():
        steps = np.abs(np.diff(dates.numbers))
        if not any(agreement(stated, steps) > 0.7 for stated in (main.numbers[1:], main.numbers[:-1])):
            guess.suspect(
                f"The durations are taken from {main}, which does not match the gaps between the times in {dates}.",
                offer("those are meant", f"Use the gaps in {dates}", column=dates.name, gaps=True),
            )


def doubt(guess: Guess) -> None:
    if guess.has("start") and not guess.has("upper"):
        _doubt_subtraction(guess)
    elif not guess.has("gaps", "upper"):
        _doubt_moments(guess)
        _doubt_named_gaps(guess)
