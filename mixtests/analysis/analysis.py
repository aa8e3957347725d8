"""`analyse`, `open_analysis`, and the analysis that they return."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from mixtests.analysis import saved, text
from mixtests.analysis.results import Results
from mixtests.analysis.section import Section
from mixtests.analysis.sections import section, sections
from mixtests.analysis.settings import NAMES, Settings, covariates_as_text
from mixtests.analysis.sources import File, as_source
from mixtests.arrays import Column
from mixtests.conclusion.wording.covariates import is_along_the_rows
from mixtests.data.files.choices import DEFAULTS, OPTIONS, Choices
from mixtests.data.sample import Durations
from mixtests.diagnosis.result import FORMAT
from mixtests.display import Block, Displayed
from mixtests.errors import InputError, result_of, switch
from mixtests.output import check_writable, write_file
from mixtests.simulation.progress import ProgressLike, reporting
from mixtests.version import __version__

PathLike = str | os.PathLike[str]
Data: TypeAlias = PathLike | bytes | pd.DataFrame | Durations
_NEED_AN_END = ("tests", "t_star", "model", "components", "at", "mission")


@dataclass(frozen=True, eq=False, repr=False)
class Analysis(Results, Displayed):
    """What `analyse` and `open_analysis` return. It prints as the command does. Each result is computed on first use.

    Attributes
    ----------
    reading : Reading
        The sample, and how it was read.
    diagnosis : Diagnosis
        Every test.
    explanation : Explanation
        The conclusion. If no unit failed it is a `NoFailures`, and there is no diagnosis and no fit.
    fit : Fit
        The model of every table and number: yours if you chose one, and otherwise the conclusion's.
    answers : dict
        The tables that answer the questions, by title.
    """

    @property
    def title(self) -> str:
        each, series = self.settings.each, self.settings.series
        return self.source.name if series is None else f"{self.source.name}, {each} {series}"

    def changed(self, **changes: Any) -> "Analysis":
        """The same data with other options or settings. It repeats only the work that they touch."""
        options, settings = _divided({**self.options, **self.settings.given(), **changes})
        return replace(self, options=options, settings=settings).reusing(self)

    def with_progress(self, progress: ProgressLike) -> "Analysis":
        return replace(self, progress=progress).reusing(self)

    def checked(self) -> "Analysis":
        """Itself, once the data have been read and every limit has been checked."""
        if self.is_many:
            _ = self.series_labels
            return self
        if self.no_failures:
            if asked := [name for name in _NEED_AN_END if name in self.settings.given()]:
                raise InputError(f"No unit failed, so nothing can be fitted or tested. Leave out {asked[0]}.")
            return self
        _ = self.group_plan, self.plan, self.t_star
        if not self.premise.sample.covariates and not all(map(is_along_the_rows, self.settings.at or ())):
            raise InputError("The sample has no covariates, so none can be given in `at`. Name them as covariates.")
        return self

    def sections(self, full: bool = True) -> Iterator[Section]:
        return sections(self, full)

    def section(self, key: str) -> Section | None:
        return section(self, key)

    def to_frame(self) -> pd.DataFrame:
        """What `--csv` writes: a row a test, with `each` a row a series, or without a failure the bounds."""
        found = self.section("series") or self.section("tests") or self.section("numbers")
        assert found is not None
        return next(iter(found.downloads.values()))()

    def _as_flags(self) -> dict[str, Any]:
        """Every option and setting, with the defaults."""
        found = {"file": self.source.name, **DEFAULTS, "where": None, **self.options}
        found |= vars(Settings()) | saved.written(self.settings)
        found["at"] = covariates_as_text(self.settings.at or {}, ",")
        found["no_explain"] = not found.pop("explain")
        return dict(saved.plain(found))

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints: plain values that `json.dumps` turns into strict JSON."""
        found, warnings = {"format": FORMAT, "version": __version__}, list[str]()
        for each in self.sections():
            found |= each.facts()
            warnings += each.warnings
        return found | {"warnings": warnings, "settings": self._as_flags()}

    def save(self, path: PathLike, with_data: bool = False) -> None:
        """Write the choices and a digest of the data as JSON. `with_data` adds the data, for a colleague."""
        target = _as_path("path", path)
        check_writable(target)
        if isinstance(self.source, File) and self.source.path == target.resolve():
            raise InputError(f"Writing {target} would overwrite the data. Choose another name.")
        write_file(target, self.to_json(switch("with_data", with_data), target.parent))

    def to_json(self, with_data: bool, folder: Path | None = None) -> bytes:
        return saved.dumps(self.source, self.options, self.settings, with_data, folder)

    def to_text(self, full: bool = False) -> str:
        """What the command prints."""
        return text.as_text(text.blocks_of(self.sections(full), full))

    def _display(self) -> list[Block]:
        return list(text.blocks_of(self.sections(full=False), full=False))

    def __repr__(self) -> str:
        return self.to_text()


def _as_path(name: str, path: object) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"{name} must be the path of a file, not {path!r}.")
    return Path(path)


def _divided(given: dict[str, Any]) -> tuple[dict[str, Any], Settings]:
    if unknown := [name for name in given if name not in OPTIONS and name not in NAMES]:
        raise InputError(f"An analysis has no option {unknown[0]!r}. See `analyse` and `read_durations`.")
    options = {name: value for name, value in given.items() if name in OPTIONS and value is not None}
    return options, Settings.of(**{name: value for name, value in given.items() if name in NAMES})


def _analysis(data: Any, given: dict[str, Any], progress: ProgressLike, *beside: Column | None) -> Analysis:
    with reporting(progress):  # Refuses a bad one.
        source, own = as_source(data, *beside)
    if isinstance(source, File) and saved.is_saved_analysis(source.contents):
        raise InputError(f"{source.name} is a saved analysis, and not data. Open it with --settings or open_analysis.")
    if (choices := given.pop("choices", None)) is not None:
        own = own | result_of("choices", choices, Choices, "reading.choices").to_dict()
    return Analysis(source, *_divided(own | given), progress).checked()


def analyse(
    source: Data,
    column: str | int | None = None,
    *,
    events: Column | None = None,
    dates: Column | None = None,
    progress: ProgressLike = None,
    **options: object,
) -> Analysis:
    """Read the data, test them, say what explains them, and answer your questions: all that `mixtests test` does.

    Parameters
    ----------
    source : path, bytes, DataFrame, array_like, Sample or Reading
        The data.
    column : str or int, optional
        The column of durations.
    events, dates : array_like, optional
        For an array of durations, as in `explain`.
    progress : bool or callable, optional
        True draws a bar. A function is called with the work done and the work in all.
    **options
        Those of `read_durations`; `tests`, `alpha`, `replications`, `seed`, `baseline`, `resolution`, `rounding` and
        `among`, as in `diagnose` and `explain`; and `running_from`, a time-out. `each` names a column of series, and
        `series` opens one. `explain=False` gives the verdict alone, and `t_star=True` adds the corrected statistics.
        In place of the conclusion's fit: a `model`, a number of `components` of the baseline (with `never_ends`), or
        the `second_reading`. The questions: `quantiles`, `survival_at`, `age`, `at` (covariates), `mission` and
        `horizon`. `paper` is that of the probability plot: "weibull", "lognormal" or "exponential".

    Returns
    -------
    Analysis
        The data are read and the limits checked at once. All else waits until it is used.

    Examples
    --------
    >>> import mixtests
    >>> analysis = mixtests.analyse(mixtests.load_example("coal"), quantiles=[0.5], replications=999)
    >>> analysis.explanation.conclusion, len(analysis.to_dict()["quantiles"])
    ('order', 1)
    """
    return _analysis(source, options | ({} if column is None else {"column": column}), progress, events, dates)


def open_analysis(
    path: PathLike, data: Data | None = None, *, progress: ProgressLike = None, **options: object
) -> Analysis:
    """Open what `Analysis.save` wrote. Your choices stand, and what was inferred is inferred again.

    Parameters
    ----------
    path : path
        The saved analysis.
    data : path, bytes, DataFrame, array_like, Sample or Reading, optional
        Other data to run it on. Without them it takes its own, and refuses them if they have changed.
    progress, **options
        As in `analyse`. They override what was saved.

    Returns
    -------
    Analysis

    Examples
    --------
    >>> import mixtests, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "geyser.json")
    ...     mixtests.analyse(mixtests.load_example("geyser"), seed=7).save(path)
    ...     mixtests.open_analysis(path).diagnosis.plan.seed
    7
    """
    place = _as_path("path", path)
    try:
        found = saved.loads(place.read_bytes(), place.name)
    except OSError as error:
        raise InputError(f"Cannot read {os.fspath(place)!r}: {error.strerror}. Check the path.") from None
    source = found.source_beside(place) if data is None else data
    return _analysis(source, found.options | found.settings.given() | options, progress)
