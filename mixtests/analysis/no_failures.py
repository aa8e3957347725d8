"""The answers for a sample in which nothing failed."""

import pandas as pd

from mixtests.analysis import answers
from mixtests.analysis.results import Results
from mixtests.analysis.section import Section
from mixtests.conclusion.ends.no_failures import NoFailures
from mixtests.display import Block, plain_records
from mixtests.fitting.answers.questions import BEYOND
from mixtests.words import format_number, format_percent

USUAL_SHARES = (0.01, 0.1, 0.5)


def usual_time(bounds: NoFailures) -> float:
    return float(bounds.sample.low.max())


def _readable(table: pd.DataFrame, labels: list[str], title: str, values: list[str]) -> pd.DataFrame:
    notes = [BEYOND if beyond else "" for beyond in table["extrapolated"]]
    return pd.DataFrame({title: values, "Note": notes}, pd.Index(labels, name=str(table.index.name).capitalize()))


def one_sided_bounds(results: Results) -> Section:
    bounds, settings, unit = results.no_failures, results.settings, results.reading.unit
    assert bounds is not None
    lives = bounds.quantile(settings.quantiles or USUAL_SHARES, settings.age)
    lasting = bounds.survival(settings.survival_at or usual_time(bounds), settings.age)
    found, whose = {"quantiles": lives, "survival": lasting}, answers.whose(answers.of_those(settings))
    shares, times = [f"{100 * share:.6g}%" for share in lives.index], [f"{time:,.6g}" for time in lasting.index]
    blocks: list[Block] = [
        f"Time by which a share has ended{whose}, with 95% confidence:",
        _readable(lives, shares, "At least", list(map(format_number, lives["low"]))),
        f"Share that lasts longer{whose}:",
        _readable(lasting, times, "At least", list(map(format_percent, lasting["low"]))),
    ]
    if settings.horizon is not None and bounds.sample.running:
        found["ends_to_come"] = coming = bounds.ends_to_come(settings.horizon)
        most, span = coming["high"].item(), f"{settings.horizon:,.6g} {unit}".rstrip()
        blocks.append(f"At most {most:,.0f} of the {bounds.sample.running:,} will end within the next {span}.")
    shapes = bounds.to_frame().map(format_number).set_axis(["Scale at least", "B10 at least"], axis=1)
    return Section(
        "How long they last, at least",
        [*blocks, "How much rests on the Weibull shape:", shapes.rename(index="{:g}".format).rename_axis("Shape")],
        facts=lambda: {name: plain_records(table) for name, table in found.items()},
        downloads={"Numbers": lambda: answers.in_one_table(found)},
    )
