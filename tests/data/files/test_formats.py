import bz2
import datetime
import gzip
import io
import json
import lzma
import os
import pickle
import subprocess
import sys

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyreadstat
import pytest
import rdata

from mixtests import InputError, read_durations
from mixtests.data.files.formats import child
from tests.conftest import ROOT
from tests.data.files.common import read, said, shared_strings, zipped
from tests.data.files.test_basics import CSV, FRAME, VALUES, workbook

RECORDS = FRAME.to_dict("records")


def written(write):
    def contents(path):
        write(str(path))
        return path.read_bytes()

    return contents


ARFF = "% pumps\n@RELATION pumps\n@ATTRIBUTE 'the site' string\n@ATTRIBUTE hours REAL\n@ATTRIBUTE event {0, 1}\n@DATA\n"
ARFF += "".join(f"'Rome, It\\'s',{each['hours']},{each['event']}\n% checked\n" for each in RECORDS) + "x,?,1\n"
FILES = {
    "gzip": gzip.compress(CSV.encode("utf-16")),
    "bzip2": bz2.compress(CSV.encode()),
    "xz": lzma.compress(CSV.encode()),
    "zip from a Mac": zipped(**{"__MACOSX/._a.csv": "\0\5", "data/README.txt": "Hello", "data/a.csv": CSV}),
    "zipped workbook": zipped(a=workbook(Data=[list(FRAME), *FRAME.to_numpy().tolist()])),
    **{f"JSON by {each}": FRAME.to_json(orient=each) for each in ("records", "columns", "index", "split", "table")},
    "JSON Lines": FRAME.to_json(orient="records", lines=True),
    "JSON in Markdown": f"```json\n{json.dumps(RECORDS)}\n```\n",
    "JSON lists": json.dumps(FRAME.to_dict("list"), indent=1),
    "JSON rows": json.dumps([list(FRAME), *FRAME.to_numpy().tolist()]),
    "JSON from a service": json.dumps(
        {"total": 6, "page": {"items": [each | {"event": bool(each["event"]), "by": {"a": [1]}} for each in RECORDS]}}
    ),
    "ARFF": ARFF,
    "Feather": written(FRAME.assign(site=pd.Categorical(list("aabbcc")), tags=[[1]] * 6).to_feather),
    "SAS transport 5": written(lambda path: pyreadstat.write_xport(FRAME, path, file_format_version=5)),
    "SAS transport 8": written(lambda path: pyreadstat.write_xport(FRAME, path)),
    "R": written(lambda path: rdata.write_rda(path, {"pumps": FRAME, "note": "old"}, compression="xz")),
}


@pytest.mark.parametrize("kind", FILES)
def test_formats(kind, tmp_path):
    reading = read(FILES[kind](tmp_path / "a") if callable(FILES[kind]) else FILES[kind], event="event")
    assert (reading.durations.tolist(), reading.sample.censored, reading.unit) == (VALUES, 2, "hours")


def test_r_classes(tmp_path):
    frame = pd.DataFrame({"start": [18_000.0] * 7, "end": 18_000 + np.array([3, 9, 1, 40, 7, 12, 5.0])})
    frame["state"] = pd.Categorical(["dead", "alive", "dead", "dead", "alive", "dead", None])
    converter = rdata.conversion.ConverterFromPythonToR()
    stored = converter.convert_to_r_data(frame)
    for column in stored.object.value[:2]:
        column.attributes = rdata.conversion.ConverterFromPythonToR().convert_to_r_attributes({"class": "Date"})
        column.info.attributes = column.info.object = True
    reading = read(rdata.unparser.unparse_data(stored), event="state")
    assert reading.summary == "n = 6, mean 12 days, 2 censored, 1 left out"


def test_several_tables_in_a_zip():
    data = zipped(**{"a.csv": CSV, "b.csv": "days\n1\n5\n2\n9\n30\n"})
    assert "2 sheets, and 'a.csv' is read" in said(read(data))
    assert read(data, sheet="b.csv").unit == "days"


def test_data_frames_and_series():
    frame = FRAME.assign(hours=pd.to_timedelta(VALUES, "h"), event=FRAME["event"].astype("boolean")).set_index("id")
    reading = read_durations(frame, event="event")
    assert ((reading.durations / 3600).tolist(), reading.sample.censored, reading.unit) == (VALUES, 2, "seconds")
    assert read_durations(pd.Series([5, "7+", 2, None, 9, 30])).summary.endswith("1 censored, 1 left out")
    with pytest.raises(InputError, match="not list"):
        read_durations(VALUES)


@pytest.mark.parametrize("form", ["h:mm:ss", "[h]:mm:ss"])
def test_excel_clock_formats_past_a_day(form):
    days = [0.25, 1, 1.5, 59.5, 60.5, 61, 400.75]
    book = openpyxl.Workbook()
    book.active.append(["downtime", "date"])
    for row, each in enumerate(days, start=2):
        book.active.append([each, datetime.date(2020, 1, row)])
        book.active.cell(row, 1).number_format = form
    book.save(buffer := io.BytesIO())
    reading = read(buffer.getvalue())
    assert ((reading.durations / 86_400).tolist(), reading.source_rows["date"].iloc[0]) == (days, "2020-01-02")


def test_a_pickle_is_never_loaded(tmp_path):
    class Trap:
        def __reduce__(self):
            return open, (str(tmp_path / "opened"), "w")

    with pytest.raises(InputError, match="pickle"):
        read(gzip.compress(pickle.dumps(Trap())))
    assert not (tmp_path / "opened").exists()


@pytest.mark.parametrize("with_resource", [True, False])
def test_memory_is_capped(with_resource, tmp_path, monkeypatch):
    if not with_resource:
        (tmp_path / "resource.py").write_text("raise ImportError")
        monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(child, "BASE_MEGABYTES", 100)
    with pytest.raises(InputError, match=r"more than 10\d MB of memory"):
        read(shared_strings(10_000, 32_000))
    assert read(FILES["gzip"]).sample.n == 6


def test_time_is_capped(tmp_path, monkeypatch):
    (tmp_path / "python_calamine.py").write_text("while True: pass")
    data = workbook(Data=[[1]])
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(child, "BASE_SECONDS", 0.6)
    with pytest.raises(InputError, match="seconds, which is the limit"):
        read(data)


def test_what_unpacks_past_a_limit_is_refused(monkeypatch):
    monkeypatch.setattr("mixtests.data.files.table.MAX_BYTES", 2**20)
    monkeypatch.setattr("mixtests.data.files.table.MAX_UNPACKED_BYTES", 2**20)
    with pytest.raises(InputError, match="unpacks to more than 1 MB"):
        read(gzip.compress(b"1\n" * 2**20))
    with pytest.raises(InputError, match="archives"):
        read(gzip.compress(gzip.compress(gzip.compress(CSV.encode()))))
    table = pa.table({"note": pa.DictionaryArray.from_arrays([0] * 2_000, ["x" * 2_000])})
    with pa.ipc.new_file(buffer := io.BytesIO(), table.schema) as writer:
        writer.write(table)
    with pytest.raises(InputError, match=r"unpacks to 3\.9 MB"):
        read(buffer.getvalue())


def test_a_script_with_no_main_guard(tmp_path):
    (tmp_path / "a.gz").write_bytes(FILES["gzip"])
    (tmp_path / "json.py").write_text("raise SystemExit('a stray module in the working folder was run')")
    (folder := tmp_path / "scripts").mkdir()
    (folder / "go.py").write_text("import mixtests\nprint(mixtests.read_durations('a.gz').sample.n)\n")
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    assert subprocess.check_output([sys.executable, folder / "go.py"], cwd=tmp_path, env=environment).split() == [b"6"]
