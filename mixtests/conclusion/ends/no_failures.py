"""What a test shows in which nothing failed: bounds from one side, given the shape of a Weibull."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from mixtests.arrays import Column, Floats
from mixtests.data.columns import one_column
from mixtests.data.sample import Durations, Sample, as_sample
from mixtests.display import Block, Displayed, plain_records, printable
from mixtests.errors import InputError, plain_text, positive_number, probability
from mixtests.fitting.answers.questions import BEYOND, Numbers, numbers, one_number
from mixtests.models.baselines import EXPONENTIAL, Baseline, BaselineLike, KnownWeibull, as_baseline
from mixtests.words import format_number, format_percent

ONE_SIDED = "one-sided"
_OTHER_SHAPES = (0.5, 1.0, 2.0, 3.0)


@dataclass(frozen=True, eq=False, repr=False)
class NoFailures(Displayed):
    """What `no_failures` returns, and `explain` for a sample without an end. Nothing bounds life from above.

    Attributes
    ----------
    shape, level : float
        The Weibull shape that is assumed, which is 1 for an exponential, and the confidence of each bound.
    scale_at_least, mean_at_least : float
        The lower bounds.
    headline, sentences : str, tuple of str
        The answer in words. `conclusion` is "undecided", since no test of a mixture can be run.
    """

    sample: Sample
    shape: float
    level: float
    unit: str = ""
    conclusion = "undecided"

    @property
    def claims(self) -> dict[str, str]:
        return dict.fromkeys(["differs", "mixture", "groups"], "open")

    def _log_scale(self, level: float | None, shape: float | None = None) -> float:
        """The least scale under which no failure at all has a chance of 1 − level."""
        level, shape = self.level if level is None else probability("level", level), shape or self.shape
        sample = self.sample
        lasted = sample.low > sample.entry
        low, entry = sample.low[lasted], sample.entry[lasted]
        exposure = special.logsumexp(shape * np.log(low), b=sample.counts[lasted] * (1 - (entry / low) ** shape))
        return float(exposure - math.log(-math.log1p(-level))) / shape

    @property
    def scale_at_least(self) -> float:
        return math.exp(min(self._log_scale(None), 700))

    @property
    def mean_at_least(self) -> float:
        return math.exp(min(self._log_scale(None) + special.gammaln(1 + 1 / self.shape), 700))

    def _hazard(self, t: Floats, level: float | None) -> Floats:
        with np.errstate(divide="ignore"):
            return np.exp(np.minimum(self.shape * (np.log(t) - self._log_scale(level)), 700))

    def _frame(
        self, name: str, asked: Floats, low: Floats | float, high: Floats | float, reach: Floats
    ) -> pd.DataFrame:
        beyond = reach > self.sample.low.max()
        notes = np.where(beyond, f"{ONE_SIDED}; {BEYOND}", ONE_SIDED)
        columns = {"estimate": np.nan, "low": low, "high": high, "extrapolated": beyond, "note": notes}
        return pd.DataFrame(columns, pd.Index(asked, name=name))

    def survival(self, times: Numbers, age: float = 0, *, level: float | None = None) -> pd.DataFrame:
        """The least share that lasts so much longer, of the units that have reached `age`. There is no estimate."""
        further, start = numbers("times", times), np.array(one_number("age", age))
        low = np.exp(self._hazard(start, level) - self._hazard(start + further, level))
        return self._frame("time", further, low, 1.0, start + further)

    def quantile(self, shares: Numbers, age: float = 0, *, level: float | None = None) -> pd.DataFrame:
        """The earliest time by which these shares could have ended: 0.1 gives B10."""
        ended, start = numbers("shares", shares, shares=True), np.array(one_number("age", age))
        logs = self._log_scale(level) + np.log(self._hazard(start, level) - np.log1p(-ended)) / self.shape
        reached = np.exp(np.minimum(logs, 700))
        return self._frame("share", ended, reached - start, np.inf, reached)

    def ends_to_come(self, horizons: Numbers, *, level: float | None = None) -> pd.DataFrame:
        """The most running units that will end within each horizon.

        Given how many end in all, the share that falls in the past is binomial, whatever the scale.
        """
        spans, sample = numbers("horizons", horizons), self.sample
        level = self.level if level is None else probability("level", level)
        ages, counts = sample.low[~sample.other_ends], sample.counts[~sample.other_ends]
        coming = (self._hazard(ages + spans[:, None], level) - self._hazard(ages, level)) @ counts
        past = -math.log1p(-level)
        with np.errstate(divide="ignore"):
            most = np.ceil(past / np.log1p(past / coming)) - 1
        frame = self._frame("horizon", spans, 0.0, np.clip(most, 0, sample.running), sample.low.max() + spans)
        return frame.assign(running=sample.running)

    def to_frame(self) -> pd.DataFrame:
        """A row a Weibull shape: the lower bounds on the scale and on B10, to show how much rests on the shape."""
        shapes = np.array(sorted({*_OTHER_SHAPES, self.shape}))
        logs = np.array([self._log_scale(None, shape) for shape in shapes])
        b10 = logs + math.log(-math.log(0.9)) / shapes
        columns = {"scale_at_least": np.exp(np.minimum(logs, 700)), "b10_at_least": np.exp(np.minimum(b10, 700))}
        return pd.DataFrame(columns, pd.Index(shapes, name="shape"))

    def _time(self, value: float) -> str:
        return f"{format_number(value)} {self.unit}".rstrip()

    @property
    def headline(self) -> str:
        law = "if the risk is constant" if self.shape == 1 else f"for a Weibull of shape {self.shape:g}"
        return f"No unit failed: {law}, B10 is at least {self._time(self.quantile(0.1)['low'].iloc[0])}"

    def _whatever_the_law(self) -> list[str]:
        """Of the time that half of the units were watched for from their start."""
        sample = self.sample
        if not (watched := (sample.entry == 0) & (sample.counts > 0) & (sample.low > 0)).any():
            return []
        time = np.quantile(sample.low[watched], 0.5, weights=sample.counts[watched], method="inverted_cdf")
        least = (1 - self.level) ** (1 / sample.counts[watched & (sample.low >= time)].sum())
        return [f"Whatever the law, at least {format_percent(least)} last {self._time(float(time))}."]

    @property
    def sentences(self) -> tuple[str, ...]:
        units = "The one unit" if self.sample.n == 1 else f"The {self.sample.n:,} units"
        exposure = float(self.sample.counts @ (self.sample.low - self.sample.entry))
        shape = "Nor can they show the shape, on which every bound beyond the test's length rests."
        if self.shape == 1:
            shape += ' State one that is known from like parts, as in the baseline "weibull:2".'
        return (
            f"{units} ran for {self._time(exposure)} in all. With {100 * self.level:g}% confidence, from one side, the "
            f"mean life is at least {self._time(self.mean_at_least)}.",
            *self._whatever_the_law(),
            f"Without a failure the data give no estimate, no upper bound and no test for a mixture. {shape}",
        )

    def to_dict(self) -> dict[str, Any]:
        """Plain values that `json.dumps` turns into strict JSON."""
        names = ["conclusion", "headline", "claims", "shape", "level", "scale_at_least", "mean_at_least"]
        found = {name: getattr(self, name) for name in names}
        return found | {"sentences": list(self.sentences), "shapes": plain_records(self.to_frame())}

    def __str__(self) -> str:
        return printable(" ".join([f"{self.headline}.", *self.sentences]))

    def _display(self) -> list[Block]:
        return [self.headline, " ".join(self.sentences), self.to_frame()]


def _shape_of(baseline: Baseline) -> float:
    """A Weibull whose shape is to be estimated has none here, so the exponential stands in, and says so."""
    if isinstance(baseline, KnownWeibull):
        return baseline.shape
    if baseline != EXPONENTIAL and not baseline.estimates_shape:
        raise InputError('Without a failure, the baseline must be exponential or a stated Weibull, as in "weibull:2".')
    return 1.0


def without_an_end(
    durations: Durations, events: Column | None, baseline: BaselineLike, unit: object
) -> NoFailures | None:
    """None if a unit has ended."""
    if (sample := as_sample(durations, events)).ends:
        return None
    return NoFailures(sample, _shape_of(as_baseline(baseline)), 0.95, unit if isinstance(unit, str) else "")


def no_failures(
    durations: Durations, shape: float = 1.0, *, counts: Column | None = None, level: float = 0.95, unit: str = ""
) -> NoFailures:
    """Lower bounds on life from a test in which no unit failed.

    Parameters
    ----------
    durations : array_like or Sample
        How long each unit has run. A sample must have no end.
    shape : float
        Of the Weibull that is assumed. 1 is the exponential.
    counts : array_like of int, optional
        Numbers of identical units.
    level : float
        The confidence of each one-sided bound.
    unit : str
        Of the durations, for the sentences.

    Returns
    -------
    NoFailures

    References
    ----------
    Meeker & Escobar (1998), Statistical Methods for Reliability Data.

    Examples
    --------
    >>> import mixtests
    >>> round(mixtests.no_failures([1000], counts=[30]).mean_at_least)
    10014
    """
    is_sample = isinstance(getattr(durations, "sample", durations), Sample)
    sample = as_sample(durations, counts=counts) if is_sample else _all_running(durations, counts)
    if sample.ends:
        raise InputError(f"The durations hold {sample.ends:,} observed ends, so there is more to say. Use `explain`.")
    return NoFailures(sample, positive_number("shape", shape), probability("level", level), plain_text("unit", unit))


def _all_running(durations: Any, counts: Column | None) -> Sample:
    values = one_column("durations", durations)
    return as_sample(values, np.zeros(values.size, bool), counts=counts)
