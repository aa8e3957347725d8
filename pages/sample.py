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

with shell.page("sample", "Choose a file of your own, or try the examples."):
    settings, results = show.split(results_first=True)
    with settings:
        controls.settings()
    with results:
        with show.problems_here():
            subject = Subject.of(source.current())
        fills: list[arrival.Fill | None] = [answer.headline(subject)]
        answer.warnings(subject)
        fills.append(answer.numbers_and_picture(subject))
        status = Status()
        answer.what_was_read(subject)
        column = columns.which_column(subject)
    fills += [columns.conditions(subject), column, columns.covariates(subject), columns.units(subject)]
    fills += [answer.models(subject), pictures.more_pictures(subject)]
    linked = any(each.value != each.default for each in (tests.DETAIL, weibull.WEIBULL_CHECK, weibull.T_STAR))
    with show.on_request("Every test", linked):
        fills += [tests.every_test(subject), tests.one_test(subject), weibull.weibull_question(subject)]
    fills.append(columns.within_groups(subject))
    closing.assumptions(subject)
    lineup.offer(subject)
    arrival.fill_as_results_arrive(subject, status, [*fills, closing.downloads(subject)])
