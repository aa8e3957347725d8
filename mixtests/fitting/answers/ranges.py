"""The note on an answer for covariates that the sample does not reach."""

from collections.abc import Mapping

import pandas as pd

from mixtests.data.covariates import OUTSIDE, Covariates


def ranges_in(note: str) -> list[str]:
    return [part for part in note.split("; ") if OUTSIDE in part]


def with_range_note(
    frame: pd.DataFrame, covariates: Covariates | None, values: Mapping[str, object] | pd.Series | None
) -> pd.DataFrame:
    if covariates is None or values is None or not (outside := covariates.outside(values)):
        return frame
    return frame.assign(extrapolated=True, note=["; ".join(filter(None, [*outside, note])) for note in frame["note"]])
