"""Records as plain arrays."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from condsim.core import limits
from condsim.core.errors import InputError
from condsim.geo.sites import coordinates, site_table
from condsim.margins.units import is_temperature, never_negative

FEWEST_YEARS = 5
_PROPORTIONAL = 0.09  # the coefficient of variation of heat is below this, and that of wind and rain above


@dataclass(frozen=True)
class Sample:
    """``values`` is (station, year) with NaN gaps, in the records' own sign."""

    values: np.ndarray
    sites: pd.DataFrame
    years: np.ndarray
    units: str
    minima: bool
    crs: str | None

    @property
    def maxima(self) -> np.ndarray:
        return -self.values if self.minima else self.values

    @property
    def present(self) -> np.ndarray:
        return ~np.isnan(self.values)

    @property
    def xy(self) -> np.ndarray:
        return coordinates(self.sites)

    @property
    def proportional(self) -> bool:
        """Whether the values are amounts, like rain or wind, which vary in proportion to their size."""
        means, lengths = np.nanmean(self.values, axis=1), self.present.sum(axis=1)
        if np.nanmin(self.values) < 0 or not means.all() or is_temperature(self.units):
            return False
        variation = np.nansum((self.values / means[:, None] - 1) ** 2, axis=1) / np.maximum(lengths - 1, 1)
        return never_negative(self.units) or bool(
            np.median(variation[lengths >= np.median(lengths)]) > _PROPORTIONAL**2
        )

    @property
    def nonnegative(self) -> bool | None:
        """Whether the quantity cannot be negative; None where its units say the same as its values."""
        found = self.proportional or (never_negative(self.units) and bool(np.nanmin(self.values) >= 0))
        return None if found == never_negative(self.units) else found

    def keep(self, rows: np.ndarray) -> "Sample":
        return replace(self, values=self.values[rows], sites=self.sites.iloc[rows])

    def rows(self, stations: Iterable[Any]) -> np.ndarray:
        names = [stations] if isinstance(stations, str) else list(dict.fromkeys(map(str, stations)))
        rows = self.sites.index.get_indexer(names)
        if (rows < 0).any():
            unknown = name_some([name for name, row in zip(names, rows, strict=True) if row < 0])
            raise InputError(
                f"The records have no station {unknown}. They hold {name_some(self.sites.index)}."
            )
        return rows

    def columns(self, years: Iterable[Any]) -> np.ndarray:
        position = {str(year): column for column, year in enumerate(self.years)}
        wanted = list(dict.fromkeys(str(year).removesuffix(".0") for year in years))
        if unknown := [year for year in wanted if year not in position]:
            raise InputError(
                f"The records have no year {name_some(unknown)}. "
                f"They run from {self.years[0]} to {self.years[-1]}."
            )
        return np.array([position[year] for year in wanted], dtype=int)


def name_some(names: Sequence[Any], most: int = 8) -> str:
    listed = ", ".join(str(name) for name in names[:most])
    return listed if len(names) <= most else f"{listed} and {len(names) - most} more"


def covariate_names(records: xr.Dataset) -> list[str]:
    """What a trend surface may depend on: x, y and every other number that describes the stations."""
    found = [
        str(name)
        for name, v in records.variables.items()
        if v.dims == ("station",) and v.dtype.kind in "fiub"
    ]
    return list(dict.fromkeys(["x", "y", *(name for name in found if name != "station")]))


def as_sample(records: xr.Dataset) -> Sample:
    if not (
        isinstance(records, xr.Dataset)
        and {"value", "x", "y"} <= set(records.variables)
        and set(records["value"].dims) == {"year", "station"}
    ):
        raise InputError(
            "The records need `value` over (year, station), and the stations' x and y in km. "
            "read_records gives that, from the values and a station list."
        )
    names = pd.Index([str(name) for name in records["station"].values], dtype=object)
    if names.has_duplicates:
        raise InputError(
            f"Station {names[names.duplicated()][0]} is in the records twice. Rename or remove one."
        )
    if not records["value"].size:
        raise InputError("The records are empty. Load some stations and years first.")
    columns = {name: records[name].values.astype(float) for name in covariate_names(records)}
    values = np.ascontiguousarray(records["value"].transpose("station", "year").values, dtype=float)
    years = records["year"].values
    if np.isinf(values).any():
        row, column = np.argwhere(np.isinf(values))[0]
        raise InputError(
            f"Station {names[row]} has an infinite value in {years[column]}. Correct it or blank it."
        )
    return Sample(
        values,
        site_table(pd.DataFrame(columns, index=names), "station"),
        years,
        str(records.attrs.get("units") or ""),
        bool(records.attrs.get("minima", False)),
        records.attrs.get("crs") or None,
    )


def check_station_count(sample: Sample) -> None:
    remedy = "Choose the stations of a smaller region."
    limits.check_limit(len(sample.sites), limits.EVENT_STATIONS, "stations in a fit", remedy)
