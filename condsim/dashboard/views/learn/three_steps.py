"""Lesson: one conditional draw, taken apart into the method's three steps."""

from collections.abc import Callable
from typing import Any

import numpy as np

from condsim.core.wording import counted, percent
from condsim.dashboard import theme
from condsim.dashboard.charts import add_legend, source
from condsim.dashboard.ui import Plot, Switch
from condsim.dashboard.views.learn.lesson import (
    Lesson,
    curve_data,
    grouping,
    middle_station_slider,
    rain_chart,
    station_data,
)
from condsim.lessons.steps import Steps, three_steps

STEPS = ("Step 1", "Step 2", "Step 3", "The draw")


class ThreeStepsLesson(Lesson):
    label = "The three steps"
    title = "From five stations to a whole line"
    story = (
        "We know the year's maximum at five stations. What fell in between?\n\n"
        "Step 1 decides which stations got their maximum from the same storm.\n"
        "Step 2 draws those storms, each through its own stations and below the others.\n"
        "Step 3 adds the year's other storms, which stayed below every station.\n\n"
        "The highest of them all is one draw."
    )
    challenge = (
        "Walk through the steps, then ask for other draws until a grey storm peaks between two stations: "
        "a downpour that no gauge recorded."
    )
    terms = (
        "Step 1 draws the partition, or hitting scenario. The coloured storms are the extremal functions, "
        "and the grey ones the sub-extremal functions. Of the endless grey storms, only those that reach the "
        "top somewhere are shown."
    )

    def controls(self) -> list[Any]:
        self.seed = 2  # a draw with more than one storm of each kind to look at
        self.step = Switch("Step", STEPS)
        self.middle = middle_station_slider(55)
        return [self.step, self.middle, self.reseed_button("Another draw")]

    def plots(self) -> Any:
        plot = rain_chart(y_range=(0, 80))
        self.rain_range = plot.y_range
        self.field, self.others = source("xs", "ys", name="lesson-draw"), source("xs", "ys")
        self.extremal = source("xs", "ys", "colour", name="lesson-extremal")
        field = self.inked(plot.multi_line("xs", "ys", source=self.field, line_width=9, alpha=0.2))
        others = plot.multi_line("xs", "ys", source=self.others, color=theme.GREY, line_width=1.6)
        plot.multi_line("xs", "ys", source=self.extremal, color="colour", line_width=2.5)
        self.stations = self.add_stations(plot)
        # Bokeh cannot draw the legend of an empty source that has a column of colours.
        nowhere = {"x": [np.nan], "y": [np.nan], "color": theme.category(0)}
        entries = {
            "Station, coloured by its storm": plot.scatter(**nowhere, marker="square", size=14),
            "Storms that hit a station": plot.line(**nowhere, line_width=2.5),
            "Storms that hit none": others,
            "The draw": field,
        }
        self.legend = add_legend(plot, entries)
        return Plot(plot)

    def work(self) -> Callable[[], tuple[int, float, Steps]]:
        step, middle, seed = STEPS.index(self.step.value) + 1, self.middle.value, self.seed
        return lambda: (step, middle, three_steps(middle, seed))

    def draw(self, result: tuple[int, float, Steps]) -> str:
        step, middle, steps = result
        storms = len(steps.extremal)
        extremal = steps.extremal[: storms if step >= 2 else 0]
        self.stations.data = station_data(middle, steps.storm)
        self.extremal.data = {**curve_data(extremal), "colour": [*map(theme.category, range(len(extremal)))]}
        self.others.data = curve_data(steps.sub_extremal if step >= 3 else [])
        self.field.data = curve_data([steps.field] if step == 4 else [])
        for needed, entry in enumerate(self.legend, 1):
            entry.visible = step >= needed
        self.legend[2].visible &= len(steps.sub_extremal) > 0
        self.rain_range.end = max(80.0, float(steps.field.max()) + 10)
        return (
            f"Step 1: in this draw the maxima came from {counted(storms, 'storm')}, grouped as "
            f"{grouping(steps.storm)}.",
            "Step 2: each storm passes exactly through the stations of its colour, and under all the others.",
            "Step 3: the other storms pass under every station. In this draw, "
            f"{len(steps.sub_extremal) or 'none'} of them came out on top somewhere else.",
            "The draw is the highest curve at each place. Storms that hit no station make "
            f"{percent(steps.unseen_share)} of it.",
        )[step - 1]
