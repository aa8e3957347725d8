"""A file that says itself what its columns are, as R's Surv objects and Prometheus histograms do."""

from dataclasses import replace

from mixtests.data.files.account import Remarks
from mixtests.data.files.choices import Choices, flags_for
from mixtests.data.files.records.steps import Layout
from mixtests.data.files.table import Table


def _find(table: Table, choices: Choices, remarks: Remarks) -> Choices:
    if not table.declared or choices.column not in (None, table.declared["column"]) or choices.start or choices.gaps:
        return choices
    taken = {
        choice: value
        for choice, value in table.declared.items()
        if getattr(choices, choice) is None and value not in choices.spoken_for
    }
    if "count" in table.declared and not (choices.count or "count" in taken):
        taken.pop("cumulative", None)
    if set(taken) & {"event", "entry", "cumulative"} and not table.counts_are_new:
        remarks.notes.append(f"The file declares the roles of its columns {flags_for(**taken)}.")
    return replace(choices, **taken)


DECLARED = Layout(find=_find)
