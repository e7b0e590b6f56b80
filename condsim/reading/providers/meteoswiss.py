"""MeteoSwiss: its open data (`ogd-*.csv`), the older climate network files, and orders from IDAweb.

A parameter's last two characters give its step and statistic: `d0` is a day's total or mean, `dx` its maximum.
"""

import re
from typing import Self

from condsim.reading.providers import variables as names
from condsim.reading.providers.base import Format, Values
from condsim.reading.providers.sheet import Text, key
from condsim.reading.providers.variables import Variable

_HEADERS = (("station_abbr", "reference_timestamp"), ("station/location", "date"), ("stn", "time"))
_COLUMNS = {
    (names.PRECIPITATION, "mm"): "rre150d0 rka150d0 rre150h0 rre150z0",
    (names.HIGHEST_TEMPERATURE, "°C"): "tre200dx tre200hx tre200mx tre200yx",
    (names.LOWEST_TEMPERATURE, "°C"): "tre200dn tre200hn tre200mn tre200yn",
    (names.TEMPERATURE, "°C"): "tre200d0 tre200h0 tre200s0",
    (names.GUST, "m/s"): "fkl010d1 fkl010h1 fkl010z1 fkl010m1 fkl010y1",
    (names.SNOW_DEPTH, "cm"): "hto000d0 htoautd0",
}


class MeteoSwiss(Format):
    title = "MeteoSwiss"
    offered = tuple(
        Variable(column, *kind) for kind, columns in _COLUMNS.items() for column in columns.split()
    )
    companions = r"ogd-.*_meta_(?:parameters|datainventory)\.csv|order_.*_legend\.txt"

    @classmethod
    def recognise(cls, text: Text) -> Self | None:
        sheet = next(filter(None, (text.sheet(*header) for header in _HEADERS)), None)
        if sheet and sheet.has("stn"):
            # An order repeats its header for each station, not always with the same parameters.
            headers = re.findall(r"(?im)^[^\w\n]*stn\b.*", text.whole())
            if len(set(map(key, headers))) > 1:
                return None
        return cls(sheet) if sheet else None

    def read(self, variable: Variable) -> Values:
        station, date = next(header for header in _HEADERS if all(map(self.sheet.has, header)))
        rows = self.sheet.read(station, date, variable.column)
        time = rows.dates(date)
        return Values(*rows.stations(station), time, rows.values(variable.column, time))
