"""The pictures from which a student must judge a sample. They hold no fit but that of one population."""

import numpy as np

from mixtests.data.files.reading import read_durations
from mixtests.figures import sample as draw
from mixtests.figures.explanation import marked_rows
from mixtests.fitting.components import baseline_fit
from mixtests.fitting.premise import Premise, settle
from mixtests.report.pictures import Picture
from mixtests.teaching.terms import TERMS
from mixtests.teaching.truths import UNIT, Deal
from mixtests.words import format_number

_FAR = 4  # Times the next longest duration.


def _without_a_far_value(premise: Premise) -> tuple[Premise, str]:
    """On a linear axis one far value would squeeze all the others onto its start. Also returns what to say of it."""
    *others, longest = np.sort(premise.sample.low)
    if longest < _FAR * others[-1]:
        return premise, ""
    return settle(others, resolution=0), f" One value, {format_number(longest)}, is far off this axis and is left out."


def clues(deal: Deal) -> list[Picture]:
    premise = settle(read_durations(deal.csv), resolution=0)
    bulk, remark = _without_a_far_value(premise)
    fits, fits_of_bulk = ({"One exponential": baseline_fit(each)} for each in (premise, bulk))
    rows = marked_rows(premise.sample, np.empty(0, int), UNIT).update_layout(showlegend=False)
    return [
        Picture("The rows, in their order", "Does the cloud shift? Does one point stand alone?", rows),
        Picture("Histogram of log time", "One hump, or two?", draw.log_time_histogram(premise, fits, UNIT)),
        Picture(
            "Survival, on a log scale",
            f"Is it straight? Does it bend once, or all along?{remark}",
            draw.log_survival(bulk, fits_of_bulk, UNIT),
        ),
        Picture(
            "Hazard",
            f"{TERMS['Hazard'].sentence} Is it level, does it fall, or does it fall and rise?{remark}",
            draw.hazard(bulk, fits_of_bulk, UNIT),
        ),
    ]
