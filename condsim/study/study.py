"""A study: everything a user has entered and fitted, and the simulation that it describes."""

import hashlib
import json
import warnings
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely
import xarray as xr
from shapely.geometry.base import BaseGeometry

from condsim.geo.atlas import on_land
from condsim.geo.grid import Bounds, Grid, bounds_around
from condsim.geo.resampling import raster_on_grid
from condsim.inference import Fit, Validation
from condsim.margins import Margins, UnitFrechet
from condsim.models import BrownResnick, Model
from condsim.simulation.dates import partition_from_dates
from condsim.simulation.one_storm import StormSimulation
from condsim.simulation.simulation import Simulation

OBSERVED = ["value", "lower", "upper"]
# Keys of `Study.settings`
VALIDATED, THRESHOLD, CLIMATE_YEAR = "validation.inputs", "catchment.threshold", "climate.year"


def station_table(stations: pd.DataFrame | None = None) -> pd.DataFrame:
    """A plain copy of `stations`, indexed by text, that has the columns x, y, value and included."""
    table = pd.DataFrame({"x": [], "y": []} if stations is None else stations).copy()
    table = table.drop(columns="geometry", errors="ignore")
    table.index = pd.Index([str(name) for name in table.index], name="station", dtype=object)
    if "value" not in table:
        table["value"] = np.nan
    if "included" not in table:
        table["included"] = True
    return table.astype({"x": float, "y": float, "value": float, "included": bool})


def is_observed(stations: pd.DataFrame) -> pd.Series:
    """Whether each station has a value or a bound."""
    return stations.filter(OBSERVED).notna().any(axis=1)


class StormFit(NamedTuple):
    """The dependence of single `storms`, which stands in for the `annual` model that it was refitted from."""

    annual: Model
    storms: Model


@dataclass(frozen=True)
class Study:
    """Records, an event, a model and a mapped area. Make a changed copy with `dataclasses.replace`.

    Attributes:
        title: Names the study in its exports.
        credit: The source of the data.
        stations: By id: `x` and `y` in km of `crs`, `value` and `included`; and perhaps `name`, covariates,
            the bounds `lower` and `upper` of a station without a value, and the `date` of the value.
        records: The yearly maxima, as `read_records` gives them.
        year: The year of the records that the values come from, if they do.
        crs: The projected CRS of every coordinate and shape, or None for a plane.
        model: The dependence between places.
        margins: The climate at each place.
        fit: The latest fit, which `model` and `margins` may have left since.
        ranking: Fits that were compared, the best first.
        validation: The latest validation.
        cells: Cells along the longer side of the map.
        extent: The mapped area as (west, south, east, north) in km; by default the region's or the event's.
        region: A shape in km that masks the grid.
        rasters: A map for each covariate.
        catchments: Shapes in km, by name.
        draws: How many fields to draw.
        seed: The same seed gives the same draws.
        method: How partitions are drawn, as in `simulate`.
        settings: Other choices, as JSON values.
        one_storm: Whether the values are one storm's totals, and not a year's maxima.
        day: The day of the records that those totals come from, as "2013-09-12", if they do.
        storm_fit: The dependence refitted to the wettest days, which is used for one storm.
        date_gap: If set, maxima at most this many days apart are known to share a storm, and others not to.
        mask_sea: Whether to leave the open sea blank, where no region says what to map.

    Examples:
        >>> from dataclasses import replace
        >>> study = replace(condsim.load_example("colorado"), cells=10)
        >>> study.shows, max(study.grid().shape)
        ('the maxima of 1965', 10)
    """

    title: str = "Untitled study"
    credit: str = ""
    stations: pd.DataFrame = field(default_factory=station_table)
    records: xr.Dataset | None = None
    year: int | None = None
    crs: str | None = None
    model: Model = field(default_factory=lambda: BrownResnick(range=25, smooth=1))
    margins: Margins = field(default_factory=UnitFrechet)
    fit: Fit | None = None
    ranking: list[Fit] = field(default_factory=list)
    validation: Validation | None = None
    cells: int = 50
    extent: Bounds | None = None
    region: BaseGeometry | None = None
    rasters: dict[str, xr.DataArray] = field(default_factory=dict)
    catchments: dict[str, BaseGeometry] = field(default_factory=dict)
    draws: int = 1000
    seed: int = 1
    method: str = "auto"
    settings: dict[str, Any] = field(default_factory=dict)
    one_storm: bool = False
    day: str | None = None
    storm_fit: StormFit | None = None
    date_gap: int | None = None
    mask_sea: bool = True

    @property
    def event(self) -> pd.DataFrame:
        """The included stations, less those whose record has a gap in the chosen year or on the chosen day."""
        chosen = self.stations[self.stations["included"]]
        if self.records is None or (self.year is None and self.day is None):
            return chosen
        return chosen[is_observed(chosen) | ~chosen.index.isin(self.records["station"].to_numpy())]

    @property
    def is_ready(self) -> bool:
        """Whether there is an event, and each of its stations has a value or a bound."""
        return len(self.event) > 0 and bool(is_observed(self.event).all())

    @property
    def shows(self) -> str:
        """Which of the two kinds of event this is, in words that fit into a sentence."""
        duration = "" if self.records is None else self.records.attrs.get("duration", "")
        over = f"{duration.replace(' ', '-').removesuffix('s')} " * bool(duration)
        if self.one_storm:
            day = self.day and pd.Timestamp(self.day)
            return f"the {over}storm of {day.day} {day.month_name()[:3]} {day.year}" if day else "one storm"
        kind = over + ("minima" if self.margins.minima else "maxima")
        return f"a year's {kind}" if self.year is None else f"the {kind} of {self.year}"

    @property
    def event_margins(self) -> Margins:
        """The climate of the event's own year, which differs from `margins` only under a trend."""
        year = pd.Timestamp(self.day).year if self.day else self.year
        return self.margins if year is None else self.margins.in_year(year)

    @property
    def climate_margins(self) -> Margins:
        """The climate for return levels and design: under a trend that of the chosen year, or else the latest."""
        year = self.settings.get(CLIMATE_YEAR)
        return self.margins.in_year(year) if isinstance(year, int) else self.margins

    @property
    def event_model(self) -> Model:
        """The dependence that the event is simulated with."""
        refit = self.storm_fit
        return refit.storms if self.one_storm and refit and refit.annual == self.model else self.model

    @property
    def dates(self) -> pd.Series | None:
        """The dates of the event's maxima, from the table, or from the records where a value is still theirs."""
        event, records = self.event, self.records
        dates = pd.Series(pd.NaT, event.index, "datetime64[ns]")
        if records is not None and "date" in records and self.year in records.indexes["year"]:
            recorded = records.sel(year=self.year)
            unedited = np.isclose(recorded["value"].to_series().reindex(event.index), event["value"])
            dates = recorded["date"].to_series().reindex(event.index).where(unedited)
        if "date" in event:
            dates = pd.to_datetime(event["date"], errors="coerce", format="ISO8601").fillna(dates)
        return dates if dates.notna().any() and not self.one_storm else None

    @property
    def partition(self) -> list[int | None] | None:
        """The storms that the dates imply, if the study is conditioned on them."""
        if self.date_gap is None or (dates := self.dates) is None:
            return None
        return partition_from_dates(dates, self.date_gap).tolist()

    @property
    def as_fitted(self) -> bool:
        """Whether the model and the margins are still those that `fit` estimated."""
        fit = self.fit
        return bool(
            fit and fit.estimated and _same(fit.model, self.model) and _same(fit.margins, self.margins)
        )

    @property
    def present_fit(self) -> Fit:
        """The model and the margins as a `Fit`, which has errors only if they are as fitted."""
        return self.fit if self.fit and self.as_fitted else Fit.by_hand(self.model, self.margins, self.crs)

    @property
    def fingerprint(self) -> str:
        """Stands for what a validation depends on: the model, the margins and the records."""
        described = json.dumps([self.model.to_dict(), self.margins.to_dict()], sort_keys=True)
        digest = hashlib.sha256(described.encode())
        if self.records is not None:
            for name in ("value", "x", "y"):
                digest.update(np.nan_to_num(self.records[name].to_numpy().astype(float)).tobytes())
        return digest.hexdigest()

    @property
    def is_validated(self) -> bool:
        """Whether there is a validation, and it is not known to be of another model or other records."""
        return self.validation is not None and self.settings.get(VALIDATED) in (None, self.fingerprint)

    @property
    def bounds(self) -> Bounds:
        """The mapped area: the chosen extent, or else the region's, or else that of the event."""
        if self.extent is not None:
            return self.extent
        if self.region is not None:
            return self.region.bounds
        return bounds_around(self.event if len(self.event) else self.stations)

    @property
    def threshold(self) -> float:
        """For catchments: the value that the user chose, or else the event's median, to two digits."""
        if isinstance(chosen := self.settings.get(THRESHOLD), int | float):
            return float(chosen)
        return float(f"{self.event.filter(OBSERVED).mean(axis=1).median():.2g}")

    def axes(self) -> tuple[np.ndarray, np.ndarray]:
        """The centres of the grid's cells along x and y, in km."""
        grid = Grid.over(self.bounds, self.cells)
        return grid.x, grid.y

    def grid(self) -> Grid:
        """The targets: masked by the region or the sea, with the rasters as covariates."""
        grid = Grid.over(self.bounds, self.cells, self.crs)
        x, y = np.meshgrid(grid.x, grid.y)
        if self.region is not None:
            grid = replace(grid, mask=shapely.contains_xy(self.region, x, y))
        elif self.mask_sea:
            land = on_land(x, y, self.crs, self.stations[["x", "y"]].to_numpy(), grid.x[1] - grid.x[0])
            grid = replace(grid, mask=land) if land.any() and not land.all() else grid
        needed = [name for name in self.margins.covariates if name in self.rasters]
        return replace(grid, covariates={name: raster_on_grid(self.rasters[name], grid) for name in needed})

    def same_simulation(self, other: "Study") -> bool:
        """Whether both studies would give the same draws."""
        plain = ("crs", "cells", "bounds", "region", "draws", "seed", "method", "one_storm", "mask_sea")
        return (
            all(getattr(self, name) == getattr(other, name) for name in (*plain, "partition"))
            and self.event.equals(other.event)
            and _same(self.event_model, other.event_model)
            and _same(self.event_margins, other.event_margins)
            and all(self.rasters.get(name) is other.rasters.get(name) for name in self.margins.covariates)
        )

    def simulation(self) -> Simulation:
        """The checked simulation of the event on the grid, which draws nothing until asked."""
        return self.simulation_at(self.grid())

    def simulation_at(self, targets: Grid | pd.DataFrame) -> Simulation:
        """The same, at other targets: a grid, or a table with x and y in km and any covariates."""
        given = self.event_model, targets, self.event.drop(columns="included"), None, self.draws, self.seed
        if self.one_storm:
            return StormSimulation(*given, margins=self.event_margins)
        return Simulation(*given, method=self.method, margins=self.event_margins, partition=self.partition)


def _assign(study: Study, name: str, value: object) -> None:
    message = f"Changing a study in place is deprecated. Use dataclasses.replace(study, {name}=...)."
    warnings.warn(message, DeprecationWarning, stacklevel=2)
    object.__setattr__(study, name, value)


# Programs written for version 0.1 may assign to the study that `load_example` gives them.
Study.__setattr__ = _assign  # type: ignore[method-assign, assignment]


def _same(first: Model | Margins, second: Model | Margins) -> bool:
    return first is second or first.to_dict() == second.to_dict()
