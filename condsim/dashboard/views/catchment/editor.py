"""The map on which catchments are drawn, and the controls that add, name and remove them."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import panel as pn
import shapely
from bokeh import events, models

from condsim.core.errors import InputError
from condsim.dashboard import theme
from condsim.dashboard.base_map import BaseMap, line_data
from condsim.dashboard.fields import Files, UploadButton
from condsim.dashboard.state import State
from condsim.dashboard.widgets import Text, button, filled, folded, number_input
from condsim.reading.regions import read_polygons
from condsim.summaries.catchment import repaired_outline

SNAP = 0.025  # of the map's height: a click this near the first or last corner closes the outline
DRAWING_HELP = "Click the corners on the map. Click the first one again, or Finish, to close the outline."


class CatchmentEditor:
    def __init__(self, state: State, caption: Text) -> None:
        self.state = state
        self._corners: list[tuple[float, float]] | None = None  # None unless an outline is being drawn
        self._removed: dict[str, Any] = {}
        self.map = BaseMap(state, height=430, colour_bar=True)
        self.map.pane.styles = {"height": "clamp(430px, 100vh - 300px, 900px)", "flex": "none"}
        self._add_outlines()
        self.layout = pn.Column(
            self._adding_controls(),
            self._drawing_controls(),
            self.map,
            caption,
            self._more_controls(),
            sizing_mode="stretch_width",
            styles={"min-width": "0", "max-width": "max(560px, 42vw)"},
        )

    @property
    def selected(self) -> str | None:
        catchments = self.state.study.catchments
        name = self.state.study.settings.get("catchment.selected")
        return name if isinstance(name, str) and name in catchments else next(iter(catchments), None)

    def select(self, name: str) -> None:
        if name != self.selected:
            self.state.set_setting("catchment.selected", name)

    def show_catchments(self) -> None:
        catchments, name = self.state.study.catchments, self.selected
        # Detail finer than the screen can show would only slow the page down.
        west, _, east, _ = self.state.study.bounds
        outlines = shapely.simplify(np.array(list(catchments.values()), dtype=object), (east - west) / 4000)
        self._all.data = line_data(outlines)
        self._chosen.data = line_data([] if name is None else [outlines[list(catchments).index(name)]])

    def rename(self, new: str) -> None:
        old, new, catchments = self.selected, new.strip(), self.state.study.catchments
        if old is None or new in ("", old):
            return
        if new in catchments:
            raise InputError(f"There is already a catchment named {new!r}. Choose another name.")
        self._store({new if name == old else name: outline for name, outline in catchments.items()}, new)

    def remove(self) -> None:
        kept = dict(self.state.study.catchments)
        if name := self.selected:
            self._removed = {name: kept.pop(name)}
            self._restore_button.visible = True
            self.state.update(catchments=kept)

    def reset(self) -> None:
        self._removed = {}
        self._restore_button.visible = False
        self._sketch(None)

    def _add_outlines(self) -> None:
        plot = self.map.figure
        plot.name = "catchment-map"
        self._all = models.ColumnDataSource(line_data([]), name="catchment-outlines")
        self._chosen = models.ColumnDataSource(line_data([]))
        self._draft = models.ColumnDataSource({"x": [], "y": []}, name="catchment-corners")
        # A dark casing keeps the lines visible over every colour of the field.
        for source, colour, width in ((self._all, "white", 1.2), (self._chosen, theme.ORANGE, 3)):
            plot.multi_line(
                "xs", "ys", source=source, color="#202124", line_width=width + 1.6, line_join="round"
            )
            plot.multi_line("xs", "ys", source=source, color=colour, line_width=width, line_join="round")
        plot.patch("x", "y", source=self._draft, color=theme.ORANGE, fill_alpha=0.25, line_width=2)
        plot.scatter("x", "y", source=self._draft, size=10, fill_color=theme.ORANGE, line_color="#202124")
        plot.on_event(events.Tap, self.state.guard(self._on_click))

    def _adding_controls(self) -> pn.Row:
        state = self.state
        formats = "GeoJSON, GeoPackage, or a shapefile (zipped, or all of its files together)"
        self._adding = pn.Row(
            button(state, "Draw a catchment", lambda: self._sketch([]), variant="contained"),
            UploadButton(state, "Upload outlines", self._read_upload, description=formats, margin=(5, 10)),
            button(state, "Use the whole map", self._add_whole_map),
        )
        return self._adding

    def _drawing_controls(self) -> pn.Row:
        state = self.state
        narrow = {"margin": (10, 4), "size": "small"}
        self._finish_button = button(state, "Finish", self._finish, variant="contained", **narrow)
        self._back_button = button(
            state, "Undo corner", lambda: self._sketch((self._corners or [])[:-1]), **narrow
        )
        self._drawing = pn.Row(
            Text(DRAWING_HELP, "note", align="center"),
            self._finish_button,
            self._back_button,
            button(state, "Cancel", lambda: self._sketch(None), **narrow),
            visible=False,
            sizing_mode="stretch_width",
        )
        return self._drawing

    def _more_controls(self) -> pn.Column:
        self._restore_button = button(
            self.state, "Bring back the removed catchment", self._restore, variant="text", visible=False
        )
        self._circle = [number_input(label, None) for label in ("East (km)", "North (km)", "Radius (km)")]
        circle = pn.Row(*self._circle, button(self.state, "Add circle", self._add_circle, align="center"))
        return pn.Column(
            self._restore_button, folded("Add a circle by typing", circle), sizing_mode="stretch_width"
        )

    def _on_click(self, event: Any) -> None:
        corners, point = self._corners, (event.x, event.y)
        if corners is None:
            hit = {
                name: shape.area
                for name, shape in self.state.study.catchments.items()
                if shapely.contains_xy(shape, *point)
            }
            if hit:
                self.select(min(hit, key=hit.__getitem__))
            return
        extent = self.map.figure.y_range
        ends = np.reshape(corners[:1] + corners[-1:], (-1, 2))
        if not (np.hypot(*(ends - point).T) < SNAP * abs(extent.end - extent.start)).any():
            self._sketch([*corners, point])
        elif len(corners) >= 3:
            self._finish()

    def _sketch(self, corners: list[tuple[float, float]] | None) -> None:
        self._corners = corners
        x, y = np.reshape(corners or [], (-1, 2)).T
        with pn.io.hold():
            self._draft.data = {"x": x, "y": y}
            self._adding.visible, self._drawing.visible = corners is None, corners is not None
            self._finish_button.disabled, self._back_button.disabled = len(x) < 3, len(x) == 0

    def _finish(self) -> None:
        if self._corners is not None and len(self._corners) >= 3:
            self._add({"My catchment": repaired_outline(shapely.Polygon(self._corners), "The outline")})
            self._sketch(None)

    def _add_whole_map(self) -> None:
        study = self.state.run_study or self.state.study
        self._add({"Whole map": shapely.box(*study.bounds) if study.region is None else study.region})

    def _add_circle(self) -> None:
        east, north, radius = map(filled, self._circle)
        if radius <= 0:
            raise InputError("A circle needs a radius above 0.")
        self._add({"Circle": shapely.Point(east, north).buffer(radius, quad_segs=32)})

    def _read_upload(self, files: Files) -> None:
        self.state.jobs.compute("catchment-upload", partial(_read, files, self.state.study.crs), self._add)

    def _restore(self) -> None:
        self._add(self._removed)
        self._restore_button.visible = False

    def _add(self, outlines: Mapping[str, Any]) -> None:
        catchments, names = dict(self.state.study.catchments), []
        for stem, outline in outlines.items():
            name, copy = stem, 1
            while name in catchments:
                copy += 1
                name = f"{stem} {copy}"
            catchments[name] = outline
            names.append(name)
        if names:
            self._store(catchments, names[0])

    def _store(self, catchments: dict[str, Any], selected: str) -> None:
        settings = {**self.state.study.settings, "catchment.selected": selected}
        self.state.update(catchments=catchments, settings=settings)


def _read(files: Files, crs: str | None) -> dict[str, Any]:
    return {name: repaired_outline(outline, name) for name, outline in read_polygons(files, crs).items()}
