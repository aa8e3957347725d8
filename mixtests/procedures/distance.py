"""D-tests: the squared distance between the fitted mixture's density and the exponential's."""

import math
from dataclasses import dataclass

import numpy as np

from mixtests.arrays import Floats
from mixtests.kernels import em
from mixtests.procedures.climbing.em import EMSettings, best_end
from mixtests.procedures.climbing.maxima import penalised_fit
from mixtests.procedures.inputs.batch import Batch
from mixtests.procedures.procedure import Cost, SingleTest

CITATION = "Charnigo & Sun (2004); Mosler & Haferkamp, (4)"


@dataclass(frozen=True)
class Distance:
    power: int
    penalised: bool = False

    def __call__(self, batch: Batch) -> Floats:
        if self.penalised:
            rate1, rate2, weight = np.exp(np.clip(batch.shared(penalised_fit)[:, :3].T, -200, 200))
        else:
            rate1, rate2, weight = batch.shared(best_end, EMSettings())[:, [em.RATE1, em.RATE2, em.WEIGHT]].T
        ones = np.ones(batch.rows)
        rates, signed = np.stack([rate1, rate2, ones]), np.stack([weight, 1 - weight, -ones])
        # ∫ xᵏ r s e^−(r+s)x dx = r s k!/(r + s)^(k+1)
        products = rates[:, None] * rates * math.factorial(self.power) / (rates[:, None] + rates) ** (self.power + 1)
        distance = np.einsum("ir,jr,ijr->r", signed, signed, products)
        return np.where(distance > 1e-13, distance, 0.0)  # Below that is cancellation error.


def _d_test(key: str, name: str, good_at: str, measure: Distance) -> SingleTest:
    weight = ["", "x", "x^2"][measure.power]
    return SingleTest(
        key=key,
        name=name,
        citation=CITATION,
        good_at=good_at,
        formula=rf"\int_0^\infty\big(f(x;\hat\theta_1,\hat\theta_2,\hat p)-e^{{-x}}\big)^2\,{weight}\,dx",
        notes=f"The mixture is the fit of {'mlrt' if measure.penalised else 'lr'}.",
        measure=measure,
        effort=Cost.FIT,
        # The weighted forms stress the tail, which censoring hides.
        censoring=measure.power == 0,
        weights=True,
    )


D = _d_test("d", "D-test", "A distinct group of short durations. Weak against a few long ones.", Distance(0))
W1D = _d_test("w1d", "D-test, weight x", "Two large groups.", Distance(1))
W2D = _d_test("w2d", "D-test, weight x²", "Two large groups, or a small group of long durations.", Distance(2))
PEN_D = _d_test("pen-d", "Penalised D-test", "A sizeable group of short durations.", Distance(0, penalised=True))
