"""The settings of an analysis as a link holds them: to the keywords of `analyse`, and back."""

from contextlib import suppress
from typing import Any

from mixtests.analysis.answers import USUAL_SHARES
from mixtests.analysis.settings import PAPER_NAMES, Settings, covariates_as_text
from mixtests.dashboard.common import controls
from mixtests.dashboard.common.settings import Choice, Number, Open, Setting, Several, Switch, Text
from mixtests.errors import InputError
from mixtests.models.combinations import MOST_PARTS, NEVER, Causes, Delayed, Groups, Model
from mixtests.models.families import LAWS
from mixtests.words import capitalised

CUTOFF = Number(
    "longer_than",
    "Test only what lasted longer than",
    0.0,
    0.0,
    1e15,
    help="Shorter durations are left out, and the cut-off becomes the entry. 0 keeps all.",
)
RUNNING_FROM = Number(
    "running_from",
    "Time-out",
    0.0,
    0.0,
    1e15,
    help="Ends at or after this time had not ended, and are taken as still running there. 0 takes all as recorded.",
)

BASELINE = Choice(
    "baseline",
    "One population would be",
    "exponential",
    {
        "exponential": "Exponential",
        "weibull": "Weibull, shape unknown",
        "weibull-known": "Weibull, shape known",
        "rayleigh": "Rayleigh",
        "gompertz": "Gompertz",
        "loglogistic": "Log-logistic",
        "lognormal": "Log-normal",
    },
    help="The baseline. Hidden groups are taken to differ from it by a factor on the hazard.",
)
KNOWN_SHAPE = Number("baseline_shape", "Shape", 1.5, 0.05, 20.0, 0.1)
SIGMA = Number("baseline_sigma", "Spread of the logarithm (σ)", 1.0, 0.05, 10.0, 0.1)
KNOWN_SCALE = Number(
    "baseline_scale",
    "Scale, in the data's unit",
    0.0,
    0.0,
    1e15,
    help="The median, or for Gompertz the time in which the hazard grows by e. It must be known beforehand.",
)
PARAMETERS = {
    "weibull-known": (KNOWN_SHAPE,),
    "gompertz": (KNOWN_SCALE,),
    "loglogistic": (KNOWN_SHAPE, KNOWN_SCALE),
    "lognormal": (SIGMA, KNOWN_SCALE),
}
RECORDED = Choice("recorded", "Rounding", "auto", {"auto": "Detect", "exact": "None", "step": "Set"})
STEP = Number("step", "Step", 1.0, 1e-15, 1e15)
RULE = Choice(
    "rule",
    "Rule",
    "auto",
    {"auto": "Infer", "up": "Up", "nearest": "To the nearest", "down": "Down", "middle": "Class midpoints"},
)
REPLICATIONS = controls.replications(0, 0, 999, 1_999, 9_999, 49_999)
_LAW_NAMES = {key: capitalised(law.name) for key, law in LAWS.items()}
AMONG = Several(
    "among",
    "A group is known to be",
    (),
    _LAW_NAMES,
    help="If theory fixes the law of each group, as kinetics does for states, no other law is weighed.",
)
T_STAR = Switch("t_star", "Compare with Mosler & Haferkamp's corrected statistic T\\*", False)
EACH = Text("each", "A conclusion for each", "", help="For a file that holds many series, such as one a machine.")
SERIES = Number("series", "Series", 0, 0, 1_000_000)  # Its place in the file, so that a link holds no name.

OF_THE_BASELINE = "baseline"
COMPONENTS = Choice("k", "Number", 0, {0: "Best"} | {k: str(k) for k in range(1, MOST_PARTS + 1)})
LAW = Choice("law", "Law", OF_THE_BASELINE, {OF_THE_BASELINE: "The tests' baseline"} | _LAW_NAMES)
KIND = Choice(
    "kind",
    "They are",
    "own",
    {"own": "Groups, a shape each", "common": "Groups of one shape", "causes": "Causes"},
    help="Each unit belongs to one group. With causes, every unit faces them all, and the first to strike ends it.",
)
NEVER_ENDS = Switch("never", "A share never ends", False)
THRESHOLD = Switch("threshold", "After a threshold", False)
READING = Choice("reading", "Reading", 0, {0: "First", 1: "Second"})
OF_THE_MODEL: tuple[Setting[Any], ...] = (COMPONENTS, LAW, KIND, NEVER_ENDS, THRESHOLD, READING)

SHARE = Open("ended", "Share that has ended (%)", None, help="10 gives B10, 50 the median and 99 the p99.")
TIME = Open("time", "Time", None)
AGE = Open("age", "Of units that have reached the age", None, help="Above 0, the answers are the remaining life.")
HORIZON = Open("horizon", "Count the ends to come within", None)
MISSION = Open("mission", "Burn in for a mission of", None, help="How long a unit must last after its burn-in.")
AT = Text("at", "At the covariates", "")  # One setting, as the columns depend on the data.
PAPER = Choice("paper", "Paper", "", {"": "To suit the fit"} | {name: capitalised(name) for name in PAPER_NAMES})

# These belong to one data set, and go when it goes.
OF_THE_DATA = (CUTOFF, RUNNING_FROM, RECORDED, STEP, RULE, EACH, SERIES, *OF_THE_MODEL, TIME, AGE, HORIZON, MISSION, AT)


def reset(*settings: Setting[Any]) -> None:
    for setting in settings:
        setting.set(setting.default)


def _baseline() -> str:
    name, values = BASELINE.value, [setting.value for setting in PARAMETERS.get(BASELINE.value, ())]
    if 0 in values:
        raise InputError(
            "Give the baseline's scale, in the unit of the data. It should be known beforehand, not fitted to them."
        )
    return f"{name.removesuffix('-known')}:{','.join(map(repr, values))}" if values else name


def of_the_test() -> dict[str, Any]:
    return {
        "running_from": RUNNING_FROM.value or None,
        "baseline": _baseline(),
        "resolution": STEP.value if RECORDED.value == "step" else "auto" if RECORDED.value == "auto" else 0,
        "rounding": RULE.value,
        "alpha": controls.ALPHA.value,
        "replications": REPLICATIONS.value or None,
        "seed": controls.SEED.value,
        "among": AMONG.value or None,
        "paper": PAPER.value or None,
    }


def has_kinds() -> bool:
    """Whether the chosen groups could be anything but groups with a shape each."""
    return LAW.value != OF_THE_BASELINE and COMPONENTS.value > 1 and LAWS[LAW.value].parameters > 1


def of_the_model(censored: bool) -> dict[str, Any]:
    count, law, never = COMPONENTS.value, LAW.value, censored and NEVER_ENDS.value
    if not count:
        return {"second_reading": bool(READING.value)}
    if law == OF_THE_BASELINE:
        return {"components": count, "never_ends": never}
    kind = KIND.value if has_kinds() else "own"
    parts: list[Model] = [Causes(*[law] * count)] if kind == "causes" else [law] * count
    if never:
        parts.append(NEVER)
    model = Groups(*parts, shapes="common" if kind == "common" else "own") if len(parts) > 1 else parts[0]
    return {"model": Delayed(model) if THRESHOLD.value else model}


def questions() -> dict[str, Any]:
    percent = SHARE.value
    if percent is not None and not 0 < percent < 100:
        raise InputError(f"The share must lie between 0% and 100%, not at {percent:g}%.")
    for name, value in (
        ("time", TIME.value),
        ("age", AGE.value),
        ("horizon", HORIZON.value),
        ("mission", MISSION.value),
    ):
        if value is not None and (value < 0 or (value == 0 and name == "mission")):
            raise InputError(f"The {name} cannot be {'negative' if value else 'zero'}. Give a time, not {value:g}.")
    shares = None if percent is None else list(dict.fromkeys([round(percent / 100, 14), *USUAL_SHARES]))
    found = {"quantiles": shares, "survival_at": TIME.value, "age": AGE.value, "at": AT.value}
    return found | {"mission": MISSION.value, "horizon": HORIZON.value}


def _show(setting: Setting[Any], value: object) -> None:
    setting.set(setting.default)
    if value is not None:
        with suppress(ValueError):
            setting.set(setting.parse(setting.encode(value) if isinstance(value, bool) else str(value)))


def _show_model(model: Model) -> None:
    _show(THRESHOLD, isinstance(model, Delayed))
    model = model.model if isinstance(model, Delayed) else model
    parts = list(model.laws) if isinstance(model, Groups) else [model]
    _show(NEVER_ENDS, NEVER in parts)
    _show(KIND, "causes" if isinstance(parts[0], Causes) else getattr(model, "shapes", None))
    laws = parts[0].laws if isinstance(parts[0], Causes) else [part for part in parts if part != NEVER]
    _show(COMPONENTS, len(laws))
    _show(LAW, laws[0])


def show_on_the_controls(settings: Settings) -> None:
    """As far as they can hold them."""
    name, _, numbers = str(settings.baseline).partition(":")
    name = "weibull-known" if name == "weibull" and numbers else name
    step = None if settings.resolution in ("auto", 0) else settings.resolution
    reset(*OF_THE_MODEL)
    for setting, value in (
        (BASELINE, name),
        *zip(PARAMETERS.get(name, ()), numbers.split(","), strict=False),
        (RUNNING_FROM, settings.running_from),
        (RECORDED, "step" if step else "auto" if settings.resolution else "exact"),
        (STEP, step),
        (RULE, settings.rounding),
        (controls.ALPHA, settings.alpha),
        (REPLICATIONS, settings.replications),
        (controls.SEED, settings.seed),
        (AMONG, ",".join(settings.among or ())),
        (T_STAR, settings.t_star),
        (EACH, settings.each),
        (COMPONENTS, settings.components),
        (NEVER_ENDS, settings.never_ends),
        (READING, int(settings.second_reading)),
        (SHARE, round(100 * settings.quantiles[0], 12) if settings.quantiles else None),
        (TIME, settings.survival_at[0] if settings.survival_at else None),
        (AGE, settings.age or None),
        (AT, covariates_as_text(settings.at or {})),
        (PAPER, settings.paper),
        (MISSION, settings.mission),
        (HORIZON, settings.horizon),
    ):
        _show(setting, value)
    if settings.model is not None:
        _show_model(settings.model)
