"""What a file declares of its columns and its characters is kept."""

import io
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyreadstat
import pytest
import rdata
from rdata.conversion import ConverterFromPythonToR

from mixtests import InputError
from mixtests.data.files.formats import child
from mixtests.data.files.formats.recognition import check_bytes
from mixtests.data.files.table import MAX_BYTES
from tests.data.files.common import read, said, zipped
from tests.data.files.test_kinds import INF, date, rows_of

SECONDS = [600.0, 86_400, 90_000, 5, 400_000, 172_801]
DAYS = np.array([3, 9, 1, 40, 7, 12.0])


@pytest.mark.parametrize(
    ("kind", "shown_as", "ticks"), [("sav", "TIME11.2", 1), ("xport", "TIME8.", 1), ("dta", "%tcHH:MM:SS", 1_000)]
)
def test_a_time_format_passes_24_hours(kind, shown_as, ticks, tmp_path):
    frame = pd.DataFrame({"wait": np.multiply(SECONDS, ticks)})
    getattr(pyreadstat, f"write_{kind}")(frame, str(tmp_path / "a"), variable_format={"wait": shown_as})
    reading = read((tmp_path / "a").read_bytes())
    assert (reading.durations.tolist(), reading.unit) == (SECONDS, "seconds")


def in_r(**columns):
    """A data frame's file. Each column is its values, or those and its attributes."""

    def node(values, attributes=None):
        converter = ConverterFromPythonToR()  # A used one would refer to names that are not written yet.
        found = converter.convert_to_r_object(np.asarray(values))
        if attributes:
            found.attributes = converter.convert_to_r_attributes(dict.fromkeys(attributes, 0))
            found.info.attributes, pair = True, found.attributes
            for value in attributes.values():
                inner = node(*value) if isinstance(value, tuple) else node(np.atleast_1d(value))
                pair.value, pair = (inner, pair.value[1]), pair.value[1]
        return found

    stored = ConverterFromPythonToR().convert_to_r_data(pd.DataFrame(dict.fromkeys(columns, DAYS)))
    stored.object.value = [node(*each) if isinstance(each, tuple) else node(each) for each in columns.values()]
    return rdata.unparser.unparse_data(stored)


def test_a_surv_object_keeps_its_type():
    cells = np.r_[DAYS, [1, 1, 1, 50, 1, 15], [1, 0, 2, 3, 1, 3]]
    reading = read(in_r(y=(cells, {"dim": np.int32([6, 3]), "type": "interval", "class": "Surv"})))
    assert rows_of(reading) == [(0, 1, 1), (3, 3, 1), (7, 7, 1), (9, INF, 1), (12, 15, 1), (40, 50, 1)]


def test_r_attributes():
    labels = {"labels": ([1.0, 2.0], {"names": ["died", "alive"]}), "class": "haven_labelled"}
    data = in_r(
        days=(np.r_[DAYS[:5], 98], {"dim": np.int32([6, 1]), "na_values": 98.0}),
        status=([1.0, 2, 1, 1, 1, 1], labels),
        id=((2**60 + np.arange(6)).view(float), {"class": "integer64"}),
        arm=(np.int32([2, 1, 2, 1, 1, 2]), {"levels": ["placebo", "drug"], "class": "factor"}),
    )
    reading = read(data, "days", event="status", id="id", covariates="arm")
    assert reading.summary == "n = 5, mean 12 days, 1 censored, 1 left out"
    assert reading.ids.tolist() == [str(2**60 + i) for i in range(5)]
    assert reading.other_columns["arm"].cat.categories.tolist() == ["placebo", "drug"]


def test_a_difftime_keeps_its_unit():
    assert read(in_r(wait=(DAYS, {"class": "difftime", "units": "days"}))).summary == "n = 6, mean 12 days"


def test_a_workspace_does_not_offer_its_random_seed():
    stored = ConverterFromPythonToR().convert_to_r_data(
        {".Random.seed": np.int32(np.arange(626) ** 2), "waits": DAYS}, file_type="rda"
    )
    reading = read(rdata.unparser.unparse_data(stored, file_type="rda"))
    assert reading.durations.tolist() == DAYS.tolist() and not reading.warnings


def test_an_r_table_counts_its_names():
    sides = {"dim": np.int32([3]), "class": "table"}
    converter = ConverterFromPythonToR()
    stored = converter.convert_to_r_data(np.int32([4, 2, 1]))
    stored.object.info.attributes = True
    stored.object.attributes = converter.convert_to_r_attributes(sides | {"dimnames": [np.array(["2", "5", "9"])]})
    assert rows_of(read(rdata.unparser.unparse_data(stored))) == [(2, 2, 4), (5, 5, 2), (9, 9, 1)]


def test_an_error_cell_is_no_open_end():
    book = openpyxl.Workbook()
    for row in [("start", "end"), *((date(0), date(t)) for t in DAYS), (date(0), "#VALUE!")]:
        book.active.append(row)
    book.save(buffer := io.BytesIO())
    with pytest.raises(InputError, match=r"Row 8 is not a valid date \('#VALUE!'\)"):
        read(buffer.getvalue(), as_of=date(99))


def test_an_opendocument_time_passes_24_hours():
    times = (f"PT{t // 3600:02.0f}H{t // 60 % 60:02.0f}M{t % 60:02.0f}S" for t in SECONDS)
    cells = (f'<table:table-cell office:value-type="time" office:time-value="{each}"/>' for each in times)
    rows = "".join(f"<table:table-row>{cell}</table:table-row>" for cell in cells)
    parts = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest:manifest/>",
        "content.xml": f'<office:spreadsheet><table:table table:name="a">{rows}</table:table></office:spreadsheet>',
    }
    assert read(zipped(**parts)).durations.tolist() == SECONDS


@pytest.mark.parametrize("form", ["%d-%b-%y", "%d/%m/%y", "%d%b%y:%H:%M:%S"])
def test_two_digit_years_have_one_century(form):
    days = np.datetime64("1967-03-15") + np.cumsum(np.r_[0, 100 * DAYS]).astype(int)
    text = "\n".join(["date", *(day.strftime(form) for day in days.tolist())])
    assert read(text).durations.tolist() == (100 * DAYS).tolist()


def test_any_date_format_is_a_date_and_a_far_one_harms_nothing_unused(tmp_path):
    frame = pd.DataFrame({"failed": np.cumsum(np.r_[21_000, DAYS]), "checked": [9_999_999.0] * 7})
    formats = {"failed": "%tdDD/NN/CCYY", "checked": "%td"}
    pyreadstat.write_dta(frame, str(tmp_path / "a"), variable_format=formats)
    assert read((tmp_path / "a").read_bytes(), "failed").durations.tolist() == DAYS.tolist()


def test_a_statistical_file_takes_an_encoding(tmp_path):
    pyreadstat.write_xport(pd.DataFrame({"days": DAYS, "site": ["Q" * 3, "b"] * 3}), str(tmp_path / "a"))
    data = (tmp_path / "a").read_bytes().replace(b"QQQ", "Ü".encode("cp1252") * 3)
    assert [read(data, group="site", encoding=each).groups[0] for each in (None, "cp1251")] == ["ÜÜÜ", "ЬЬЬ"]


def test_old_parquet_stamps_reach_the_year_9999():
    start = datetime(2021, 5, 17)
    ends = [*(start + timedelta(days) for days in DAYS[:5]), datetime(9999, 12, 31)]
    columns = {"start": [start] * 6, "end": ends, "clock": pa.array([1] * 6, pa.time64("ns"))}
    pq.write_table(pa.table(columns), buffer := io.BytesIO(), use_deprecated_int96_timestamps=True)
    assert read(buffer.getvalue(), "end", start="start", as_of=date(12)).summary == "n = 6, mean 12 days, 1 censored"


def test_a_library_that_fails_to_load_is_no_damaged_file(tmp_path, monkeypatch):
    broken = "import sys; sys.modules['pyarrow.parquet'] = None; "
    monkeypatch.setattr(child, "_COMMAND", [*child._COMMAND[:-1], broken + child._COMMAND[-1]])
    pd.DataFrame({"days": DAYS}).to_parquet(tmp_path / "a")
    with pytest.raises(InputError, match="library that reads Parquet failed to load"):
        read((tmp_path / "a").read_bytes())


def test_a_file_just_past_the_limit_shows_as_larger():
    with pytest.raises(InputError, match=r"has 100\.1 MB, and the limit is 100 MB"):
        check_bytes(MAX_BYTES + 1)


def test_an_infinite_date_is_no_end():
    data = in_r(start=(0 * DAYS + 18_000, {"class": "Date"}), end=(np.r_[DAYS[:5], INF] + 18_000, {"class": "Date"}))
    assert read(data, as_of="2019-04-26").summary == "n = 6, mean 12 days, 1 censored"


def test_long_identifiers_stay_apart():
    ids = pd.array([None, *(2**60 + np.arange(5)).tolist()], "Int64")
    pd.DataFrame({"id": ids, "days": DAYS}).to_parquet(buffer := io.BytesIO())
    assert len(set(read(buffer.getvalue(), id="id").ids)) == 6


def test_durations_in_lists_that_are_not_read_are_named():
    pd.DataFrame({"size": DAYS, "times": [[1, 2]] * 6}).to_parquet(buffer := io.BytesIO())
    with pytest.raises(InputError, match="'times' holds lists"):
        read(buffer.getvalue())


def test_a_very_hidden_sheet_is_passed_over():
    book = openpyxl.Workbook()
    for sheet, factor in ((book.active, 100), (book.create_sheet("Data"), 1)):
        for cell in ["days", *(factor * DAYS)]:
            sheet.append([cell])
    book.active = 1
    book.worksheets[0].sheet_state = "veryHidden"
    book.save(buffer := io.BytesIO())
    reading = read(buffer.getvalue())
    assert reading.durations.tolist() == DAYS.tolist() and not reading.warnings


def test_a_sign_in_mac_roman_is_no_digit():
    reading = read("days\n3\n≥42.9\n7\n12\n5\n".encode("mac_roman"))
    assert (42.9, INF, 1) in rows_of(reading) and "--encoding" in reading.warnings[0]


def test_one_stray_byte_leaves_the_rest_in_utf8():
    reading = read("Größe,days\na,3\nb,≥9\nc,7\nd,12\n".encode() + b"\xe9,5\n")
    assert "Größe" in reading.roles and reading.sample.censored == 1 and "row 6" in said(reading)


@pytest.mark.parametrize("cell", ["1½", "①", "12₂", "10³"])
def test_only_digits_are_digits(cell):
    with pytest.raises(InputError, match="Row 3 is text"):
        read(f"days\n3\n{cell}\n7\n12\n5\n8\n")
