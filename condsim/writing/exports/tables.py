"""CSV in which text stays text, and the tables that are exported."""

import re
from collections.abc import Mapping
from typing import Any

import pandas as pd
import xarray as xr

from condsim.geo.projection import LONLAT, from_km
from condsim.study.rarity import station_rarity
from condsim.study.study import Study

# A spreadsheet set to semicolons or tabs starts a new cell in the middle of a text.
_FORMULA_START = re.compile(r"""(^|[;\t\r\n])(?=[\s"\ufeff\0]*[=+\-@＝＋－＠])""")
_NUMBER = re.compile(r"[+-]?\d+(\.\d*)?")


def csv_bytes(table: pd.DataFrame) -> bytes:
    """UTF-8, marked for Excel. A named index is written, and would-be formulas get a leading apostrophe."""
    if any(name is not None for name in table.index.names):
        table = table.reset_index(allow_duplicates=True)
    columns = [
        column if column.dtype.kind in "biufmM" else column.map(_defused) for _, column in table.items()
    ]
    safe = pd.concat(columns, axis=1).set_axis([_defused(str(name)) for name in table.columns], axis=1)
    return safe.to_csv(index=False, lineterminator="\r\n").encode("utf-8-sig", "replace")


def _defused(cell: Any) -> Any:
    return _FORMULA_START.sub(r"\1'", cell) if isinstance(cell, str) and not _NUMBER.fullmatch(cell) else cell


def labelled(table: pd.DataFrame, about: Mapping[str, str]) -> pd.DataFrame:
    """With what it `shows` in every row, and its longer `trust` in the first, since CSV has no header for them."""
    return table.assign(shows=about["shows"], trust=([about["trust"]] + [""] * len(table))[: len(table)])


def maps_table(maps: xr.Dataset, crs: str | None) -> pd.DataFrame:
    """A row for each simulated cell."""
    return placed(maps.to_dataframe(["y", "x"]).dropna(how="all").reset_index(), crs)


def stations_table(study: Study) -> pd.DataFrame:
    """Every station. `included` marks those of the event, which alone have a `return_period`, in years."""
    event = study.event
    table = study.stations.assign(included=study.stations.index.isin(event.index))
    table["return_period"] = station_rarity(study)
    return placed(table, study.crs)


def placed(table: pd.DataFrame, crs: str | None) -> pd.DataFrame:
    """With x_km and y_km first, and then longitude and latitude on WGS 84 where there is a CRS."""
    place = {"x_km": table["x"], "y_km": table["y"]}
    if crs:
        lon, lat = from_km(table["x"], table["y"], crs, LONLAT)
        place |= {"lon": lon.round(7), "lat": lat.round(7)}
    return pd.DataFrame(place, table.index).join(table.drop(columns=["x", "y", *place], errors="ignore"))
