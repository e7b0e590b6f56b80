"""Learn: six lessons on a line. They leave the user's study alone."""

import panel as pn
import panel_material_ui as pmui

from ..view import View
from ..widgets import on_change
from .lessons import LESSONS
from .lessons.lesson import Lesson


class LearnView(View):
    def build(self) -> pn.Column:
        self.lessons: dict[int, Lesson] = {}
        labels = {f"{index + 1}. {lesson.label}": index for index, lesson in enumerate(LESSONS)}
        self.chosen = pmui.RadioButtonGroup(
            label="Lesson",
            options=labels,
            value=0,
            variant="outlined",
            size="small",
            sizing_mode="stretch_width",
        )
        self.state.remember("learn.lesson", self.chosen)
        self.stage = pn.Column(sizing_mode="stretch_width")
        on_change(self.state, [self.chosen], self._open_lesson)
        self._open_lesson()
        return pn.Column(self.chosen, self.stage, sizing_mode="stretch_width")

    def _open_lesson(self) -> None:
        chosen = self.chosen.value or 0
        with pn.io.hold():
            if chosen not in self.lessons:
                self.lessons[chosen] = LESSONS[chosen](self.state)
            for index, lesson in self.lessons.items():
                if index != chosen:
                    lesson.hide()
            self.lessons[chosen].show()
            # Only the lesson on show is in the page, so that the browser lays out no hidden plots.
            self.stage.objects = [self.lessons[chosen].__panel__()]
