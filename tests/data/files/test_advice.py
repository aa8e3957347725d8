"""Advice does no harm. `test_kinds` and `test_layouts` follow more of it to the right figures."""

import json

import numpy as np
import pytest

from mixtests import InputError
from tests.data.files.common import complaints, follow, read, said
from tests.data.files.test_kinds import EXACT, TIMES, date, rows_of, table


def hours(*more):
    return table("hours", [[each] for each in (*TIMES, *TIMES[:5], *more)])


def dated(*ends):
    return table("opened|closed", [(date(i), end) for i, end in enumerate([*map(date, TIMES), *ends])])


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "a").write_text(text, encoding="utf-8")
        return tmp_path / "a"

    return save


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        (hours("timed out"), "120+"),
        (hours("inf"), "120+"),
        (hours(*["not reached"] * 3), "120+"),
        (hours(-1, -1, -1), "120+"),
        (hours(*"abcdefgh"), "no slips"),
        (dated("0001-01-01"), "holds 0001-01-01, which stands for no end"),
        (dated("9999-12-31"), "holds 9999-12-31, which stands for no end"),
        (dated("infinity"), "--as-of"),
        (dated("1901-12-13", "1901-12-13"), "--as-of"),
    ],
)
def test_skipping_is_not_advised_where_it_would_lose_the_longest(text, advice, saved):
    found = complaints(saved(text), "")
    assert advice in found and "--skip-invalid" not in found


@pytest.mark.parametrize(
    ("cells", "advice"), [(["1O4"], "--skip-invalid"), (["tbd"] * 3, "--missing tbd"), ([-9] * 3, "--missing=-9")]
)
def test_slips_are_skipped_and_codes_are_marked(cells, advice, saved):
    assert follow(saved(hours(*cells)), "", [advice]).durations.tolist() == TIMES + TIMES[:5]


def test_a_limit_of_observation_is_offered(saved):
    limits = [t + 1 + 37 * (i % 4) for i, t in enumerate(TIMES)]
    path = saved(table("days|right truncation", zip(TIMES, limits, strict=True)))
    assert follow(path, "", ["--seen-by 'right truncation'"]).sample.seen_by.tolist() == limits
    assert not read(table("days|cutoff", [(min(t, 600), 600) for t in TIMES])).offers  # There, units were censored.


@pytest.mark.parametrize("step", [0.1, 30])
def test_a_limit_is_told_by_its_values(step):
    chance = np.random.default_rng(3)
    times, limits = (np.ceil(each / step) for each in (chance.exponential(120, 400), chance.uniform(50, 300, 400)))
    seen = np.c_[times, limits][times <= limits]
    assert [each.flags for each in read(table("months|q", seen)).offers if each.advised] == ["--seen-by q"]
    assert "never add up to more than" in said(read(table("months|q", np.c_[seen[:, 0], 300 / step - seen[:, 1]])))
    stopped = read(table("months|q", np.c_[np.minimum(times, limits), limits]))
    assert "last just to their 'q'" in said(stopped) and not any(each.advised for each in stopped.offers)
    assert "limit" not in said(read(table("months|q", np.c_[times, limits])))


def test_an_offer_says_what_it_gives_and_what_it_biases():
    rows = [*(("query", t) for t in TIMES), *[("heartbeat", 0)] * 4]
    assert "(--where record=query: 10 units, mean 502; it drops the shortest" in said(read(table("record|ms", rows)))


def test_a_count_is_named_though_it_is_no_running_total():
    rows = [(10, "a", 1), (20, "a", 1), (30, "a", 2), (40, "a", 9), (15, "b", 1), (25, "b", 3), (40, "b", 5)]
    text = table("hours|site|count|volts", [(*row, 3.5 + i % 2) for i, row in enumerate(rows)])
    assert "--count count" in [each.flags for each in read(text).offers]


def test_a_status_that_another_contradicts():
    rows = [(t, "dead" if i % 3 else "alive", int(i % 3 > 0 or i == 0)) for i, t in enumerate(TIMES)]
    assert "'died' contradicts 'status' in row 2" in said(read(table("days|status|died", rows), event="status"))


def test_a_unit_that_ended_in_another_way_is_not_running():
    text = table("months|status", [(t, i % 3) for i, t in enumerate(TIMES)])
    reading = read(text, event="status", event_values=1)
    assert (reading.sample.censored, reading.sample.running) == (7, 4)
    assert read(text, **reading.given | reading.offers[0].changes).sample.causes.names == (1, 2)
    assert read(text, event="status", event_values=1, other_ends="").sample.running == 7


@pytest.mark.parametrize(
    ("text", "flags", "advice"),
    [
        ("hours,status\n" + "1000,suspended\n" * 70, "", ["--event status"]),
        ("hours,failed,units\n1000,0,50\n500,0,20\n", "--event failed", ["--count units"]),
        ("hours,failures,survivors\n1000,0,70\n", "", []),
    ],
)
def test_a_test_without_failures_is_read(text, flags, advice, saved):
    sample = follow(saved(text), flags, advice).sample
    assert (sample.n, sample.running) == (70, 70)


def test_a_date_limits_each_row_from_its_start():
    assert read(dated(), seen_by=date(2_000)).sample.seen_by.tolist() == [2_000 - i for i in range(len(TIMES))]
    with pytest.raises(InputError, match="longer than the limit"):
        read(dated(), seen_by=date(1_000))


def test_counts_beside_their_keys_are_offered_as_frequencies(saved):
    counts = [40, 25, 14, 9, 5, 2]
    buckets = [{"key": 50 * i + 50, "doc_count": n} for i, n in enumerate(counts)]
    path = saved(json.dumps({"aggregations": {"wait": {"buckets": buckets}}}))
    assert follow(path, "", ["--column key --count doc_count"]).sample.counts.tolist() == counts


def test_a_filter_names_another_spelling(saved):
    path = saved(table("kind|hours", [*(("pump", t) for t in TIMES), ("Pump.", 5), ("fan", 7)]))
    assert follow(path, "--where kind=pump", ["--where kind=Pump."]).durations.tolist() == [*TIMES, 5]


@pytest.mark.parametrize(
    ("text", "n"),
    [
        ('days,count\n1,"4,100"\n2,"2,300"\n5,"1,200"\n', 7_600),
        ("age;survivors\n-;-\n0;2.000\n1;1.800\n2;1.650\n3;990\n", 2_000),
        ('cohort,shipped,2024_02,2024_03,2024_04\n,-,-,-,-\na,"1,500",2,4,5\nb,"1,600",,3,5\nc,"1,550",,,1\n', 4_650),
    ],
)
def test_counts_in_thousands_are_whole(text, n):
    assert read(text).sample.n == n


def test_two_flags_that_are_both_set_are_counts():
    reading = read("time,failures,censored\n10,1,0\n25,1,1\n30,0,1\n52,1,0\n70,1,0\n90,0,1\n")
    assert (reading.sample.n, reading.sample.censored) == (7, 3) and "--event censored" in reading.warnings[0]


def test_values_overrule_a_name():
    rows = [(i * 7 % 9, 12 + i * 5 % 11, 1 - i / 20, t) for i, t in enumerate(TIMES)]
    assert rows_of(read(table("min|max|survival|dry spell", rows))) == sorted(EXACT)


@pytest.mark.parametrize(
    ("text", "flags", "cause"),
    [
        (table("days|status", [*((t, "dead") for t in TIMES), ("", "alive")]), "--event status", "loses the longest"),
        (table("id|date", [(min(i, 2), date(t)) for i, t in enumerate(TIMES)]), "--id id", "single row"),
        (table("id|date", [(i % 2, date(t)) for i, t in enumerate(TIMES)]), "--id id --join", "not a period apart"),
        (table("x|c", [(t, i % 3 - 1) for i, t in enumerate(TIMES)]), "", "--event c"),
        (
            table("id|age|count", [(i % 2, t, 1 + i % 3) for i, t in enumerate(TIMES)]),
            "--column age --gaps --id id",
            "at once",
        ),
        ("age,lx\n0,90\n1,70\n,61\n3,40\n5,8\n", "", "row 4 lacks a number"),
        ("cohort,shipped,Jan,Feb,Mar\na,90,2,4,5\nb,,,3,5\nc,70,,,1\n", "", "no number in 'shipped'"),
        ("age,lx\n0,90\n1,70\n2,61\n3,40\n5,8\n", "--column age --count lx", "units that remain"),
        ("cohort,users,1,2,3\na,90,60%,40%,30%\nb,70,55%,41%,\nc,82,58%,,\n", "--header-row 1", "triangle of shares"),
        (table("job|mean ms|max ms", [(f"j{t}", t, 3 * t) for t in TIMES]), "", "Export a row for each"),
    ],
)
def test_what_no_reading_can_settle_is_named(text, flags, cause, saved):
    assert cause in complaints(saved(text), flags)


def test_two_lists_of_one_length_may_be_one_unit_a_row():
    reading = read("failures,suspensions\n12,40\n25,41\n31,55\n47,60\n52,71\n80,95\n")
    assert (reading.sample.n, reading.sample.censored) == (12, 6)
    assert "--column failures --unused suspensions: 6 units" in reading.warnings[0]
