"""Whoever follows the first advice until there is none arrives at the sample that was written, or at a refusal."""

import csv
import io
import re

import numpy as np
import pytest

from mixtests import InputError
from tests.data.files.common import as_options, read
from tests.data.files.test_kinds import date
from tests.data.files.test_layouts import LAYOUTS, SEEDS, Drawn, a_column_a_condition, tally, tally_of

MOST_STEPS = 6


def decoys(chance, size):
    """Columns that have nothing to do with the durations."""
    return {
        "row": range(1, size + 1),
        "firmware": [3] * size,
        "depot": chance.choice(["north", "south", "west"], size),
        "sex": chance.integers(0, 2, size),
        "humidity": chance.normal(55, 9, size).round(1),
        "price": chance.lognormal(3, 1, size).round(2),
        "postcode": chance.integers(10_000, 99_999, size),
        "exported": [date(900)] * size,
        "remark": chance.choice(["", "", "checked twice", "see the log", "new operator"], size),
    }


def with_decoys(layout, text, seed):
    """Only a plain table has room for them."""
    chance = np.random.default_rng([seed, *layout.__name__.encode()])
    rows = list(csv.reader(io.StringIO(text)))
    if text[0] in "[{#" or "=" in rows[0][0]:
        return text
    found = decoys(chance, len(rows) - 1)
    if layout is a_column_a_condition:  # There nothing tells a further measurement from a further condition.
        found = {name: cells for name, cells in found.items() if name not in ("humidity", "price", "postcode")}
    for name in chance.choice(list(found), chance.integers(0, 4), replace=False):
        rows = [[*row, cell] for row, cell in zip(rows, [name, *found[name]], strict=True)]
    csv.writer(buffer := io.StringIO(), lineterminator="\n").writerows(rows)
    return buffer.getvalue()


def followed(text, options, known):
    """`known` has what the reader can only ask for, such as the date of the data."""
    for _ in range(MOST_STEPS):
        try:
            reading = read(text, **options)
            offers, said = reading.offers, " ".join(reading.warnings)
        except InputError as error:
            reading, offers, said = None, getattr(error, "offers", ()), str(error)
        asked = [step for step in known if re.search(rf"{step.split('=')[0].split()[0]}( DATE)?\)", said)]
        if advice := [each.changes for each in offers if each.advised]:
            options = options | advice[0]
        elif asked:
            options, known = options | as_options(asked[0]), [step for step in known if step != asked[0]]
        else:
            return reading
    pytest.fail(f"The advice does not end: {said}")


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.slow
def test_advice_leads_to_the_sample_or_to_a_refusal(layout):
    found = []
    for seed in SEEDS:
        written = layout(Drawn(seed))
        text = with_decoys(layout, written.text, seed)
        if reading := followed(text, as_options(written.flags), written.advice):
            assert tally_of(reading) == tally(written.rows), (seed, text[:200], reading.choices, reading.warnings)
        found.append(reading)
    assert any(found)  # A reader that refused everything would pass otherwise.
