"""KNMI: daily and hourly values of the weather stations, and daily ones of the rain gauges.

Each file explains its columns at the top, where the selection tool also lists the stations. The fixed
downloads (etmgeg, uurgeg and neerslaggeg) have no coordinates.
"""

import re
from typing import Self

import numpy as np
import pandas as pd

from condsim.reading.providers import variables as names
from condsim.reading.providers.base import Format, Values
from condsim.reading.providers.sheet import Text, number
from condsim.reading.providers.variables import Variable

_TRACE = -1  # under 0.05 mm
_SNOW_CODES = 997  # and above: broken cover, or drifts
_LISTED = re.compile(r"\W*(\d{3}):?\s+(-?\d+[.,]\d+)\s+(\d+[.,]\d+)\s+(-?\d+[.,]\d+)\s+(.*)")


class Knmi(Format):
    title = "KNMI"
    offered = (
        Variable("RH", names.PRECIPITATION, "0.1 mm"),
        Variable("RD", names.PRECIPITATION, "0.1 mm"),
        Variable("RHX", "wettest hour", "0.1 mm"),
        Variable("TX", names.HIGHEST_TEMPERATURE, "0.1 °C"),
        Variable("TN", names.LOWEST_TEMPERATURE, "0.1 °C"),
        Variable("TG", names.TEMPERATURE, "0.1 °C"),
        Variable("T", names.TEMPERATURE, "0.1 °C"),
        Variable("FXX", names.GUST, "0.1 m/s"),
        Variable("FX", names.GUST, "0.1 m/s"),
        Variable("SX", names.SNOW_DEPTH, "cm"),
    )

    @classmethod
    def recognise(cls, text: Text) -> Self | None:
        sheet = text.sheet("STN", "YYYYMMDD")
        return cls(sheet) if sheet else None

    def read(self, variable: Variable) -> Values:
        hour = self.sheet.one_of("HH", "H")
        rows = self.sheet.read("STN", "YYYYMMDD", hour, variable.column)
        # Hour 24 closes its own day.
        time = rows.dates("YYYYMMDD") + np.minimum(np.nan_to_num(rows.codes(hour)) * 3600, 86399).astype(int)
        value = rows.values(variable.column, time, whole=True)
        values = Values(*rows.stations("STN"), time, value, places=self._places())
        if variable.units == "0.1 mm" and (value == _TRACE).any():
            value[value == _TRACE] = 0
            values.assumed.append("-1 stands for less than 0.05 mm, and is read as 0.")
        if variable.name == names.SNOW_DEPTH:
            value[value >= _SNOW_CODES] = np.nan
        others = [name for column, name in enumerate(self.sheet.headings) if column not in self.sheet.used]
        values.is_only_column = not self.sheet.varies(others)
        return values

    def _places(self) -> pd.DataFrame | None:
        listed = filter(None, (_LISTED.match(line.replace(";", " ")) for line in self.sheet.above))
        rows = [(match[1], match[5].strip(' \t,|"'), *map(number, match.groups()[1:4])) for match in listed]
        return pd.DataFrame(rows, columns=["station", "name", "lon", "lat", "elevation"]) if rows else None
