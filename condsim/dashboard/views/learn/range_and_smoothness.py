"""Lesson: the two parameters of the dependence."""

from collections.abc import Callable
from functools import partial
from typing import Any

from condsim.dashboard import theme
from condsim.dashboard.charts import add_legend, chart, source
from condsim.dashboard.ui import Plot, Slider, Switch, columns
from condsim.dashboard.views.learn.lesson import Lesson, rain_chart
from condsim.lessons.rain import CENTURY_RAINFALL, FAMILIES, LINE
from condsim.lessons.steps import Years, three_years

EXAMPLE_KM = 50


class RangeAndSmoothnessLesson(Lesson):
    label = "Range and smoothness"
    title = "What range and smoothness do"
    story = (
        "Range sets how wide the storms are. With a long range, one storm gives the whole line its maximum; "
        "with a short one, every few kilometres have their own.\n\n"
        "Smoothness sets how much the rain varies within a storm. Neither changes the climate: at any single "
        f"place, the 100-year rainfall stays {CENTURY_RAINFALL:.0f} mm."
    )
    challenge = (
        "Shorten the range until places 50 km apart are nearly independent. Then switch to Schlather. "
        "Can any range make them independent now?"
    )
    terms = (
        "The extremal coefficient θ counts how many independent places a pair is worth: 1 when they always "
        "share their extremes, 2 when they never do. Schlather's cannot pass 1.71."
    )

    def controls(self) -> list[Any]:
        self.range_km = Slider("Range (km)", 50, 5, 200, 5)
        self.smooth = Slider("Smoothness", 1.0, 0.2, 1.9, 0.1)
        self.family = Switch("Model", list(FAMILIES))
        return [self.range_km, self.smooth, self.family, self.reseed_button("Other years")]

    def plots(self) -> Any:
        paths = rain_chart(y_range=(0, 100))
        self.rain_range = paths.y_range
        self.years = source("x", "1", "2", "3", name="lesson-years")
        lines = {
            f"Year {year}": paths.line("x", year, source=self.years, color=theme.category(i), line_width=2)
            for i, year in enumerate("123")
        }
        add_legend(paths, lines)
        curve = chart(
            "Distance apart (km)",
            "Extremal coefficient θ (1 to 2)",
            420,
            x_range=(0, 190),
            y_range=(1, 2.02),
            toolbar_location=None,
        )
        self.coefficient = source("x", "y")
        self.inked(curve.line("x", "y", source=self.coefficient, line_width=2.5))
        independent = curve.hspan(y=[2], line_color=theme.GREY, line_dash="dashed", line_width=2)
        add_legend(curve, {"Independent": independent})
        return columns(Plot(paths), Plot(curve))

    def work(self) -> Callable[[], Years]:
        smooth = round(self.smooth.value, 1)
        return partial(three_years, self.family.value, self.range_km.value, smooth, self.seed)

    def draw(self, years: Years) -> str:
        self.years.data = {"x": LINE, **dict(zip("123", years.rainfall, strict=True))}
        self.rain_range.end = max(100.0, float(years.rainfall.max()) + 5)
        self.coefficient.data = {"x": LINE, "y": years.extremal_coefficient}
        theta = years.extremal_coefficient[LINE.searchsorted(EXAMPLE_KM)]
        return (
            f"Two places {EXAMPLE_KM} km apart have θ = {theta:.2f}. When one has a very rare year, "
            f"the other has one too about {2 - theta:.0%} of the time."
        )
