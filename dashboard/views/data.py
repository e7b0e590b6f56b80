"""Data: bring in stations and records, edit them, and choose the event."""

import panel as pn

from condsim import study_edits as edits
from condsim.severity import rank_years
from condsim.study import EMPTY_PLANE, Study
from condsim.study_setup import is_guess

from ..base_map import BaseMap
from ..fields import Files, UploadButton, select
from ..view import View
from ..widgets import Text, button, card, go_to, on_change
from .data_parts.records import RecordsPanel
from .data_parts.selection import Selection
from .data_parts.station_map import StationMap
from .data_parts.station_table import StationTable

UPLOAD_HELP = (
    "Stations and records: CSV, Excel, GeoJSON, GeoPackage, shapefile, NetCDF, RData, or zips of them. "
    "Choose all the files together, or drop them here."
)
NO_YEAR = "None: own values"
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
    return f"{used:,} of {len(study.stations):,} stations are in the event.{lacking}"


class DataView(View):
    watches = (
        *BaseMap.WATCHES,
        *("records", "year", "margins", "rasters", "title", "credit", "dark", "can_undo", "can_redo"),
    )

    def build(self) -> pn.Column:
        state = self.state
        self._showing = False
        self.preview = None
        self.selection = Selection()
        self.map = StationMap(state, self.selection)
        self.table = StationTable(state, self.selection, self.map.add_in_free_place)
        self.records = RecordsPanel(state, self.selection)
        state.param.watch(self._warn_of_guess, "run")
        self._editor = pn.Column(
            self._build_advice(),
            pn.Row(card("", self.map.layout), self._build_event(), **WIDE),
            self.records.layout,
            **WIDE,
        )
        self._page = pn.Column(self._build_header(), self._editor, **WIDE)
        return self._page

    def refresh(self, changed: set[str]) -> None:
        study = self.state.study
        self._undo.disabled, self._redo.disabled = not self.state.can_undo, not self.state.can_redo
        if changed <= {"can_undo", "can_redo"}:
            return
        self._title.set(study.title)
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
        self._event.set(describe_event(study))
        self._problems.set("\n".join(edits.event_problems(study)))

    def _build_header(self) -> pn.Row:
        state, spaced = self.state, {"margin": (5, 6), "align": "center"}
        self._title, self._about = (
            Text(kind="heading", margin=(2, 10, 0, 10)),
            Text(kind="note", margin=(0, 10)),
        )
        self._undo = button(state, "Undo", state.undo, icon="undo", variant="text", **spaced)
        self._redo = button(state, "Redo", state.redo, icon="redo", variant="text", **spaced)
        return pn.Row(
            pn.Column(self._title, self._about, align="center", **WIDE),
            *(self._undo, self._redo),
            button(state, "Start empty", self._start_empty, **spaced),
            UploadButton(state, "Upload files", self._upload, description=UPLOAD_HELP, **spaced),
            **WIDE,
        )

    def _build_advice(self) -> pn.Row:
        self._guess = Text(kind="info", margin=(4, 6))
        self._advice = pn.Row(self._guess, go_to(self.state, "Model", "Go to Model", margin=(5, 6)), **WIDE)
        return self._advice

    def _build_event(self) -> pn.Column:
        self._year = select("Event year", {NO_YEAR: None})
        on_change(self.state, [self._year], self._choose_year)
        draw = button(self.state, "Draw an event from this model", self._draw_event, margin=(9, 10))
        self._event, self._problems = Text(kind="note"), Text(kind="warning")
        return card("", pn.Row(self._year, draw, **WIDE), self._event, self._problems, self.table.layout)

    def _offer_years(self) -> None:
        self._year_labels = {}
        if self.state.records is not None:
            years = rank_years(self.state.records)
            ranks = {int(year): rank for rank, year in enumerate(years.index, 1)}
            self._year_labels = {f"{year} (severity rank {ranks[year]})": year for year in sorted(ranks)}

    def _show_year(self) -> None:
        year = self.state.year if self.state.year in self._year_labels.values() else None
        options = ({NO_YEAR: None} if year is None else {}) | self._year_labels
        self._showing = True
        try:
            self._year.param.update(options=options, value=year, visible=bool(self._year_labels))
        finally:
            self._showing = False

    def _choose_year(self) -> None:
        if not self._showing and self._year.value is not None:
            self.state.edit_stations(**edits.choose_year(self.state.study, self._year.value))

    def _draw_event(self) -> None:
        study = self.state.study

        def apply(changes: edits.Changes) -> None:
            if self.state.stations is study.stations:
                self.state.edit_stations(**changes)

        self.state.jobs.compute("draw-event", lambda: edits.draw_event(study), apply)

    def _start_empty(self) -> None:
        if self.preview is not None:
            self.preview.close()
        self.state.open(Study(extent=EMPTY_PLANE))

    def _upload(self, files: Files) -> None:
        if self.preview is None:
            from .data_parts.preview import Preview

            self.preview = Preview(self.state, lambda: self._show_preview(False))
            self._page.append(self.preview.layout)
        self.preview.add(files)
        self._show_preview(True)

    def _show_preview(self, shown: bool) -> None:
        self.preview.layout.visible, self._editor.visible = shown, not shown

    def _warn_of_guess(self, event: object) -> None:
        if self.state.run is not None and is_guess(self.state.study):
            self.state.tell("These maps rest on a rough guess. Fit or enter a model under Model.", "warning")
