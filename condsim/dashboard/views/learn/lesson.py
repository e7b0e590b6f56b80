"""What the lessons share: words on the left; controls, a plot and what it shows on the right."""

from collections.abc import Callable, Sequence
from typing import Any, ClassVar

import numpy as np
import panel as pn
import panel_material_ui as pmui
from bokeh import models
from bokeh.plotting import figure

from condsim.dashboard import theme
from condsim.dashboard.view import View
from condsim.dashboard.widgets import Text, button, chart, on_change
from condsim.lessons.rain import LINE, STATION_NAMES, STATIONS, station_rainfall

# A row of choices explains itself to the eye; its label is kept for screen readers.
_UNSEEN_LABEL = ".MuiFormLabel-root {position: absolute !important; clip-path: inset(50%)}"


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

    def build(self) -> pn.Row:
        self.seed = 1
        self._inked: list[Any] = []
        self._started = False
        self.finding = Text(css_classes=["lesson-finding"], min_height=44, styles={"font-weight": "500"})
        controls = self.controls()
        on_change(self.state, [c for c in controls if not isinstance(c, pmui.Button)], self.redraw)
        for control in controls:
            control.align = "center"
        words = pn.Column(
            Text(self.title, "title"),
            Text(self.story),
            Text(f"Try this. {self.challenge}", "info", margin=10),
            Text(self.terms, "note"),
            width=390,
            margin=(6, 12, 0, 0),
        )
        stage = pn.Column(
            pn.Row(*controls, min_height=58),
            self.plots(),
            self.finding,
            sizing_mode="stretch_width",
            styles={"min-width": "0"},
        )
        return pn.Row(words, stage, sizing_mode="stretch_width")

    def refresh(self, changed: set[str]) -> None:
        for glyph in self._inked:
            setattr(glyph, "text_color" if isinstance(glyph, models.Text) else "line_color", self._ink)
        if not self._started:
            self._started = True
            self.redraw()

    def redraw(self) -> None:
        self.state.jobs.compute(self.label, self.work(), self.present)

    def present(self, result: Any) -> None:
        with pn.io.hold():
            self.finding.set(self.draw(result))

    def inked(self, renderer: Any) -> Any:
        """Keep a line or a text in the colour of the page's text."""
        self._inked.append(renderer.glyph)
        return renderer

    def reseed_button(self, label: str) -> pmui.Button:
        def reseed() -> None:
            self.seed += 1
            self.redraw()

        return button(self.state, label, reseed)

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


def slider(label: str, value: float, start: float, end: float, step: float = 1, **options: Any) -> Any:
    kind = pmui.IntSlider if isinstance(step, int) else pmui.FloatSlider
    options = {"width": 220, "size": "small", "margin": (4, 14), "tooltips": False, **options}
    return kind(label=label, value=value, start=start, end=end, step=step, **options)


def middle_station_slider(value: int) -> Any:
    return slider("Rain at station C (mm)", value, 20, 140, 5)


def choice(label: str, options: Sequence[str], value: str | None = None, **layout: Any) -> Any:
    return pmui.RadioButtonGroup(
        label=label,
        options=list(options),
        value=value or options[0],
        size="small",
        variant="outlined",
        sx={"& .MuiToggleButton-root": {"whiteSpace": "nowrap", "px": 1.5, "py": 0.5, "fontSize": 13}},
        stylesheets=[_UNSEEN_LABEL],
        **layout,
    )


def source(*columns: str, name: str | None = None) -> models.ColumnDataSource:
    return models.ColumnDataSource({column: [] for column in columns}, name=name)


def rain_chart(height: int = 420, **options: Any) -> figure:
    return chart("Distance along the line (km)", "Rainfall (mm)", height, **{"x_range": (0, 200), **options})


def add_legend(plot: figure, items: dict[str, Any]) -> list[models.LegendItem]:
    """A legend above the plot, where it hides nothing."""
    entries = [models.LegendItem(label=label, renderers=[renderer]) for label, renderer in items.items()]
    style = {"border_line_color": None, "background_fill_alpha": 0, "padding": 0, "margin": 4, "spacing": 14}
    plot.add_layout(models.Legend(items=entries, orientation="horizontal", location="left", **style), "above")
    return entries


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
