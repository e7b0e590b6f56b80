"""Lesson: the paper's first figure, for its six settings."""

import threading
from collections.abc import Callable
from typing import Any

import panel as pn
from bokeh import models

from condsim.lesson_comparisons import (
    FAR_KM,
    GUMBEL_QUANTILES,
    NEAR_KM,
    PAPER_LINE,
    PAPER_SETTINGS,
    SEVERITIES,
    PaperPanel,
    paper_panel,
)

from ... import theme
from ...widgets import Text, chart, plot_pane
from ..phrases import with_error
from .lesson import Lesson, choice, source

PREVIEW_DRAWS, PAPER_DRAWS = 100, 1000
TEXTURES = ("smooth", "wiggly", "very wiggly")
REACHES = {"Nearby": NEAR_KM, "Far away": FAR_KM}

Request = tuple[str, int]  # severity and seed


class PaperFigureLesson(Lesson):
    label = "Far from the stations"
    title = "Which model forgets the stations?"
    story = (
        "Near a station the draws agree and the band is narrow. Far away, the stations should tell us "
        "nothing, and the band should settle on the climate's dashed lines.\n\n"
        "Brown–Resnick storms fade with distance, so it does. A Schlather storm never fades: a severe one "
        "here is likely to be severe a thousand kilometres on. Keep that model for small regions."
    )
    challenge = "Look far away, then switch between a mild and a severe year. Which row follows the year?"
    terms = (
        "Figure 1 of Dombry, Éyi-Minko and Ribatet (2013), with 5, 10 and 15 stations from left to right. "
        "Brown–Resnick is ergodic; Schlather is not. Values are on the standard Gumbel scale, without units."
    )

    def controls(self) -> list[Any]:
        self._refinement: Any = None
        self.reach = choice("Distance shown", list(REACHES))
        self.severity = choice("The year", list(SEVERITIES), "Severe")
        return [self.reach, self.severity, self.reseed_button("Another event")]

    def plots(self) -> Any:
        self.x_range, self.y_range = models.Range1d(-NEAR_KM, NEAR_KM), models.Range1d(-2, 6)
        self.bands: list[models.ColumnDataSource] = []
        self.stations: list[models.ColumnDataSource] = []
        panes = [plot_pane(self._panel(setting)) for setting in range(len(PAPER_SETTINGS))]
        key = (
            "Band: 95% of the draws, with their median. Dashed: the same for the climate. "
            "Squares: stations. Grey: the true path."
        )
        rows = (pn.Row(*row, sizing_mode="stretch_width") for row in (panes[:3], panes[3:]))
        return pn.Column(Text(key, "note", margin=(0, 10)), *rows, sizing_mode="stretch_width")

    def redraw(self) -> None:
        self.x_range.update(start=-REACHES[self.reach.value], end=REACHES[self.reach.value])
        if self._request != getattr(self, "_requested", None):
            self._requested = self._request
            self._stop_refining()
            super().redraw()

    def work(self) -> Callable[[], Any]:
        request = self._request
        return lambda: _figure(request, PREVIEW_DRAWS, threading.Event())

    def draw(self, result: tuple[Request, int, list[PaperPanel]]) -> str:
        request, draws, panels = result
        for panel, band, stations in zip(panels, self.bands, self.stations, strict=True):
            low, median, high = panel.quantiles
            band.data = {"x": PAPER_LINE, "low": low, "median": median, "high": high, "truth": panel.truth}
            stations.data = {"x": PAPER_LINE[panel.stations], "y": panel.truth[panel.stations]}
        self.y_range.end = max(6.0, *(float(panel.truth.max()) + 1.5 for panel in panels))
        if draws < PAPER_DRAWS and request == self._request:
            self._stop_refining()
            self._refinement = self.state.jobs.start(
                lambda stop: _figure(request, PAPER_DRAWS, stop), self._present_refined
            )
        brown_resnick, schlather = (with_error(panels[setting].far_median) for setting in (1, 4))
        return (
            f"{FAR_KM:,.0f} km away, the climate's median is {GUMBEL_QUANTILES[1]:.2f}. In the middle "
            f"column, Brown–Resnick gives {brown_resnick} and Schlather {schlather} (± Monte Carlo error, "
            f"{draws:,} draws)."
        )

    @property
    def _request(self) -> Request:
        return self.severity.value, self.seed

    def _present_refined(self, result: Any) -> None:
        if result[0] == self._request:
            self.present(result)

    def _stop_refining(self) -> None:
        if self._refinement is not None:
            self._refinement.stop()

    def _panel(self, setting: int) -> Any:
        row, column = divmod(setting, len(TEXTURES))
        family, colour = (("Brown–Resnick", theme.ACCENT), ("Schlather", theme.ORANGE))[row]
        plot = chart(
            "Distance (km)" if row else "",
            "" if column else "Gumbel scale",
            200 if row else 180,
            title=f"{family}, {TEXTURES[column]}",
            x_range=self.x_range,
            y_range=self.y_range,
            toolbar_location=None,
        )
        plot.grid.visible = False
        plot.axis.ticker = models.BasicTicker(desired_num_ticks=4, num_minor_ticks=0)
        band = source("x", "low", "median", "high", "truth", name=f"lesson-paper-{setting}")
        stations = source("x", "y")
        plot.varea("x", "low", "high", source=band, color=colour, alpha=0.28)
        plot.line("x", "truth", source=band, color=theme.GREY)
        self.inked(plot.hspan(y=list(GUMBEL_QUANTILES), line_dash=[4, 4], line_alpha=0.6))
        plot.line("x", "median", source=band, color=colour, line_width=2.5)
        self.inked(plot.scatter("x", "y", source=stations, marker="square", size=5, fill_color=colour))
        self.bands.append(band)
        self.stations.append(stations)
        return plot


def _figure(request: Request, draws: int, stop: threading.Event) -> tuple[Request, int, list[PaperPanel]]:
    settings = range(len(PAPER_SETTINGS))
    return request, draws, [paper_panel(i, *request, draws) for i in settings if not stop.is_set()]
