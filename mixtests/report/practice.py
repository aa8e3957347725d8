"""The pictures from which a student must judge a sample. They hold no fit but that of one population."""

import numpy as np

from mixtests.data.files.reading import read_durations
from mixtests.figures import sample as draw
from mixtests.figures.explanation import marked_rows
from mixtests.fitting.mixture_fit import fit_mixture
from mixtests.fitting.premise import settle
from mixtests.report.pictures import Picture
from mixtests.teaching.truths import UNIT, Deal


def clues(deal: Deal) -> list[Picture]:
    premise = settle(read_durations(deal.csv), resolution=0)
    fits = {"One exponential": fit_mixture(premise, 1)}
    rows = marked_rows(premise.sample, np.empty(0, int), UNIT).update_layout(showlegend=False)
    return [
        Picture("The rows, in their order", "Does the cloud shift? Does one point stand alone?", rows),
        Picture("Histogram of log time", "One hump, or two?", draw.log_time_histogram(premise, fits, UNIT)),
        Picture(
            "Survival, on a log scale",
            "Is it straight? Does it bend once, or all along?",
            draw.log_survival(premise, fits, UNIT),
        ),
        Picture("Hazard", "Is it level, does it fall, or does it fall and rise?", draw.hazard(premise, fits, UNIT)),
    ]
