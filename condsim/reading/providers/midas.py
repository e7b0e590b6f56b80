"""The Met Office's MIDAS Open, from CEDA: daily and hourly rain, and daily temperature, in BADC-CSV.

A quality code has the five digits MESQL, of which M marks an accumulation and S a suspect value. A station
(src_id) may have several gauges (id), and a value may be there both as received and as checked.
"""

from typing import Self

import numpy as np
import pandas as pd

from condsim.reading.providers.base import Format, Values
from condsim.reading.providers.sheet import Rows, Text, key, number
from condsim.reading.providers.variables import (
    HIGHEST_TEMPERATURE,
    LOWEST_TEMPERATURE,
    PRECIPITATION,
    Variable,
)
from condsim.reading.tables.dates import Times

_SUSPECT, _ACCUMULATED = 1, (2, 3)


class Midas(Format):
    title = "MIDAS"
    offered = (
        Variable("prcp_amt", PRECIPITATION, "mm"),
        Variable("max_air_temp", HIGHEST_TEMPERATURE, "°C"),
        Variable("min_air_temp", LOWEST_TEMPERATURE, "°C"),
    )
    companions = r"midas-open_.*(?:capability|change_log).*|00README.*"

    @classmethod
    def recognise(cls, text: Text) -> Self | None:
        sheet = text.sheet("src_id", "version_num")
        return cls(sheet) if sheet and sheet.one_of("ob_date", "ob_end_time") else None

    def read(self, variable: Variable) -> Values:
        date, length = (
            self.sheet.one_of("ob_date", "ob_end_time"),
            self.sheet.one_of("ob_day_cnt", "ob_hour_count"),
        )
        flag, is_rain = f"{variable.column}_q", variable.name == PRECIPITATION
        rows = self.sheet.read("src_id", "id", "version_num", date, length, variable.column, flag)
        time, skipped = rows.dates(date), []
        keep = np.isfinite(rows.values(variable.column, time)) & ~np.isnat(time)
        if is_rain and length == "ob_hour_count" and (longer := rows.codes(length) > 1).any():
            keep &= ~longer
            skipped.append("totals over more than one hour.")
        best = _best_rows(rows, time, keep)
        if len(best) < keep.sum():
            skipped.append("values that are also there as checked, or from the station's main gauge.")
        rows, time = rows.where(best), time[best]
        quality = np.nan_to_num(rows.codes(flag)).astype(int)
        too_long = rows.codes(length) > (1 if is_rain else 24)
        values = Values(*rows.stations("src_id"), time, rows.values(variable.column, time), skipped=skipped)
        values.failed = quality // 100 % 10 == _SUSPECT
        values.accumulated = too_long | np.isin(quality // 10_000, _ACCUMULATED)
        values.is_provisional = not (rows.codes("version_num") == 1).any()
        values.places = self._place(values.ids)
        if len(values.ids) == 1 and len(best):
            gauges = rows.labels("id")[1]
            values.known_as = {values.ids[0]: gauges[0] if len(gauges) == 1 and gauges[0] else values.ids[0]}
        return values if is_rain else _by_day(values, lowest=variable.name == LOWEST_TEMPERATURE)

    def _place(self, ids: list[str]) -> pd.DataFrame | None:
        location, name, height = (
            [*self.sheet.about.get(key(label), [])[1:], "", ""]
            for label in ("location", "observation_station", "height")
        )
        place = {
            "name": name[0],
            "lon": number(location[1]),
            "lat": number(location[0]),
            "elevation": number(height[0]),
        }
        return pd.DataFrame([{"station": ids[0]} | place]) if len(ids) == 1 and location[0] else None

    @classmethod
    def station_list(cls, text: Text) -> pd.DataFrame | None:
        columns = "src_id", "station_name", "station_longitude", "station_latitude", "station_elevation"
        sheet = text.sheet(*columns)
        places = sheet.read(*columns).places(*columns) if sheet else None
        return None if places is None else places.rename(columns={"station_elevation": "elevation"})


def _best_rows(rows: Rows, time: Times, keep: np.ndarray) -> np.ndarray:
    """One for each station and time: the checked version, from the gauge that reports most often."""
    gauge = rows.labels("id")[0]
    reports = np.bincount(gauge, keep)[gauge]
    order = np.lexsort((gauge, -reports, rows.codes("version_num") != 1))
    order = order[keep[order]]
    is_repeat = pd.DataFrame({"station": rows.labels("src_id")[0][order], "time": time[order]}).duplicated()
    return np.sort(order[~is_repeat.to_numpy()])


def _by_day(values: Values, lowest: bool) -> Values:
    """Stations report their extremes once or twice a day. A sound reading goes before a flagged one."""
    assert values.failed is not None and values.accumulated is not None
    day = values.time.astype("datetime64[D]").astype("datetime64[s]")
    order = np.lexsort((values.value if lowest else -values.value, values.failed | values.accumulated))
    is_repeat = pd.DataFrame({"station": values.owner[order], "day": day[order]}).duplicated()
    rows = np.sort(order[~is_repeat.to_numpy()])
    values.owner, values.time, values.value = values.owner[rows], day[rows], values.value[rows]
    values.failed, values.accumulated = values.failed[rows], values.accumulated[rows]
    return values
