"""Single laws for a duration. Each is a law of w = (log t − location) / spread, so that covariates only shift it."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from mixtests.arrays import Floats
from mixtests.errors import InputError

# Of w, the spread, and any further shapes, all of which broadcast. The density is that of w.
Law = Callable[..., Floats]
SIGNED = ("Q",)  # Every other parameter of a law is positive.
_LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2


@dataclass(frozen=True)
class Family:
    """One law, as `FAMILIES` holds it. It can stand wherever its key can.

    Attributes
    ----------
    key, name : str
        What code and sentences call it.
    parameters : int
        How many it has.
    """

    key: str
    name: str
    about: str  # Completes "In this law …".
    log_sf: Law
    log_pdf: Law
    described: Callable[..., dict[str, Floats]]  # The usual parameters, from exp(location), the spread and the shapes.
    starts: tuple[tuple[float, ...], ...] = ((),)  # Of the further shapes.
    limits: tuple[tuple[float, float], ...] = ()
    free_spread: bool = True  # Otherwise it is 1.
    compiled: str = ""  # Names a faster way to the same numbers in `kernels.laws`, if there is one.

    @property
    def parameters(self) -> int:
        return 1 + self.free_spread + len(self.limits)


def gumbel_log_sf(w: Floats, *_: Floats) -> Floats:
    """Of w, the log of a unit exponential."""
    return -np.exp(np.minimum(w, 230))


def gumbel_log_pdf(w: Floats, *_: Floats) -> Floats:
    return w + gumbel_log_sf(w)


def _normal_log_pdf(w: Floats, *_: Floats) -> Floats:
    return -w * w / 2 - _LOG_ROOT_TWO_PI


def _away_from_zero(q: Floats) -> Floats:
    return np.copysign(np.maximum(np.abs(q), 1e-3), q)


def _prentice_log_pdf(w: Floats, _: Floats, q: Floats) -> Floats:
    """Prentice (1974). q = 1 is the Weibull, q = spread the gamma, and q → 0 the lognormal."""
    q = _away_from_zero(q)
    k, qw = q**-2, np.minimum(q * w, 230)
    exact = np.log(np.abs(q)) + k * np.log(k) - k - special.gammaln(k)
    return np.where(k < 1e3, exact, -_LOG_ROOT_TWO_PI - 1 / (12 * k)) - k * (np.expm1(qw) - qw)


def _prentice_log_sf(w: Floats, spread: Floats, q: Floats) -> Floats:
    w, q = np.broadcast_arrays(w, _away_from_zero(q))
    k, qw, right = q**-2, np.clip(q * w, -700, 230), q > 0
    x, share = k * np.exp(qw), np.empty(w.shape)
    share[right], share[~right] = special.gammaincc(k[right], x[right]), special.gammainc(k[~right], x[~right])
    found = np.log(share)
    if (far := share < 1e-280).any():  # There the hazard is minus the slope of the log density.
        found[far] = _prentice_log_pdf(w[far], spread, q[far]) - np.log(np.expm1(qw[far]) / q[far])
    return found


def _burr_log_sf(w: Floats, _: Floats, lifted: Floats) -> Floats:
    """A Weibull whose hazard has a gamma factor, of variance exp(lifted) − 1."""
    variance = np.maximum(np.expm1(lifted), 1e-12)
    return -np.logaddexp(0, np.minimum(w, 1e30) + np.log(variance)) / variance


def _burr_log_pdf(w: Floats, spread: Floats, lifted: Floats) -> Floats:
    return w + np.exp(lifted) * _burr_log_sf(w, spread, lifted)


def _sinh_score(w: Floats, spread: Floats) -> Floats:
    return 2 * np.sinh(np.clip(spread * w / 2, -100, 100)) / spread


def _cosh_score(w: Floats, spread: Floats) -> Floats:
    return 2 * np.cosh(np.clip(spread * w / 2, -100, 100)) / spread


def _inverse_gaussian_log_sf(w: Floats, spread: Floats) -> Floats:
    a, b = _sinh_score(w, spread), _cosh_score(w, spread)
    # The second term of the usual formula over the first, with the exponentials cancelled where they would overflow.
    late = special.erfcx(b / math.sqrt(2)) / special.erfcx(np.maximum(a, -5) / math.sqrt(2))
    early = np.exp(-a * a / 2) * special.erfcx(b / math.sqrt(2)) / 2
    return special.log_ndtr(-a) + np.log1p(-np.minimum(np.where(a > -5, late, early / special.ndtr(-a)), 1 - 1e-15))


def _log_expm1(x: Floats) -> Floats:
    return x + np.log(-np.expm1(-x))


def _gompertz_log_sf(w: Floats, _: Floats, log_growth: Floats) -> Floats:
    """The cumulative hazard is 1 at the location, by when the hazard's logarithm has grown by exp(log_growth)."""
    return gumbel_log_sf(_log_expm1(np.exp(np.clip(w + log_growth, -700, 200))) - _log_expm1(np.exp(log_growth)))


def _gompertz_log_pdf(w: Floats, spread: Floats, log_growth: Floats) -> Floats:
    log_hazard = w + log_growth + np.exp(np.minimum(w + log_growth, 200)) - _log_expm1(np.exp(log_growth))
    return log_hazard + _gompertz_log_sf(w, spread, log_growth)


def _subbotin_log_sf(y: Floats, power: Floats) -> Floats:
    """Of the density that is proportional to exp(−|y|^power)."""
    reach = np.exp(np.minimum(power * np.log(np.maximum(np.abs(y), 1e-300)), 200))
    # Near the middle of a flat law `reach` underflows, while the share within y is still about y.
    within = np.abs(y) / special.gamma(1 + 1 / power)
    beyond = np.where(reach < 1e-12, 1 - within, special.gammaincc(1 / power, reach)) / 2
    far = -reach - np.log(np.maximum(reach, 1)) * (1 - 1 / power) - special.gammaln(1 / power) - math.log(2)
    return np.where(y < 0, np.log1p(-beyond), np.where(beyond > 1e-280, np.log(beyond), far))


def _scatter_log_sf(w: Floats, spread: Floats, log_power: Floats) -> Floats:
    """Symmetric in time itself, about exp(location), and cut off at zero."""
    y, power = np.expm1(np.minimum(spread * w, 200)) / spread, np.exp(log_power)
    return _subbotin_log_sf(y, power) - _subbotin_log_sf(-1 / spread, power)


def _scatter_log_pdf(w: Floats, spread: Floats, log_power: Floats) -> Floats:
    y, power = np.expm1(np.minimum(spread * w, 200)) / spread, np.exp(log_power)
    constant = math.log(2) + special.gammaln(1 + 1 / power) + _subbotin_log_sf(-1 / spread, power)
    return spread * w - np.minimum(np.abs(y) ** power, 1e100) - constant


def _subbotin_log_pdf(y: Floats, power: Floats) -> Floats:
    reach = np.exp(np.minimum(power * np.log(np.maximum(np.abs(y), 1e-300)), 200))
    return -reach - math.log(2) - special.gammaln(1 + 1 / power)


def _student_log_pdf(w: Floats, _: Floats, log_degrees: Floats) -> Floats:
    degrees = np.exp(log_degrees)
    return -(degrees + 1) / 2 * np.log1p(w * w / degrees) - special.betaln(degrees / 2, 0.5) - log_degrees / 2


def _student_log_sf(w: Floats, _: Floats, log_degrees: Floats) -> Floats:
    tail = np.maximum(special.stdtr(np.exp(log_degrees), -np.abs(w)), 1e-300)
    return np.where(w > 0, np.log(tail), np.log1p(-tail))


_VARIANCES = ((0.0, math.log(1e5)),)
EXPONENTIAL_LAW = Family(
    "exponential",
    "exponential",
    "the risk is the same at every age",
    gumbel_log_sf,
    gumbel_log_pdf,
    lambda scale, _: {"mean": scale, "rate": 1 / scale},
    free_spread=False,
    compiled="gumbel",
)
WEIBULL = Family(
    "weibull",
    "Weibull",
    "the risk rises or falls steadily with time",
    gumbel_log_sf,
    gumbel_log_pdf,
    lambda scale, spread: {"shape": 1 / spread, "scale": scale},
    compiled="gumbel",
)
GAMMA = Family(
    "gamma",
    "gamma",
    "the risk moves towards a constant level",
    lambda w, spread: _prentice_log_sf(w, spread, spread),
    lambda w, spread: _prentice_log_pdf(w, spread, spread),
    lambda scale, spread: {"shape": spread**-2, "mean": scale},
)
LOGNORMAL = Family(
    "lognormal",
    "lognormal",
    "the risk rises at first and then falls",
    lambda w, _: special.log_ndtr(-w),
    _normal_log_pdf,
    lambda scale, spread: {"median": scale, "σ": spread},
    compiled="normal",
)
LOGLOGISTIC = Family(
    "loglogistic",
    "log-logistic",
    "the risk falls late on, which leaves a long tail",
    lambda w, _: -np.logaddexp(0, w),
    lambda w, _: w - 2 * np.logaddexp(0, w),
    lambda scale, spread: {"shape": 1 / spread, "median": scale},
    compiled="logistic",
)
LOMAX = Family(
    "lomax",
    "Lomax",
    "the risk falls from the start",
    _burr_log_sf,
    _burr_log_pdf,
    lambda scale, _, lifted: {"scale": scale, "frailty variance": np.expm1(lifted)},
    ((0.4,),),
    _VARIANCES,
    free_spread=False,
)
GENERALISED_GAMMA = Family(
    "generalised-gamma",
    "generalised gamma",
    "the risk bends smoothly, as in the Weibull, gamma and lognormal that it includes",
    _prentice_log_sf,
    _prentice_log_pdf,
    lambda scale, spread, q: {"scale": scale, "σ": spread, "Q": q},
    ((0.7,),),
    ((-6.0, 6.0),),
)
BURR = Family(
    "burr",
    "Burr XII",
    "the risk is a Weibull's, by a factor that varies smoothly between units",
    _burr_log_sf,
    _burr_log_pdf,
    lambda scale, spread, lifted: {"shape": 1 / spread, "scale": scale, "frailty variance": np.expm1(lifted)},
    ((0.3,),),
    _VARIANCES,
)
INVERSE_GAUSSIAN = Family(
    "inverse-gaussian",
    "inverse Gaussian",
    "a duration is the time that a drifting process takes to reach a threshold",
    _inverse_gaussian_log_sf,
    lambda w, spread: _normal_log_pdf(_sinh_score(w, spread)) - spread * w / 2,
    lambda scale, spread: {"mean": scale, "coefficient of variation": spread},
)
BIRNBAUM_SAUNDERS = Family(
    "birnbaum-saunders",
    "Birnbaum–Saunders",
    "damage adds up until it reaches a threshold, as in fatigue",
    lambda w, spread: special.log_ndtr(-_sinh_score(w, spread)),
    lambda w, spread: _normal_log_pdf(_sinh_score(w, spread)) + np.log(_cosh_score(w, spread) * spread / 2),
    lambda scale, spread: {"median": scale, "shape": spread},
)
GOMPERTZ = Family(
    "gompertz",
    "Gompertz",
    "the risk doubles at a steady pace, as in ageing",
    _gompertz_log_sf,
    _gompertz_log_pdf,
    lambda scale, _, growth: {"doubling time": math.log(2) * scale / np.exp(growth), "characteristic life": scale},
    ((0.0,), (2.5,)),
    ((-7.0, 7.0),),
    free_spread=False,
)
GENERALISED_NORMAL = Family(
    "generalised-normal",
    "generalised normal",
    "durations scatter evenly about a typical value, from bell-shaped at power 2 to nearly uniform",
    _scatter_log_sf,
    _scatter_log_pdf,
    lambda scale, spread, log_power: {"centre": scale, "width": scale * spread, "power": np.exp(log_power)},
    ((0.9,),),
    ((math.log(2), math.log(100)),),
)
LOG_T = Family(
    "log-t",
    "log-t",
    "very short and very long durations are both commoner than in a lognormal",
    _student_log_sf,
    _student_log_pdf,
    lambda scale, spread, log_degrees: {"median": scale, "σ": spread, "degrees of freedom": np.exp(log_degrees)},
    ((1.8,),),
    ((0.0, math.log(300)),),
)
LOG_GENERALISED_NORMAL = Family(
    "log-generalised-normal",
    "log generalised normal",
    "log durations scatter evenly, from a lognormal at power 2 to nearly log-uniform",
    lambda w, _, log_power: _subbotin_log_sf(w, np.exp(log_power)),
    lambda w, _, log_power: _subbotin_log_pdf(w, np.exp(log_power)),
    lambda scale, spread, log_power: {"median": scale, "log width": spread, "power": np.exp(log_power)},
    ((1.1,),),
    ((math.log(2), math.log(100)),),
)
FAMILIES = {
    family.key: family
    for family in (
        WEIBULL,
        GAMMA,
        LOGNORMAL,
        LOGLOGISTIC,
        LOMAX,
        GENERALISED_GAMMA,
        BURR,
        INVERSE_GAUSSIAN,
        BIRNBAUM_SAUNDERS,
        GOMPERTZ,
        GENERALISED_NORMAL,
        LOG_T,
        LOG_GENERALISED_NORMAL,
    )
}
LAWS = {EXPONENTIAL_LAW.key: EXPONENTIAL_LAW} | FAMILIES


def as_family(family: object, name: str = "family") -> Family:
    if isinstance(family, Family):
        return family
    if not isinstance(family, str) or family not in LAWS:
        raise InputError(f"Unknown {name} {family!r}. Choose from {', '.join(LAWS)}.")
    return LAWS[family]
