"""The ways to build a model from laws. A model is a value: it holds no numbers, and knows nothing of data."""

from dataclasses import dataclass
from typing import TypeAlias

from mixtests.errors import InputError, one_of
from mixtests.models.families import LAWS, Family, as_family
from mixtests.words import in_words, listed

NEVER = "never"
MOST_PARTS = 5  # That a search can tell apart without labels.
MOST_CAUSES = 10


def _checked(owner: str, parts: tuple["Model", ...], allowed: tuple[type, ...]) -> tuple["Model", ...]:
    if not 1 <= len(ending := [part for part in parts if not _is_never(part)]) <= MOST_CAUSES:
        raise InputError(f"{owner} takes 1 to {MOST_CAUSES} laws that end, not {len(ending)}.")
    for part in ending:
        inner = part.model if isinstance(part, Delayed) else part
        if isinstance(inner, Groups | Causes) and not isinstance(inner, allowed):
            raise InputError(f"{type(inner).__name__} cannot stand inside {owner}. List its laws there instead.")
    return tuple(part if _is_never(part) else as_model(part, "law") for part in parts)


def _is_never(part: object) -> bool:
    return isinstance(part, str) and part == NEVER


@dataclass(frozen=True, init=False, repr=False)
class Groups:
    """Each unit belongs to one group, and each group has a law: S = Σ wⱼSⱼ.

    Parameters
    ----------
    *laws : str, Causes or Delayed
        One to five: "exponential" or keys of `FAMILIES`. Add "never" for a share that never ends. For a sample with
        causes, a law for each of up to ten, in their sorted order.
    shapes : str
        "own" gives each group its shape. With "common", groups of the same law differ only in scale.

    Examples
    --------
    >>> import mixtests
    >>> print(mixtests.Groups("weibull", "weibull", "never", shapes="common"))
    two Weibulls of one shape and a share that never ends
    """

    laws: tuple["Model", ...]
    shapes: str

    def __init__(self, *laws: "Model", shapes: str = "own") -> None:
        if sum(map(_is_never, laws)) > 1:
            raise InputError('Groups takes "never" only once: two shares that never end cannot be told apart.')
        object.__setattr__(self, "laws", _checked("Groups", laws, (Causes,)))
        object.__setattr__(self, "shapes", one_of("shapes", shapes, ("own", "common")))

    def __repr__(self) -> str:
        return f"Groups({', '.join(map(repr, self.laws))}" + ", shapes='common'" * (self.shapes == "common") + ")"

    def __str__(self) -> str:
        parts = []
        for law in dict.fromkeys(self.laws):
            count = self.laws.count(law)
            if law == NEVER:
                parts.append("a share that never ends")
            elif count == 1:
                parts.append(name_of(law))
            else:
                free = isinstance(law, str) and LAWS[law].parameters > 1
                name = name_of(law).removeprefix("one ") if not isinstance(law, Causes) else f"({law}) group"
                parts.append(f"{in_words(count)} {name}s" + " of one shape" * (free and self.shapes == "common"))
        return listed(parts)


@dataclass(frozen=True, init=False, repr=False)
class Causes:
    """Each unit faces every cause, and the first to strike ends it: S = Π Sⱼ.

    Parameters
    ----------
    *laws : str or Delayed
        One to five: "exponential" or keys of `FAMILIES`. For a sample with causes, a law for each of up to ten, in
        their sorted order.

    Examples
    --------
    >>> import mixtests
    >>> print(mixtests.Causes("weibull", "weibull"))
    two Weibull causes
    """

    laws: tuple["Model", ...]

    def __init__(self, *laws: "Model") -> None:
        if any(map(_is_never, laws)):
            raise InputError('"never" is no law for a cause. For a share that never ends, put Causes inside Groups.')
        object.__setattr__(self, "laws", _checked("Causes", laws, ()))

    def __repr__(self) -> str:
        return f"Causes({', '.join(map(repr, self.laws))})"

    def __str__(self) -> str:
        counts = {name_of(law).removeprefix("one "): self.laws.count(law) for law in self.laws}
        return listed([f"{in_words(count)} {name} cause{'s' * (count > 1)}" for name, count in counts.items()])


@dataclass(frozen=True, init=False, repr=False)
class Delayed:
    """Nothing ends before a threshold d, which is estimated: S(t) = S₀(t − d).

    Parameters
    ----------
    model : str, Groups or Causes
        What follows the threshold.

    Examples
    --------
    >>> import mixtests
    >>> print(mixtests.Delayed("lognormal"))
    one delayed lognormal
    """

    model: "Model"

    def __init__(self, model: "Model") -> None:
        object.__setattr__(self, "model", as_model(model))
        if _has_delay(self.model):
            raise InputError("This model has a threshold already, and two in a row cannot be told apart.")

    def __repr__(self) -> str:
        return f"Delayed({self.model!r})"

    def __str__(self) -> str:
        if isinstance(self.model, Groups | Causes):
            return f"{self.model} after a threshold"
        return f"one delayed {as_family(self.model).name}"


Model: TypeAlias = str | Family | Groups | Causes | Delayed


def _has_delay(model: Model) -> bool:
    return isinstance(model, Delayed) or (isinstance(model, Groups | Causes) and any(map(_has_delay, model.laws)))


def as_model(model: object, name: str = "model") -> Model:
    """A listed law is held as its key, so that equal models compare equal."""
    if isinstance(model, Groups | Causes | Delayed):
        return model
    family = as_family(model, name)
    return family.key if LAWS.get(family.key) is family else family


def name_of(model: Model) -> str:
    """As it stands inside a sentence."""
    return str(model) if isinstance(model, Groups | Causes | Delayed) else f"one {as_family(model).name}"
