"""Stations by id and name, for lists and tooltips."""

from collections.abc import Callable

import pandas as pd
import xarray as xr

from condsim.dashboard.fields import Choice
from condsim.dashboard.state import State


def station_labels(stations: pd.DataFrame) -> list[str]:
    names = stations["name"].fillna("") if "name" in stations else stations.index
    return [
        key if name in ("", key) else f"{key} · {name}"
        for key, name in zip(stations.index, names, strict=True)
    ]


class StationChooser(Choice):
    """A searchable list of the stations that have records."""

    def __init__(self, state: State, label: str, action: Callable[[], None]) -> None:
        super().__init__(state, label, action, searchable=True)
        self.state = state

    def offer_records(self, records: xr.Dataset) -> None:
        ids = [str(station) for station in records["station"].to_numpy()]
        options = dict(zip(station_labels(self.state.study.stations.reindex(ids)), ids, strict=True))
        likely = [self.value, *self.state.study.event.index[:1], ids[0]]
        self.offer(options, next(station for station in likely if station in ids))

    def choose(self, station: str) -> None:
        if station in self.widget.values:
            self.widget.value = station
