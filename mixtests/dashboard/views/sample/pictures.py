"""The sample beside the conclusion's fit, in the usual plots."""

import streamlit as st

from mixtests.dashboard.common import conclusion, show
from mixtests.dashboard.inputs.subject import Subject
from mixtests.dashboard.views.sample.arrival import Fill, SoFar, band_is_final, once
from mixtests.diagnosis.curves import band_request, time_on_test_gap
from mixtests.report.pictures import further_pictures, time_on_test_picture


def more_pictures(subject: Subject) -> Fill:
    with show.on_request("More pictures"):
        places = [*st.columns(3), *st.columns(3), *st.columns(3)]

    def draw(so_far: SoFar) -> None:
        gaps = so_far.run.values(band_request(subject.plan))[time_on_test_gap]
        pictures = [
            *further_pictures(subject.explanation(), subject.unit),
            time_on_test_picture(subject.premise, gaps, subject.alpha),
        ]
        for picture, place in zip(pictures, places, strict=False):
            conclusion.picture(picture, place)

    return once(draw, lambda so_far: so_far.final and band_is_final(so_far))
