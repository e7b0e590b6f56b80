"""Deutscher Wetterdienst: the `produkt_*.txt` in each station's zip from the Climate Data Center.

The QN columns say how far the checks have gone, and not that a value failed them. Monthly and yearly files
offer their columns of daily extremes.
"""

from typing import Self

import pandas as pd

from condsim.reading.providers import variables as names
from condsim.reading.providers.base import Format, Values
from condsim.reading.providers.sheet import Text
from condsim.reading.providers.variables import Variable

_GAP = -999
_COLUMNS = {
    (names.PRECIPITATION, "mm"): "RSK RS R1 RWS_10 MX_RS JA_MX_RS NIEDERSCHLAGSHOEHE",
    (names.HIGHEST_TEMPERATURE, "°C"): "TXK MX_TX JA_MX_TX LUFTTEMPERATUR_MAXIMUM",
    (names.LOWEST_TEMPERATURE, "°C"): "TNK MX_TN JA_MX_TN LUFTTEMPERATUR_MINIMUM",
    (names.TEMPERATURE, "°C"): "TMK TT_TU TT_10 LUFTTEMPERATUR",
    (names.GUST, "m/s"): "FX FX_911 FX_10 MX_FX JA_MX_FX WINDSPITZE_MAXIMUM",
    (names.SNOW_DEPTH, "cm"): "SHK_TAG SH_TAG SCHNEEHOEHE",
}


class Dwd(Format):
    title = "DWD"
    offered = tuple(
        Variable(column, *kind) for kind, columns in _COLUMNS.items() for column in columns.split()
    )
    companions = r"Metadaten_.*|Protokoll_Fehldaten.*|Beschreibung_.*\.html"

    @classmethod
    def recognise(cls, text: Text) -> Self | None:
        sheet = text.sheet("STATIONS_ID", "MESS_DATUM") or text.sheet("STATIONS_ID", "MESS_DATUM_BEGINN")
        return cls(sheet) if sheet else None

    def read(self, variable: Variable) -> Values:
        date = self.sheet.one_of("MESS_DATUM", "MESS_DATUM_BEGINN")
        rows = self.sheet.read("STATIONS_ID", date, variable.column)
        time = rows.dates(date)
        return Values(*rows.stations("STATIONS_ID"), time, rows.values(variable.column, time, _GAP))

    @classmethod
    def station_list(cls, text: Text) -> pd.DataFrame | None:
        """The history of the station's places, of which the last is taken."""
        columns = "Stations_id", "Stationsname", "Geogr.Laenge", "Geogr.Breite", "Stationshoehe"
        sheet = text.sheet(*columns, "von_datum")
        return sheet.read(*columns).places(*columns) if sheet else None
