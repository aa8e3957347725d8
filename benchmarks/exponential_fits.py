"""Two- and three-component fits against surpyval's, on the built-in examples and any reference data present.

    pip install ".[peers]" && python -m benchmarks.exponential_fits

Both log-likelihoods are computed here, from the fitted parameters. surpyval refuses zeros, so both
programs get the samples without them.
"""

import warnings

import numpy as np
import pandas as pd
import surpyval

import mixtests
from benchmarks.timing import SHARED, header, row, seconds, target
from mixtests.data.examples import EXAMPLES
from tests.conftest import COLUMNS


def log_likelihood(x: np.ndarray, events: np.ndarray, weights: np.ndarray, rates: np.ndarray) -> float:
    return float(np.log((np.where(events[:, None], rates, 1) * np.exp(-x[:, None] * rates)) @ weights).sum())


def samples():
    for name in EXAMPLES:
        reading = mixtests.load_example(name)
        yield name, reading.durations, reading.events
    for name, column in COLUMNS.items() if SHARED.is_dir() else ():
        frame = pd.read_csv(SHARED / f"{name}.csv")
        yield name, frame[column].to_numpy(float), np.broadcast_to(frame.get("event", 1) == 1, len(frame))


def lead_and_ratio(x: np.ndarray, events: np.ndarray, k: int) -> tuple[float, float]:
    fits = {}
    ours = seconds(lambda: fits.update(ours=mixtests.fit_mixture(x, k, events=events)))
    theirs = seconds(
        lambda: fits.update(theirs=surpyval.MixtureModel.fit(x, c=1 - events, dist=surpyval.Exponential, m=k)), 1
    )
    lead = log_likelihood(x, events, fits["ours"].weights, 1 / fits["ours"].scales)
    return lead - log_likelihood(x, events, fits["theirs"].w, fits["theirs"].params.ravel()), theirs / ours


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    lead_and_ratio(np.geomspace(1, 99, 20), np.ones(20, bool), 2)  # Load both programs.
    header("Sample", "Our lead in log-likelihood, k = 2", "Time ratio", "Lead, k = 3", "Time ratio")
    leads = []
    for title, durations, ended in samples():
        found = [lead_and_ratio(durations[durations > 0], ended[durations > 0], k) for k in (2, 3)]
        leads += [lead for lead, _ in found]
        row(title, *(cell for lead, ratio in found for cell in (f"{lead:z.4f}", f"{ratio:,.0f}×")))
    print(f"\nThe smallest lead is {min(leads):.1e}.", target("Never lower, to 1e-6", min(leads) > -1e-6))
