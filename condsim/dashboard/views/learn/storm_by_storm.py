"""Lesson: a max-stable process is the upper envelope of a year's storms."""

from collections.abc import Callable
from functools import partial
from typing import Any

from condsim.core.wording import counted, percent
from condsim.dashboard import theme
from condsim.dashboard.charts import add_legend, source
from condsim.dashboard.ui import Button, Plot, Slider, Switch
from condsim.dashboard.views.learn.lesson import Lesson, curve_data, rain_chart
from condsim.lessons.rain import FAMILIES, LINE
from condsim.lessons.steps import STORM_COUNT, Pile, pile_of_storms


class StormByStormLesson(Lesson):
    label = "Storm by storm"
    title = "A year, storm by storm"
    story = (
        "Picture rain gauges all along a road. Each storm of the year leaves its own profile of rainfall, "
        "and each gauge keeps only the largest amount that it sees.\n\n"
        "The year's maxima are therefore a patchwork: one storm holds the record here, another there. "
        "Places close together tend to owe their maximum to the same storm."
    )
    challenge = (
        "Add the storms one at a time. Later ones tend to be weaker: after how many does the maximum stop "
        "changing? Is it the same in another year?"
    )
    terms = (
        "The maximum over infinitely many storms is a max-stable process. Each storm is a strength ζ, from a "
        "Poisson process, times a random shape Y(x). Real runs never cut the list short as this picture does."
    )

    def controls(self) -> list[Any]:
        self.count = Slider("Storms", 3, 1, STORM_COUNT)
        self.family = Switch("Model", list(FAMILIES))
        add = Button("Add a storm", self._add_storm)
        return [self.count, add, self.family, self.reseed_button("Another year")]

    def plots(self) -> Any:
        plot = rain_chart()
        plot.y_range.start = 0
        self.earlier, self.latest = source("xs", "ys", name="lesson-storms"), source("xs", "ys")
        self.maximum = source("x", "y")
        maximum = plot.line("x", "y", source=self.maximum, color=theme.ACCENT, line_width=7, alpha=0.6)
        earlier = plot.multi_line("xs", "ys", source=self.earlier, color=theme.GREY, alpha=0.8)
        latest = plot.multi_line("xs", "ys", source=self.latest, color=theme.ORANGE, line_width=2.5)
        entries = {"Maximum so far": maximum, "Latest storm": latest, "Earlier storms": earlier}
        self.earlier_entry = add_legend(plot, entries)[-1]
        return Plot(plot)

    def work(self) -> Callable[[], Pile]:
        return partial(pile_of_storms, self.family.value, self.count.value, self.seed)

    def draw(self, pile: Pile) -> str:
        count = len(pile.storms)
        self.earlier.data, self.latest.data = curve_data(pile.storms[:-1]), curve_data(pile.storms[-1:])
        self.maximum.data = {"x": LINE, "y": pile.maximum}
        self.earlier_entry.visible = count > 1
        if count == 1:
            return "With one storm, the maximum is that storm."
        raised = float((pile.maker == count - 1).mean())
        effect = f"raised the maximum along {percent(raised)} of the line" if raised else "changed nothing"
        return (
            f"Storm {count} {effect}. The maximum is made of {counted(len(set(pile.maker)), 'storm')} "
            f"out of {count}."
        )

    def _add_storm(self) -> None:
        self.count.handle(self.count.value + 1)
