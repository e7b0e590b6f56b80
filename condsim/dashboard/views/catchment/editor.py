"""The controls that draw, upload, choose, rename and remove catchments."""

from collections.abc import Mapping
from typing import Any

import shapely

from condsim.core.errors import InputError
from condsim.dashboard import ui
from condsim.dashboard.map import Map, PlaceSearch, Sketch
from condsim.dashboard.state import State
from condsim.reading.regions import read_polygons
from condsim.summaries.catchment import repaired_outline

SELECTED = "catchment.selected"
DRAWING_HELP = "Click the corners on the map. Click the first one again, or Finish, to close the outline."
FORMATS = "GeoJSON, GeoPackage, KML, KMZ, or a shapefile (zipped, or all of its files together)"


class CatchmentEditor(ui.Element):
    def __init__(self, state: State, base: Map) -> None:
        self.state = state
        base.on_click(self._choose_at)
        self.sketch = sketch = Sketch(
            base,
            lambda outline: self._add({"My catchment": repaired_outline(outline, "The outline")}),
            lambda: None,
        )
        self._draw = ui.Button("Draw a catchment", sketch.start)
        self._choice: ui.Select = ui.Select(
            "Catchment", action=lambda: state.set_setting(SELECTED, self._choice.value)
        )
        self._name = ui.TextField("Rename", action=self._rename)
        self._chosen = ui.Box(
            "div.row.inline", self._choice, self._name, ui.Button("Remove", self._remove, "quiet")
        )
        search = ui.Box("div.search", PlaceSearch(state, "Find a place", base.go_to))
        upload = ui.Upload("Upload outlines", self._read, hint=FORMATS)
        self._adding = ui.Box("div.row.inline", self._draw, upload, self._chosen, search)
        self._finish = ui.Button("Finish", sketch.finish, "main")
        undo, cancel = (
            ui.Button("Undo corner", sketch.undo),
            ui.Button("Cancel", sketch.cancel, keys="Escape"),
        )
        self._drawing = ui.row(self._finish, undo, cancel, ui.Text(DRAWING_HELP, "note"))
        self._radius = ui.NumberField("Radius (km)", 10)
        self.shortcuts = ui.Fold(
            "No outline at hand?",
            ui.row(self._radius, PlaceSearch(state, "Add a circle around", self._add_circle)),
            ui.Button("Use the whole map", self._add_whole_map),
        )

    @property
    def selected(self) -> str | None:
        catchments, name = self.state.study.catchments, self.state.study.settings.get(SELECTED)
        return name if isinstance(name, str) and name in catchments else next(iter(catchments), None)

    def refresh(self) -> None:
        name = self.selected
        self._choice.offer(list(self.state.study.catchments), name)
        self._name.value, self._chosen.visible, self._draw.kind = (
            name or "",
            bool(name),
            "" if name else "main",
        )

    def render(self) -> ui.Node:
        self._finish.disabled = len(self.sketch.corners or ()) < 3
        return (self._adding if self.sketch.corners is None else self._drawing).render()

    def _choose_at(self, x: float, y: float) -> None:
        shapes = self.state.study.catchments
        hit = [name for name, shape in shapes.items() if shapely.contains_xy(shape, x, y)]
        if hit and self.sketch.corners is None:
            self.state.set_setting(SELECTED, min(hit, key=lambda name: shapes[name].area))

    def _rename(self) -> None:
        old, new, shapes = self.selected, self._name.value[:80], self.state.study.catchments
        if new != old and new in shapes:
            raise InputError(f"There is already a catchment named {new!r}. Choose another name.")
        if new:
            self._store({new if name == old else name: shape for name, shape in shapes.items()}, new)

    def _remove(self) -> None:
        shapes = self.state.study.catchments
        self.state.edit(catchments={name: shapes[name] for name in shapes if name != self.selected})

    def _add_whole_map(self) -> None:
        study = self.state.study
        self._add({"Whole map": shapely.box(*study.bounds) if study.region is None else study.region})

    def _add_circle(self, x: float, y: float) -> None:
        if self._radius.filled() <= 0:
            raise InputError("A circle needs a radius above 0.")
        self._add({"Circle": shapely.Point(x, y).buffer(self._radius.filled(), quad_segs=32)})

    def _read(self, files: ui.Files) -> None:
        crs = self.state.study.crs

        def read() -> dict[str, Any]:
            return {name: repaired_outline(shape, name) for name, shape in read_polygons(files, crs).items()}

        self.state.jobs.compute("catchment-add", read, self._add)

    def _add(self, outlines: Mapping[str, Any]) -> None:
        shapes, names = dict(self.state.study.catchments), []
        for stem, outline in outlines.items():
            names.append(
                next(
                    name
                    for name in (stem, *(f"{stem} {n}" for n in range(2, len(shapes) + 2)))
                    if name not in shapes
                )
            )
            shapes[names[-1]] = outline
        self._store(shapes, names[0])

    def _store(self, catchments: dict[str, Any], selected: str) -> None:
        self.state.edit(catchments=catchments)
        self.state.set_setting(SELECTED, selected)
