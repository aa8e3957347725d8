"""Making the files of the atlas, and noticing when a test has changed under its files."""

import io
import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from mixtests.arrays import Floats
from mixtests.errors import InputError, whole_number
from mixtests.fitting.grouped import COMPLETE
from mixtests.models.populations import Mixture
from mixtests.procedures.inputs.batch import fit_exact
from mixtests.procedures.procedure import Cost, Setting
from mixtests.procedures.registry import TESTS, for_baseline
from mixtests.studies.atlas.design import DEFAULT_TESTS, LEVELS, MIXTURES, SIZES
from mixtests.studies.atlas.lookup import file_of, steps_of
from mixtests.studies.atlas.smoothing import smooth
from mixtests.studies.atlas.survey import Effort, survey, survey_envelope
from mixtests.studies.envelope import ScaleFreeRatio
from mixtests.studies.names import ENVELOPE

_PROBES = [(n, Mixture.two(epsilon, v)) for n in (12, 300) for epsilon, v in ((0.5, 1), (0.1, 5), (0.9, 30))]
_PROBE_SAMPLES = 5
_PROBE_TOLERANCE = 1e-3  # On another processor the EM can stop one iteration sooner or later.
_USUAL, _SLOW, _FOR_ENVELOPE = Effort(1_750, 130_000), Effort(400, 36_000), Effort(1_250, 0)
_OF_THREE, _FOR_ENVELOPE_OF_THREE = Effort(1_000, 130_000), Effort(700, 0)


def atlas_keys() -> list[str]:
    """What the atlas should hold: every test of the exponential baseline, and the envelope."""
    return [*(test.key for test in for_baseline(Setting())), ENVELOPE]


def _effort(key: str, components: int) -> Effort:
    if components == 3:
        return _FOR_ENVELOPE_OF_THREE if key == ENVELOPE else _OF_THREE
    if key == ENVELOPE:
        return _FOR_ENVELOPE
    return _SLOW if TESTS[key].cost(Setting()) == Cost.MANY_FITS else _USUAL


def fingerprint(key: str) -> Floats:
    """How the test behaves: each part's weight, and its statistic on a few fixed samples."""
    found = []
    for seed, (n, mixture) in enumerate(_PROBES):
        batch = fit_exact(np.sort(mixture.draw(np.random.default_rng(seed), _PROBE_SAMPLES, n)), COMPLETE, False)
        if key == ENVELOPE:
            found.append(ScaleFreeRatio(mixture)(batch))
        else:
            found += [np.append(weight, part.measure(batch)) for part, weight in TESTS[key].parts(Setting())]
    return np.concatenate(found)


@dataclass
class _Entry:
    key: str
    components: int
    seed: int
    rates: Floats  # (n, mixture, level), for the first few of `SIZES` while the work goes on.

    @property
    def effort(self) -> Effort:
        return _effort(self.key, self.components)

    @property
    def recipe(self) -> str:
        design = {"sizes": SIZES, "mixtures": MIXTURES[self.components], "levels": LEVELS}
        return json.dumps({"seed": self.seed, **self.effort._asdict(), **design})

    def file(self, folder: Path, suffix: str = ".npz") -> Path:
        return (folder / file_of(self.key, self.components)).with_suffix(suffix)

    def made(self, path: Path) -> bool:
        """Whether the file was made in this way, for the test as it is now."""
        if not path.exists():
            return False
        with np.load(path) as stored:
            then, now = stored["fingerprint"], fingerprint(self.key)
            alike = then.shape == now.shape and np.allclose(then, now, _PROBE_TOLERANCE, _PROBE_TOLERANCE)
            return alike and str(stored["recipe"]) == self.recipe

    def resume(self, checkpoint: Path) -> None:
        if self.made(checkpoint):
            with np.load(checkpoint) as stored:
                self.rates = stored["rates"] / 2**15

    def add(self, rates: Floats, checkpoint: Path) -> None:
        self.rates = np.concatenate([self.rates, np.rint(rates[None] * 2**15) / 2**15])  # As the file holds them.
        self.save(checkpoint, rates=(self.rates * 2**15).astype(np.uint16))

    def save(self, path: Path, **arrays: Any) -> None:
        np.savez_compressed(buffer := io.BytesIO(), recipe=self.recipe, fingerprint=fingerprint(self.key), **arrays)
        (draft := path.with_suffix(".part")).write_bytes(buffer.getvalue())
        draft.replace(path)


def _lacking(keys: Sequence[str], folder: Path, seed: int) -> list[_Entry]:
    entries = [
        _Entry(key, components, seed, np.empty((0, 1 + count, len(LEVELS))))
        for components, count in MIXTURES.items()
        for key in dict.fromkeys(keys)
        if components == 2 or key in (*DEFAULT_TESTS, ENVELOPE)
    ]
    return [entry for entry in entries if not entry.made(entry.file(folder))]


def out_of_date(folder: Path, seed: int = 0) -> list[str]:
    """The keys with a file that is missing, or was made with another definition of the test or another seed."""
    return list(dict.fromkeys(entry.key for entry in _lacking(atlas_keys(), folder, seed)))


def build(keys: Sequence[str], folder: Path, seed: int = 0, done_with: Callable[[int], object] = int) -> None:
    """Simulate whatever the files lack, and write their tables. A killed run resumes after its last finished n."""
    if unknown := [key for key in keys if key not in atlas_keys()]:
        raise InputError(f"The atlas has no place for {unknown[0]!r}. Choose from {', '.join(atlas_keys())}.")
    entries = _lacking(keys, folder, whole_number("seed", seed, 0))
    for entry in entries:
        entry.resume(entry.file(folder, ".checkpoint"))
    for position, n in enumerate(SIZES):
        together: dict[tuple[int, Effort], list[_Entry]] = {}  # These share their samples and their fits.
        for entry in entries:
            if len(entry.rates) == position:
                together.setdefault((entry.components, entry.effort), []).append(entry)
        for (components, effort), due in together.items():
            if due[0].key == ENVELOPE:
                found = survey_envelope(n, components, effort, seed)[None]
            else:
                found = survey([TESTS[each.key] for each in due], n, components, effort, seed)
            for entry, rates in zip(due, found, strict=True):
                entry.add(rates, entry.file(folder, ".checkpoint"))
        done_with(n)
    for entry in entries:
        entry.save(entry.file(folder), steps=steps_of(smooth(entry.rates, entry.components, entry.effort.replications)))
        entry.file(folder, ".checkpoint").unlink(missing_ok=True)
