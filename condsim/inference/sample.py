"""Records as plain arrays, and the screening that comes before a fit."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from condsim import limits
from condsim.errors import InputError
from condsim.inference.gev_likelihood import reduced_variate
from condsim.sites import coordinates, site_table

FEWEST_YEARS = 5


@dataclass(frozen=True)
class Sample:
    """``values`` is (station, year) with NaN gaps, in the records' own sign; ``sites`` has a row a station."""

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
                f"The records have no year {name_some(unknown)}. They run from {self.years[0]} to {self.years[-1]}."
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


def usable_stations(sample: Sample, shortest: int) -> tuple[Sample, list[str]]:
    """Leave out short and constant records, and say so."""
    check_station_count(sample)
    records = [row[~np.isnan(row)] for row in sample.values]
    lengths = np.array([record.size for record in records])
    commonest = np.array([np.unique(record, return_counts=True)[1].max(initial=0) for record in records])
    short = lengths < shortest
    constant = ~short & (lengths >= 3) & (commonest >= 0.9 * lengths)
    tied = ~short & ~constant & (lengths >= 10) & (commonest > lengths / 2)
    too_short = "no values" if shortest == 1 else f"fewer than the {shortest} years that these margins need"
    findings = [
        (short, "Left out, with " + too_short + ": station {}."),
        (
            constant,
            "Left out, because the record is constant or nearly so: station {}. Check for a stuck gauge.",
        ),
        (tied, "Over half the values are tied at station {}. Check for rounding or a missing-value code."),
    ]
    notes = [text.format(name_some(sample.sites.index[which])) for which, text in findings if which.any()]
    return sample.keep(np.flatnonzero(~short & ~constant)), notes


def screen(sample: Sample, shortest: int) -> tuple[Sample, list[str]]:
    """The stations and years to fit, with notes on those left out and on suspect values. No value is altered."""
    kept, notes = usable_stations(sample, shortest)
    used = kept.present.any(axis=0)
    kept = replace(kept, values=np.ascontiguousarray(kept.values[:, used]), years=kept.years[used])
    if len(kept.sites) < 2 or kept.years.size < FEWEST_YEARS:
        raise InputError(
            f"The data are too few: a fit needs at least 2 stations and {FEWEST_YEARS} years, and these records "
            f"leave {len(kept.sites)} and {kept.years.size}. {' '.join([*notes, 'Add stations or years.'])}"
        )
    return kept, notes + _outlier_notes(kept)


def _outlier_notes(sample: Sample) -> list[str]:
    """Name values far beyond anything that the region's tail explains. Quartiles keep the yardstick robust."""
    maxima, lengths = sample.maxima, sample.present.sum(axis=1)
    low, median, high = np.array([np.quantile(row[~np.isnan(row)], [0.25, 0.5, 0.75]) for row in maxima]).T
    spread = np.maximum(high - low, np.median(high - low))
    if not spread.all():
        return []
    standard = (maxima - median[:, None]) / spread[:, None]
    # Quantiles evenly spaced in log z have gaps that grow by exp(shape × spacing).
    gaps = np.diff(np.nanquantile(standard, np.exp(-np.exp([0.5, -1.0, -2.5]))))
    shape = max(np.log(gaps[1] / gaps[0]) / 1.5, 0.0) if gaps.all() else 0.0
    shape += 1 / np.sqrt(lengths.mean()) / 2  # stations share storms, so the estimate is only this good
    marks = reduced_variate(np.append(-np.log(-np.log([0.25, 0.5, 0.75])), np.log(lengths.sum()) + 2), shape)
    ceiling = (marks[3] - marks[1]) / (marks[2] - marks[0])
    found = [
        f"station {sample.sites.index[row]} has {sample.values[row, column]:g} in {sample.years[column]}"
        for row, column in np.argwhere((standard > ceiling) | (standard < -7))
    ]
    if not found:
        return []
    return [
        f"Possible gross outlier: {name_some(found)}, far from the rest of the record. It was used as it stands "
        "and can distort the fit; if it is an error, correct it or blank it."
    ]
