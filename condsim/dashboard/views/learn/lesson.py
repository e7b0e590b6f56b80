"""What the lessons share: words on the left; controls, a plot and what it shows on the right."""

from collections.abc import Callable, Sequence
from typing import Any, ClassVar

import numpy as np
from bokeh import models
from bokeh.plotting import figure

from condsim.dashboard import theme
from condsim.dashboard.charts import chart, source
from condsim.dashboard.ui import Box, Button, Control, Element, Slider, Text, column, on_change, row
from condsim.dashboard.view import View
from condsim.lessons.rain import LINE, STATION_NAMES, STATIONS, station_rainfall


class Lesson(View):
    """`controls` and `plots` are made once; `work` runs in a thread, and `draw` shows its result."""

    watches = ("dark",)
    label: ClassVar[str]
    title: ClassVar[str]
    story: ClassVar[str]
    challenge: ClassVar[str]
    terms: ClassVar[str]

    @staticmethod
    def warm_up() -> None:
        """Compute ahead whatever would make a first visit slow."""

    def controls(self) -> list[Any]:
        raise NotImplementedError

    def plots(self) -> Any:
        raise NotImplementedError

    def work(self) -> Callable[[], Any]:
        """Read the controls now, and return the computation."""
        raise NotImplementedError

    def draw(self, result: Any) -> str:
        """Update the plots, and say in a sentence what they show."""
        raise NotImplementedError

    def build(self) -> list[Element]:
        self.seed = 1
        self._inked: list[Any] = []
        self._started = False
        self.finding = Text(kind="lead")
        controls = self.controls()
        on_change([control for control in controls if isinstance(control, Control)], self.redraw)
        words = Text(self.title, "title"), Text(self.story), Text(f"Try this. {self.challenge}", "info")
        stage = column(row(*controls), self.plots(), self.finding)
        return [Box("div.card.beside.lesson", column(*words, Text(self.terms, "note")), stage)]

    def refresh(self, changed: set[str]) -> None:
        for glyph in self._inked:
            setattr(glyph, "text_color" if isinstance(glyph, models.Text) else "line_color", self._ink)
        if not self._started:
            self._started = True
            self.redraw()

    def redraw(self) -> None:
        self.state.jobs.compute(self.label, self.work(), self.present)

    def present(self, result: Any) -> None:
        self.finding.set(self.draw(result))

    def inked(self, renderer: Any) -> Any:
        """Keep a line or a text in the colour of the page's text."""
        self._inked.append(renderer.glyph)
        return renderer

    def reseed_button(self, label: str) -> Button:
        def reseed() -> None:
            self.seed += 1
            self.redraw()

        return Button(label, reseed)

    def add_stations(self, plot: figure) -> models.ColumnDataSource:
        """Mark the lessons' five stations; fill the source with `station_data`."""
        stations = source("x", "y", "name", "colour")
        marks = {"marker": "square", "size": 12, "fill_color": "colour", "line_width": 1.5}
        names = {"y_offset": -14, "text_align": "center", "text_font_size": "13px", "text_font_style": "bold"}
        self.inked(plot.text("x", "y", "name", source=stations, **names))
        self.inked(plot.scatter("x", "y", source=stations, level="annotation", **marks))
        return stations

    @property
    def _ink(self) -> str:
        return theme.ink(self.state.dark)


def middle_station_slider(value: int) -> Slider:
    return Slider("Rain at station C (mm)", value, 20, 140, 5)


def rain_chart(height: int = 420, **options: Any) -> figure:
    return chart("Distance along the line (km)", "Rainfall (mm)", height, **{"x_range": (0, 200), **options})


def curve_data(curves: Sequence[np.ndarray] | np.ndarray) -> dict[str, list]:
    """Curves along LINE, for Bokeh's multi_line."""
    return {"xs": [LINE.astype(np.float32)] * len(curves), "ys": [c.astype(np.float32) for c in curves]}


def station_data(middle: float, storm: np.ndarray | None = None) -> dict[str, Any]:
    colours = [theme.GREY] * len(STATIONS) if storm is None else [theme.category(i) for i in storm]
    return {"x": STATIONS, "y": station_rainfall(middle), "name": list(STATION_NAMES), "colour": colours}


def grouping(storm: np.ndarray) -> str:
    """A partition as, for example, AB | C | DE."""
    names = np.array(list(STATION_NAMES))
    return " | ".join("".join(names[storm == label]) for label in dict.fromkeys(storm))
