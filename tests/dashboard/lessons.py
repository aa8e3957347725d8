"""Holding the words of a lesson's step against what the step draws."""

import base64
import json
import re

import numpy as np

from mixtests.dashboard.views.lessons import LESSONS
from tests.dashboard.pages import problems, visit

ARGUED = "a reason or an instruction, which no picture could show"


def _array(values):
    if isinstance(values, dict):
        flat = np.frombuffer(base64.b64decode(values["bdata"]), values["dtype"])
        return flat.reshape([int(size) for size in values.get("shape", "-1").split(",")])
    return np.array(values)


class Screen:
    """A step as it opens, or after the `moves` of its controls."""

    def __init__(self, lesson, part, **moves):
        self.app = visit(
            "&".join([f"lessons?lesson={lesson}&part={part}", *map("{0[0]}={0[1]}".format, moves.items())])
        )
        assert problems(self.app) == [] and not self.app.toast
        self.text = " ".join(each.value for each in (*self.app.markdown, *self.app.caption)).replace("\\", "")
        self.traces = {
            trace.get("name"): {axis: _array(trace[axis]) for axis in "xyz" if axis in trace}
            for chart in self.app.get("plotly_chart")
            for trace in json.loads(chart.proto.spec)["data"]
        }
        sent = [json.loads(each.proto.json) for each in self.app.get("bidi_component") if each.proto.json]
        self.live = {data["view"]: data for data in sent if data}

    def y(self, name):
        return self.traces[name]["y"]

    def frame(self, **moves):
        """Of a picture that is drawn beforehand."""
        drawn = self.live["frames"]
        values = drawn["values"] | moves
        assert len(values) == len(drawn["settings"])
        return drawn["frames"][",".join(values[key] for key in drawn["settings"])]


def steps_of(*keys):
    return [(key, part) for key in keys for part in range(1, len(LESSONS[key].steps) + 1)]


def check(lesson, part, findings):
    """`findings` says of quotations from the step whether its picture bears them out.

    They must take in the right answer, and some part of every sentence of the explanation.
    """
    words = LESSONS[lesson].steps[part - 1].words
    everything = " ".join([words.question, words.right, words.explanation])
    for quoted, holds in findings.items():
        assert quoted in everything, f"the step does not say: {quoted}"
        assert holds, f"the picture does not show: {quoted}"
    assert findings[words.right] is not ARGUED
    for sentence in re.split(r"(?<=\.) (?=\D)", words.explanation):
        assert any(quoted in sentence for quoted in findings), f"nothing checks: {sentence}"
