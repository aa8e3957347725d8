"""Settings and wording that several pages share."""

import math

from mixtests.dashboard.common.settings import Choice, Number
from mixtests.errors import InputError
from mixtests.figures import power
from mixtests.figures.live import power as live
from mixtests.figures.power import RATIO_TITLE, SHARE_TITLE
from mixtests.procedures.registry import TESTS

SIZE_TITLE, SIZES, RATIOS, SHARES, LEVELS = power.SIZE_TITLE, live.SIZES, live.RATIOS, live.SHARES, live.LEVELS
NAMES = {key: test.name for key, test in TESTS.items()}
TEST_NAMES = {key: test.name if test.name.lower() == key else f"{test.name} ({key})" for key, test in TESTS.items()}

ALPHA = Number(
    "alpha",
    live.ALPHA_TITLE,
    0.05,
    LEVELS[0],
    LEVELS[-1],
    help="How often a test may reject a true single population.",
)
SEED = Number("seed", "Seed of the simulation", 0, 0, 999_999)
FAMILY = Choice(
    "family",
    "Baseline",
    "exponential",
    {"exponential": "Exponential, or any known one", "weibull": "Weibull, shape estimated"},
    help="A known baseline (Rayleigh, Gompertz, log-logistic, log-normal, …) is transformed away, so the power is the "
    "exponential's. With any baseline v is the ratio of the hazards.",
)


def alpha_slider() -> float:
    return ALPHA.ladder(LEVELS)


def size(key: str, default: int) -> Number:
    return Number(key, SIZE_TITLE, default, SIZES[0], SIZES[-1])


def share(key: str, default: float, label: str = SHARE_TITLE) -> Number:
    return Number(key, label, default, 0.01, 0.99, 0.01)


def ratio(key: str, default: float) -> Number:
    return Number(
        key, RATIO_TITLE, float(default), RATIOS[0], RATIOS[-1], help="The slow group's mean over the fast group's."
    )


def three_shares(prefix: str) -> tuple[Number, Number]:
    first, second = (share(prefix + key, 0.33, title) for key, title in live.THREE_SHARES.items())
    return first, second


def replications(default: int, *choices: int) -> Choice:
    return Choice(
        "replications",
        "Simulated samples",
        default,
        {count: f"{count:,}" if count else "Automatic" for count in choices},
    )


def numbers_in(text: str, what: str, most: int = 10) -> list[float]:
    try:
        numbers = [float(part) for part in text.replace(",", " ").replace(";", " ").split()]
    except ValueError:
        raise InputError(f"The {what} must be numbers separated by commas, such as 1, 2.5, 10.") from None
    if not 0 < len(numbers) <= most or not all(math.isfinite(number) and 1e-9 <= number <= 1e9 for number in numbers):
        raise InputError(f"Give 1 to {most} {what}, each between 1e-9 and 1e9.")
    return numbers
