"""What a file declares of its columns and its characters is kept."""

import io

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest
import rdata
from rdata.conversion import ConverterFromPythonToR

from mixtests import InputError
from tests.data.files.common import read, said
from tests.data.files.test_kinds import INF, rows_of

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
