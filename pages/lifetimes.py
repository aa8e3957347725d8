from mixtests.dashboard.common import conclusion, shell, show
from mixtests.dashboard.inputs import source
from mixtests.dashboard.inputs.subject import Subject
from mixtests.dashboard.views import lifetimes

with shell.page("lifetimes", "Type or drag a share or a time. The bounds allow for not knowing the model."):
    subject = Subject.of(source.current_with_link())
    why = lifetimes.concluded(subject)
    controls, results = show.split(results_first=True)
    with controls:
        question = lifetimes.question(why)
    with results, show.problems_here():
        asked = question.checked()
        answers = asked.answers(why)
        lifetimes.curve(why, asked, answers, subject.unit)
        lifetimes.decisions(why, answers, subject.unit)
    conclusion.conditions(why, subject.current.reading)
    lifetimes.takeaway(subject, why, answers)
