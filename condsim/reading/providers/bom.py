"""Australia's Bureau of Meteorology: the daily downloads of Climate Data Online.

Each zip has a `_Data.csv` and a `_Note.txt`, which describes the columns and places the station. Suspect values
are not published; a quality of N only means that the checks are not finished.
"""

import re
from typing import Self

import numpy as np
import pandas as pd

from condsim.reading.providers.base import Format, Values
from condsim.reading.providers.sheet import Text, number
from condsim.reading.providers.variables import (
    HIGHEST_TEMPERATURE,
    LOWEST_TEMPERATURE,
    PRECIPITATION,
    Variable,
)
from condsim.reading.tables.dates import compose

_STATION = "Bureau of Meteorology station number"
_DAYS = {
    PRECIPITATION: "Period over which rainfall was measured (days)",
    HIGHEST_TEMPERATURE: "Days of accumulation of maximum temperature",
    LOWEST_TEMPERATURE: "Days of accumulation of minimum temperature",
}


class Bom(Format):
    title = "Bureau of Meteorology"
    offered = (
        Variable("Rainfall amount (millimetres)", PRECIPITATION, "mm"),
        Variable("Maximum temperature (Degree C)", HIGHEST_TEMPERATURE, "°C"),
        Variable("Minimum temperature (Degree C)", LOWEST_TEMPERATURE, "°C"),
    )
    lists_stand_alone = True

    @classmethod
    def recognise(cls, text: Text) -> Self | None:
        sheet = text.sheet(_STATION, "Year", "Month", "Day") or text.sheet(
            "Station number", _DAYS[PRECIPITATION]
        )
        return cls(sheet) if sheet and all(map(sheet.has, ("Year", "Month", "Day"))) else None

    def read(self, variable: Variable) -> Values:
        station, days = self.sheet.one_of(_STATION, "Station number"), _DAYS[variable.name]
        rows = self.sheet.read(station, "Year", "Month", "Day", variable.column, days)
        year, month, day = (
            np.nan_to_num(rows.codes(part)).clip(0, 9999).astype(int) for part in ("Year", "Month", "Day")
        )
        time = compose(year, month, day)
        value = rows.values(variable.column, time)
        return Values(
            *rows.stations(station), time, value, accumulated=rows.codes(days) > 1, is_only_column=True
        )

    @classmethod
    def station_list(cls, text: Text) -> pd.DataFrame | None:
        if not (text.mentions(_STATION) and text.mentions("Latitude (decimal degrees, south negative)")):
            return None
        note = text.whole()

        def entry(label: str) -> str:
            match = re.search(rf"(?m)^\W*{label}[^:\n]*:(.*)", note)
            return match[1].strip(' \t,;"') if match else ""

        numbers = {
            "lon": entry("Longitude"),
            "lat": entry("Latitude"),
            "elevation": entry("Height of station"),
        }
        place = {"station": entry(_STATION), "name": entry("Station name")}
        return pd.DataFrame([place | {label: number(written) for label, written in numbers.items()}])
