from mixtests.dashboard.common import shell, show
from mixtests.dashboard.common.live import Status
from mixtests.dashboard.inputs import source
from mixtests.dashboard.inputs.subject import Subject
from mixtests.dashboard.views.sample import (
    answer,
    arrival,
    closing,
    columns,
    controls,
    lineup,
    pictures,
    tests,
    weibull,
)

with shell.page(
    "sample", "Choose a file of your own, or try the examples. The answer comes first, the evidence after."
):
    settings, results = show.split()
    with settings:
        controls.settings()
    with results:
        with show.problems_here():
            subject = Subject.of(source.current())
            groups = columns.group_plan(subject)
        fills: list[arrival.Fill | None] = [answer.headline(subject)]
        answer.what_was_read(subject)
        status = Status()
        fills.append(answer.picture(subject))
        answer.provenance(subject)
        fills += [answer.next_steps(subject), answer.models(subject), columns.which_column(subject)]
    fills += [
        columns.covariates(subject),
        columns.units(subject),
        tests.every_test(subject),
        columns.within_groups(subject, groups),
        pictures.more_pictures(subject),
        tests.one_test(subject),
        weibull.weibull_question(subject),
    ]
    lineup.offer(subject)
    closing.assumptions(subject)
    closing.downloads(subject, groups)
    arrival.fill_as_results_arrive(subject, groups, status, fills)
