"""The short cuts for large, regular text give what the general code gives."""

import numpy as np
import pandas as pd
import pytest

from mixtests.data.files.cells import values
from mixtests.data.files.formats import text
from mixtests.errors import InputError


def outcome(data):
    try:
        table = text.read_text(data, None, None)
    except InputError as error:
        return str(error)
    return table.frame.to_dict(), table.notes, table.warnings, table.skipped, table.overfull


@pytest.mark.parametrize("separator", ["", ",", ";", "\t", "|"])
@pytest.mark.parametrize(
    ("odd", "regular"),
    [
        ("7~a", True),
        ("", True),
        ("  7 ~ é\\", True),
        ("NA~", True),
        ("hours~kind", True),
        ('"7"~a', False),
        (" # 7~a", False),
        ("% 7~a", False),
        pytest.param("7~" + "a" * 140_000, False, id="long"),
        ("7~a~b", None),
        ("7", None),
    ],
)
def test_regular_lines_are_split_as_the_parser_splits_them(monkeypatch, separator, odd, regular):
    lines = ["hours~kind", *(f"{i}.5~a" for i in range(20)), odd, "3~b", "4~c"]
    data = "\n".join(line.replace("~", separator) if separator else line.replace("~a", "") for line in lines).encode()
    expected = outcome(data)
    monkeypatch.setattr(text, "_MANY_LINES", 2)
    assert outcome(data) == expected
    if separator:
        assert (text._regular_grid(data, separator) is not None) == bool(regular)


@pytest.mark.parametrize("cells", [["1e-05", "2.5E+3", "7"], ["1.500", "2.5e3"], ["1e999", "-1e-999", "NA"]])
def test_plain_numbers_are_read_as_any_others(monkeypatch, cells):
    column = pd.Series(cells, dtype="str")
    assert values._plainly_numbers(column[column != "NA"])
    fast = values.read_values(column)
    monkeypatch.setattr(values, "_plainly_numbers", lambda cells: False)
    np.testing.assert_equal(vars(fast), vars(values.read_values(column)))
