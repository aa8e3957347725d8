"""One drawn sample, written in each layout, comes back the same: at once, or by following what a warning advises."""

import json
import os
from collections import Counter
from itertools import pairwise, zip_longest
from typing import NamedTuple

import numpy as np
import pytest

from tests.data.files.common import follow, read
from tests.data.files.test_kinds import INF, date, table

SEEDS = range(int(os.environ.get("MIXTESTS_FUZZ", "50")) // 16)
LIMIT = 40  # Whatever lasts longer is still running then.
EDGES = [0, 2, 5, 10, 15, 22, 30, LIMIT]


class Drawn:
    """Whole durations, some cut short at random and the rest at `LIMIT`."""

    def __init__(self, seed):
        self.chance = chance = np.random.default_rng(seed)
        self.full = np.ceil(chance.exponential(18, chance.integers(60, 140))).astype(int).tolist()
        stops = np.minimum(chance.integers(1, 3 * LIMIT, len(self.full)), LIMIT).tolist()
        self.units = [(min(t, stop), t <= stop) for t, stop in zip(self.full, stops, strict=True)]
        self.classes = [(a, b, sum(a < t <= b for t in self.full)) for a, b in pairwise([*EDGES, INF])]

    def pick(self, *options):
        return options[self.chance.integers(len(options))]

    def shuffled(self, rows):
        return [rows[i] for i in self.chance.permutation(len(rows))]

    @property
    def censored(self):
        return [(t, t if ended else INF, 1) for t, ended in self.units]

    @property
    def exact(self):
        return [(t, t, 1) for t in self.full]

    @property
    def totals(self):
        return list(zip([*EDGES[1:], "+Inf"], np.cumsum([n for *_, n in self.classes]).tolist(), strict=True))


class Written(NamedTuple):
    text: str
    rows: list
    flags: str = ""
    advice: tuple = ()


def life_table(d):
    counts, times = Counter(d.units), sorted({t for t, _ in d.units})
    head = d.pick("time|n.event|n.censor", "event_at|observed|censored", "month|d|withdrawn", "age|deaths|lost")
    rows = [(t, counts[t, True], counts[t, False], sum(u >= t for u, _ in d.units)) for t in times]
    return Written(table(head + "|at_risk", rows), d.censored)


def episodes(d):
    rows, clock = [], Counter()
    for i, (t, ended) in enumerate(d.units):
        unit = sum(not e for _, e in d.units[:i])  # Each history runs until a spell is cut short.
        rows.append((unit, clock[unit], clock[unit] + t, int(ended), sum(row[0] == unit for row in rows) + 1))
        clock[unit] += t
    text = table("ID|TIME0|TIME1|CENSOR|EVENT", rows)
    return Written(text, d.censored, "--event CENSOR", ("--event-value 1",))


def time_outs(d):
    name, done, late = d.pick(("success", "true", "false"), ("timed_out", 0, 1), ("code", "A", "B"))
    rows = [(i * 97 % 89, min(t, 25), "x", done if t < 25 else late, 0.9 * t * (t < 25)) for i, t in enumerate(d.full)]
    expected = [(t, t, 1) if t < 25 else (25, INF, 1) for t in d.full]
    text = table(f"thread|elapsed|label|{name}|Latency", rows)
    return Written(text, expected, "--column elapsed", (f"--event {name}",))


def kinds_in_bounds(d):
    left, between, right = d.pick(
        ("Left", "Interval", "Right"), ("L", "I", "R"), ("LeftCensored", "Interval", "Censored")
    )
    first = d.pick((EDGES[1], EDGES[1]), (0, EDGES[1]), ("", EDGES[1]), (EDGES[1], ""))
    last = d.pick((LIMIT, LIMIT), (LIMIT, ""), (LIMIT, "Inf"), ("", LIMIT))
    rows = [(*first, left, d.classes[0][2]), *((a, b, between, n) for a, b, n in d.classes[1:-1])]
    flags = d.pick("", f" --event-value {between}", f" --before {left}")
    return Written(
        table("lower|upper|type|count", [*rows, (*last, right, d.classes[-1][2])]), d.classes, "--event type" + flags
    )


def kinds_beside_one_time(d):
    words, flags = d.pick(
        (("none", "right", "left"), ""), ((1, 0, 2), " --before 2 --event-value 1"), ((0, 1, -1), " --before=-1")
    )
    rows = [(max(t, 3) if ended else t, words[1 if not ended else 2 if t <= 3 else 0]) for t, ended in d.units]
    expected = [(0, 3, 1) if high <= 3 else (low, high, n) for low, high, n in d.censored]
    return Written(table("time|cens", rows), expected, "--event cens" + flags)


def second_time_for_intervals(d):
    kinds = [
        ("right", "NA") if not ended else ("interval", t + 4) if t % 3 == 0 else ("none", "NA") for t, ended in d.units
    ]
    rows = [(t, *kind) for (t, _), kind in zip(d.units, kinds, strict=True)]
    expected = [(t, INF if kind == "right" else t if kind == "none" else upper, 1) for t, kind, upper in rows]
    return Written(table("y|cens|y2", rows), expected, "--column y --event cens")


def periods(d):
    rows = [(f"P{i}", k, int(ended and k == t)) for i, (t, ended) in enumerate(d.units) for k in range(1, t + 1)]
    text = table("subject|week|event", d.pick(rows, d.shuffled(rows), sorted(rows, key=lambda row: row[1])))
    return Written(text, d.censored, "--column week --event event" + d.pick("", " --id subject"))


def periods_after_the_end(d):
    rows = [
        (i, k, int(ended and k >= t))
        for i, (t, ended) in enumerate(d.units)
        for k in range(1, (LIMIT if ended else t) + 1)
    ]
    return Written(table("id|month|dead", rows), d.censored, "--column month --event dead --id id")


def periods_by_year(d):
    rows = [
        (i, 1950 + i % 9 + k, int(ended and k == t)) for i, (t, ended) in enumerate(d.units) for k in range(1, t + 1)
    ]
    return Written(table("firm|year|failed", rows), d.censored, "--column year --event failed --id firm")


def visits(d):
    rows = [(i, k * t / 4, int(ended and k == 4)) for i, (t, ended) in enumerate(d.units) for k in range(1 + i % 4, 5)]
    return Written(table("patient|days|died", rows), d.censored, "--event died")


def one_time_in_every_row(d):
    rows = [(i, t, int(ended), k) for i, (t, ended) in enumerate(d.units) for k in range(1 + i % 3)]
    return Written(table("id|futime|death|visit", rows), d.censored, "--event death")


def _histories(d):
    units = [*d.units, (7, False)]
    rows, unit, age = [], 0, 0
    for t, ended in units:
        rows.append((f"M{unit}", age := age + t, ended))
        unit, age = (unit, age) if ended else (unit + 1, 0)
    return rows, [(t, t if ended else INF, 1) for t, ended in units]


def repairs(d):
    words = d.pick(("replacement", "end"), (1, 0), ("failure", "retired"), ("repair", "censored"), (1, -1))
    rows, expected = _histories(d)
    rows = [(unit, age, words[not ended]) for unit, age, ended in rows]
    text = table("engine|hours|event", d.pick(rows, d.shuffled(rows)))
    return Written(text, expected, "--column hours --gaps --id engine", ("--event event",))


def repairs_unannounced(d):
    rows, expected = _histories(d)
    text = table("system id|age|status", [(unit, age, "failed" if ended else "running") for unit, age, ended in rows])
    return Written(text, expected, "--column age", ("--gaps --id 'system id' --event status",))


def repairs_by_date(d):
    rows, expected = _histories(d)
    rows = [(unit, date(age), "repair" if ended else "end") for unit, age, ended in rows]
    rows += [(unit, date(0), "installed") for unit in {row[0] for row in rows}]
    return Written(table("pump|date|what", sorted(rows)), expected, "--id pump --event what")


def long_table(d):
    head = d.pick("metric|value", "name|result", "variable|x")
    rows = [row for t in d.full for row in (("bytes_in", 900 + t % 7), ("req_duration", t), ("users", 3))]
    advice = f"--where {head.split('|')[0]}=req_duration"
    return Written(table(head, rows), d.exact, "--column 2", (advice,))


def long_table_with_units(d):
    rows = [row for t in d.full for row in ((t, "ms"), (t, "ms"), (512, "bytes"))]
    return Written(table("value|unit", rows), 2 * d.exact, "--unit unit", ("--where unit=ms",))


def nested_lists(d):
    cuts = [0, *sorted(d.chance.choice(np.arange(1, len(d.full)), d.pick(0, 1, 7), replace=False)), len(d.full)]
    parts = [d.full[a:b] for a, b in pairwise(cuts)]
    summed = [
        {"name": f"b{i}", "mean": np.mean(p), "min": min(p), "max": max(p), "tags": ["x"]} for i, p in enumerate(parts)
    ]
    document = d.pick(
        {"results": [each | {"times": p, "codes": [0] * len(p)} for each, p in zip(summed, parts, strict=True)]},
        {"benchmarks": [{"stats": each | {"data": p}} for each, p in zip(summed, parts, strict=True)]},
        [{"metric": {"score": 1.5, "rawData": [p[:1], p[1:]] if len(p) > 1 else [p]}} for p in parts],
        {"suites": [{"runs": [{"values": p, "loops": 4} for p in parts]}]},
        [{"job": i, "steps": [{"n": "s", "duration": t} for t in p]} for i, p in enumerate(parts, 1)],
        {f"host {i}": {"latencies": p} for i, p in enumerate(parts)},
    )
    return Written(json.dumps(document), d.exact)


def running_totals(d):
    head, flags = d.pick(("le|count", ""), ("ms|TotalCount", ""), ("bound|n", "--cumulative"))
    return Written(table(head, d.pick(d.totals, d.totals[::-1])), d.classes, flags)


def running_totals_with_no_proof(d):
    head, flags = d.pick(("hours|count", ""), ("hours|cumulative count", ""), ("hours|n", "--count n"))
    advice = f"--count {head.split('|')[1]!r} --cumulative".replace("'count'", "count").replace("'n'", "n")
    return Written(table(head, d.totals[:-1]), d.classes[:-1], "--column hours " + flags, (advice,))


def running_totals_in_words(d):
    rows = [(f"<= {bound} ms", n) for bound, n in d.totals[:-1]]
    return Written(table("bucket|requests", rows), d.classes[:-1], "", ("--count requests --cumulative",))


def counts_by_upper_bound(d):
    return Written(table("upper bound|count", [(b, n) for _, b, n in d.classes]), d.classes)


def histograms_exposed(d):
    lines = ["# TYPE size_bytes histogram", 'size_bytes_bucket{le="+Inf"} 3', "# TYPE job_seconds histogram"]
    lines += [
        f'job_seconds_bucket{{path="/a,b",code="{c}",le="{b}"}} {k * n}.0'
        for k, c in ((1, 200), (3, 500))
        for b, n in d.totals
    ]
    return Written("\n".join([*lines, "job_seconds_sum 9.5"]), d.classes, "--where code=200")


def triangle(d):
    size = d.pick(4, 7, 13)
    cohorts = [d.full[i::size] for i in range(size)]
    cells = [[cohort.count(age) + 1 - (age == 2) for age in range(1, size - i + 1)] for i, cohort in enumerate(cohorts)]
    shipped = [200 + 7 * i * i for i in range(size)]
    expected = [(age, age + 1, n) for row in cells for age, n in enumerate(row)]
    expected += [(len(row), INF, total - sum(row)) for row, total in zip(cells, shipped, strict=True)]
    month = d.pick(
        *(lambda k, form=form: date(30.44 * k, form) for form in ("%Y-%m", "%b-%y", "%Y-%m-01", "%m/%Y", "%b"))
    )
    outside, lag, by_age = d.pick("", 0, "-"), d.pick(0, 1), d.pick(False, False, True)
    heads = [k + 1 if by_age else month(k + lag) for k in range(size)]
    rows = [[*row, *[outside] * i] if by_age else [*[outside] * i, *row] for i, row in enumerate(cells)]
    rows = [[month(i), shipped[i], *row] for i, row in enumerate(rows)]
    return Written(table("|".join(map(str, ["Cohort", d.pick("Shipped", "x"), *heads])), rows), expected)


def nanoseconds(d):
    start = 1_700_000_000_123_456_789
    if d.pick(True, False):
        return Written(
            table("start|end", [(start + 999 * i, start + 999 * i + t) for i, t in enumerate(d.full)]), d.exact
        )
    return Written(table("latency", [[f"{t}ns" if t % 9 else f"{t / 1000}µs"] for t in d.full]), d.exact)


def open_ends(d):
    none = d.pick("0001-01-01T00:00:00Z", "9999-12-31", "1970-01-01", "1900-01-01", "0000-00-00", "2099-12-31")
    rows = [(date(-t - 5 * ended), date(-5) if ended else none) for t, ended in d.units]
    return Written(table("opened|closed", rows), d.censored, "", ("--as-of 2021-05-17",))


def open_ends_in_unix_times(d):
    rows = [(1_600_000_000 - t - 5 * ended, 1_599_999_995 * ended) for t, ended in d.units]
    return Written(table("started|finished", rows), d.censored, "", ("--as-of 1600000000",))


def working_days(d):
    cells = [f"{t // 40}w " * (t >= 40) + f"{t % 40 // 8}d " * (t % 40 >= 8) + f"{t % 8}h" for t in d.full]
    return Written(table("Time Spent", [[cell] for cell in cells]), d.exact, "", ("--day-hours 8",))


def footnotes(d):
    return Written(table("days", [[f"{t}{d.pick('', '', '²', '¹', 'ᵈ') * (t != 10)}"] for t in d.full]), d.exact)


def gaps_beside_an_angle(d):
    rows = [(date(t), i * 131 % 360) for i, t in enumerate(np.cumsum([0, *d.full]).tolist())]
    flags, advice = d.pick(("--gaps", ()), ("", ("--column time --gaps",)))
    return Written(table("time|gap", rows[::-1]), d.exact, flags, advice)


def signs(d):
    form, exact = d.pick(("{}", "="), ("'{}'", "="), ("{}", ""))
    rows = [
        (max(t, 3) if ended else t, form.format(">" if not ended else "<" if t <= 3 else exact)) for t, ended in d.units
    ]
    expected = [(0, 3, 1) if high <= 3 else (low, high, n) for low, high, n in d.censored]
    return Written(
        table("days|relation", [*rows, (2, form.format("<"))]), [*expected, (0, 2, 1)], "", ("--event relation",)
    )


def periods_from_zero(d):
    units = [*d.units, (1, True)]
    rows = [(i, k, int(ended and k + 1 == t)) for i, (t, ended) in enumerate(units) for k in range(t)]
    return Written(table("id|period|y", rows), [*d.censored, (1, 1, 1)], "--column period --event y --id id")


def periods_by_date(d):
    day = d.pick(date, lambda k: date(7 * k), lambda k: f"{1990 + k // 12}-{k % 12 + 1:02}-01")
    rows = [(i, day(i % 7 + k), int(ended and k + 1 == t)) for i, (t, ended) in enumerate(d.units) for k in range(t)]
    return Written(table("loan|as at|default", d.shuffled(rows)), d.censored, "--event default --id loan")


def survivors(d):
    rows = [(edge, sum(t > edge for t in d.full)) for edge in EDGES]
    return Written(table(d.pick("age|lx", "week|remaining", "hours|number at risk"), rows), d.classes)


def survivors_by_stratum(d):
    rows = [(site, edge, k * sum(t > edge for t in d.full)) for site, k in (("a", 1), ("b", 2)) for edge in EDGES]
    flags, k = d.pick(("", 3), ("--group site", 3), ("--where site=b", 2))
    return Written(table("site|day|alive", rows), k * d.classes, flags)


def histograms_in_json(d):
    counts, totals = [n for *_, n in d.classes], d.totals
    document = d.pick(
        {"points": [{"count": len(d.full), "bucketCounts": counts, "explicitBounds": EDGES[1:]}]},
        {"counts": counts, "bin_edges": [*EDGES, None]},
        {"latency": {"buckets": dict(totals), "sum": sum(d.full)}},
        {"data": {"result": [{"metric": {"le": str(b)}, "value": [1_700_000_000.5, str(n)]} for b, n in totals]}},
    )
    return Written(json.dumps(document), d.classes)


def series_in_json(d):
    stamped = {"result": [{"job": "a", "values": [[1_700_000_000 + 15 * i, str(t)] for i, t in enumerate(d.full)]}]}
    keyed = {"data": {f"job {i}": {"seconds": t} for i, t in enumerate(d.full)}}
    document, advice = d.pick((stamped, ("--column values.value",)), (keyed, ()))
    return Written(json.dumps(document), d.exact, "", advice)


def starts_and_stops(d):
    start, stop = d.pick(("START", "STOP"), ("begin", "end"), ("on", "off"), ("down", "up"), (1, 0))
    opens = np.cumsum([t + 1 + 7 * i % 5 for i, t in enumerate([0, *d.full[:-1]])]).tolist()
    rows = [row for at, t in zip(opens, d.full, strict=True) for row in ((at, start), (at + t, stop))]
    return Written(table("clock|what", rows), d.exact, "", ("--stack",) if start in ("down", 1) else ())


def overlapping_starts_and_stops(d):
    rows = [
        row for i, t in enumerate(d.full) for row in ((date(i), f"j{i}", "opened"), (date(i + t), f"j{i}", "closed"))
    ]
    return Written(table("day|job|action", sorted(rows)), d.exact)


def kinds_of_record(d):
    rows = [("CALL", t, 200, "") for t in d.full] + [("SESSION", 9_000 + t, "", f"u{t}") for t in d.full[::6]]
    return Written(table("record|elapsed|reply|user", d.shuffled(rows)), d.exact, "", ("--where record=CALL",))


def keys_and_values(d):
    form = d.pick("seq={} took={}ms", "{} bytes from a: ttl=64 time={} ms", 'level=info n={} duration="{} s"')
    return Written("\n".join(form.format(i, t) for i, t in enumerate(d.full)), d.exact)


def a_column_a_condition(d):
    third = len(d.full) // 3
    rows = zip_longest(d.full[: third - 4], d.full[third - 4 : 2 * third], d.full[2 * third :], fillvalue="")
    return Written(table(d.pick("control|low|high", "A|B|C", "WT|K72A|mutant"), rows), d.exact, "", ("--stack",))


def none_ended(d):
    rows = [(t, word) for word in [d.pick("suspended", "running", "S")] for t in d.full]
    return Written(table("hours|state", rows), [(t, INF, 1) for t in d.full], "", ("--event state",))


def kinds_of_end(d):
    running = d.pick("censored", "still running", "none")
    rows = [(t, d.pick("surge", "wear") if ended else running) for t, ended in d.units]
    return Written(table("hours|failure mode", rows), d.censored, "", ("--cause 'failure mode'",))


LAYOUTS = [
    *(starts_and_stops, overlapping_starts_and_stops, kinds_of_record, keys_and_values, a_column_a_condition),
    *(none_ended, kinds_of_end),
    *(signs, periods_from_zero, periods_by_date, survivors, survivors_by_stratum),
    *(histograms_in_json, series_in_json, running_totals_in_words),
    *(life_table, episodes, time_outs, kinds_in_bounds, kinds_beside_one_time, second_time_for_intervals),
    *(periods, periods_after_the_end, periods_by_year, visits, one_time_in_every_row),
    *(repairs, repairs_unannounced, repairs_by_date, long_table, long_table_with_units, nested_lists),
    *(running_totals, running_totals_with_no_proof, counts_by_upper_bound, histograms_exposed, triangle),
    *(nanoseconds, open_ends, open_ends_in_unix_times, working_days, footnotes, gaps_beside_an_angle),
]


def tally(rows):
    found = Counter()
    for low, high, count in rows:
        found[round(low, 6), round(high, 6)] += count
    return +found


def tally_of(reading):
    sample = reading.sample
    return tally(zip(sample.low.tolist(), sample.high.tolist(), sample.counts.tolist(), strict=True))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_sample_comes_back_from_each_layout(layout, tmp_path):
    for seed in SEEDS:
        written = layout(Drawn(seed))
        (path := tmp_path / "data.txt").write_text(written.text, encoding="utf-8")
        reading = follow(path, written.flags, written.advice)
        assert tally_of(reading) == tally(written.rows), (seed, written.text[:300])
    assert tally_of(read(written.text, **vars(reading.choices))) == tally(written.rows)  # As the code shown reads it.
