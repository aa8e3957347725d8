"""Tables for reading and for download."""

import codecs

import pandas as pd

from mixtests.conclusion.heterogeneity import Heterogeneity
from mixtests.conclusion.result import Explanation
from mixtests.data.files.reading import Reading
from mixtests.diagnosis.outcome import Outcome
from mixtests.diagnosis.verdict import HEADLINES
from mixtests.fitting.fit import Fit
from mixtests.fitting.mixture_fit import MixtureFit
from mixtests.fitting.two_shapes import TwoShapeFit
from mixtests.words import format_p

_FORMULA_START = r"^(\s*[=+\-@]|[\t\r])"
_PLAIN_NUMBER = r"[-+]?(?:\d[\d.,]*|[.,]\d+)(?:[eE][-+]?\d+)?"


def _as_text(cells: pd.Series) -> pd.Series:
    text = cells.astype("str")
    return text.mask(text.str.match(_FORMULA_START) & ~text.str.fullmatch(_PLAIN_NUMBER), "'" + text)


def to_csv(frame: pd.DataFrame) -> bytes:
    """A named index becomes a column. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    frame = frame.reset_index(drop=frame.index.name is None, allow_duplicates=True)
    columns = [column if column.dtype.kind in "fiubmM" else _as_text(column) for _, column in frame.items()]
    safe = pd.concat(columns, axis=1).set_axis(_as_text(pd.Series(frame.columns)), axis=1)
    return safe.to_csv(index=False, lineterminator="\r\n").encode()


def for_download(frame: pd.DataFrame) -> bytes:
    """CSV with the byte-order mark, without which Excel reads UTF-8 in a legacy code page."""
    return codecs.BOM_UTF8 + to_csv(frame)


def _row(outcome: Outcome) -> list[str]:
    if outcome.note:
        return [outcome.test.name, "", "", outcome.note, "", ""]
    values = ", ".join(f"{part.key} {part.statistic:.3g}" for part in outcome.parts)
    critical = ", ".join(f"{part.key} {part.critical_value:.3g}" for part in outcome.parts)
    return [
        outcome.test.name,
        format_p(outcome.p_value),
        f"{format_p(round(outcome.p_low, 5))} to {format_p(outcome.p_high)}",
        "rejects" if outcome.reject else "does not reject",
        values or f"{outcome.statistic:.4g}",
        critical or f"{outcome.critical_value:.4g}",
    ]


def readable_outcomes(outcomes: dict[str, Outcome]) -> pd.DataFrame:
    columns = ["Name", "p-value", "Monte Carlo 95%", "Decision", "Statistic", "Critical value"]
    return pd.DataFrame(
        [_row(outcome) for outcome in outcomes.values()], pd.Index(list(outcomes), name="Test"), columns
    )


def readable_groups(table: pd.DataFrame) -> pd.DataFrame:
    shown = table.assign(mean=table["mean"].map("{:.4g}".format), verdict=table["verdict"].replace(HEADLINES))
    for column in ("p_value", "p_holm"):
        shown[column] = table[column].map(lambda p: "" if pd.isna(p) else format_p(p))
    return shown.set_axis(["n", "Censored", "Mean", "Verdict", "p-value", "After Holm"], axis=1).rename_axis("Group")


def readable_models(why: Explanation) -> pd.DataFrame:
    table = why.to_frame()
    shown = {
        "BIC behind the best": (table["bic"] - table["bic"].min()).map("{:,.1f}".format),
        "AIC behind": (table["aic"] - table["aic"].min()).map("{:,.1f}".format),
        "Log-likelihood": table["log_likelihood"].map("{:.2f}".format),
        "Parameters": table["parameters"].map(str),
        "Caution": table["caution"],
    }
    return pd.DataFrame(shown).rename_axis("Model")


def readable_coefficients(fit: Fit) -> pd.DataFrame:
    table = fit.coefficient_table().map("{:.4g}".format)
    shown = {
        "Log time ratio": table["coefficient"],
        "Standard error": table["standard_error"],
        "95% interval": table["low"] + " to " + table["high"],
        "Hazard ratio": table["hazard_ratio"]
        + " ("
        + table["hazard_ratio_low"]
        + " to "
        + table["hazard_ratio_high"]
        + ")",
    }
    return pd.DataFrame(shown).rename_axis("Term")


def readable_heterogeneity(found: Heterogeneity) -> pd.DataFrame:
    table = found.to_frame()
    shown = {
        "Shape": table["shape"].map("{:.3g}".format),
        "Hidden differences": table["spread"],
        "Log-likelihood": table["log_likelihood"].map("{:.2f}".format),
        "BIC behind the best": (table["bic"] - table["bic"].min()).map("{:,.1f}".format),
    }
    return pd.DataFrame(shown).rename_axis("Model")


def membership_rows(reading: Reading, fit: MixtureFit | TwoShapeFit) -> pd.DataFrame:
    """Each observation's original row, then its probability of belonging to each component."""
    sample = reading.sample
    found = pd.DataFrame({"duration used": sample.durations, "end observed": sample.events})
    found[[f"P(component {j + 1})" for j in range(fit.components)]] = fit.membership()
    parts = [found] if reading.source_rows is None else [reading.source_rows.reset_index(drop=True), found]
    return pd.concat(parts, axis=1).set_axis(pd.Index(sample.rows, name="row in source"))
