from mixtests.dashboard import lessons, shell

with shell.page(
    "lessons",
    "Predict what will happen, move the control, and see. The address of any step is a link that you can share.",
):
    lessons.teach(lessons.LESSON.buttons(hide_label=True))
