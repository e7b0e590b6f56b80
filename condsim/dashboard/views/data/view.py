"""Data: bring in stations and records, edit them, and choose the event."""

import panel as pn

from condsim.dashboard.base_map import BaseMap
from condsim.dashboard.fields import Choice, Files, UploadButton
from condsim.dashboard.view import View
from condsim.dashboard.views.data.examples_menu import ExamplesMenu
from condsim.dashboard.views.data.layers import LayersPanel
from condsim.dashboard.views.data.preview import Preview
from condsim.dashboard.views.data.records import RecordsPanel
from condsim.dashboard.views.data.selection import Selection
from condsim.dashboard.views.data.station_map import StationMap
from condsim.dashboard.views.data.station_table import StationTable
from condsim.dashboard.widgets import Text, button, card, even_row, go_to
from condsim.geo.grid import EMPTY_PLANE
from condsim.inference.severity import rank_years
from condsim.study import edits
from condsim.study.setup import is_guess
from condsim.study.study import Study
from condsim.writing.study_file import SUFFIX, study_from_bytes

UPLOAD_HELP = (
    "Stations and records: CSV, Excel, GeoJSON, GeoPackage, shapefile, NetCDF, RData, or zips of them. "
    "Also region polygons and rasters. Choose all the files together, or drop them here."
)
NO_YEAR = "None: own values"
MANY_STATIONS = 80
WIDE = {"sizing_mode": "stretch_width"}


def describe_data(study: Study) -> str:
    parts = [f"{len(study.stations):,} station{'s' * (len(study.stations) != 1)}"]
    if study.records is not None:
        years = study.records["year"].to_numpy()
        parts.append(f"records of {years.min()}–{years.max()}")
    return ". ".join(filter(None, [", ".join(parts), study.credit]))


def describe_event(study: Study) -> str:
    if study.stations.empty:
        return "No stations yet. Click the map to add some, or upload a file."
    used, gaps = len(study.event), int(study.stations["included"].sum()) - len(study.event)
    if not used:
        return "No station is in the event. Include some, or choose another year."
    lacking = f" {gaps:,} more {'has' if gaps == 1 else 'have'} no value in {study.year}." if gaps else ""
    edited = edits.edited_values(study)
    own = f" {edits.name_stations(edited)}: not as recorded in {study.year}." if len(edited) else ""
    slow = " So many can take minutes: “Near a point” keeps those around your area." * (used > MANY_STATIONS)
    return f"{used:,} of {len(study.stations):,} stations are in the event.{lacking}{own}{slow}"


class DataView(View):
    watches = (
        *BaseMap.WATCHES,
        *("records", "year", "margins", "rasters", "credit", "dark", "can_undo", "can_redo"),
    )

    def build(self) -> pn.Column:
        state = self.state
        self.preview: Preview | None = None
        self.selection = Selection()
        self.map = StationMap(state, self.selection)
        self.table = StationTable(state, self.selection, self.map.add_in_free_place)
        self.records = RecordsPanel(state, self.selection)
        self.layers = LayersPanel(state, self._upload)
        self.examples = ExamplesMenu(state, self._open)
        state.param.watch(self._warn_of_guess, "run")
        self._editor = pn.Column(
            self._build_advice(),
            even_row(card("", self.map.layout), self._build_event()),
            self.records.layout,
            self.layers.layout,
            **WIDE,
        )
        self._page = pn.Column(self._build_header(), self.examples.task.layout, self._editor, **WIDE)
        return self._page

    def refresh(self, changed: set[str]) -> None:
        study = self.state.study
        self._undo.disabled, self._redo.disabled = not self.state.can_undo, not self.state.can_redo
        if changed <= {"can_undo", "can_redo"}:
            return
        self._about.set(describe_data(study))
        self._advice.visible = is_guess(study)
        self._guess.set(
            "The model is only a rough guess so far. "
            + ("Enter your own" if study.records is None else "Fit one to these records")
            + " before you trust a map."
        )
        if "records" in changed:
            self._offer_years()
        self._show_year()
        self.map.refresh(changed)
        self.table.refresh()
        kept = [] if "opened" in changed else self.selection.ids
        self.selection.set([station for station in kept if station in study.stations.index])
        self.records.refresh(changed)
        self.layers.refresh()
        self._event.set(describe_event(study))
        self._problems.set("\n".join(edits.event_problems(study)))

    def _build_header(self) -> pn.Row:
        state, spaced = self.state, {"margin": (5, 6), "align": "center"}
        self._about = Text(kind="note", align="center")
        self._undo = button(state, "Undo", state.undo, icon="undo", variant="text", **spaced)
        self._redo = button(state, "Redo", state.redo, icon="redo", variant="text", **spaced)
        return pn.Row(
            self._about,
            *(self._undo, self._redo),
            button(state, "Start empty", lambda: self._open(Study(extent=EMPTY_PLANE)), **spaced),
            self.examples.button,
            UploadButton(state, "Upload files", self._upload, description=UPLOAD_HELP, **spaced),
            **WIDE,
        )

    def _build_advice(self) -> pn.Row:
        self._guess = Text(kind="info", margin=(4, 6))
        self._advice = pn.Row(self._guess, go_to(self.state, "Model", "Go to Model", margin=(5, 6)), **WIDE)
        return self._advice

    def _build_event(self) -> pn.Column:
        self._year = Choice(self.state, "Event year", self._choose_year)
        draw = button(self.state, "Draw an event from this model", self._draw_event, margin=(9, 10))
        self._event, self._problems = Text(kind="note"), Text(kind="warning")
        return card(
            "", pn.Row(self._year.widget, draw, **WIDE), self._event, self._problems, self.table.layout
        )

    def _offer_years(self) -> None:
        self._year_labels = {}
        if self.state.study.records is not None:
            years = rank_years(self.state.study.records)
            ranks = {int(year): rank for rank, year in enumerate(years.index, 1)}
            self._year_labels = {f"{year} (severity rank {ranks[year]})": year for year in sorted(ranks)}

    def _show_year(self) -> None:
        year = self.state.study.year if self.state.study.year in self._year_labels.values() else None
        options = ({NO_YEAR: None} if year is None else {}) | self._year_labels
        self._year.offer(options, year)
        self._year.widget.visible = bool(self._year_labels)

    def _choose_year(self) -> None:
        if self._year.value is not None:
            self.state.edit(**edits.choose_year(self.state.study, self._year.value))

    def _draw_event(self) -> None:
        study = self.state.study

        def apply(changes: edits.Changes) -> None:
            if self.state.study.stations is study.stations:
                self.state.edit(**changes)

        self.state.jobs.compute("draw-event", lambda: edits.draw_event(study), apply)

    def _open(self, study: Study) -> None:
        if self.preview is not None:
            self.preview.close()
        self.state.open(study)

    def _upload(self, files: Files) -> None:
        if len(files) == 1 and files[0][0].endswith(SUFFIX):
            self._open(study_from_bytes(files[0][1]))
            return
        if self.preview is None:
            self.preview = Preview(self.state, lambda: self._show_preview(False))
            self._page.append(self.preview.layout)
        self.preview.add(files)
        self._show_preview(True)

    def _show_preview(self, shown: bool) -> None:
        assert self.preview is not None
        self.preview.layout.visible, self._editor.visible = shown, not shown

    def _warn_of_guess(self, event: object) -> None:
        if self.state.run is not None and is_guess(self.state.study):
            self.state.tell("These maps rest on a rough guess. Fit or enter a model under Model.", "warning")
