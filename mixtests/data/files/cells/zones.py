"""Time zones, and the hours that a clock change skips or repeats."""

import re
import zoneinfo
from functools import cache

import numpy as np
import pandas as pd

from mixtests.arrays import Flags, Floats
from mixtests.data.files.cells.units import DAY
from mixtests.data.files.vocabulary import ZONE_NAME
from mixtests.errors import InputError

_HOURS_EAST = {
    name: hours
    for hours, names in {
        -10: "HST",
        -9: "AKST",
        -8: "PST AKDT",
        -7: "MST PDT",
        -6: "CST MDT",
        -5: "EST CDT",
        -4: "EDT AST",
        -3.5: "NST",
        -3: "ADT BRT ART",
        -2.5: "NDT",
        0: "Z UT UTC GMT WET",
        1: "CET MEZ BST WEST WAT",
        2: "CEST MESZ EET SAST CAT",
        3: "EEST MSK EAT",
        5: "PKT",
        5.5: "IST",
        8: "AWST SGT HKT",
        9: "JST KST",
        9.5: "ACST",
        10: "AEST",
        10.5: "ACDT",
        11: "AEDT",
        12: "NZST",
        13: "NZDT",
    }.items()
    for name in names.split()
}
_SEVERAL_MEANINGS = {"IST": "India's time", "AST": "Atlantic time"}
_REGIONS = {"ET": "America/New_York", "CT": "America/Chicago", "MT": "America/Denver", "PT": "America/Los_Angeles"}
_CHANGING = ("America/New_York", "Europe/Berlin", "Europe/London", "Australia/Sydney")
_EPOCH = np.datetime64("2000-01-01", "us")
UNIX_EPOCH = -946_684_800.0


def as_seconds(dates: pd.Series) -> Floats:
    plain = pd.to_datetime(dates, utc=True).dt.tz_localize(None).to_numpy().astype("datetime64[us]")
    return (plain - _EPOCH) / np.timedelta64(1, "s")


def as_timestamps(seconds: Floats) -> pd.Series:
    return pd.Series(_EPOCH + np.round(seconds * 1e6).astype("timedelta64[us]"))


@cache
def zone_names() -> dict[str, str]:
    """By their spelling in lower case."""
    return {name.lower(): name for name in sorted(zoneinfo.available_timezones())}


def find_zone(name: str) -> zoneinfo.ZoneInfo:
    if (found := zone_names().get(_REGIONS.get(name.upper(), name).lower().replace(" ", "_"))) is None:
        raise InputError(f"Unknown time zone {name!r}. Give a name such as America/New_York, Europe/Berlin or UTC.")
    return zoneinfo.ZoneInfo(found)


def moments(wall: Floats, zone: zoneinfo.ZoneInfo) -> tuple[Floats, Floats]:
    """The earlier and later moment at which the zone's clocks showed each time. NaN for a time that they skipped."""
    modern = np.abs(wall) < 200 * 365 * DAY
    clock = as_timestamps(np.where(modern, wall, 0)).dt
    both = [as_seconds(clock.tz_localize(zone, np.full(wall.size, summer), "NaT")) for summer in (True, False)]
    return np.where(modern, np.minimum(*both), wall), np.where(modern, np.maximum(*both), wall)


def from_named_zone(wall: Floats, name: str, among_others: bool, found: list[str]) -> Floats:
    """`name` is whatever follows the time in a cell. NaN if it names no zone."""
    if offset := re.search(r"([+-])(\d\d?)(?::?(\d\d))?", name):
        return wall - int(f"{offset[1]}1") * (3600 * int(offset[2]) + 60 * int(offset[3] or 0))
    short = re.split(r"[^A-Z]+", name.upper().strip("[("))[0]
    if short in _HOURS_EAST:
        if short in _SEVERAL_MEANINGS and among_others:
            found.append(f"{short} is read as {_SEVERAL_MEANINGS[short]}. If that is wrong, write offsets: +01:00.")
        return wall - 3600 * _HOURS_EAST[short]
    region = re.search(ZONE_NAME, name, re.IGNORECASE)
    try:
        early, late = moments(wall, find_zone(region[0] if region else name))
    except InputError:
        return np.full(wall.size, np.nan)
    if (early < late).any():
        found.append(f"Some times in {name} fall in the hour that the clocks repeated, and are read as its first pass.")
    return early


def narrowed_by_order(wall: Floats, early: Floats, late: Floats) -> tuple[Floats, Floats]:
    """A log in order of time steps back once in the repeated hour, which shows the pass that each row is from."""
    rows, twice = np.flatnonzero(~np.isnan(wall)), early < late
    back = np.diff(wall[rows]) < 0
    if not (twice[rows[:-1]] & twice[rows[1:]])[back].all():
        return early, late
    early, late, days = early.copy(), late.copy(), wall // DAY
    steps = rows[1:][back]
    for step in steps[~pd.Series(days[steps]).duplicated(keep=False).to_numpy()]:
        night = np.flatnonzero(twice & (days == days[step]))
        early[night] = late[night] = np.where(night < step, early[night], late[night])
    return early, late


def near_a_clock_change(opens: Floats, closes: Floats) -> Flags:
    """The spells of less than a day that a change of the clocks in a populous region would alter."""
    found = np.zeros(opens.size, bool)
    # Clocks change early on Sundays, and 2 January 2000 was one.
    on_sunday = (np.minimum(opens, closes) // DAY % 7 == 1) | (np.maximum(opens, closes) // DAY % 7 == 1)
    rows = np.flatnonzero(on_sunday & (np.abs(closes - opens) < DAY))
    for name in _CHANGING if rows.size else ():
        (first, _), (_, last) = (moments(each[rows], zoneinfo.ZoneInfo(name)) for each in (opens, closes))
        found[rows] |= np.abs((last - first) - (closes - opens)[rows]) > 1
    return found
