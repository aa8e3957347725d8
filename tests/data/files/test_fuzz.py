"""Whatever the text, the outcome is a reading or an `InputError`. MIXTESTS_FUZZ sets the number of rounds."""

import os
import random
from contextlib import suppress

import pandas as pd

from mixtests import InputError
from mixtests.data.files.cells.values import read_values
from mixtests.data.files.choices import ROLES, Choices
from mixtests.data.files.formats.recognition import read_table
from mixtests.data.files.reading import interpret
from tests.data.files.test_basics import TEXTS
from tests.data.files.test_kinds import CASES

ROUNDS = int(os.environ.get("MIXTESTS_FUZZ", "50"))
SEEDS = [*TEXTS.values(), *(case[0] for case in CASES.values())]
SCRAPS = [
    *"\n\r\t ,;|\"'#+-*<>≤.:/()[]{}\\%0ePTZhm∞٣²\0\ufeff",
    *("", "NA", "inf", "-inf", "1e999", "1e-999", "9" * 40, "0", "-1", "9999", "0-0", "9-3", "Total", "P", "1h 6m"),
    *("25:61", "24:00", "0000-00-00", "9999-12-31", "0001-01-01 00:00", "31/02/2024", "2024-03-31 02:30 CEST"),
    *(" EST", " Mars/Base", "+99:99", "sep=", "@relation x\n", "@data\n", "time", "count", "start", "end", "  "),
]
SETTINGS = {
    "gaps": [True],
    "skip_invalid": [True],
    "decimal": [",", "."],
    "day_first": [True, False],
    "as_of": ["2021-05-17", "9", "x"],
    "time_zone": ["Europe/Berlin", "x"],
    "missing": [("0", "310")],
    "inspected": [5, 5_000],
    "entry": [1.0],
    "longer_than": [50],
    "stack": [True, False],
    "column": ["every cell"],
}


def mangled(text, chance):
    for _ in range(chance.choice([0, 1, 1, 3, 10])):
        at, scrap = chance.randrange(len(text) + 1), chance.choice(SCRAPS)
        if chance.random() < 0.2 and text:
            text = text.replace(chance.choice(text), scrap)
        else:
            text = text[:at] + scrap + text[at + chance.choice([0, 0, 1, 4, 30, 300]) :]
    return text


def test_tables():
    chance, read = random.Random(1), 0
    for _ in range(ROUNDS):
        text = mangled(chance.choice(SEEDS), chance)
        settings = {name: chance.choice(values) for name, values in SETTINGS.items() if chance.random() < 0.03}
        choices = Choices(**({"skip_invalid": chance.random() < 0.5} | settings))
        try:
            table = read_table(text.encode(), header_row=chance.choice([None] * 10 + [0, 2]))
            for _ in range(chance.choice([0, 0, 0, 1, 2, 3])):
                choices = choices.with_role(chance.choice(table.columns), chance.choice(ROLES))
            reading = interpret(table, choices)
            assert len(reading.source_rows) == len(reading.other_columns) == reading.sample.low.size
            read += 1
        except InputError:
            continue
        except Exception as error:
            error.add_note(f"{text!r}\n{choices}")
            raise
    assert read > ROUNDS / 5  # Or else only the first checks would have been tried.


def test_values():
    chance = random.Random(0)
    forms = [
        "12,5",
        "1 204.5",
        "1h 6m",
        "PT1M",
        "<5",
        "5-10",
        "(0,5]",
        "1:02:03",
        "3/4/21 1:00 PM",
        "2024-01-02 03:04 EST",
    ]
    for _ in range(ROUNDS):
        form = chance.choice(forms)
        cells = pd.Series([form] * 7 + [mangled(chance.choice([form, *forms]), chance) for _ in range(6)], dtype="str")
        with suppress(InputError):
            assert read_values(cells, chance.choice([None, ",", "."])).numbers.shape == (13,)
