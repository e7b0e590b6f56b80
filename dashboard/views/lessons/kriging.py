"""Lesson: conditional simulation against kriging."""

from collections.abc import Callable
from typing import Any

from condsim.lesson_comparisons import (
    CENTURY_RAINFALL,
    KRIGING_DRAWS,
    KRIGING_LINE,
    KRIGING_POINT,
    KrigingComparison,
    kriging_comparison,
)

from ... import theme
from ...widgets import plot_pane
from ..phrases import chance, percent
from .lesson import Lesson, add_legend, middle_station_slider, rain_chart, source, station_data

LINES = ("low", "median", "high")


class KrigingLesson(Lesson):
    label = "Why not kriging?"
    title = "How it differs from kriging"
    story = (
        "Kriging fills the gaps with a weighted average of the stations, and puts a symmetric band around "
        "it. The band's width depends on where the stations are, never on what they measured.\n\n"
        "Extremes behave otherwise. An unseen storm can add far more than it can take away, so the true band "
        "is lopsided. And a station far above its neighbours leaves much more doubt around it than one that "
        "agrees with them."
    )
    challenge = "Raise station C from 45 to 100 mm. Which band widens? Then lower it to 20 mm."
    terms = (
        "Kriging gets every advantage here: it is simple kriging with the true mean and covariance of the "
        "Brown–Resnick process that makes the rain. Both bands are meant to hold 95% of outcomes."
    )

    def controls(self) -> list[Any]:
        self.middle = middle_station_slider(45)
        return [self.middle]

    def plots(self) -> Any:
        plot = rain_chart(y_range=(0, 120))
        self.simulated, self.kriged = source("x", *LINES, name="lesson-simulated"), source("x", *LINES)
        plot.varea("x", "low", "high", source=self.simulated, color=theme.ACCENT, alpha=0.28)
        simulated = plot.line("x", "median", source=self.simulated, color=theme.ACCENT, line_width=2.5)
        for line, width in zip(LINES, (1.5, 2.5, 1.5), strict=True):
            kriged = plot.line(
                "x", line, source=self.kriged, color=theme.ORANGE, line_width=width, line_dash=[6, 4]
            )
        century = plot.hspan(y=[CENTURY_RAINFALL], line_color=theme.GREY, line_dash="dotted", line_width=2)
        plot.vspan(x=[KRIGING_POINT], line_color=theme.GREY)
        self.stations = self.add_stations(plot)
        add_legend(plot, {"Conditional simulation": simulated, "Kriging": kriged, "100-year level": century})
        return plot_pane(plot)

    def work(self) -> Callable[[], tuple[float, KrigingComparison]]:
        middle = self.middle.value
        return lambda: (middle, kriging_comparison(middle))

    def draw(self, result: tuple[float, KrigingComparison]) -> str:
        middle, comparison = result
        self.stations.data = station_data(middle)
        widths = []
        for band, quantiles in ((self.simulated, comparison.simulated), (self.kriged, comparison.kriged)):
            band.data = {"x": KRIGING_LINE, **dict(zip(LINES, quantiles, strict=True))}
            low, _, high = quantiles[:, KRIGING_LINE.searchsorted(KRIGING_POINT)]
            widths.append(f"{low:.0f} to {high:.0f} mm")
        return (
            f"At {KRIGING_POINT:.0f} km, {KRIGING_DRAWS:,} draws give {widths[0]} and kriging gives "
            f"{widths[1]}. The chance of passing the 100-year level there is "
            f"{chance(comparison.simulated_chance)} by simulation, and {percent(comparison.kriged_chance)} "
            "by kriging."
        )
