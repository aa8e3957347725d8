"""A model with numbers that the user states, from which samples are drawn."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Real

import numpy as np
from scipy import optimize

from mixtests.arrays import Floats
from mixtests.errors import InputError, positive_number
from mixtests.models.combinations import Model, as_model, name_of
from mixtests.models.families import SIGNED, Family
from mixtests.models.modelled import LOG_LONGEST, Modelled, log_time
from mixtests.models.structure import Structure, structure_of
from mixtests.words import format_number, listed

Numbers = Mapping[str, float]


def _values_of(family: Family, stated: Numbers) -> Floats:
    """The law's location, log spread and further shapes, solved for from its own description."""
    leaf = structure_of(as_model(family)).leaves[0]
    start = np.array([0.0, *[0.0] * family.free_spread, *family.starts[0]])
    names = list(dict.fromkeys([*leaf.described(start), "median"]))
    if len(stated) != family.parameters or not set(stated) <= set(names):
        raise InputError(
            f"The numbers of the {family.name} are {family.parameters} of {listed(list(map(repr, names)))}, "
            f"not {dict(stated)!r:.80}."
        )

    def levelled(name: str, value: float) -> float:
        return value if name in SIGNED else math.log(max(value, 1e-300))

    for name, value in stated.items():
        if not (name in SIGNED and isinstance(value, Real) and math.isfinite(value)):
            positive_number(f"Among the numbers, the {family.name}'s {name}", value)

    def misses(values: Floats) -> list[float]:
        found = {name: levelled(name, float(value)) for name, value in leaf.described(values).items()}
        if "median" in stated and "median" not in found:
            found["median"] = float(log_time(leaf, values, np.array(math.log(2))))
        return [found[name] - levelled(name, value) for name, value in stated.items()]

    free = [(-LOG_LONGEST, LOG_LONGEST), *[(-20.0, 20.0)] * family.free_spread]
    start[0] = np.clip(-min(misses(start), key=lambda miss: -abs(miss)), *free[0])
    limits = np.transpose([*free, *((low - 1e-9, high + 1e-9) for low, high in family.limits)])
    found = optimize.least_squares(misses, start, bounds=limits, method="dogbox", xtol=1e-14, ftol=None, gtol=1e-14)
    if np.abs(found.fun).max() > 1e-6:
        raise InputError(f"No {family.name} that can be fitted here has the numbers {dict(stated)!r}.")
    return found.x


def _positive_numbers(name: str, values: object, count: int, each: str) -> tuple[float, ...]:
    found = () if values is None else tuple(values) if isinstance(values, Iterable) else (values,)
    if len(found) != count:
        raise InputError(f"This model takes {count} as {name}, one for each {each}, not {values!r:.60}.")
    return tuple(positive_number(f"A value in {name}", value) for value in found)


def _delays(structure: Structure) -> list[int]:
    return list(dict.fromkeys(leaf.delay for leaf in structure.leaves if leaf.delay is not None))


@dataclass(frozen=True, init=False, repr=False)
class Truth(Modelled):
    """Any model with its numbers, for `simulate_sample` to draw from.

    Parameters
    ----------
    model : str, Groups, Causes or Delayed
        As in `fit_model`.
    numbers : dict, or list of dict
        One for each law that ends, in the model's order. It has the law's parameters as `Fit.estimates` names them.
        "median" can take the place of the scale or the mean. Both count from the law's threshold.
    shares : list of float, optional
        One for each of the `Groups`, "never" included. They add up to 1.
    threshold : float or list of float, optional
        One for each `Delayed`.

    Examples
    --------
    >>> import mixtests
    >>> model = mixtests.Groups("weibull", "never")
    >>> truth = mixtests.Truth(model, {"median": 10, "shape": 2}, shares=[0.4, 0.6])
    >>> truth.sf([10, 1000]).round(3).tolist()
    [0.8, 0.6]
    >>> mixtests.simulate_sample(truth, 200, follow_up=30).n
    200
    """

    model: Model
    numbers: tuple[tuple[tuple[str, float], ...], ...]
    shares: tuple[float, ...]
    threshold: tuple[float, ...]

    def __init__(
        self,
        model: Model,
        numbers: Numbers | Iterable[Numbers],
        shares: Iterable[float] | None = None,
        threshold: float | Iterable[float] | None = None,
    ) -> None:
        structure = structure_of(model := as_model(model))
        laws = list(numbers) if isinstance(numbers, Iterable) and not isinstance(numbers, Mapping) else [numbers]
        if len(laws) != len(structure.leaves) or not all(isinstance(law, Mapping) for law in laws):
            raise InputError(
                f"numbers must hold a dict for each law that ends, which makes {len(structure.leaves)} for "
                f"{name_of(model)}, not {numbers!r:.80}."
            )
        alone = shares is None and structure.components == 1
        shares = (1.0,) if alone else _positive_numbers("shares", shares, structure.components, "group")
        if not math.isclose(sum(shares), 1, abs_tol=1e-6):
            raise InputError(f"The shares must add up to 1, not {sum(shares):g}.")
        waits = _positive_numbers("threshold", threshold, len(_delays(structure)), "Delayed")
        point = np.full(structure.size, np.nan)
        point[_delays(structure)], point[structure.odds] = np.log(waits), np.log(shares[1:]) - math.log(shares[0])
        for leaf, law in zip(structure.leaves, laws, strict=True):
            values = _values_of(leaf.family, law)
            if (np.abs(point[list(leaf.own)] - values) > 1e-5).any():
                raise InputError(f'With shapes="common", the numbers of each {leaf.family.name} must give one shape.')
            point[list(leaf.own)] = values
        stated = tuple(tuple((name, float(value)) for name, value in law.items()) for law in laws)
        self.__dict__.update(model=model, numbers=stated, shares=shares, threshold=waits, _point=point)

    @property
    def point(self) -> Floats:
        return self.__dict__["_point"].copy()

    @property
    def label(self) -> str:
        structure, parts = structure_of(self.model), []
        for component, share in enumerate(self.shares):
            laws = [
                listed([f"{name} {value:.3g}" for name, value in law])
                for leaf, law in zip(structure.leaves, self.numbers, strict=True)
                if leaf.component == component
            ]
            numbers = ", against ".join(laws)
            parts.append(numbers if share == 1 else f"{100 * share:.3g}% {'with ' + numbers if laws else 'never end'}")
        parts += [f"threshold {listed(list(map(format_number, self.threshold)))}"] if self.threshold else []
        return f"{name_of(self.model)} ({'; '.join(parts)})"

    def __repr__(self) -> str:
        shares = f", shares={list(self.shares)}" if len(self.shares) > 1 else ""
        threshold = f", threshold={list(self.threshold)}" if self.threshold else ""
        return f"Truth({self.model!r}, {list(map(dict, self.numbers))}{shares}{threshold})"
