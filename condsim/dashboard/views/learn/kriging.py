"""Lesson: conditional simulation against kriging."""

from collections.abc import Callable
from typing import Any

from condsim.dashboard import theme
from condsim.dashboard.charts import add_legend, source
from condsim.dashboard.ui import Plot
from condsim.dashboard.views.learn.lesson import Lesson, middle_station_slider, rain_chart, station_data
from condsim.dashboard.views.phrases import chance
from condsim.lessons.kriging import DRAWS, LINE, POINT, KrigingComparison, kriging_comparison

LINES = ("low", "median", "high")


class KrigingLesson(Lesson):
    label = "Why not kriging?"
    title = "How it differs from kriging"
    story = (
        "Kriging fills the gaps with a weighted average of the stations, and puts a symmetric band around "
        "it. The band's width depends on where the stations are, never on what they measured.\n\n"
        "Extremes behave otherwise. The heavier the rain, the more doubt there is around it, and an unseen "
        "storm can add more than a lull can take away. Nor is real rain as smooth as an average: a draw has "
        "peaks that no gauge saw."
    )
    challenge = (
        "Lower station C to 20 mm, then raise it to 140 mm. Which band changes its width? When is kriging "
        "too sure of itself?"
    )
    terms = (
        "This is simple kriging of the millimetres, given the true mean and covariance of the Brown–Resnick "
        "process that makes the rain. Transforming the values first would mend much of its band."
    )

    def controls(self) -> list[Any]:
        self.middle = middle_station_slider(110)
        return [self.middle, self.reseed_button("Another draw")]

    def plots(self) -> Any:
        plot = rain_chart(y_range=(0, 160))
        self.simulated, self.kriged = source("x", *LINES, name="lesson-simulated"), source("x", *LINES)
        self.one_draw = source("x", "y")
        plot.vspan(x=[POINT], line_color=theme.GREY)
        band = plot.varea("x", "low", "high", source=self.simulated, color=theme.ACCENT, alpha=0.28)
        plot.line("x", "median", source=self.simulated, color=theme.ACCENT, line_width=2.5)
        for line, width in zip(LINES, (1.5, 2.5, 1.5), strict=True):
            kriged = plot.line(
                "x", line, source=self.kriged, color=theme.ORANGE, line_width=width, line_dash=[6, 4]
            )
        one_draw = self.inked(plot.line("x", "y", source=self.one_draw, line_alpha=0.7))
        self.stations = self.add_stations(plot)
        entries = {"Simulation: median and 95% band": band, "Kriging: the same": kriged, "One draw": one_draw}
        add_legend(plot, entries)
        return Plot(plot)

    def work(self) -> Callable[[], tuple[float, KrigingComparison]]:
        middle = self.middle.value
        return lambda: (middle, kriging_comparison(middle))

    def draw(self, result: tuple[float, KrigingComparison]) -> str:
        middle, comparison = result
        self.stations.data = station_data(middle)
        self.one_draw.data = {"x": LINE, "y": comparison.draws[self.seed % len(comparison.draws)]}
        widths = []
        for band, quantiles in ((self.simulated, comparison.simulated), (self.kriged, comparison.kriged)):
            band.data = {"x": LINE, **dict(zip(LINES, quantiles, strict=True))}
            low, _, high = quantiles[:, LINE.searchsorted(POINT)]
            widths.append(f"{low:.0f} to {high:.0f} mm")
        return (
            f"At {POINT:.0f} km (the grey line), {DRAWS:,} draws give {widths[0]}, and kriging gives "
            f"{widths[1]}. Kriging's “95%” band really holds {chance(comparison.coverage)} of the outcomes."
        )
