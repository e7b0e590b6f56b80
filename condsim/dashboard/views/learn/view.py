"""Learn: six lessons on a line. They leave the user's study alone."""

import panel as pn

from condsim.dashboard.view import View
from condsim.dashboard.views.learn import LESSONS
from condsim.dashboard.views.learn.lesson import Lesson, choice
from condsim.dashboard.widgets import on_change

LABELS = {f"{number}. {lesson.label}": lesson for number, lesson in enumerate(LESSONS, 1)}


def warm_up() -> None:
    for lesson in LESSONS:
        lesson.warm_up()


class LearnView(View):
    def build(self) -> pn.Column:
        self.lessons: dict[str, Lesson] = {}
        self.chosen = choice("Lesson", list(LABELS), sizing_mode="stretch_width", margin=(8, 10, 4, 10))
        self.state.remember("learn.lesson", self.chosen)
        self.stage = pn.Column(sizing_mode="stretch_width")
        on_change(self.state, [self.chosen], self._open_lesson)
        self._open_lesson()
        return pn.Column(self.chosen, self.stage, sizing_mode="stretch_width")

    def _open_lesson(self) -> None:
        chosen = self.chosen.value if self.chosen.value in LABELS else next(iter(LABELS))
        with pn.io.hold():
            if chosen not in self.lessons:
                self.lessons[chosen] = LABELS[chosen](self.state)
            for label, lesson in self.lessons.items():
                if label != chosen:
                    lesson.hide()
            self.lessons[chosen].show()
            # Only the lesson on show is in the page, so that the browser lays out no hidden plots.
            self.stage.objects = [self.lessons[chosen].__panel__()]
