"""An analysis as one self-contained HTML file."""

from collections.abc import Mapping
from importlib.resources import files

import jinja2
import pandas as pd
from plotly.io import templates
from plotly.offline import get_plotlyjs

from mixtests.analysis.analysis import Analysis
from mixtests.analysis.from_parts import from_parts
from mixtests.conclusion.heterogeneity import Heterogeneity
from mixtests.conclusion.result import Explanation
from mixtests.data.files.reading import Reading
from mixtests.diagnosis.result import Diagnosis
from mixtests.errors import plain_text
from mixtests.figures import live
from mixtests.report import code
from mixtests.report.gallery import pictures_of
from mixtests.version import __version__

_UNTITLED = "Durations"


def report(analysis: Analysis, title: str) -> str:
    sections = [(each, pictures_of(analysis, each.key)) for each in analysis.sections()]
    for _, pictures in sections:
        for picture in pictures:
            picture.figure.layout.template = templates["plotly_white"]
    template = (files("mixtests.report") / "report.html.jinja").read_text(encoding="utf-8")
    return (
        jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
        .from_string(template)
        .render(
            title=title,
            analysis=analysis,
            sections=sections,
            plotly=get_plotlyjs(),
            saving=live.script("saving"),
            code=code.analysis(analysis),
            version=__version__,
        )
    )


def html_report(
    diagnosis: Analysis | Diagnosis,
    reading: Reading | None = None,
    *,
    title: str = _UNTITLED,
    loader: str = "sample = ...  # Your durations; pass events= as well if some are censored.",
    groups: pd.DataFrame | None = None,
    explain: Explanation | bool = True,
    heterogeneity: Heterogeneity | None = None,
    answers: Mapping[str, pd.DataFrame] | None = None,
) -> str:
    """One self-contained HTML page with the conclusion, every test, the figures and the code.

    Parameters
    ----------
    diagnosis : Analysis or Diagnosis
        From `analyse`, which needs no further argument, or from `diagnose`.
    reading : Reading, optional
        Where the sample came from, for its unit, notes and warnings.
    title : str
        The page's heading.
    loader : str
        The Python that sets `sample` in the report's code.
    groups : pandas.DataFrame, optional
        From `GroupDiagnosis.to_frame`.
    explain : Explanation or bool
        That diagnosis's conclusion if you have it already, or False to report the verdict alone.
    heterogeneity : Heterogeneity, optional
        From `compare_heterogeneity`, for a sample with covariates. By default it is called on the diagnosis's premise.
    answers : dict, optional
        Tables from the conclusion's `quantile`, `survival` and so on, by title. By default, those that suit the sample.

    Returns
    -------
    str
        Save it as UTF-8.

    Examples
    --------
    >>> import mixtests
    >>> result = mixtests.diagnose(mixtests.load_example("aircondit"), "ad-ds", replications=999)
    >>> "Boeing 720" in mixtests.html_report(result, title="Boeing 720")
    True
    """
    title = plain_text("title", title)
    if isinstance(diagnosis, Analysis):
        return report(diagnosis, diagnosis.title if title == _UNTITLED else title)
    parts = reading, plain_text("loader", loader), groups, explain, heterogeneity, answers
    return report(from_parts(diagnosis, *parts), title)
