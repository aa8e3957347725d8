"""The power page's views that are simulated while the user watches."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import streamlit as st

from mixtests.dashboard.common import controls, shell, show
from mixtests.dashboard.common.live import Status, follow, live_figure, watch
from mixtests.dashboard.views.power import controls as chosen
from mixtests.dashboard.views.power import offline
from mixtests.figures import populations
from mixtests.figures import power as figures
from mixtests.figures.power import MAP_SHARES
from mixtests.figures.style import HEIGHT, ORANGE
from mixtests.report import code
from mixtests.simulation.calibration import allowed_count
from mixtests.simulation.engine import Run, Stages
from mixtests.studies.envelope import EnvelopeStudy
from mixtests.studies.names import ENVELOPE, name_of
from mixtests.studies.power import PowerStudy

_MAP_HEIGHT, _DENSITY_HEIGHT = 430, 260


@dataclass(frozen=True)
class _Picture:
    """The tests' power, and the envelope on the same samples if that is wanted."""

    study: PowerStudy
    alpha: float
    with_envelope: bool

    @property
    def _envelope(self) -> EnvelopeStudy:
        return EnvelopeStudy(
            self.study.scenarios if self.with_envelope else (), self.study.replications, self.study.seed
        )

    @property
    def stages(self) -> Stages:
        first_look, rest = self.study.live_stages
        return [first_look, [*rest, *self._envelope.stages[0]]]

    def table(self, run: Run) -> pd.DataFrame | None:
        tests, envelope = self.study.whole_table(run, self.alpha), self._envelope.table(run, self.alpha)
        if tests is None or len(envelope) < len(self.study.scenarios):
            return tests
        return pd.concat([tests, envelope], ignore_index=True)

    def takeaway(self, table: pd.DataFrame) -> None:
        study, script = self.study, code.power(self.study, self.alpha)
        if self.with_envelope:
            sizes = list(dict.fromkeys(scenario.n for scenario in study.scenarios))
            rest = (self.alpha, study.replications, study.seed)
            script += f"print({code.call('mixtests.power_envelope', code.Source('alternatives'), sizes, *rest)})\n"
        labels = np.array([scenario.population.label for scenario in study.scenarios])
        show.takeaway({"Power": lambda: table.assign(mixture=labels[table["alternative"]])}, script, offline.button)


def _finished(study: PowerStudy, errors: str) -> str:
    return f"{study.replications:,} samples a point, the same random numbers at every point. {errors}"


def _leader(rows: pd.DataFrame) -> str:
    tests = rows[rows["test"] != ENVELOPE]
    best, worst = (tests.loc[position] for position in (tests["power"].idxmax(), tests["power"].idxmin()))
    text = f"At the marked point, **{name_of(best['test'])}** rejects {best['power']:.0%} of samples"
    return text + (f" and **{name_of(worst['test'])}** {worst['power']:.0%}." if best["test"] != worst["test"] else ".")


def curves(axis: str) -> None:
    alpha, here = controls.ALPHA.value, chosen.current_point()
    points = chosen.along(here, axis, chosen.largest_ratio(here))
    study = chosen.study(points, chosen.keys(), chosen.REPLICATIONS.value)
    picture = _Picture(study, alpha, chosen.envelope_applies() and chosen.WITH_ENVELOPE.value)
    at = [getattr(point, axis) for point in points]
    shell.about(chosen.in_words())
    main = show.Slot(HEIGHT)
    finding, status = st.empty(), Status()
    left, right = st.columns(2)
    with left:
        show.heading("Ranking at that point")
        ranking = st.empty()
    with right:
        show.heading("What the tests are looking for")
        density = show.Slot(_DENSITY_HEIGHT)

    def draw(table: pd.DataFrame) -> None:
        main.show(figures.curves(table, at, chosen.AXIS_TITLES[axis], alpha, axis in ("v", "n"), getattr(here, axis)))
        rows = table[table["alternative"] == points.index(here)]
        finding.markdown(_leader(rows))
        ranking.html(figures.ranking(rows))
        density.draw("once", lambda: populations.density(here.population, _DENSITY_HEIGHT))

    finished = _finished(
        study, "Bands are 95% Monte Carlo intervals. " + chosen.ENVELOPE_REMARK * picture.with_envelope
    )
    picture.takeaway(watch(picture.stages, status, picture.table, draw, finished))


def power_map(mode: str, shown: Sequence[str]) -> None:
    alpha, here, ratios = controls.ALPHA.value, chosen.current_point(), chosen.map_ratios()
    points = [replace(here, epsilon=share, v=v) for share in MAP_SHARES for v in ratios]
    study = chosen.study(points, chosen.keys(), chosen.REPLICATIONS.value // 2)
    picture = _Picture(study, alpha, ENVELOPE in shown)
    tests = [key for key in shown if key != ENVELOPE]
    shell.about(f"{figures.map_title(mode, tests)}: {chosen.in_words('epsilon', 'v')}")

    def read(run: Run) -> pd.DataFrame | None:
        table = picture.table(run)
        return table if table is not None and set(shown) <= set(table["test"]) else None

    def build(table: pd.DataFrame) -> object:
        powers = np.array([table.loc[table["test"] == key, "power"] for key in shown]).reshape(
            len(shown), -1, len(ratios)
        )
        if mode == "shortfall":
            return figures.power_map(MAP_SHARES, ratios, np.maximum(powers[1] - powers[0], 0), colour=ORANGE)
        if mode != "winner":
            return figures.power_map(
                MAP_SHARES, ratios, powers[0] - (powers[1] if mode == "difference" else 0), mode == "difference"
            )
        contested = (powers.max(axis=0) > 2 * alpha) & ((powers > 0.99).sum(axis=0) < 2)
        return figures.winner_map(MAP_SHARES, ratios, np.where(contested, powers.argmax(axis=0), -1), shown)

    error = f"Standard errors reach about {0.6 / study.replications**0.5:.0%}"
    blanks = (
        ", so a close win may be chance. Blank: no test has power, or several have all." if mode == "winner" else "."
    )
    finished = f"{study.replications:,} samples a cell. {error}{blanks}"
    picture.takeaway(live_figure(picture.stages, read, build, _MAP_HEIGHT, finished))


def plane() -> None:
    alpha = controls.ALPHA.value
    study = chosen.study([chosen.current_point()], ["ad-ds"], chosen.REPLICATIONS.value)
    (scenario,) = study.scenarios
    shell.about(chosen.in_words())
    slot, finding, status = show.Slot(_MAP_HEIGHT), st.empty(), Status()
    samples: dict[str, np.ndarray] = {}

    def draw(run: Run) -> bool:
        (law,) = study.laws(run, scenario)
        samples["ad"], samples["ds"] = run.values(study.request(scenario)).values()
        if not (samples["ad"].size and allowed_count(alpha, law.replications)):
            return False
        critical = law.part_critical_values(alpha)
        if not np.isfinite(list(critical.values())).all():  # Too few null samples so far.
            return False
        by_ds, by_ad = (samples[key] > critical[key] for key in ("ds", "ad"))
        slot.draw(run.completed, lambda: figures.plane(samples["ds"], samples["ad"], critical))
        finding.markdown(
            f"Only the **dispersion score** rejects {(by_ds & ~by_ad).mean():.0%} of the samples, only "
            "**Anderson–Darling** "
            f"{(by_ad & ~by_ds).mean():.0%}, and both "
            f"{(by_ds & by_ad).mean():.0%}. AD-DS collects them all: {(by_ds | by_ad).mean():.0%}. Try the presets "
            "to see the parts swap roles."
        )
        return True

    follow(
        study.stages,
        status,
        draw,
        f"Each dot is a sample from the mixture. The shares count all {study.replications:,}.",
    )
    show.takeaway({"Samples": lambda: pd.DataFrame(samples)}, code.power(study, alpha))
