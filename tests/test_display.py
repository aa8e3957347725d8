import io

import pandas as pd
import pytest

import mixtests
from mixtests.display import inert, plain_records, printable


def console(monkeypatch, encoding):
    monkeypatch.setattr("sys.stdout", output := io.TextIOWrapper(io.BytesIO(), encoding, write_through=True))
    return output.buffer


@pytest.mark.parametrize(
    ("encoding", "expected"),
    [
        ("utf-8", "α ≥ 2 × x̄, é 日"),
        ("cp1252", "alpha >= 2 × xbar, é \\u65e5"),
        ("ascii", "alpha >= 2 x xbar, e \\u65e5"),
    ],
)
def test_signs_are_spelled_as_the_output_allows(monkeypatch, encoding, expected):
    console(monkeypatch, encoding)
    assert printable("α ≥ 2 × x̄, é 日") == expected


def test_results_print_in_a_windows_code_page(monkeypatch):
    result = mixtests.diagnose(mixtests.load_example("aircondit"), ["ds"], replications=99)
    written = console(monkeypatch, "cp1252")
    print(result, result.to_frame(), mixtests.lr_test(mixtests.AroundMean()))
    assert b"alpha" in written.getvalue() and b"lr[0.5xbar" in written.getvalue()


def test_records_keep_every_digit():
    frame = pd.DataFrame({"p": [1.49e-15, 1 / 3, float("inf")], "n": [1, 2, 3], "note": ["a", None, ("b", 2)]})
    assert [list(row.values()) for row in plain_records(frame)] == [
        [0, 1.49e-15, 1, "a"],
        [1, 1 / 3, 2, None],
        [2, None, 3, ["b", 2]],
    ]


def test_a_no_break_space_prints_as_a_space():
    assert inert("10%\u00a0end by\x1b[2J") == "10% end by?[2J"
