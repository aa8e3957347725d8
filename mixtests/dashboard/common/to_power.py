"""One click from a fitted or a planned mixture to its power."""

from collections.abc import Sequence

from mixtests.dashboard.common import controls, shell
from mixtests.models.populations import Mixture
from mixtests.studies.atlas.design import DEFAULT_TESTS

_SHAPES = (0.5, 6.0)  # What the power page takes.


def _alternative(mixture: Mixture) -> dict[str, str]:
    """Two groups go on the sliders if those reach them. Anything else becomes a list of means."""
    groups = sorted(zip(mixture.means, mixture.weights, strict=True))
    means = [min(mean / groups[0][0], 1e9) for mean, _ in groups]
    weights = [max(weight, 1e-9) for _, weight in groups]
    if len(groups) == 1:
        return {"kind": "two", "v": "1"}
    if len(groups) == 2 and means[1] <= controls.RATIOS[-1] and controls.SHARES[0] <= weights[1] <= controls.SHARES[-1]:
        return {"kind": "two", "epsilon": f"{weights[1]:.3g}", "v": f"{means[1]:.3g}"}
    listed = (", ".join(f"{value:.3g}" for value in each) for each in (means, weights))
    return {"kind": "list"} | dict(zip(("means", "weights"), listed, strict=True))


def link(
    mixture: Mixture,
    n: int,
    label: str = "Every test's power at this mixture",
    shape: float | None = None,
    tests: Sequence[str] = (),
) -> None:
    """With a Weibull `shape` that was estimated, `mixture` describes duration^shape. `tests` come first."""
    shown = min(max(n, controls.SIZES[0]), controls.SIZES[-1])
    # Defaults are spelled out too, as the page would otherwise keep what an earlier visit left.
    query = _alternative(mixture) | {"view": "curves", "n": str(shown), "alpha": f"{controls.ALPHA.value:g}"}
    query["family"] = "exponential" if shape is None else "weibull"
    if shape is not None:
        query["shape"] = f"{min(max(shape, _SHAPES[0]), _SHAPES[1]):.2g}"
    if tests:
        query["tests"] = ",".join(dict.fromkeys([*tests, *DEFAULT_TESTS]))
    shell.link("power", label if shown == n else f"{label}, at n = {shown:,}, the nearest that it takes", **query)
