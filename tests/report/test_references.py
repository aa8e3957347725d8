import re

import pytest

from mixtests.analysis.methods import references_of
from mixtests.diagnosis.verdict import VERDICT_TEST
from mixtests.procedures.procedure import Setting

NAME = r"[A-Z][^\W\d]+"


@pytest.mark.parametrize("censored", [False, True])
@pytest.mark.parametrize("estimated_shape", [False, True])
def test_every_work_behind_the_verdict_is_listed(censored, estimated_shape):
    for part, _ in VERDICT_TEST.parts(Setting(censored, estimated_shape)):
        listed = references_of(part.citation)
        cited = re.findall(rf"((?:{NAME}, )*{NAME} & {NAME})(?: \((\d{{4}}[^)]*)\))?", part.citation)
        works = [(re.findall(NAME, authors), year) for authors, years in cited for year in years.split(", ")]
        assert len(listed) == len(works) > 0
        for authors, year in works:
            assert any(re.match(".*".join([*authors, year]), work) for work in listed)
