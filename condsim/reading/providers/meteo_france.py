"""Météo-France: the daily, hourly and 6-minute files of meteo.data.gouv.fr, and orders from its API.

"En mm et 1/10", in the description of the fields, means mm to one decimal.
"""

import re
from typing import Self

from condsim.reading.providers import variables as names
from condsim.reading.providers.base import Format, Values
from condsim.reading.providers.sheet import Text
from condsim.reading.providers.variables import Variable
from condsim.reading.tables.vocabulary import has_coordinates, role_of

_DOUBTFUL = 2  # 0, 1 and 9 have passed some or all of the checks
_DATES = ("AAAAMMJJ", "AAAAMMJJHH", "AAAAMMJJHHMN", "DATE")
_PLACE = ("NOM_USUEL", "LON", "LAT", "ALTI")


class MeteoFrance(Format):
    title = "Météo-France"
    offered = (
        Variable("RR", names.PRECIPITATION, "mm"),
        Variable("RR1", names.PRECIPITATION, "mm"),
        Variable("RR6", names.PRECIPITATION, "mm"),
        Variable("TX", names.HIGHEST_TEMPERATURE, "°C"),
        Variable("TN", names.LOWEST_TEMPERATURE, "°C"),
        Variable("TM", names.TEMPERATURE, "°C"),
        Variable("T", names.TEMPERATURE, "°C"),
        Variable("FXI", names.GUST, "m/s"),
        Variable("NEIGETOTX", names.SNOW_DEPTH, "cm"),
    )
    companions = r".*descriptif_champs.*"

    @classmethod
    def recognise(cls, text: Text) -> Self | None:
        sheet = text.sheet("NUM_POSTE", "NOM_USUEL")
        if sheet and sheet.one_of(*_DATES[:-1]):
            return cls(sheet)
        sheet = text.sheet("POSTE", "DATE")
        if not sheet or len(sheet.first("DATE")) < 8:  # not of months
            return None
        has_codes = any(sheet.has(f"Q{variable.column}") for variable in cls.offered)
        # An order may come without its quality codes. A table with coordinates is someone's own.
        is_order = sheet.headings[:2] == ["POSTE", "DATE"] and re.fullmatch(r"\d{7,8}", sheet.first("POSTE"))
        is_own = has_coordinates(map(role_of, sheet.headings))
        return cls(sheet) if has_codes or (is_order and not is_own) else None

    def read(self, variable: Variable) -> Values:
        station, date = self.sheet.one_of("NUM_POSTE", "POSTE"), self.sheet.one_of(*_DATES)
        quality = f"Q{variable.column}"
        rows = self.sheet.read(station, date, variable.column, quality, *_PLACE)
        time = rows.dates(date)
        value, failed = rows.values(variable.column, time), rows.codes(quality) == _DOUBTFUL
        return Values(*rows.stations(station), time, value, failed, places=rows.places(station, *_PLACE))
