"""Environment and Climate Change Canada: daily and hourly CSV, from the historical data site or GeoMet.

The flags are those of the legend that older downloads carry, which also have the station above the header.
"""

import re
from typing import Self

import numpy as np
import pandas as pd

from condsim.reading.providers import variables as names
from condsim.reading.providers.base import Format, Values
from condsim.reading.providers.sheet import Text, key, number
from condsim.reading.providers.variables import Variable

_ACCUMULATED = "[AF]"
_UNKNOWN_AMOUNT = "[CLMNY]"
_DATES = ("Date/Time", "Date/Time (LST)", "Date/Time (UTC)", "LOCAL_DATE")


class Canada(Format):
    title = "Environment Canada"
    offered = (
        *(
            Variable(column, names.PRECIPITATION, "mm")
            for column in ("Total Precip (mm)", "Precip. Amount (mm)", "TOTAL_PRECIPITATION", "PRECIP_AMOUNT")
        ),
        *(Variable(column, names.RAINFALL, "mm") for column in ("Total Rain (mm)", "TOTAL_RAIN")),
        *(Variable(column, names.SNOWFALL, "cm") for column in ("Total Snow (cm)", "TOTAL_SNOW")),
        *(Variable(column, names.SNOW_DEPTH, "cm") for column in ("Snow on Grnd (cm)", "SNOW_ON_GROUND")),
        *(
            Variable(column, names.HIGHEST_TEMPERATURE, "°C")
            for column in ("Max Temp (°C)", "MAX_TEMPERATURE")
        ),
        *(
            Variable(column, names.LOWEST_TEMPERATURE, "°C")
            for column in ("Min Temp (°C)", "MIN_TEMPERATURE")
        ),
        *(
            Variable(column, names.TEMPERATURE, "°C")
            for column in ("Mean Temp (°C)", "Temp (°C)", "MEAN_TEMPERATURE")
        ),
        *(Variable(column, names.GUST, "km/h") for column in ("Spd of Max Gust (km/h)", "SPEED_MAX_GUST")),
    )

    @classmethod
    def recognise(cls, text: Text) -> Self | None:
        sheet = text.sheet("Climate ID", "Longitude (x)") or text.sheet("CLIMATE_IDENTIFIER", "LOCAL_DATE")
        if not sheet and text.mentions("Climate Identifier"):
            sheet = text.sheet("Date/Time", "Year", "Month", "Day")
        is_monthly = sheet and sheet.one_of("Mean Max Temp (°C)", "NORMAL_PRECIPITATION")
        return cls(sheet) if sheet and sheet.one_of(*_DATES) and not is_monthly else None

    def read(self, variable: Variable) -> Values:
        sheet = self.sheet
        station, date = sheet.one_of("Climate ID", "CLIMATE_IDENTIFIER"), sheet.one_of(*_DATES)
        place = "Station Name", sheet.one_of("Longitude (x)", "x"), sheet.one_of("Latitude (y)", "y")
        flag = re.sub(r"\(.*", "", variable.column) + " Flag"
        rows = sheet.read(station, date, variable.column, flag, *place)
        time = rows.dates(date, "month-first")
        value = np.where(rows.among(flag, _UNKNOWN_AMOUNT), np.nan, rows.values(variable.column, time))
        places = rows.places(station, *place) if station else self._place_above()
        assert station or places is not None
        owner, ids = rows.stations(station)
        values = Values(owner, ids, time, value, accumulated=rows.among(flag, _ACCUMULATED), places=places)
        if places is not None and not station:
            values.ids = list(places["station"])
        if places is not None and "name" in places and sheet.has("Climate ID"):
            values.known_as = dict(zip(places["station"], places["name"], strict=True))
        return values

    def _place_above(self) -> pd.DataFrame:
        def entry(label: str) -> str:
            return next(iter(self.sheet.about.get(key(label), [])), "")

        numbers = {"lon": entry("Longitude"), "lat": entry("Latitude"), "elevation": entry("Elevation")}
        place = {"station": entry("Climate Identifier"), "name": entry("Station Name")}
        return pd.DataFrame([place | {label: number(written) for label, written in numbers.items()}])

    @classmethod
    def station_list(cls, text: Text) -> pd.DataFrame | None:
        columns = (
            "Climate ID",
            "Name",
            "Longitude (Decimal Degrees)",
            "Latitude (Decimal Degrees)",
            "Elevation (m)",
        )
        sheet = text.sheet(*columns)
        return sheet.read(*columns).places(*columns) if sheet else None
