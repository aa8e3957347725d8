"""`diagnose`, and the result that it returns."""

import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import pandas as pd
from plotly.graph_objects import Figure

from mixtests import dispatch
from mixtests.arrays import Column
from mixtests.data.files.reading import Reading
from mixtests.data.sample import Durations
from mixtests.diagnosis import remarks
from mixtests.diagnosis.dead_time import dead_time
from mixtests.diagnosis.outcome import Outcome
from mixtests.diagnosis.plan import FULL_REPLICATIONS, Plan
from mixtests.diagnosis.verdict import VERDICT_TEST, Verdict
from mixtests.display import Block, Displayed
from mixtests.errors import SeedLike
from mixtests.fitting.premise import Premise, honours_settings, settle
from mixtests.models.baselines import BaselineLike
from mixtests.procedures.registry import TestLike
from mixtests.released.fits import MixtureFit, fit_mixture
from mixtests.simulation.calibration import require_enough
from mixtests.simulation.engine import current_engine
from mixtests.simulation.progress import ProgressLike
from mixtests.version import __version__
from mixtests.words import format_statistic

FORMAT = 1  # Of `to_dict`. Keys may be added within one format, but none changes its meaning.
_COLUMNS = ("statistic", "critical_value", "p_value", "reject", "p_low", "p_high", "replications", "note")


def _strict(value: Any) -> Any:
    """JSON has no NaN or infinity."""
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _fit_as_dict(fit: MixtureFit) -> dict[str, Any]:
    found = {"shape": fit.shape, "scale": _strict(float(fit.scales[0])), "log_likelihood": _strict(fit.log_likelihood)}
    if covariates := fit.premise.sample.covariates:
        table = fit.coefficient_table().to_dict("index")
        found["intercept"], found["reference_levels"] = float(fit.log_scales[0]), covariates.references
        found["coefficients"] = {
            term: {name: _strict(value) for name, value in row.items()} for term, row in table.items()
        }
    return found


@dataclass(frozen=True, eq=False, repr=False)
class Diagnosis(Displayed):
    """What `diagnose` returns.

    Attributes
    ----------
    verdict : str
        "mixture", "no-evidence" or "other-departure". It rests on `omnibus`, whichever tests were asked for.
    explanation : Verdict
        The verdict in words, when printed.
    outcomes : dict
        By test: `statistic`, `critical_value`, `p_value` and `reject`. One not run has NaN, and a `note` of why.
    warnings, assumptions : list of str
        What a reader of the result should know.
    null_fit : MixtureFit
        The one-population fit.
    reading : Reading or None
        The one that was diagnosed. `explain` takes its dates, unit and columns.
    """

    plan: Plan
    alpha: float
    outcomes: dict[str, Outcome]
    reading: Reading | None = None

    @classmethod
    def of(
        cls, plan: Plan, alpha: float, progress: ProgressLike = None, *, reading: Reading | None = None
    ) -> "Diagnosis":
        alpha = require_enough(alpha, plan.replications)
        plan = plan.able_to_reject_at(alpha)
        run = current_engine().finish(plan.stages(with_verdict=False), progress)
        return cls(plan, alpha, plan.outcomes(run, alpha), reading)

    @property
    def premise(self) -> Premise:
        """The sample with its baseline and rounding. Pass it wherever durations go, to keep those."""
        return self.plan.premise

    observed = premise

    @cached_property
    def _judgement(self) -> tuple[Verdict, Outcome]:
        # On demand, so that asking for one cheap test costs no more than that test.
        run = current_engine().finish([[self.plan.verdict_request]])
        verdict, outcome = self.plan.verdict(run, self.alpha)
        assert verdict is not None
        return verdict, outcome

    @property
    def verdict(self) -> str:
        """One of "mixture", "no-evidence" and "other-departure"."""
        return self._judgement[0].label

    @property
    def explanation(self) -> Verdict:
        """The verdict in words."""
        return self._judgement[0]

    @property
    def verdict_outcome(self) -> Outcome:
        """The outcome of the test that the verdict rests on, whichever tests were asked for."""
        return self._judgement[1]

    @property
    def null_fit(self) -> MixtureFit:
        return fit_mixture(self.premise, 1)

    @property
    def assumptions(self) -> list[str]:
        return remarks.assumptions(self.premise)

    @property
    def dead_time(self) -> float | None:
        """The likely entry, if the shortest durations seem to be missing. `warnings` then says more."""
        found = dead_time(self.premise)
        return found.value if found else None

    @property
    def warnings(self) -> list[str]:
        found, used = remarks.warnings(self.premise), self.plan.replications
        if self.plan.was_cut:
            found.append(
                f"To save time on this large sample, replications were cut from {FULL_REPLICATIONS:,} to {used:,}, so "
                f"no p-value is below {1 / (used + 1):g}. Ask for more replications to sharpen them."
            )
        return found

    def to_frame(self) -> pd.DataFrame:
        """A row a test. `parts` gives each part's own critical value within a combined test."""
        rows = [
            {
                **{column: getattr(outcome, column) for column in _COLUMNS},
                "parts": "; ".join(f"{part.key} > {part.critical_value:.4g}" for part in outcome.parts),
            }
            for outcome in self.outcomes.values()
        ]
        return pd.DataFrame(rows, index=pd.Index(list(self.outcomes), name="test"))

    def to_dict(self) -> dict[str, Any]:
        """Plain values that `json.dumps` turns into strict JSON."""
        sample, rounding, fit = self.premise.sample, self.premise.rounding, self.null_fit
        tests = {}
        for key, outcome in self.outcomes.items():
            tests[key] = {column: _strict(getattr(outcome, column)) for column in _COLUMNS}
            tests[key]["reject"] = None if outcome.note else outcome.reject
            if outcome.parts:
                tests[key]["parts"] = [
                    {name: _strict(value) for name, value in vars(part).items()} for part in outcome.parts
                ]
        return {
            "format": FORMAT,
            "n": sample.n,
            "mean": sample.mean,
            "censored": sample.censored,
            "intervals": sample.intervals,
            "late_entry": sample.late,
            "right_truncated": sample.truncated,
            "zeros": sample.zeros,
            "verdict": self.verdict,
            "verdict_test": VERDICT_TEST.key,
            "verdict_p_value": _strict(self.verdict_outcome.p_value),
            "explanation": str(self.explanation),
            "warnings": self.warnings,
            "dead_time": self.dead_time,
            "baseline": self.premise.baseline.name,
            "null_fit": _fit_as_dict(fit),
            "rounding": asdict(rounding) if rounding else None,
            "alpha": self.alpha,
            "replications": self.plan.replications,
            "seed": self.plan.seed,
            "version": __version__,
            "tests": tests,
        }

    def _display(self) -> list[Block]:
        table = self.to_frame()[["statistic", "critical_value", "p_value", "reject", "note"]]
        table["statistic"] = table["statistic"].map(format_statistic, na_action="ignore")
        origin = f"{self.plan.replications:,} replications, seed {self.plan.seed}."
        return [str(self.explanation), *(f"Warning: {each}" for each in self.warnings), table, origin]

    def plot(self, kind: str = "survival", unit: str = "") -> Figure:
        """The sample with one population and two groups, as in `MixtureFit.plot`.

        `kind` may also be "time-on-test", or "null" for the verdict's test among simulated single populations.
        """
        return dispatch.figure(self, kind, unit)


@honours_settings
def diagnose(
    durations: Durations,
    tests: TestLike | Iterable[TestLike] | None = None,
    alpha: float = 0.05,
    replications: int | None = None,
    seed: SeedLike = 0,
    baseline: BaselineLike = "exponential",
    events: Column | None = None,
    resolution: float | str = "auto",
    *,
    rounding: str = "auto",
    progress: ProgressLike = None,
) -> Diagnosis:
    """Test whether the durations come from one population.

    Parameters
    ----------
    durations : array_like or Sample
        Numbers, or a sample from `as_sample`. With covariates, the question is whether a mixture is left after them.
    tests : str, test, or several, optional
        Keys of `TESTS`, or test objects. All by default.
    alpha : float
        The level.
    replications : int, optional
        Simulated null samples: 9,999 by default, fewer for a large sample. A number that you give is always used.
    seed : int or numpy.random.Generator
        The same seed gives the same numbers on any number of threads. A generator is asked for one seed.
    baseline : str or frozen SciPy distribution
        "exponential", or "weibull" to estimate the shape. Known laws: "weibull:SHAPE", "rayleigh", "gompertz:SCALE",
        "loglogistic:SHAPE,MEDIAN" and "lognormal:SIGMA,MEDIAN".
    events : array_like of bool, optional
        True where the end was observed, False where the duration is right-censored.
    resolution : float or "auto"
        The rounding step, 0 for exact data, or "auto" to detect it.
    rounding : str
        "up", "nearest", "down", "middle", or "auto" to infer the rule.
    progress : bool or callable, optional
        True draws a bar. A function is called with the work done and the work in all.

    Returns
    -------
    Diagnosis

    References
    ----------
    Mosler & Seidel (2001), Testing for homogeneity in an exponential mixture model.

    Examples
    --------
    >>> import mixtests
    >>> result = mixtests.diagnose(mixtests.load_example("coal").sample, tests="ad-ds", replications=999)
    >>> result.verdict, result.outcomes["ad-ds"].reject
    ('mixture', True)
    """
    plan = Plan.of(settle(durations, events, baseline, resolution, rounding), tests, replications, seed)
    return Diagnosis.of(plan, alpha, progress, reading=durations if isinstance(durations, Reading) else None)
