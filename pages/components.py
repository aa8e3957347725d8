from mixtests.dashboard.common import shell
from mixtests.dashboard.inputs import source
from mixtests.dashboard.inputs.subject import Subject
from mixtests.dashboard.views.components import answer, criteria

with shell.page("components", "How many groups, how large, and how sure? Choose a number to try a model of your own."):
    subject = Subject.of(source.current_with_link())
    why = answer.one_answer(subject)
    chosen = answer.chosen_fit(why)
    answer.described(subject, why, chosen.fit)
    answer.takeaway(subject, chosen)
    criteria.other_counts(subject, why)
