"""Learn: lessons on a line. They leave the user's study alone."""

from condsim.dashboard.ui import Element, Switch
from condsim.dashboard.view import View
from condsim.dashboard.views.learn import LESSONS

LABELS = {f"{number}. {lesson.label}": lesson for number, lesson in enumerate(LESSONS, 1)}


def warm_up() -> None:
    for lesson in LESSONS:
        lesson.warm_up()


class LearnView(View):
    watches = ("settings",)

    def build(self) -> list[Element]:
        self.lessons = {label: lesson(self.state) for label, lesson in LABELS.items()}
        self.chosen = self.state.remember("learn.lesson", Switch("Lesson", list(LABELS)))
        return [self.chosen, *self.lessons.values()]

    def refresh(self, changed: set[str]) -> None:
        for label, lesson in self.lessons.items():
            lesson.visible = label == self.chosen.value
