"""GHCN-Daily with a column for each element: exports of Climate Data Online, and NCEI's files by station.

None states its units. NCEI's files keep the archive's whole tenths. An export is in metric units, with tenths
of a mm, or in standard ones, with hundredths of an inch and whole °F.
"""

import re
from typing import Self

import numpy as np

from condsim.reading.providers.base import Mask, Values
from condsim.reading.providers.ghcn import GAP, MULTIDAY_NOTE, STATION_ID, Ghcn
from condsim.reading.providers.sheet import Rows, Text
from condsim.reading.providers.variables import Numbers, Variable

_METRIC = {"0.1 mm": "mm", "0.1 °C": "°C", "0.1 m/s": "m/s"}
_STANDARD = {"0.1 mm": "in", "mm": "in", "0.1 °C": "°F", "0.1 m/s": "mph"}
_OTHER_GAP = 9999  # in older exports
_TELLING = ("PRCP", "TMAX", "TMIN", "TAVG")
_FAILED_ATTRIBUTES = r"[^,;]*[,;] *[A-Z] *(?:[,;].*)?"  # measurement, quality, source and time


class GhcnExport(Ghcn):
    @classmethod
    def recognise(cls, text: Text) -> Self | None:
        sheet = text.sheet("STATION", "DATE") if re.search(rf"\b{STATION_ID}\b", text.top[:8000]) else None
        if not (sheet and re.fullmatch(f"(?:GHCND:)?{STATION_ID}", sheet.first("STATION"))):
            return None
        is_daily = not re.fullmatch(
            r"\d{4}(?:\W?\d\d)?", sheet.first("DATE")
        )  # unlike NOAA's monthly summaries
        is_noaas = "STATION" in sheet.headings or any(
            sheet.has(f"{v.column}_ATTRIBUTES") for v in cls.offered
        )
        return cls(sheet) if is_daily and is_noaas and not sheet.has("ELEMENT") else None

    def variables(self) -> list[Variable]:
        return [variable for variable in self.offered if self.sheet.has(variable.column)]

    def read(self, variable: Variable) -> Values:
        sheet, column = self.sheet, variable.column
        place = sheet.one_of("NAME", "STATION_NAME"), "LONGITUDE", "LATITUDE", "ELEVATION"
        # Exports before 2016 have a column for each flag, under the same headings for every element.
        after = (sheet.column(column) or 0) + 2
        flag = after if sheet.headings[after : after + 1] == ["Quality Flag"] else ""
        rows = sheet.read(
            "STATION", "DATE", column, f"{column}_ATTRIBUTES", flag, "MDPR", *place, *_TELLING[:2]
        )
        time = rows.dates("DATE", "month-first")
        units = self._system(rows, column, ~np.isnat(time)).get(variable.units, variable.units)
        value = rows.values(column, time, GAP, whole=units.startswith("0.1"))
        value[value == _OTHER_GAP] = np.nan
        failed = rows.among(f"{column}_ATTRIBUTES", _FAILED_ATTRIBUTES) | rows.among(flag, "[A-Z]")
        values = Values(*rows.stations("STATION"), time, value, failed, places=rows.places("STATION", *place))
        values.units = units
        values.assumed.append(f"to judge by its numbers, {column} has the units {units!r}.")
        others = [name for name in sheet.headings if re.fullmatch("[A-Z0-9]{4}", name)]
        values.is_only_column = not sheet.varies(set(others) - {column, "DATE", "NAME"})
        values.skipped += [MULTIDAY_NOTE] if column == "PRCP" and (rows.codes("MDPR") > 0).any() else []
        return values

    def _system(self, rows: Rows, column: str, is_dated: Mask) -> dict[str, str]:
        """What becomes of the archive's units."""
        for telling in dict.fromkeys([*_TELLING[:2], column]):
            texts = rows.texts(telling)[1]
            numbers = rows.codes(telling)
            numbers = numbers[is_dated & np.isfinite(numbers) & ~np.isin(numbers, (GAP, _OTHER_GAP, 0))]
            if not numbers.size:
                continue
            has_decimals = any(re.search(r"[.,]\d\d?$", text) for text in texts)
            if telling == "PRCP":
                if not _are_whole(numbers * 10):
                    return _STANDARD if numbers.mean() < 1.5 else _METRIC
                return {} if _are_whole(numbers) and (not has_decimals or numbers.mean() > 25) else _METRIC
            if telling in _TELLING:
                return (
                    _METRIC if not _are_whole(numbers) else {} if np.abs(numbers).max() > 135 else _STANDARD
                )
            if not _are_whole(numbers):
                # Metric snow is in whole mm, and a day's strongest gust averages some 10 m/s or 22 mph.
                return _STANDARD if telling.startswith("SN") or numbers.mean() > 15 else _METRIC
        return {}


def _are_whole(numbers: Numbers) -> bool:
    return bool((np.abs(numbers - numbers.round()) < 1e-6).all())
