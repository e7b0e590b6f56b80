"""Lesson: a year's maxima against one storm, and an area against a point."""

from collections.abc import Callable
from typing import Any

import numpy as np
from bokeh import models

from condsim.dashboard import theme
from condsim.dashboard.charts import add_legend, chart, source
from condsim.dashboard.ui import Plot, Slider, column
from condsim.dashboard.views.learn.lesson import Lesson, curve_data, rain_chart
from condsim.lessons.areal import LENGTHS, YEARS, Year, design_depths, one_year
from condsim.lessons.rain import LINE


class StormAndAreaLesson(Lesson):
    label = "One storm, one area"
    title = "A year's maxima are not a storm"
    story = (
        "Each place has its wettest day of the year, but not all on the same day. A map of the year's maxima "
        "is a patchwork of several storms, and no river ever received all of it at once.\n\n"
        "A flood comes from one storm, whose peak covers only part of the catchment. So the rain over an area "
        "is less than the rain at a point of the same rarity. Their ratio is the areal reduction factor."
    )
    challenge = (
        "Shrink the catchment to a point, then stretch it to 200 km. When do the two means part? Look for a "
        "year in which one storm made nearly all the maxima."
    )
    terms = (
        "Storms follow the same Brown–Resnick model as the maxima, so a fit to yearly maxima describes both. "
        "Real storms tend to be more local the rarer they are, which the model largely misses."
    )
    warm_up = staticmethod(design_depths)  # type: ignore[assignment]

    def controls(self) -> list[Any]:
        self.length = Slider("Catchment (km)", 120, 0, int(LENGTHS[-1]), int(LENGTHS[1]))
        return [self.length, self.reseed_button("Another year")]

    def plots(self) -> Any:
        plot = rain_chart(270, y_range=(0, 100))
        self.rain_axis = plot.y_range
        self.storms, self.year = source("xs", "ys"), source("x", "maxima", "wettest", name="lesson-year")
        self.catchment = models.BoxAnnotation(fill_color=theme.GREY, fill_alpha=0.15, line_color=theme.GREY)
        plot.add_layout(self.catchment)
        storms = plot.multi_line("xs", "ys", source=self.storms, color=theme.GREY, alpha=0.5)
        maxima = plot.line("x", "maxima", source=self.year, color=theme.ACCENT, line_width=4)
        wettest = plot.line("x", "wettest", source=self.year, color=theme.ORANGE, line_width=2.5)
        add_legend(
            plot,
            {"The year's maxima": maxima, "The catchment's wettest storm": wettest, "Other storms": storms},
        )

        curve = chart("Length of the catchment (km)", f"{YEARS}-year rain (mm)", 170, x_range=(0, 200))
        self.depths, self.chosen = source("x", "y"), source("x", "y")
        curve.line("x", "y", source=self.depths, color=theme.ORANGE, line_width=2.5)
        curve.scatter("x", "y", source=self.chosen, color=theme.ORANGE, size=11, level="annotation")
        return column(Plot(plot), Plot(curve))

    def work(self) -> Callable[[], tuple[int, Year, np.ndarray]]:
        length, seed = self.length.value, self.seed
        return lambda: (length, one_year(length, seed), design_depths())

    def draw(self, result: tuple[int, Year, np.ndarray]) -> str:
        length, year, depths = result
        depth = depths[LENGTHS.searchsorted(length)]
        self.storms.data = curve_data(year.storms)
        self.year.data = {"x": LINE, "maxima": year.maxima, "wettest": year.wettest}
        self.rain_axis.end = max(80, 1.05 * year.maxima.max())
        self.catchment.update(left=LINE.mean() - length / 2, right=LINE.mean() + length / 2)
        self.depths.data, self.chosen.data = {"x": LENGTHS, "y": depths}, {"x": [length], "y": [depth]}
        makers = "one storm" if year.makers == 1 else f"{year.makers} storms"
        return (
            f"In the catchment the maxima come from {makers} and average {year.mean_of_maxima:.0f} mm; its wettest "
            f"storm brought {year.wettest_mean:.0f} mm. Once in {YEARS} years a point gets {depths[0]:.0f} mm, and "
            f"this catchment {depth:.0f} mm: a factor of {depth / depths[0]:.2f}."
        )
