from mixtests.dashboard.common import shell
from mixtests.dashboard.common.settings import Choice
from mixtests.dashboard.views.practice import exercises, rounds

LEAD = "Each sample has a hidden truth. Read the pictures, commit to an answer, and see whether you beat the program."
MODE = Choice("mode", "Mode", "play", {"play": "Play", "exercises": "Exercises for a class"})

with shell.page("practice", LEAD, computes=False):
    if MODE.buttons(hide_label=True) == "play":
        exercises.clear_address()
        rounds.play()
    else:
        exercises.offer()
