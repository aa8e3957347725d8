import datetime
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest

from mixtests import InputError, load_example, read_durations
from mixtests.data.examples import EXAMPLES
from tests.data.files.common import read, said

VALUES = [12.5, 3.25, 1204.0, 48.0, 7.75, 230.5]
FRAME = pd.DataFrame({"id": range(1, 7), "hours": VALUES, "event": [1, 0, 1, 1, 0, 1]})
CSV = FRAME.to_csv(index=False)
COLUMN = "\n".join(map(str, VALUES))


@pytest.mark.parametrize(
    ("name", "event", "n", "mean", "censored"),
    [
        ("ncl.dat", None, 342, 0.028840623, 0),
        ("nerve.dat", None, 799, 0.21857322, 0),
        ("lung.csv", "status", 228, 305.23246, 63),
        ("Garonne.csv", None, 150, 156.46, 0),
        ("recid.dta", "cens", 1_445, 55.372318, 893),
        ("heroin.sav", "Status", 238, 402.57143, 88),
    ],
)
def test_files_as_their_keepers_stored_them(shared, name, event, n, mean, censored):
    sample = read_durations(shared / "as-found" / name, event=event).sample
    assert (sample.n, sample.mean, sample.censored) == (n, pytest.approx(mean, rel=1e-7), censored)


TEXTS = {
    "csv": CSV,
    "tabs": CSV.replace(",", "\t"),
    "bars": CSV.replace(",", " | "),
    "blanks": CSV.replace(",", "   "),
    "semicolons and decimal commas": CSV.replace(",", ";").replace(".", ","),
    "blanks and decimal commas": CSV.replace(",", " ").replace(".", ","),
    "quoted decimal commas": FRAME.to_csv(index=False, decimal=","),
    "thousands": CSV.replace("1204.0", '"1,204.0"'),
    "German thousands": CSV.replace(",", ";").replace(".", ",").replace("1204", "1.204"),
    "spaced thousands": CSV.replace("1204", "1\u202f204"),
    "Swiss thousands": CSV.replace("1204", "1'204"),
    "CR": CSV.replace("\n", "\r"),
    "CR CR LF": CSV.replace("\n", "\r\r\n"),
    "separator hint": "sep=;\n" + CSV.replace(",", ";"),
    "titles": "Failure log, plant 7\nExported 2024-01-05\n\n" + CSV,
    "padded title": "Failure log,,\n,,\n" + CSV,
    "settings above": "Site,12\nBatch,4\n\n" + CSV,
    "comments": "# made by hand\n" + CSV.replace("\n3,", "\n# checked\n3,"),
    "commented header": "# " + CSV.replace(",", " "),
    "units row": CSV.replace("event\n", "event\n,(h),\n"),
    "total row": CSV + "Total,1506,4\n",
    "footnote": CSV + "\nSource: the plant's log\n",
    "header again": CSV.replace("\n4,", "\nid,hours,event\n4,"),
    "trailing separators": CSV.replace("\n", ",,\n"),
    "R row names": CSV.replace("id,", "").replace(",", " "),
    "pandas index": FRAME.to_csv(),
    "no header": FRAME.to_csv(index=False, header=False),
    "cell with a line break": FRAME.assign(note="a\nb").to_csv(index=False),
    "one column": COLUMN,
    "full-width digits": COLUMN.translate({code: code + 0xFEE0 for code in range(0x2E, 0x3A)}),
    "code fence": f"```csv\n{CSV}```",
    "one column of decimal commas": "hours\n" + COLUMN.replace(".", ","),
    "bare decimal commas": COLUMN.replace(".", ","),
    "with units": "\n".join(f"{value} h" for value in VALUES),
    "exponents": "\n".join(f"{value:.5E}" for value in VALUES),
    "one line": ", ".join(map(str, VALUES)),
    "one line of decimal commas": " ".join(map(str, VALUES)).replace(".", ","),
    "ragged list": "12.5 3.25 1204 48\n7.75 230.5",
    "Python list": str(VALUES),
}


@pytest.mark.parametrize("kind", TEXTS)
def test_text_layouts(kind):
    assert read(TEXTS[kind]).durations.tolist() == VALUES


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(encoding):
    assert read(CSV.replace("hours", "durée").encode(encoding), "durée").durations.tolist() == VALUES


@pytest.mark.parametrize("kind", ["xlsx", "ods", "parquet", "dta", "sav"])
def test_binary_formats(kind, tmp_path):
    path = tmp_path / f"data.{kind}"
    write = {
        "parquet": FRAME.to_parquet,
        "dta": FRAME.to_stata,
        "sav": lambda path: pyreadstat.write_sav(FRAME, str(path)),
    }.get(
        kind,
        lambda path: FRAME.to_excel(
            path, engine="odf" if kind == "ods" else "openpyxl", index=False, startrow=2, startcol=1
        ),
    )
    write(path)
    reading = read(path.read_bytes(), event="event")
    assert (reading.durations.tolist(), reading.sample.censored, reading.unit) == (VALUES, 2, "hours")
    with pytest.raises(InputError, match="cannot be read"):
        read(path.read_bytes()[:150])


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def test_sheets_and_typed_cells():
    spans = [[datetime.timedelta(hours=value)] for value in VALUES]
    data = workbook(About=[["Read me"]], First=[["days"], [1.234], [2], [3], [4], [9]], Second=[["wait"], *spans])
    assert read(data).durations[0] == 1.234 and "3 sheets, and 'First' is read" in said(read(data))
    assert (read(data, sheet="Second").durations / 3600).tolist() == VALUES
    with pytest.raises(InputError, match="no sheet 'Third'"):
        read(data, sheet="Third")


def test_value_labels_settle_the_coding(tmp_path):
    frame = FRAME.assign(event=[1, 2, 1, 1, 2, 1])
    pyreadstat.write_sav(frame, str(tmp_path / "a.sav"), variable_value_labels={"event": {1: "Died", 2: "Still alive"}})
    assert read_durations(tmp_path / "a.sav", event="event").events.tolist() == [True, False, True, True, False, True]


def test_every_row_is_accounted_for():
    reading = read(
        "id,hours,event\n1,5,1\n2,NA,1\n\n3,7,\n4,#N/A,0\n5,9,1\n6,2,0\n7,4,1\n8,30,1\nMean,9.5,\n", event="event"
    )
    assert reading.sample.rows.tolist() == [2, 7, 8, 9, 10]
    expected = {3: "missing", 4: "a blank row", 5: "missing in 'event'", 6: "missing", 11: "a summary row"}
    assert dict(zip(reading.left_out["row"], reading.left_out["reason"], strict=True)) == expected
    assert "Left out: rows 3, 6 (missing)" in said(reading)


@pytest.mark.parametrize(
    ("cell", "cause"),
    [("soon", "text"), ("-4", "negative"), ("inf", "infinite"), ("1.2.3", "text"), ("#DIV/0!", "text")],
)
@pytest.mark.parametrize("position", [0, 3, 6])
@pytest.mark.parametrize("columns", [1, 2])
def test_invalid_rows_stop_the_reading_or_are_listed(cell, cause, position, columns):
    cells = [*map(str, VALUES[:position]), cell, *map(str, VALUES[position:])]
    text = "\n".join(f"{i or 'id'}," * (columns - 1) + each for i, each in enumerate(["hours", *cells]))
    with pytest.raises(InputError, match=f"Row {position + 2} is {cause}"):
        read(text)
    reading = read(text, skip_invalid=True)
    assert (reading.durations.tolist(), reading.left_out["row"].tolist()) == (VALUES, [position + 2])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("", "empty"),
        ("\n \n", "empty"),
        ("#\n" + "hours\n" * 9, "no data"),
        ("hours\n", "no data below row 1"),
        ("hours\n1\n2\nNA\n3\n", "Too few durations: 3.*row 4"),
        ("name\nab\ncd\nef\ngh\nij\n", "Row 2 is text"),
        (CSV.replace("1204.0", "1,204.0"), "Row 4 is longer than the header"),
        (CSV.replace("3.25", '"3.25'), "Row 3 opens a quotation mark"),
        ("hours\n1.5\n2.5\n3,5\n4.5\n7.25\n", "Row 4 is text"),
        ("id,no\n" + "".join(f"{i},{i + 5}\n" for i in range(9)), "No column looks like durations"),
        ('{"hours": [1, 2, 3, 4, 5', "JSON"),
        (b"\x89PNG\r\n\x1a\n" + bytes(range(256)), "is a picture"),
        (bytes(range(256)), "binary file of an unknown kind"),
        ("<html><table>", "XML or HTML"),
        (b"\x1f\x8b\x08rest", "compressed"),
    ],
)
def test_refusals_name_the_cause(data, message):
    with pytest.raises(InputError, match=message):
        read(data)


def test_ambiguous_numbers_are_named():
    text = "hours\n1,234\n15\n2,500\n7\n90\n"
    assert read(text).durations[0] == 1234 and "1,234 is ambiguous and is read as 1234" in said(read(text))
    assert read(text, decimal=",").durations[0] == 1.234
    assert "two columns" in said(read("12,1\n3,0\n45,1\n7,1\n9,0\n"))
    assert "one number each" in said(read(TEXTS["bare decimal commas"]))


@pytest.mark.parametrize(
    ("name", "ended", "running", "guess"),
    [
        ("event", 1, 0, False),
        ("status", 2, 1, True),
        ("cens", 0, 1, True),
        ("censored", "FALSE", "TRUE", True),
        ("state", "Failed", "Suspended", False),
        ("died", "yes", "no", False),
    ],
)
def test_event_codings(name, ended, running, guess):
    text = FRAME.drop(columns="event").assign(**{name: np.where(FRAME["event"], ended, running)}).to_csv(index=False)
    reading = read(text, event=name)
    assert reading.events.tolist() == FRAME["event"].astype(bool).tolist()
    assert ("That is a guess" in said(reading)) == guess
    assert (read(text, event=name, event_values=running).events == ~reading.events).all()
    assert f"{name!r} looks like an event column but is not in use" in said(read(text))


def test_an_unclear_coding_is_asked_for():
    with pytest.raises(InputError, match="Choose the event value"):
        read(FRAME.assign(event=list("ABAABA")).to_csv(), event="event")


def test_plus_marks_censoring():
    assert read("6 6+ 7 9+ 10 13").events.tolist() == [True, False, True, False, True, True]


def test_clock_times():
    reading = read("wait\n00:01:30\n1:00:00\n26:00:05\n0:00:01.5\n1 day, 0:00:00\n")
    assert (reading.durations.tolist(), reading.unit) == ([90, 3600, 93605, 1.5, 86400], "seconds")
    assert "minutes and seconds" in said(read("wait\n1:30\n2:00\n0:05\n3:10\n9:00\n"))


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%d",
        "%d/%m/%Y",
        "%m/%d/%y",
        "%d.%m.%Y",
        "%d-%b-%Y",
        "%B %d, %Y",
        "%Y%m%d",
        "%Y-%m-%dT%H:%M:%SZ",
        "%m/%d/%Y %I:%M %p",
    ],
)
def test_dates(form):
    days = [3, 20, 1, 45, 9, 2]
    dates = pd.Series(pd.Timestamp("2023-01-02") + pd.to_timedelta(np.cumsum([0, *days]), "D")).dt.strftime(form)
    spells = pd.DataFrame({"start": dates[:-1].to_numpy(), "end": dates[1:].to_numpy()}).to_csv(index=False)
    for reading in (read(spells), read(dates.rename("date").to_csv(index=False), gaps=True)):
        assert (reading.durations.tolist(), reading.unit) == (days, "days")


def test_date_order_is_asked_for_and_gaps_stay_within_groups():
    text = "date,unit\n" + "".join(
        f"0{day}/0{month}/2024,{unit}\n" for unit in "ab" for day, month in ((4, 1), (1, 1), (9, 1), (2, 2))
    )
    with pytest.raises(InputError, match="day or the month first"):
        read(text)
    reading = read(text, group="unit", day_first=True)
    assert (reading.durations.tolist(), reading.groups.tolist()) == ([3, 5, 24] * 2, list("aaabbb"))
    assert "were sorted first" in said(reading)
    with pytest.raises(InputError, match="Row 2 is earlier than its start"):
        read("start,end\n" + "2024-03-02,2024-03-01\n" * 6)


def test_spreadsheet_serial_dates():
    assert read("date,flow\n45000,7\n45003,90\n45023,4\n45024,18\n45069,2\n45078,33\n").durations.tolist() == [
        3,
        20,
        1,
        45,
        9,
    ]


def test_an_id_is_never_proposed():
    frame = pd.DataFrame({"x": range(101, 107), "patient_id": [5, 900, 31, 7, 150, 64], "y": VALUES})
    assert read(frame.to_csv(index=False)).description == "y"


def rewritten(data, name, change):
    with (
        zipfile.ZipFile(io.BytesIO(data)) as old,
        zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for entry in old.namelist():
            new.writestr(entry, change(old.read(entry)) if entry == name else old.read(entry))
    return buffer.getvalue()


def test_limits(tmp_path, monkeypatch):
    small = workbook(Data=[["hours"], *([value] for value in VALUES)])
    far_cell = rewritten(small, "xl/worksheets/sheet1.xml", lambda xml: xml.replace(b'r="A7"', b'r="ZZ900000"'))
    FRAME.to_excel(tmp_path / "a.ods", index=False, engine="odf")
    repeated = rewritten(
        (tmp_path / "a.ods").read_bytes(),
        "content.xml",
        lambda xml: xml.replace(b"<table:table-row>", b'<table:table-row table:number-rows-repeated="900000">'),
    )
    for data in (far_cell, repeated, b"1\n" * 4_100_000):
        with pytest.raises(InputError, match="which is the limit"):
            read(data)
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(101 * 2**20)
    with pytest.raises(InputError, match="the limit is 100 MB"):
        read_durations(tmp_path / "large.csv")
    monkeypatch.setattr("mixtests.data.files.table.MAX_UNPACKED_BYTES", 2**20)
    with pytest.raises(InputError, match=r"unpacks to 2\.1 MB"):
        read(rewritten(small, "xl/worksheets/sheet1.xml", lambda xml: xml + b" " * 2**21))


def test_a_very_long_line():
    assert read(" ".join(map(str, np.arange(30_000) % 97 + 0.5))).sample.n == 30_000


def test_wide_tables():
    wide = pd.DataFrame(np.arange(6 * 900).reshape(6, -1) % 7).add_prefix("gene ").assign(hours=VALUES)
    assert read(wide.to_csv(index=False)).durations.tolist() == VALUES


def test_rows_and_values_are_counted_before_parsing(monkeypatch):
    monkeypatch.setattr("mixtests.data.files.formats.text._grid", None)
    for data, limit in ((b'"a",1\n' * 2_010_000, "rows"), (b"1," * 2_010_000, "values")):
        with pytest.raises(InputError, match=f"more than 2,001,000 {limit}, which is the limit"):
            read(data)


def test_examples():
    sizes = {name: load_example(name).sample.n for name in EXAMPLES}
    assert sizes == {"coal": 190, "aircondit": 24, "strikes": 566, "hospital": 201, "veterans": 137, "geyser": 272}
    assert not any(load_example(name).warnings for name in EXAMPLES)
