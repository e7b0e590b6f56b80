"""The European Climate Assessment & Dataset: a file for each station and variable, and `stations.txt`.

Each file states its format at the top. A blended series joins several sources (SOUID) of one station (STAID).
"""

import re
from pathlib import PurePosixPath
from typing import Self

import pandas as pd

from condsim.reading.providers import variables as names
from condsim.reading.providers.base import Format, Values
from condsim.reading.providers.sheet import Text, number
from condsim.reading.providers.variables import Variable

_GAP, _SUSPECT, _MISSING = -9999, 1, 9
# Not split at the separators, since a name may hold one.
_LISTED = re.compile(
    r"(?m)^\W*(\d+)\W+(?:\d{3,}[\s\"]*[,;|\t][\s\"]*)?(.*?)[\s\",;|]+[^\W\d]{2}\W+?"
    r"([-+]?\d+:\d\d:\d\d)\W+?([-+]?\d+:\d\d:\d\d)\W+?(-?\d+)"
)


class Ecad(Format):
    title = "ECA&D"
    offered = (
        Variable("RR", names.PRECIPITATION, "0.1 mm"),
        Variable("TX", names.HIGHEST_TEMPERATURE, "0.1 °C"),
        Variable("TN", names.LOWEST_TEMPERATURE, "0.1 °C"),
        Variable("TG", names.TEMPERATURE, "0.1 °C"),
        Variable("FX", names.GUST, "0.1 m/s"),
        Variable("SD", names.SNOW_DEPTH, "cm"),
    )
    companions = r"(?:elements|sources|metadata|date_timestamp)\.txt"

    @classmethod
    def recognise(cls, text: Text) -> Self | None:
        sheet = text.sheet("SOUID", "DATE") or text.sheet("STAID", "DATE")
        return cls(sheet) if sheet and any(sheet.has(f"Q_{each.column}") for each in cls.offered) else None

    def read(self, variable: Variable) -> Values:
        flag = f"Q_{variable.column}"
        rows = self.sheet.read("STAID", "SOUID", "DATE", variable.column, flag)
        time, quality = rows.dates("DATE"), rows.codes(flag)
        value = rows.values(variable.column, time, _GAP, whole=True)
        value[quality == _MISSING] = float("nan")
        owner, ids = rows.stations("STAID")
        sources = set(filter(str.isdigit, rows.texts("SOUID")[1]))
        ids = ids if self.sheet.has("STAID") else [self._station()]
        return Values(owner, ids, time, value, failed=quality == _SUSPECT, is_only_column=len(sources) < 2)

    def _station(self) -> str:
        name = PurePosixPath(self.sheet.text.name).stem
        match = re.search(
            r"STAID:?\s*0*(\d+)", " ".join([*reversed(self.sheet.above), name]).replace("STAID :", "")
        )
        return match[1] if match else name

    @classmethod
    def station_list(cls, text: Text) -> pd.DataFrame | None:
        if not (text.mentions("STAID STANAME CN LAT LON") or text.mentions("STAID SOUID SOUNAME CN LAT LON")):
            return None
        rows = [
            (station, name, *map(number, place)) for station, name, *place in _LISTED.findall(text.whole())
        ]
        return pd.DataFrame(rows, columns=["station", "name", "lat", "lon", "HGHT"]) if rows else None
