"""How a duration becomes a recorded number on a grid."""

import math
from dataclasses import dataclass, replace

import numpy as np

from mixtests.arrays import Flags, Floats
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
    """A grid on which durations are recorded: its `step`, and its `rule` of "up", "nearest", "down" or "middle"."""

    step: float
    rule: str

    def __post_init__(self) -> None:
        positive_number("The rounding step", self.step)
        if self.rule not in RULES:
            raise InputError(f"Unknown rounding rule {self.rule!r}. Choose from auto, {', '.join(RULES)}.")

    def __str__(self) -> str:
        return f"{RULES[self.rule][2]} {self.step:.6g}"

    def with_rule(self, rule: str) -> "Rounding":
        return replace(self, rule=rule)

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

    def as_recorded(self, durations: Floats, rounded: Flags) -> Floats:
        """The `rounded` ends put exactly on the grid. Censoring times are taken as they stand."""
        # Rounding to the nearest step hides the follow-up of a censored zero, and of no other value.
        followed = np.where(durations == 0, self.step / 4 * (self.rule == "nearest"), durations)
        return np.where(rounded, self.snap(durations), followed)

    def cells(self, recorded: Floats) -> tuple[Floats, Floats]:
        """The bounds of the true duration behind each recorded value."""
        lead, label, _ = RULES[self.rule]
        start = recorded - (label + lead) * self.step
        end = start + self.step
        return np.maximum(start, 0, out=start), end


@dataclass(frozen=True)
class TwoSteps(Rounding):
    """Recorded to `step` up to the value `last`, and to `later_step` beyond it: days early, and months later."""

    later_step: float
    last: float

    def __str__(self) -> str:
        return f"{self._early} up to {self.last:.6g}, and in steps of {self.later_step:.6g} beyond"

    @property
    def _early(self) -> Rounding:
        return Rounding(self.step, self.rule)

    @property
    def _late(self) -> Rounding:
        return Rounding(self.later_step, self.rule)

    @property
    def _first_late(self) -> float:
        return self.later_step * (math.floor(self.last / self.later_step) + 1)

    @property
    def _switch(self) -> float:
        return float(self._early.cells(np.array([self.last]))[1][0])

    def _is_late(self, recorded: Floats) -> Flags:
        return recorded > self.last + 1e-6 * self.step

    def record(self, durations: Floats) -> Floats:
        late = np.maximum(self._late.record(durations), self._first_late)
        return np.where(durations < self._switch, self._early.record(durations), late)

    def snap(self, recorded: Floats) -> Floats:
        early = self._early.snap(recorded)
        return np.where(self._is_late(early), np.maximum(self._late.snap(recorded), self._first_late), early)

    def cells(self, recorded: Floats) -> tuple[Floats, Floats]:
        (low, high), (late_low, late_high) = self._early.cells(recorded), self._late.cells(recorded)
        late_low = np.where(recorded < self._first_late + self.later_step / 2, self._switch, late_low)
        late = self._is_late(recorded)
        return np.where(late, late_low, low), np.where(late, np.maximum(late_high, self._switch + self.step / 2), high)
