"""NOAA's GHCN-Daily as archived: `.dly` files, the by-station and by-year CSV, and `ghcnd-stations.txt`.

The archive's readme.txt gives the layouts. Any quality flag means that a check failed. Totals of several days
are an element of their own, MDPR.
"""

import re
from typing import Self

import numpy as np
import pandas as pd

from condsim.core.errors import InputError
from condsim.reading.providers import variables as names
from condsim.reading.providers.base import Format, Values
from condsim.reading.providers.sheet import Sheet, Text, number
from condsim.reading.providers.variables import Variable
from condsim.reading.tables.dates import compose

GAP = -9999
STATION_ID = r"[A-Z]{2}[0-9A-Z][0-9A-Za-z_-]{8}"
MULTIDAY_NOTE = "totals of several days (MDPR), which are no day's precipitation."
_MONTH = re.compile(rf"({STATION_ID})(\d{{4}})(\d\d)([A-Z][A-Z0-9]{{3}})[ \d-]{{4}}\d")
_LONG_ROW = re.compile(
    rf'"?{STATION_ID}"? *([,;|\t])[" ]*[\d/.-]{{8,10}}[" ]*\1[" ]*[A-Z][A-Z0-9]{{3}}[" ]*\1'
)
_LONG_HEADINGS = ["ID", "DATE", "ELEMENT", "DATA_VALUE", "M_FLAG", "Q_FLAG", "S_FLAG", "OBS_TIME"]
_LISTED = re.compile(
    rf"(?m)^({STATION_ID}) +(-?\d+\.\d{{4}}) +(-?\d+\.\d{{4}}) +(-?\d+\.\d)(?: .. (.{{0,30}}))?"
)
_LINE_LENGTH = 21 + 31 * 8


class Ghcn(Format):
    title = "GHCN-Daily"
    offered = (
        Variable("PRCP", names.PRECIPITATION, "0.1 mm"),
        Variable("TMAX", names.HIGHEST_TEMPERATURE, "0.1 °C"),
        Variable("TMIN", names.LOWEST_TEMPERATURE, "0.1 °C"),
        Variable("TAVG", names.TEMPERATURE, "0.1 °C"),
        Variable("SNOW", names.SNOWFALL, "mm"),
        Variable("SNWD", names.SNOW_DEPTH, "mm"),
        Variable("WSFG", names.GUST, "0.1 m/s"),
        Variable("WSF5", names.GUST, "0.1 m/s"),
    )
    companions = r"ghcnd-(?:inventory|countries|states|version)\.txt|readme.*\.txt"
    lists_stand_alone = True

    def variables(self) -> list[Variable]:
        text = self.sheet.text.whole()
        return [variable for variable in self.offered if variable.column in text]

    @classmethod
    def station_list(cls, text: Text) -> pd.DataFrame | None:
        first = _LISTED.match(text.top.lstrip().replace("\xc2", "").replace("\xa0", " "))
        if not first or first.end(4) != 37:
            return None
        rows = _LISTED.findall(text.whole().replace("\xa0", " "))
        frame = pd.DataFrame(rows, columns=["station", "lat", "lon", "elevation", "name"], dtype=object)
        frame = frame[["station", "name", "lon", "lat", "elevation"]]
        return frame.astype(dict.fromkeys(["lat", "lon", "elevation"], float)).assign(
            name=frame["name"].str.strip()
        )


class GhcnDly(Ghcn):
    """A line for each month and element: five characters for each day's value, then its three flags."""

    @classmethod
    def recognise(cls, text: Text) -> Self | None:
        found = (_MONTH.match(line) for line in text.top.split("\n", 8)[:8])
        first = [";".join(match.groups()) for match in found if match]
        return cls(Sheet(text, ["ID", "YEAR", "MONTH", "ELEMENT"], ";", [], first, 0)) if first else None

    def read(self, variable: Variable) -> Values:
        text = self.sheet.text.whole()
        numbered = [(n, line) for n, line in enumerate(text.split("\n"), 1) if line[17:21] == variable.column]
        padded = "".join(line[:_LINE_LENGTH].ljust(_LINE_LENGTH) for _, line in numbered)
        table = np.frombuffer(padded.encode("ascii", "replace"), np.uint8).reshape(-1, _LINE_LENGTH)
        days = table[:, 21:].reshape(-1, 8)
        fields = np.zeros((len(days), 8), np.uint8)
        fields[:, :5] = days[:, :5]
        index, distinct = pd.factorize(fields.view(np.uint64).ravel())
        written = [entry.decode().strip() for entry in distinct.view("S8")]
        is_odd = np.array([not re.fullmatch(r"(?:-?\d+)?", entry) for entry in written], bool)
        odd = is_odd[index].reshape(-1, 31).any(1) | np.array(
            [not _MONTH.match(line) for _, line in numbered], bool
        )
        if odd.any():
            where = f"{self.sheet.text.name}, line {numbered[int(np.argmax(odd))][0]}"
            raise InputError(f"{where} does not keep to the columns of a .dly file. Download it again.")
        value = np.array([number(entry) for entry in written], float)[index]
        value[value == GAP] = np.nan
        year, month = (
            np.array([int(line[a:b]) for _, line in numbered], int) for a, b in ((11, 15), (15, 17))
        )
        time = compose(year[:, None], month[:, None], np.arange(1, 32)).ravel()
        owner, ids = pd.factorize(np.array([line[:11] for _, line in numbered], object))
        values = Values(np.repeat(owner, 31).astype(np.int32), list(ids), time, value, days[:, 6] != ord(" "))
        values.skipped += [MULTIDAY_NOTE] if variable.column == "PRCP" and "MDPR" in text else []
        return values


class GhcnLong(Ghcn):
    """A line for each day and element, usually with no header."""

    @classmethod
    def recognise(cls, text: Text) -> Self | None:
        lines = text.top.split("\n", 12)[:12]
        start, match = next(
            ((n, m) for n, line in enumerate(lines) if (m := _LONG_ROW.match(line))), (0, None)
        )
        if match is None:
            return None
        # Under a header of someone's own, the columns and units may be their own too.
        has_header = any(line.count(match[1]) > 2 and re.search(r"(?i)date", line) for line in lines[:start])
        if has_header:
            sheet = text.sheet(*_LONG_HEADINGS[:6])
            return cls(sheet) if sheet else None
        is_whole = lines[start].count(match[1]) >= 6
        return cls(Sheet(text, _LONG_HEADINGS, match[1], [], lines[start:], start)) if is_whole else None

    def read(self, variable: Variable) -> Values:
        every = self.sheet.read("ID", "DATE", "ELEMENT", "DATA_VALUE", "Q_FLAG")
        elements = set(every.texts("ELEMENT")[1]) - {""}
        rows = every.where(every.among("ELEMENT", variable.column))
        time = rows.dates("DATE", "month-first")
        value = rows.values("DATA_VALUE", time, GAP, whole=True)
        values = Values(*rows.stations("ID"), time, value, failed=rows.among("Q_FLAG", "[A-Z]"))
        values.is_only_column = len(elements) == 1
        values.skipped += [MULTIDAY_NOTE] if variable.column == "PRCP" and "MDPR" in elements else []
        return values
