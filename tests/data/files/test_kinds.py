"""One sample, kept in many ways. Each must come out, at once or by following the reader's advice."""

# ruff: noqa: E501 (a case a line reads better than a case over five)

from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np
import pytest

from mixtests import Choices, InputError
from tests.data.files.common import follow, read, said

INF = np.inf
TIMES = [310, 45, 1210, 88, 640, 17, 930, 205, 72, 1500]
ENDED = [True, True, False, True, True, True, False, True, True, False]
COUNTS = [2, 1, 30, 4, 1, 1, 12, 3, 1, 7]
ROWS = list(zip(TIMES, ENDED, COUNTS, strict=True))
EXACT = [(t, t, 1) for t in TIMES]
CENSORED = [(t, t if ended else INF, 1) for t, ended, _ in ROWS]
COUNTED = [(t, t if ended else INF, n) for t, ended, n in ROWS]
FAILED, RUNNING = ([t for t, ended, _ in ROWS if ended == which] for which in (True, False))
CLASSES = [(0, 10, 40), (10, 20, 22), (20, 40, 15), (40, 60, 6), (60, INF, 3)]
BOUNDS = [(0, 4, 1), (2, 7, 1), (5, 5, 1), (6, INF, 1), (9, 15, 1), (12, 30, 1), (20, INF, 1)]
DAY = datetime(2021, 5, 17)


def table(header, rows, separator=","):
    return "\n".join(separator.join(map(str, row)) for row in [*([header.split("|")] if header else []), *rows]) + "\n"


def status(name, ended, running, separator=",", time="hours"):
    def pick(words, i):
        return words[i % len(words)] if isinstance(words, list) else words

    return table(
        f"{name}|{time}", [(pick(ended if e else running, i), t) for i, (t, e, _) in enumerate(ROWS)], separator
    )


def bounds(header, below, above, separator=","):
    return table(header, [(a or below, above if b == INF else b) for a, b, _ in BOUNDS], separator)


def classes(header, labels, separator=","):
    return table(header, [(label, n) for label, (*_, n) in zip(labels, CLASSES, strict=True)], separator)


def listed(header, form):
    return table(header, [[form(t, ended)] for t, ended, _ in ROWS])


def date(days, form="%Y-%m-%d"):
    return (DAY + timedelta(days=days)).strftime(form)


def fixed(form, header):
    sites = ["New York", "Rio", "San Luis Obispo", "", "Le Mans"]
    return "\n".join(
        form.format(*row) for row in [header, *((sites[i % 5], t, int(e)) for i, (t, e, _) in enumerate(ROWS))]
    )


def pieces(name, origin=lambda i: 0, show=str):
    cuts = [(i, t, e, [0, t // 3, t // 2, t] if i % 2 else [0, t]) for i, (t, e, _) in enumerate(ROWS)]
    return [
        (name(i), show(origin(i) + a), show(origin(i) + b), int(e and b == t))
        for i, t, e, each in cuts
        for a, b in pairwise(each)
    ]


HALVES = list(zip(ROWS[:5], ROWS[5:], strict=True))
# The file, the flags that a user gives at first, the advice that follows, and the rows (low, high, count).
CASES = {
    "counts in German": (table("Anzahl|Laufzeit|Zustand", [(n, t, "Ausfall" if e else "intakt") for t, e, n in ROWS], ";"), "", ["--event Zustand"], COUNTED),
    "counts as Minitab's": (table("Time|Censor|Freq", [(t, "F" if e else "C", n) for t, e, n in ROWS], "\t"), "--event Censor", [], COUNTED),
    "counts called n": (table("t|n|event", [(t, n, int(e)) for t, e, n in ROWS]), "--event event", ["--count n"], COUNTED),
    "counts as weights": (table("Weight|Hours|Censor", [(n, t, int(not e)) for t, e, n in ROWS]), "--event Censor", ["--count Weight"], COUNTED),
    "counts among other columns": (table("lot|temp|days|No. of units", [(f"L{i}", 20 + i * i % 7 + 0.5, t, n) for i, (t, _, n) in enumerate(ROWS)]), "", ["--count 'No. of units'"], [(t, t, n) for t, _, n in ROWS]),
    "counts by their values": (table("nights|guests", [(1, 50), (2, 31), (3, 12), (5, 9), (8, 2), (13, 1)]), "--column nights", ["--count guests"], [(1, 1, 50), (2, 2, 31), (3, 3, 12), (5, 5, 9), (8, 8, 2), (13, 13, 1)]),
    "frequencies with shares and a total": (table("Jours|Effectif|%", [(1, 8, "40,0"), (2, 4, "20,0"), (3, 4, "20,0"), (4, 4, "20,0"), ("Total", 20, "100,0")], ";"), "", [], [(1, 1, 8), (2, 2, 4), (3, 3, 4), (4, 4, 4)]),
    "frequencies of x": (table("x|frequency", [(1, 8), (2, 4), (3, 3), (4, 1), (5, 1)]), "", [], [(1, 1, 8), (2, 2, 4), (3, 3, 3), (4, 4, 1), (5, 5, 1)]),
    "classes with dashes": (classes("Wartezeit|Kunden", ["0–10", "10–20", "20–40", "40–60", "60+"], ";"), "", [], CLASSES),
    "classes in words": (classes("stay|patients", ["under 10", "10 to 20", "20 to 40", "40 to 60", "60 or more"]), "", [], CLASSES),
    "classes from cut": (classes("bin|n", ['"(0,10]"', '"(10,20]"', '"(20,40]"', '"(40,60]"', '"(60,Inf]"']), "", [], CLASSES),
    "classes with units": (classes("Duración|Frecuencia", ["< 10 min", "10 - 20 min", "20 - 40 min", "40 - 60 min", "> 1 h"], "\t"), "", [], CLASSES),
    "classes of whole numbers": (classes("age group|deaths", ["0-9", "10-19", "20-39", "40-59", "60+"]), "", [], CLASSES),
    "classes with no header": (classes("", ["0-10", "10-20", "20-40", "40-60", ">60"], " "), "", [], CLASSES),
    "classes in two columns": (table("from|to|count", [(a, "" if b == INF else b, n) for a, b, n in CLASSES]), "", ["--column from --upper to"], CLASSES),
    "bounds with Inf": (bounds("L|R", 0, "Inf"), "", [], BOUNDS),
    "bounds as JMP's": (bounds("Lower Time|Upper Time", ".", ".", "\t"), "", [], BOUNDS),
    "bounds in German": (bounds("untere Grenze|obere Grenze", "", "∞", ";"), "", [], BOUNDS),
    "bounds as Minitab's": (bounds("Start|End", "*", "*"), "", ["--column Start --upper End"], BOUNDS),
    "bounds as R's": (bounds("time1|time2", "NA", "NA"), "", ["--column time1 --upper time2"], BOUNDS),
    "bounds with a code": (bounds("lower_bound|upper_bound", 0, 9999), "", ["--missing 9999"], BOUNDS),
    "bounds in reverse": (table("id|right|left", [(i, "" if b == INF else b, a) for i, (a, b, _) in enumerate(BOUNDS)]), "", [], BOUNDS),
    "bounds as Weibull++'s": (table("Number in State|Last Inspected|State F or S|State End Time", [(2, a, "S", a + 1) if b == INF else (1, a, "F", b) for a, b, _ in BOUNDS]), "", ["--event 'State F or S'"], [(a + 1, b, 2) if b == INF else (a, b, 1) for a, b, _ in BOUNDS]),
    "kinds of censoring": (table("time|censoring", [(3, "left"), (5, "exact"), (8, "right"), (9, "exact"), (20, "exact")]), "", ["--event censoring"], [(0, 3, 1), (5, 5, 1), (8, INF, 1), (9, 9, 1), (20, 20, 1)]),
    "found at inspections": (table("month|cracked", [(6, 3), (12, 9), (18, 0), (30, 11), (36, 5)]), "--column month", ["--count cracked --inspected N"], [(0, 6, 3), (6, 12, 9), (12, 18, 0), (18, 30, 11), (30, 36, 5), (36, INF, 12)]),
    "life table": (table("time|n.risk|n.event|n.censor", [(2, 12, 3, 0), (5, 9, 2, 1), (9, 6, 0, 2), (14, 4, 1, 3)]), "", [], [(2, 2, 3), (5, 5, 2), (5, INF, 1), (9, INF, 2), (14, 14, 1), (14, INF, 3)]),
    "suspensions first": (table("Suspensions (h)|Failures (h)", zip([*RUNNING, "", "", "", ""], FAILED, strict=True), "\t"), "", [], CENSORED),
    "suspensions in German": (table("Ausfälle|Zensiert", zip(FAILED, [*RUNNING, "", "", "", ""], strict=True), ";"), "", [], CENSORED),
    "a time in one of two columns": (table("unit|Time to failure|Suspension time", [(i, t if e else "", "" if e else t) for i, (t, e, _) in enumerate(ROWS)]), "", [], CENSORED),
    "two columns by their values": (table("a|b", [(t if e else "", "" if e else t) for t, e, _ in ROWS]), "--column a", ["--column a --follow-up b"], CENSORED),
    "death and follow-up": (table("barcode|vital_status|days_to_last_followup|days_to_death", [(f"T-{t}", "Dead" if e else "Alive", t // 2 if t < 80 else "[Not Available]" if e else t, t if e else "[Not Applicable]") for t, e, _ in ROWS], "\t"), "", [], CENSORED),
    "dates of death and last contact": (table("birth|diagnosis_date|death_date|last_contact", [(date(-20000 - t), date(i), date(i + t) if e else "", date(i + t - 3 * e)) for i, (t, e, _) in enumerate(ROWS)]), "", [], CENSORED),
    "pieces in any order": (table("Patient|tstart|tstop|death", pieces(lambda i: f"P{i}")[::-1], ";"), "", ["--event death"], CENSORED),
    "pieces by date": (table("machine|from|to|failed", pieces(lambda i: "ABCDEFGHIJ"[i], lambda i: 9 * i, date)), "--event failed", [], CENSORED),
    "three blocks with gaps": (table("Time|Status||Time|Status||Time|Status", [[cell for t, e, _ in ROWS[i::4] for cell in (t, "FS"[not e], "")] for i in range(4)]), "--event Status", [], CENSORED),
    "blocks as R names them": (table("time|event|time.1|event.1", [(a[0], int(a[1]), b[0], int(b[1])) for a, b in HALVES]), "--event event", [], CENSORED),
    "numbered blocks": (table("days_1|died_1|days_2|died_2", [(a[0], int(a[1]), b[0], int(b[1])) for a, b in HALVES]), "--event died_1", ["--stack"], CENSORED),
    "two records, no header": (table("", [(a[0], int(a[1]), b[0], int(b[1])) for a, b in HALVES], " "), "", ["--stack", "--event 'column 2'"], CENSORED),
    "two records, one header": (table("time|event", [(a[0], int(a[1]), b[0], int(b[1])) for a, b in HALVES], "  "), "--event event", [], CENSORED),
    "fixed width, to the left": (fixed("{:<18}{:<13}{}", ["home town", "repair time", "event"]), "--event event", [], CENSORED),
    "fixed width, to the right": (fixed("{:>16} {:>5} {:>5}", ["site", "days", "event"]), "--event event", [], CENSORED),
    "fixed width, ruled": ("Repairs in 2020\n\n" + fixed("{:<18}{:>6}{:>7}", ["site", "days", "event"]).replace("\n", "\n----------------  ------  -----\n", 1), "--event event", [], CENSORED),
    "Markdown": ("| hours | event |\n|---:|:---|\n" + "".join(f"| {t} | {int(e)} |\n" for t, e, _ in ROWS), "--event event", [], CENSORED),
    "bare sum": (table("hours", [[t] for t in [*TIMES, sum(TIMES)]]), "", [], EXACT),
    "bare sum and mean": (table("", [[t] for t in [*TIMES, sum(TIMES), sum(TIMES) / 10]]), "", [], EXACT),
    "bare mean after a gap": (table("hours", [[t] for t in [*TIMES, "", 502]]), "", [], EXACT),
    "MTBF": (table("pump|hours", [*((f"P{t}", t) for t in TIMES), ("MTBF", 501.7), ("Std dev", 540.1)]), "", [], EXACT),
    "summaries in another tongue": (table("Pumppu|Aika", [*((f"P{t}", t) for t in TIMES), ("Yhteensä", 5017), ("Keskiarvo", "501,7")], ";"), "", [], EXACT),
    "subtotals with no label": (table("line|hours", [*(("a", t) for t in TIMES[:4]), ("", 1653), *(("b", t) for t in TIMES[4:]), ("", 3364), ("", 5017)]), "", [], EXACT),
    "subtotals and means": (table("Werk|Dauer", [*(("Nord", t) for t in TIMES[:4]), ("Summe Nord", 1653), ("Mittelwert Nord", "413,25"), *(("Süd", t) for t in TIMES[4:]), ("Summe Süd", 3364), ("Mittelwert Süd", "560,67")], ";"), "", [], EXACT),
    "total on top": (table("unit|hours", [("All units", 5017), *((f"U{t}", t) for t in TIMES)]), "", [], EXACT),
    "a bad first cell": (table("name|hours", [("Ann", "tbd"), *((f"N{t}", t) for t in TIMES)]), "", ["--skip-invalid"], EXACT),
    "a bad first cell in German": (table("Dauer|Werk|Typ", [("#WERT!", "Nord", "A"), *((t, "Nord", "AB"[t % 2]) for t in TIMES)], ";"), "", ["--skip-invalid"], EXACT),
    "a bad first cell and no header": (table("", [("north", "12..5x", "a"), *(("north", t, "ab"[t % 2]) for t in TIMES)]), "", ["--skip-invalid"], EXACT),
    "at least": (listed("days", lambda t, e: t if e else f"≥{t}"), "", [], CENSORED),
    "at least, in ASCII": (listed("", lambda t, e: t if e else f">= {t}"), "", [], CENSORED),
    "stars on one line": (" ".join(f"{t}{'*' * (not e)}" for t, e, _ in ROWS), "", [], CENSORED),
    "at most": (listed("", lambda t, _: "≤ 50" if t < 50 else t), "", [], [(0, 50, 1) if t < 50 else (t, t, 1) for t in TIMES]),
    "pass and fail": (status("Result", "Fail", "Pass"), "", ["--event Result"], CENSORED),
    "lower-case letters": (status("x", "f", "s", ";"), "", ["--event x"], CENSORED),
    "dead or alive": (status("vs", "D", "A"), "", ["--event vs"], CENSORED),
    "cBioPortal's": (status("DFS_STATUS", "1:Recurred/Progressed", "0:DiseaseFree", "\t"), "", ["--event DFS_STATUS"], CENSORED),
    "a tracker's states": (status("Stage", ["Done", "Resolved", "Closed"], ["To Do", "On Hold", "In Review"]), "", ["--event Stage"], CENSORED),
    "states in French": (status("État", "Décédé", ["Vivant", "En cours"], ";", "durée"), "", ["--event 'État'"], CENSORED),
    "states in Spanish": (status("situación", "cerrado", "abierto", ";", "días"), "", ["--event 'situación'"], CENSORED),
    "a cross for the censored": (status("censored", "", "x"), "", ["--event censored"], CENSORED),
    "a star for the censored": (status("censored", "", "*"), "", ["--event censored"], CENSORED),
    "a cross for the failed": (status("failed", "X", ""), "", ["--event failed"], CENSORED),
    "reasons for censoring": (status("CNSR", 0, [1, 2, 9]), "", ["--event CNSR"], CENSORED),
    "still running": (status("still_running", "no", "yes"), "", ["--event still_running"], CENSORED),
    "relapse-free": (status("relapse_free", "FALSE", "TRUE"), "", ["--event relapse_free"], CENSORED),
    "a flag with a neutral name": (status("d", 1, 0), "", ["--event d"], CENSORED),
    "an unknown code": (status("dead", 1, 0) + "-99,50\n", "--event dead", [], CENSORED),
    "missing marks": (table("months", [[t] for t in ["[Unknown]", *TIMES, "not reported", "k.A."]]), "", [], EXACT),
    "codes": (table("days", [[t] for t in [99999, *TIMES, 99998]]), "", ["--missing 99999,99998"], EXACT),
    "a negative code": (table("days", [[t] for t in [*TIMES, -9]]), "", ["--missing=-9"], EXACT),
    "compound units": (listed("Resolution", lambda t, _: f"{t // 60}h {t % 60}m" if t > 60 else f"{t}m"), "", [], EXACT),
    "compound units in words": (listed("", lambda t, _: f'"{t // 60} hours, {t % 60} minutes"'), "", [], EXACT),
    "compound units in French": (listed("durée", lambda t, _: f"{t // 60}h{t % 60:02}"), "", [], EXACT),
    "mixed units in German": (listed("Dauer", lambda t, _: "15,5 Std." if t == 930 else f"{t} Min."), "", [], EXACT),
    "one cell in another unit": (listed("minutes", lambda t, _: "15.5 h" if t == 930 else t), "", [], EXACT),
    "a unit column first": (table("Einheit|Wert", [("Stunden", "15,5") if t == 930 else ("Minuten", t) for t in TIMES], ";"), "", [], EXACT),
    "ISO durations": (listed("elapsed", lambda t, _: f"P0DT{t // 60}M{t % 60}.0S"), "", [], EXACT),
    "Unix milliseconds": (table("ts", [[1_650_000_000_000 + t] for t in np.cumsum([0, *TIMES])]), "", ["--gaps"], EXACT),
    "Unix pairs": (table("job|submitted|completed", [(f"j{i}", 1_650_000_000 + 7 * i, 1_650_000_000 + 7 * i + t) for i, t in enumerate(TIMES)]), "", [], EXACT),
    "open ends in German": (table("Beginn|Ende", [(date(-t - 5 * e, "%d.%m.%Y"), date(-5, "%d.%m.%Y") * e) for t, e, _ in ROWS], ";"), "", ["--as-of 2021-05-17"], CENSORED),
    "open ends far away": (table("valid_from|valid_to", [(date(-t - 5 * e), date(-5) if e else "9999-12-31") for t, e, _ in ROWS]), "", ["--as-of 2021-05-17"], CENSORED),
    "midnight in minutes": (table("clock in|clock out", [("22:40", date((1360 + t) / 1440, "%H:%M")) for t in TIMES[:-1]]), "", [], EXACT[:-1]),
    "midnight with AM and PM": (table("start|end", [("11:50:00 PM", date((85_800 + t) / 86_400, "%I:%M:%S %p")) for t in TIMES]), "", [], EXACT),
    "dates and times apart": (table("start_date|start_time|end_date|end_time", [(date(0), "22:40", *date((1360 + t) / 1440, "%Y-%m-%d %H:%M").split()) for t in TIMES]), "", [], EXACT),
    "European zones": (table("start|end", [("27.10.2024 01:00 CEST", (datetime(2024, 10, 27) + timedelta(minutes=t)).strftime("%d.%m.%Y %H:%M CET")) for t in TIMES]), "", [], EXACT),
    "zones by region": (table("start|end", [("2024-07-01 12:00:00 Europe/Paris", (datetime(2024, 7, 1, 10) + timedelta(minutes=t)).strftime("%a %b %d %H:%M:%S UTC %Y")) for t in TIMES]), "", [], EXACT),
    "a zone on the start only": (table("opened|closed", [("2024-07-01T10:00:00+00:00", datetime(2024, 7, 1, 12) + timedelta(minutes=t)) for t in TIMES]), "", ["--time-zone Europe/Berlin"], EXACT),
    "clocks go forward": (table("start|end", [("2024-03-31 01:50", datetime(2024, 3, 31, 2, 50) + timedelta(minutes=t)) for t in TIMES]), "", ["--time-zone Europe/Berlin"], EXACT),
    "found so far": (table("month|cumulative cracked", [(6, 3), (12, 12), (18, 12), (30, 23), (36, 28)]), "--column month", ["--count 'cumulative cracked' --inspected N"], [(0, 6, 3), (6, 12, 9), (12, 18, 0), (18, 30, 11), (30, 36, 5), (36, INF, 12)]),
    "classes with a running total": (classes("hours|cum. count", ["0-10", "10-20", "20-40", "40-60", "60+"]).replace(",22", ",62").replace(",15", ",77").replace(",6\n", ",83\n").replace(",3\n", ",86\n"), "--count 'cum. count'", [], CLASSES),
    "least and most": (bounds("min_days|max_days", 0, ""), "--column min_days", ["--column min_days --upper max_days"], BOUNDS),
    "frequencies with no header": (table("", [(1, 61), (2, 38), (3, 24), (4, 17), (5, 9)], " "), "", ["--column 'column 1' --count 'column 2'"], [(1, 1, 61), (2, 2, 38), (3, 3, 24), (4, 4, 17), (5, 5, 9)]),
    "intervals with failures": (table("interval_start|interval_end|failures", [(a, "" if b == INF else b, n) for a, b, n in CLASSES]), "", [], CLASSES),
    "pieces under other names": (table("id|t0|t1|event", pieces(str)), "--event event", [], CENSORED),
    "pieces, with the stop chosen": (table("subject|a|b|event", pieces(str)), "--column b --event event", ["--column b --start a --id subject"], CENSORED),
    "modes of failure": (status("mode", ["bearing", "seal"], "suspended"), "", ["--event mode"], CENSORED),
    "an unknown letter": (status("died", "Y", "N") + "U,50\n", "--event died", [], CENSORED),
    "open ends in words": (table("opened|closed", [(date(-t - 5 * e), date(-5) if e else "ongoing") for t, e, _ in ROWS]), "", ["--as-of 2021-05-17"], CENSORED),
    "midnight as 24:00": (table("start|end", [(date(1 - t / 1440, "%Y-%m-%d %H:%M"), "2021-05-17 24:00") for t in TIMES]), "", [], EXACT),
    "two bad cells first": (table("hours|load|state", [("error", "error", "failed"), *((t, t % 7 + 0.5, "failed") for t in TIMES)]), "", ["--skip-invalid"], EXACT),
    "a long note": (table("hours|note", [(t, '"one, two\n# three\n\n4, 5; 6' + "\nmore" * 30 + ' ""x"""' if t < 300 else "ok") for t in TIMES]), "", [], EXACT),
}  # fmt: skip


def rows_of(reading):
    sample = reading.sample
    return sorted(zip(sample.low.round(6).tolist(), sample.high.round(6).tolist(), sample.counts.tolist(), strict=True))


@pytest.mark.parametrize("kind", CASES)
def test_each_kind_comes_out(kind, tmp_path):
    text, flags, advice, expected = CASES[kind]
    (path := tmp_path / "data.txt").write_text(text, encoding="utf-8")
    reading = follow(path, flags, advice)
    assert rows_of(reading) == sorted(expected)
    assert rows_of(read(text, choices=eval(repr(reading.choices), {"Choices": Choices}))) == sorted(expected)


@pytest.mark.parametrize(
    "text",
    [
        "name,rating,days\nMax,Average,5\nAl,Good,9\nBo,Good,2\nCy,Poor,30\nDi,Good,14\nEd,Average,8\n",
        "days,wbc_count\n65,2300\n156,750\n100,4300\n134,2600\n16,6000\n9,10500\n",
        "hours,sex,size\n2,F,S\n30,M,L\n1,F,M\n5,M,S\n9,F,L\n12,F,S\n",
        "days,eye,joint\n2,left,Total\n30,right,Partial\n1,left,Total\n5,left,Total\n9,right,Partial\n7,left,Total\n",
        "hours,note\n2,ok\n30,the seal failed and was replaced\n1,ok\n5,ok\n9,ok\n7,ok\n",
        "minutes\n4\n6\n2\n8\n5\n5\n",
        "days\n12\n80\n45\n99\n71\n3\n",
        "start,end\n2024-06-01 10:00,2024-06-02 09:00\n" + "".join(f"2024-06-0{i} 10:00,2024-06-0{i} 1{i}:30\n" for i in range(1, 6)),
    ],
)  # fmt: skip
def test_look_alikes_raise_no_warning(text):
    reading = read(text)
    assert (reading.sample.n, reading.warnings) == (6, ())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('hours,note\n5,a\n9,"\n2,x\n30,"\n14,e\n7,f\n8,g\n', "row 3 runs over lines that look like rows"),
        ("id,hours\nA,5\n#B,9\nC,2\nD,30\nE,14\nF,7\n", "though they look like data: row 3"),
        ("id,day\n" + "".join(f"{i},{day + i}\n" for i in range(5) for day in (30, 70, 95)), "each unit's last row"),
        ("start,end\n" + "".join(f"{date(t)},\n" for t in TIMES), "no other date to pair with"),
        ("time,percent surviving\n5,100\n10,80\n20,61\n30,50\n40,38\n50,30\n", "Shares cannot be tested"),
        ("hours,count\n10,2\n20,7\n30,15\n40,21\n50,24\n60,25\n", "If it is a running total"),
        ("years,deaths,withdrawn\n0-1,20,5\n1-2,10,5\n2-3,8,2\n3-4,5,5\n4-5,4,36\n", "last seen at its start"),
        ("hours,inspected,failed\n4,39,0\n10,53,4\n14,33,2\n18,73,7\n22,30,5\n", "give each time two rows"),
    ],
)
def test_what_no_choice_settles_is_named(text, message):
    assert message in said(read(text))


def test_what_the_reader_adds_can_be_declined():
    assert read(CASES["counts as Minitab's"][0], unused="Freq").sample.n == 10
    assert read(CASES["bare sum"][0], keep_summaries=True).sample.n == 11
    assert read(CASES["blocks as R names them"][0], stack=False).durations.tolist() == TIMES[:5]
    assert read(CASES["blocks as R names them"][0], "time.1").durations.tolist() == TIMES[5:]


def test_late_entry_is_told_by_name_or_by_values():
    ages = [(60 + 7 * i % 23, 61 + 7 * i % 23 + 5 * i % 17) for i in range(40)]
    assert "(--entry x: 40 units, 40 with late entry)" in said(read(table("x|years", ages)))
    spans = table("entry|exit|time", [(a, b, b - a) for a, b in ages])
    (offer,) = read(spans).offers
    sample = read(spans, **offer.changes).sample
    assert list(zip(sample.entry, sample.low, strict=True)) == ages


@pytest.mark.parametrize(
    ("kind", "choices", "message"),
    [
        ("found at inspections", {"column": "month", "count": "cracked", "inspected": 20}, "more than the 20 units"),
        ("open ends far away", {"as_of": "soon"}, "must be written like the dates"),
        ("clocks go forward", {"time_zone": "Berlin"}, "Unknown time zone"),
        ("bare sum", {"as_of": "2024-01-01"}, "needs a start column"),
        ("bare sum", {"stack": True}, "No blocks"),
    ],
)
def test_choices_that_cannot_hold(kind, choices, message):
    with pytest.raises(InputError, match=message):
        read(CASES[kind][0], **choices)
