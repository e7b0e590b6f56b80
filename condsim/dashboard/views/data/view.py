"""Data: place and edit the stations, and look through their records."""

from condsim.core.wording import counted, name_stations
from condsim.dashboard import steps
from condsim.dashboard.ui import (
    Button,
    Element,
    Fold,
    Select,
    Switch,
    Text,
    Upload,
    card,
    column,
    columns,
    row,
)
from condsim.dashboard.view import View
from condsim.dashboard.views.data.layers import Layers
from condsim.dashboard.views.data.records import Records
from condsim.dashboard.views.data.station_map import StationMap
from condsim.dashboard.views.data.station_table import StationTable
from condsim.dashboard.views.model.depths import Depths
from condsim.dashboard.views.phrases import KINDS_OF_EVENT
from condsim.study import edits
from condsim.study.setup import is_guess
from condsim.study.study import Study

DATES = {"Are not used": None, "Same day, same storm": 0, "Days in a row are one storm": 1}
MANY_STATIONS = 150


def describe_event(study: Study) -> str:
    if study.stations.empty:
        return "No stations yet. Click the map to add some, or upload a file."
    used, gaps = len(study.event), int(study.stations["included"].sum()) - len(study.event)
    if not used:
        return "No station is in the event. Include some, or choose another event."
    lacking = f" {gaps:,} more {'has' if gaps == 1 else 'have'} no value for it." if gaps else ""
    edited = edits.edited_values(study)
    own = f" {name_stations(edited)}: not as recorded." if len(edited) else ""
    slow = " So many are slow: “Near a point” keeps those around your area." * (used > MANY_STATIONS)
    return f"{used:,} of {counted(len(study.stations), 'station')} in the event.{lacking}{own}{slow}"


class DataView(View):
    watches = ("study", "opened")

    def build(self) -> list[Element]:
        state = self.state
        self.map = StationMap(state)
        self.table = StationTable(state, self.map.add_in_free_place)
        self.kind = Switch("The values are", KINDS_OF_EVENT, action=self._choose_kind)
        self.dates: Select = Select(
            "Dates of the maxima", DATES, action=lambda: state.edit(date_gap=self.dates.value)
        )
        self.event, self.problems, self.credit = Text(kind="note"), Text(kind="warning"), Text(kind="note")
        self.climate = card("How much does it rain here?", Depths(state))
        draw = Button("Make up values", self._draw_event, "quiet", "Draw an event from the model")
        top = row(self.kind, self.dates, Upload("Upload files", state.upload), draw)
        self.records = Fold(
            "Records: the severest years, each station's series, and the gaps", Records(state)
        )
        stations = card("", top, self.event, self.problems, self.table)
        return [
            columns(card("", self.map), column(self.climate, stations)),
            self.records,
            Fold("Your own maps, and the region", Layers(state)),
            self.credit,
        ]

    def refresh(self, changed: set[str]) -> None:
        state, study = self.state, self.state.study
        self.kind.value, self.dates.value = study.one_storm, study.date_gap
        self.dates.visible = study.dates is not None and not study.one_storm
        self.records.visible = study.records is not None
        asks = is_guess(study) or (self.climate.visible and "opened" not in changed)
        self.climate.visible = asks and study.records is None
        self.event.set(describe_event(study))
        self.credit.set(study.credit)
        state.jobs.compute("problems", lambda: "\n".join(edits.event_problems(study)), self.problems.set)

    def _choose_kind(self) -> None:
        self.state.edit(**edits.choose_kind(self.state.study, self.kind.value))
        if self.state.study.day or self.state.study.year:
            steps.answer(self.state)

    def _draw_event(self) -> None:
        study = self.state.study

        def apply(changes: edits.Changes) -> None:
            if self.state.study.stations is study.stations:
                self.state.edit(**changes)

        self.state.jobs.compute("draw-event", lambda: edits.draw_event(study), apply)
