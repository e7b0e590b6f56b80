"""Stations by id and name, for lists and tooltips."""

from collections.abc import Callable

import pandas as pd
import xarray as xr

from .fields import select
from .state import State
from .widgets import on_change


def station_labels(stations: pd.DataFrame) -> list[str]:
    names = stations["name"].fillna("") if "name" in stations else stations.index
    return [
        key if name in ("", key) else f"{key} · {name}"
        for key, name in zip(stations.index, names, strict=True)
    ]


class StationChooser:
    """A searchable list of the stations that have records. `offer` does not call `on_choice`."""

    def __init__(self, state: State, label: str, on_choice: Callable[[str], None]) -> None:
        self.state = state
        self._offering = False
        self.widget = select(label, {"": None}, searchable=True)
        on_change(state, [self.widget], lambda: None if self._offering else on_choice(self.widget.value))

    @property
    def station(self) -> str | None:
        return self.widget.value

    def offer(self, records: xr.Dataset) -> None:
        ids = [str(station) for station in records["station"].to_numpy()]
        options = dict(zip(station_labels(self.state.stations.reindex(ids)), ids, strict=True))
        self._offering = True
        try:
            self.widget.param.update(options=options, value=self.station if self.station in ids else ids[0])
        finally:
            self._offering = False

    def choose(self, station: str) -> None:
        if station in self.widget.values:
            self.widget.value = station
