"""The stored atlas against fresh simulation, at random points off its grid.

    python -m benchmarks.atlas [--points 200] [--components 3]

The points take the atlas's tests in turn. log n, log α and logit ε are uniform over the atlas, and log v is uniform
up to where the better tests have most of their power, since beyond that there is little to get wrong.
Three shares come from a Dirichlet law that favours the edges and the corners, where the atlas is weakest.
A difference includes the fresh simulation's own error, so a large one is measured again with more samples.
"""

import argparse

import numpy as np
import pandas as pd
from scipy import special
from tqdm import tqdm

import mixtests
from benchmarks.timing import header, row, target
from mixtests.studies.atlas.lookup import ACCURACY, FOLDER, GRID, file_of, stored_keys
from mixtests.studies.names import ENVELOPE
from mixtests.studies.power import telling_ratio

SEED = 1  # The atlas has seed 0.
LOOK_AGAIN, MORE = 0.02, 6


def random_points(count: int, components: int) -> list[dict]:
    rng, keys, points = np.random.default_rng(SEED), stored_keys(components), []
    for number in range(count):
        n, slow = round(10 * 200 ** rng.random()), float(special.expit(rng.uniform(-1, 1) * np.log(99)))
        shares = {"epsilon": slow}
        if components == 3:
            first, second, slow = 0.01 + 0.97 * rng.dirichlet([0.5] * 3)
            shares = {"epsilon1": first, "epsilon2": second}
        alpha, v = 0.001 * 200 ** rng.random(), min(telling_ratio(n, slow), GRID["v"][-1]) ** rng.random()
        points.append({"tests": keys[number % len(keys)], **shares, "v": v, "n": n, "alpha": alpha})
    return points


def fresh(point: dict, effort: int, seed: int) -> pd.Series:
    shape = [value for name, value in point.items() if name.startswith(("epsilon", "v"))]
    mixture = (mixtests.Mixture.two if "epsilon" in point else mixtests.Mixture.three)(*shape)
    n, alpha = point["n"], point["alpha"]
    if point["tests"] == ENVELOPE:
        return mixtests.power_envelope(mixture, n, alpha, 6_000 * effort, seed).iloc[0]
    null = effort * max(10_000, round(80 / alpha))
    return mixtests.power(point["tests"], mixture, n, alpha, 6_000 * effort, seed, null_replications=null).iloc[0]


def main(count: int, components: int) -> None:
    rows, read = [], mixtests.atlas_power if components == 2 else mixtests.atlas_power_of_three
    for number, point in enumerate(tqdm(random_points(count, components), disable=None)):
        stored, seed = read(**point)["power"].item(), SEED + 2 * number
        first = last = fresh(point, 1, seed)
        if abs(stored - first["power"]) > LOOK_AGAIN:
            last = fresh(point, MORE, seed + 1)
        gaps = {"first": abs(stored - first["power"]), "last": abs(stored - last["power"])}
        rows.append(point | gaps | {"atlas": stored, "fresh": last["power"], "error": last["standard_error"]})
    found = pd.DataFrame(rows)
    mean, worst = found["first"].mean(), found["last"].max()
    size = sum((FOLDER / file_of(key, components)).stat().st_size for key in stored_keys(components))
    header(f"{count} points", "Measured", "Target")
    row("Mean difference, at the first look", f"{mean:.4f}", target("0.01", mean <= 0.01))
    row(f"Points measured again, with {MORE} times the samples", (found["first"] > LOOK_AGAIN).sum(), "")
    row("Largest difference", f"{worst:.3f}", target(f"{ACCURACY}", worst <= ACCURACY))
    row("Size of the atlas", f"{size / 1e6:.2f} MB", target(f"{components} MB", size < components * 1e6))
    print(f"\n{found.nlargest(5, 'last').round(4).to_string(index=False)}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--points", type=int, default=200)
    parser.add_argument("--components", type=int, choices=(2, 3), default=2)
    options = parser.parse_args()
    main(options.points, options.components)
