"""How a duration becomes a recorded number on a grid."""

from dataclasses import dataclass

import numpy as np

from mixtests.arrays import Floats
from mixtests.errors import InputError, positive_number

# rule: (how far cell k starts below k, and how far above k it is recorded, in steps; wording)
RULES = {
    "up": (0.0, 1.0, "rounded up to"),
    "nearest": (0.5, 0.0, "rounded to the nearest"),
    "down": (0.0, 0.0, "rounded down to"),
    "middle": (0.0, 0.5, "recorded at the middle of classes of width"),
}


@dataclass(frozen=True)
class Rounding:
    step: float
    rule: str

    def __post_init__(self) -> None:
        positive_number("The rounding step", self.step)
        if self.rule not in RULES:
            raise InputError(f"Unknown rounding rule {self.rule!r}. Choose from auto, {', '.join(RULES)}.")

    def __str__(self) -> str:
        return f"{RULES[self.rule][2]} {self.step:.6g}"

    def record(self, durations: Floats) -> Floats:
        lead, label, _ = RULES[self.rule]
        steps = durations / self.step  # In place from here: this runs on every simulated value.
        steps += lead
        np.floor(steps, out=steps)
        steps += label
        steps *= self.step
        return steps

    def snap(self, recorded: Floats) -> Floats:
        """Put recorded values exactly on the grid. Those clearly off it are rounded by the rule."""
        label = RULES[self.rule][1]
        nearest = (np.rint(recorded / self.step - label) + label) * self.step
        on_grid = (np.abs(recorded - nearest) <= 0.05 * self.step) & (nearest >= label * self.step)
        return np.where(on_grid, nearest, self.record(recorded))

    def cells(self, recorded: Floats) -> tuple[Floats, Floats]:
        """The bounds of the true duration behind each recorded value."""
        lead, label, _ = RULES[self.rule]
        start = recorded - (label + lead) * self.step
        end = start + self.step
        return np.maximum(start, 0, out=start), end
