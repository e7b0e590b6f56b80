"""Lesson: the paper's first figure, for its six settings."""

from collections.abc import Callable
from functools import partial
from typing import Any

from bokeh import models

from condsim.dashboard import theme
from condsim.dashboard.charts import chart, source
from condsim.dashboard.jobs import ACTIVE
from condsim.dashboard.ui import Box, Plot, Switch, Text, column
from condsim.dashboard.views.learn.lesson import Lesson
from condsim.dashboard.views.phrases import with_error
from condsim.lessons.paper_figure import (
    FAR_KM,
    GUMBEL_QUANTILES,
    NEAR_KM,
    PAPER_LINE,
    PAPER_SETTINGS,
    SEVERITIES,
    PaperPanel,
    paper_panel,
)

PREVIEW_DRAWS, PAPER_DRAWS = 100, 1000
TEXTURES = ("smooth", "wiggly", "very wiggly")
REACHES = {"Nearby": NEAR_KM, "Far away": FAR_KM}

FIRST_SEVERITY = "Severe"

Request = tuple[str, int]  # severity and seed
Figure = tuple[Request, int, list[PaperPanel]]  # with its number of draws


class PaperFigureLesson(Lesson):
    label = "Far from the stations"
    title = "Which model forgets the stations?"
    story = (
        "Near a station the draws agree and the band is narrow. Far away, the stations should tell us "
        "nothing, and the band should settle on the climate's dashed lines.\n\n"
        "Brown–Resnick storms fade with distance, so the band does settle. A Schlather storm never fades: "
        "a severe one here is likely to be severe a thousand kilometres on. Keep that model for small "
        "regions."
    )
    challenge = "Look far away, then switch between a mild and a severe year. Which row follows the year?"
    terms = (
        "Figure 1 of Dombry, Éyi-Minko and Ribatet (2013), with 5, 10 and 15 stations from left to right. "
        "Brown–Resnick is ergodic; Schlather is not. Values are on the standard Gumbel scale, without units."
    )

    @staticmethod
    def warm_up() -> None:
        _figure((FIRST_SEVERITY, 1), PREVIEW_DRAWS)

    def controls(self) -> list[Any]:
        self._ready: dict[Request, Figure] = {}
        self._preparing = False
        self.reach = Switch("Distance shown", list(REACHES))
        self.severity = Switch("The year", list(SEVERITIES), FIRST_SEVERITY)
        return [self.reach, self.severity, self.reseed_button("Another event")]

    def plots(self) -> Any:
        self.x_range, self.y_range = models.Range1d(-NEAR_KM, NEAR_KM), models.Range1d(-2, 6)
        self.bands: list[models.ColumnDataSource] = []
        self.stations: list[models.ColumnDataSource] = []
        self.paths: list[Any] = []
        panes = [Plot(self._panel(setting)) for setting in range(len(PAPER_SETTINGS))]
        key = (
            "Band: 95% of the draws, with their median. Dashed: the same for the climate. "
            "Squares: stations. Grey: the true path."
        )
        rows = (Box("div.panels", *row) for row in (panes[:3], panes[3:]))
        return column(Text(key, "note"), *rows)

    def redraw(self) -> None:
        self.x_range.update(start=-REACHES[self.reach.value], end=REACHES[self.reach.value])
        for path in self.paths:  # far away it is known at too few places to be drawn as a line
            path.visible = REACHES[self.reach.value] == NEAR_KM
        if self._request in self._ready:
            self.present(self._ready[self._request])
        else:
            super().redraw()

    def work(self) -> Callable[[], Figure]:
        return partial(_figure, self._request, PREVIEW_DRAWS)

    def present(self, figure: Figure) -> None:
        if figure[0] == self._request:
            super().present(self._ready.get(self._request, figure))
            self._prepare_next()

    def draw(self, figure: Figure) -> str:
        _, draws, panels = figure
        for panel, band, stations in zip(panels, self.bands, self.stations, strict=True):
            low, median, high = panel.quantiles
            band.data = {"x": PAPER_LINE, "low": low, "median": median, "high": high, "truth": panel.truth}
            stations.data = {"x": PAPER_LINE[panel.stations], "y": panel.truth[panel.stations]}
        self.y_range.end = max(6.0, *(float(panel.truth.max()) + 1.5 for panel in panels))
        brown_resnick, schlather = (with_error(panels[setting].far_median) for setting in (1, 4))
        return (
            f"In the middle column, the median {FAR_KM:,.0f} km away is {brown_resnick} for Brown–Resnick "
            f"and {schlather} for Schlather.\nThe climate's median is {GUMBEL_QUANTILES[1]:.2f}. "
            f"From {draws:,} draws; ± is the Monte Carlo error."
        )

    @property
    def _request(self) -> Request:
        return self.severity.value, self.seed

    def _prepare_next(self) -> None:
        """Six simulations are too slow to wait for, so previews one click away are made beforehand."""
        severity, seed = self._request
        wanted = {(severity, seed + 1): PREVIEW_DRAWS, self._request: PAPER_DRAWS}
        wanted |= {(other, seed): PREVIEW_DRAWS for other in SEVERITIES if other != severity}
        self._ready = {request: self._ready[request] for request in wanted if request in self._ready}
        made = {request: draws for request, draws, _ in self._ready.values()}
        missing = [(request, draws) for request, draws in wanted.items() if made.get(request, 0) < draws]
        if missing and not self._preparing:
            self._preparing = True
            self.state.jobs.start(lambda _: _figure(*missing[0]), self._keep, self._note_end)

    def _note_end(self, job: Any) -> None:
        self._preparing = job.state in ACTIVE

    def _keep(self, figure: Figure) -> None:
        self._ready[figure[0]] = figure
        self.present(figure)
        self._prepare_next()

    def _panel(self, setting: int) -> Any:
        row, column = divmod(setting, len(TEXTURES))
        family, colour = (("Brown–Resnick", theme.ACCENT), ("Schlather", theme.ORANGE))[row]
        plot = chart(
            "Distance (km)" if row else "",
            "" if column else "Gumbel scale",
            215 if row else 195,
            title=f"{family}, {TEXTURES[column]}",
            x_range=self.x_range,
            y_range=self.y_range,
            toolbar_location=None,
        )
        plot.grid.visible = False
        plot.outline_line_color, plot.outline_line_alpha = theme.GREY, 0.5
        plot.min_border_top = 8
        plot.axis.ticker = models.BasicTicker(desired_num_ticks=4, num_minor_ticks=0)
        band = source("x", "low", "median", "high", "truth", name=f"lesson-paper-{setting}")
        stations = source("x", "y")
        plot.varea("x", "low", "high", source=band, color=colour, alpha=0.28)
        self.paths.append(plot.line("x", "truth", source=band, color=theme.GREY))
        self.inked(plot.hspan(y=list(GUMBEL_QUANTILES), line_dash=[4, 4], line_alpha=0.6))
        plot.line("x", "median", source=band, color=colour, line_width=2.5)
        self.inked(plot.scatter("x", "y", source=stations, marker="square", size=5, fill_color=colour))
        self.bands.append(band)
        self.stations.append(stations)
        return plot


def _figure(request: Request, draws: int) -> Figure:
    return request, draws, [paper_panel(setting, *request, draws) for setting in range(len(PAPER_SETTINGS))]
