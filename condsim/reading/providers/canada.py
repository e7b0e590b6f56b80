"""Environment and Climate Change Canada: daily and hourly CSV, from the historical data site or GeoMet.

The site writes them in English or in French. The flags are those of the legend that older downloads carry,
which also have the station above the header.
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
_DATES_IN_FRENCH = ("Date/Heure", "Date/Heure (HNL)", "Date/Heure (UTC)")
_IDS = ("Climate ID", "ID climatologique")
_COLUMNS = {
    (names.PRECIPITATION, "mm"): "Total Precip (mm)|Precip. Amount (mm)|TOTAL_PRECIPITATION|PRECIP_AMOUNT|"
    "Précip. tot. (mm)|Precip. tot. (mm)|Hauteur de précip. (mm)",
    (names.RAINFALL, "mm"): "Total Rain (mm)|TOTAL_RAIN|Pluie tot. (mm)",
    (names.SNOWFALL, "cm"): "Total Snow (cm)|TOTAL_SNOW|Neige tot. (cm)",
    (names.SNOW_DEPTH, "cm"): "Snow on Grnd (cm)|SNOW_ON_GROUND|Neige au sol (cm)",
    (names.HIGHEST_TEMPERATURE, "°C"): "Max Temp (°C)|MAX_TEMPERATURE|Temp max.(°C)",
    (names.LOWEST_TEMPERATURE, "°C"): "Min Temp (°C)|MIN_TEMPERATURE|Temp min.(°C)",
    (names.TEMPERATURE, "°C"): "Mean Temp (°C)|Temp (°C)|MEAN_TEMPERATURE|TEMP|Temp moy.(°C)",
    (names.GUST, "km/h"): "Spd of Max Gust (km/h)|SPEED_MAX_GUST|Vit. raf. max. (km/h)",
}


class Canada(Format):
    title = "Environment Canada"
    offered = tuple(
        Variable(column, *kind) for kind, columns in _COLUMNS.items() for column in columns.split("|")
    )

    @classmethod
    def recognise(cls, text: Text) -> Self | None:
        headers: list[tuple[str, ...]] = [(station, "Longitude (x)") for station in _IDS]
        headers += [("CLIMATE_IDENTIFIER", "LOCAL_DATE")]
        headers += [("Date/Time", "Year", "Month", "Day")] if text.mentions("Climate Identifier") else []
        headers += [("Date/Heure", "Mois", "Jour")] if text.mentions("Identification Climat") else []
        sheet = next(filter(None, (text.sheet(*header) for header in headers)), None)
        if not sheet or sheet.one_of("Mean Max Temp (°C)", "Temp max.moy.(°C)", "NORMAL_PRECIPITATION"):
            return None  # those are monthly
        return cls(sheet) if sheet.one_of(*_DATES, *_DATES_IN_FRENCH) else None

    def read(self, variable: Variable) -> Values:
        sheet = self.sheet
        station, date = sheet.one_of(*_IDS, "CLIMATE_IDENTIFIER"), sheet.one_of(*_DATES, *_DATES_IN_FRENCH)
        name = sheet.one_of("Station Name", "Nom de la Station")
        place = name, sheet.one_of("Longitude (x)", "x"), sheet.one_of("Latitude (y)", "y")
        flag = sheet.one_of(
            *(re.sub(r"\(.*", "", variable.column) + word for word in (" Flag", " Indicateur"))
        )
        rows = sheet.read(station, date, variable.column, flag, *place)
        time = rows.dates(date, "month-first" if date in _DATES else "day-first")
        value = np.where(rows.among(flag, _UNKNOWN_AMOUNT), np.nan, rows.values(variable.column, time))
        places = rows.places(station, *place) if station else self._place_above()
        assert station or places is not None
        owner, ids = rows.stations(station)
        values = Values(owner, ids, time, value, accumulated=rows.among(flag, _ACCUMULATED), places=places)
        if places is not None and not station:
            values.ids = list(places["station"])
        if places is not None and "name" in places and station in _IDS:
            values.known_as = dict(zip(places["station"], places["name"], strict=True))
            values.is_only_column = not sheet.varies(each.column for each in self.offered if each != variable)
        return values

    def _place_above(self) -> pd.DataFrame:
        def entry(*labels: str) -> str:
            return next((cell for label in labels for cell in self.sheet.about.get(key(label), [])), "")

        height = entry("Elevation", "Altitude")
        numbers = {"lon": entry("Longitude"), "lat": entry("Latitude"), "elevation": height}
        place = {
            "station": entry("Climate Identifier", "Identification Climat"),
            "name": entry("Station Name", "Nom de la Station"),
        }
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
