"""Reading power from the atlas."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy import special

from mixtests.arrays import Floats, Integers
from mixtests.errors import InputError
from mixtests.procedures.registry import TESTS, TestLike, as_test
from mixtests.studies.atlas.design import LEVELS
from mixtests.studies.names import ENVELOPE

FOLDER = Path(__file__).with_name("stored")
ACCURACY = 0.03  # `python -m benchmarks.atlas` holds the atlas to this.
# A table has a byte for each point of this grid: arcsin √power, in steps of π/510.
GRID = {
    "n": np.array([10, 12, 15, 20, 25, 30, 40, 50, 60, 75, 100, 125, 150, 200, 250, 300, 400, 500, 600, 750, 1e3,
                   1250, 1500, 2e3]),
    "alpha": np.array(LEVELS),
    "epsilon": special.expit(np.linspace(-1, 1, 27) * np.log(99)).round(4),
    "v": (300 ** np.linspace(0, 1, 41) ** 1.8).round(3),
}  # fmt: skip
# With an axis more, the tables of three components must be coarser, and are read by cubics instead of lines.
GRID_OF_THREE = {
    "n": np.geomspace(10, 2_000, 14).round(),
    "alpha": np.array([0.001, 0.005, 0.01, 0.05, 0.1, 0.2]),
    "slow": special.expit(np.linspace(-np.log(99), np.log(49), 19)).round(4),
    "split": special.expit(np.linspace(-1, 1, 17) * np.log(99)).round(4),
    "v": (300 ** np.linspace(0, 1, 33) ** 2).round(3),
}
GRIDS = {2: GRID, 3: GRID_OF_THREE}
NODES = {2: 2, 3: 4}  # How many stops of each axis a value is read from.
LOGIT_AXES = ("epsilon", "slow", "split")  # The others are read in the logarithm.
RADIANS = np.pi / 510
Table = NDArray[np.uint8]


def steps_of(table: Table) -> Table:
    """Second differences over the last two axes, which are mostly near zero and so compress well. They wrap."""
    zero = np.uint8(0)
    return np.diff(np.diff(table, axis=-1, prepend=zero), axis=-2, prepend=zero)


def file_of(key: str, components: int) -> str:
    return f"{key}.npz" if components == 2 else f"three-{key}.npz"


@cache
def table_of(key: str, components: int = 2) -> Table:
    with np.load(FOLDER / file_of(key, components)) as stored:
        return stored["steps"].cumsum(axis=-2, dtype=np.uint8).cumsum(axis=-1, dtype=np.uint8)


@cache
def stored_keys(components: int = 2) -> tuple[str, ...]:
    return tuple(key for key in (*TESTS, ENVELOPE) if (FOLDER / file_of(key, components)).exists())


def holds(test: TestLike, components: int = 2) -> bool:
    """A test of the user's own may have borrowed a stored test's key."""
    if isinstance(test, str) and test == ENVELOPE:
        return True
    found = as_test(test)
    return found.key in stored_keys(components) and found == TESTS[found.key]


def covers(**point: float) -> bool:
    """Whether these values of n, alpha, epsilon or v lie within the atlas."""
    return all(GRID[name][0] <= value <= GRID[name][-1] for name, value in point.items())


def _slow_share(epsilon1: ArrayLike, epsilon2: ArrayLike) -> Floats:
    return np.round(1 - np.add(epsilon1, epsilon2), 9)


def covers_shares(epsilon1: float, epsilon2: float) -> bool:
    """Whether the third share is none, which leaves two components, or is within the atlas."""
    slow = _slow_share(epsilon1, epsilon2)
    return bool(slow == 0 or slow >= GRID_OF_THREE["slow"][0])


def _stencil(name: str, stops: Floats, nodes: int, values: Floats) -> tuple[Integers, Floats]:
    """For each value, the positions of the nearest stops and their weights in Lagrange's polynomial."""
    scale = special.logit if name in LOGIT_AXES else np.log
    values = np.clip(values, stops[0], stops[-1])
    positions = np.clip(np.searchsorted(stops, values, "right") - nodes // 2, 0, stops.size - nodes)[:, None]
    positions = positions + np.arange(nodes)
    at, own = scale(stops)[positions], np.eye(nodes, dtype=bool)
    factors = (scale(values)[:, None, None] - at[:, None, :]) / (at[:, :, None] - at[:, None, :] + own)
    return positions, np.where(own, 1, factors).prod(axis=2)


def interpolate(keys: Sequence[str], components: int, point: Mapping[str, Floats]) -> Floats:
    """Power as (key, point). `figures/live/atlas.js` reads the tables in the same way."""
    count = len(point["n"])
    cells, weights = np.zeros((count, 1), int), np.ones((count, 1))
    for name, stops in GRIDS[components].items():
        positions, parts = _stencil(name, stops, NODES[components], point[name])
        corners = (count, cells.shape[1] * NODES[components])
        cells = (cells[:, :, None] * stops.size + positions[:, None]).reshape(corners)
        weights = (weights[:, :, None] * parts[:, None]).reshape(corners)
    return (
        np.sin(RADIANS * np.array([(table_of(key, components).take(cells) * weights).sum(axis=1) for key in keys])) ** 2
    )


def _within(name: str, given: ArrayLike) -> Floats:
    try:
        values = np.ravel(np.asarray(given, float))
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a number or a list of numbers, not {given!r}.") from None
    if not values.size:
        raise InputError(f"Give at least one value of {name}.")
    low, high = GRID[name.rstrip("12")][[0, -1]]
    for value in values:
        if not low <= value <= high:
            raise InputError(
                f"The atlas holds {name} from {low:,g} to {high:,g}, not {value:,g}. mixtests.power simulates any."
            )
    if name == "n" and (values % 1).any():
        raise InputError(f"n must be a whole number, not {values[values % 1 > 0][0]:g}.")
    return values


def _keys(tests: TestLike | Iterable[TestLike], components: int) -> list[str]:
    chosen = list(tests) if isinstance(tests, Iterable) and not isinstance(tests, str) else [tests]
    if not chosen:
        raise InputError("Choose at least one test.")
    for test in chosen:
        if not holds(test, components):
            raise InputError(
                f"The atlas does not hold this {as_test(test).key}{' for three components' * (components == 3)}. "
                "mixtests.power simulates any test."
            )
    return list(dict.fromkeys(ENVELOPE if test == ENVELOPE else as_test(test).key for test in chosen))


def _combinations(**given: ArrayLike) -> dict[str, Floats]:
    axes = np.meshgrid(*(_within(name, values) for name, values in given.items()), indexing="ij")
    return {name: values.ravel() for name, values in zip(given, axes, strict=True)}


def _frame(keys: Sequence[str], point: Mapping[str, Floats], powers: Floats) -> pd.DataFrame:
    columns = {name: np.tile(values, len(keys)) for name, values in point.items()}
    return pd.DataFrame({"test": np.repeat(keys, powers.shape[1]), **columns, "power": powers.ravel()}).astype(
        {"n": int}
    )


def atlas_power(
    tests: TestLike | Iterable[TestLike], epsilon: ArrayLike, v: ArrayLike, n: ArrayLike = 100, alpha: ArrayLike = 0.05
) -> pd.DataFrame:
    """Stored power against (1 − ε)·Exp(mean 1) + ε·Exp(mean v), at once and with no simulation.

    It is for exact, complete samples and the exponential baseline, and is within 0.03 of the true power.

    Parameters
    ----------
    tests : key or registered test, or several
        The key "envelope" stands for `power_envelope`.
    epsilon, v, n, alpha : number, or several
        ε from 0.01 to 0.99, v from 1 to 300, n from 10 to 2,000 and α from 0.001 to 0.2.

    Returns
    -------
    pandas.DataFrame
        A row for each combination: test, n, alpha, epsilon, v and power.

    See Also
    --------
    power : simulates any test against any alternative, and gives an interval.

    Examples
    --------
    >>> import mixtests
    >>> mixtests.atlas_power(["ds", "envelope"], epsilon=0.5, v=3)["power"].round(1).tolist()
    [0.6, 0.7]
    """
    keys, point = _keys(tests, 2), _combinations(n=n, alpha=alpha, epsilon=epsilon, v=v)
    return _frame(keys, point, interpolate(keys, 2, point))


def atlas_power_of_three(
    tests: TestLike | Iterable[TestLike],
    epsilon1: ArrayLike,
    epsilon2: ArrayLike,
    v: ArrayLike,
    n: ArrayLike = 100,
    alpha: ArrayLike = 0.05,
) -> pd.DataFrame:
    """Stored power against `Mixture.three`, as `atlas_power` gives it against two components.

    Parameters
    ----------
    tests : key or registered test, or several
        Of "ds", "ad", "ad-ds", "elrh", "lr", "mlrt" and "envelope".
    epsilon1, epsilon2 : number, or several
        The shares with means 1/v and 1, each 0.01 or more. They leave 0.01 or more for mean v, or nothing.
    v, n, alpha : number, or several
        As in `atlas_power`.

    Returns
    -------
    pandas.DataFrame
        A row for each combination: test, n, alpha, epsilon1, epsilon2, v and power.

    Examples
    --------
    >>> import mixtests
    >>> mixtests.atlas_power_of_three("ad-ds", 0.33, 0.33, v=[1, 5])["power"].round(2).tolist()
    [0.05, 1.0]
    """
    keys, point = _keys(tests, 3), _combinations(n=n, alpha=alpha, epsilon1=epsilon1, epsilon2=epsilon2, v=v)
    first, second = point["epsilon1"], point["epsilon2"]
    for shares in zip(first, second, strict=True):
        if not covers_shares(*shares):
            raise InputError(f"epsilon1 and epsilon2 add up to {sum(shares):g}. The atlas holds up to 0.99, and 1.")
    slow = _slow_share(first, second)
    of_three = interpolate(keys, 3, point | {"slow": slow, "split": first / (first + second)})
    return _frame(keys, point, np.where(slow > 0, of_three, interpolate(keys, 2, point | {"epsilon": second})))
