"""A study: everything a user has entered and fitted, and the simulation that it describes."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
import shapely
import xarray as xr

from condsim.geo.grid import Bounds, Grid, bounds_around
from condsim.geo.resampling import raster_on_grid
from condsim.margins import Margins, UnitFrechet
from condsim.models import BrownResnick
from condsim.simulation.simulation import Simulation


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


@dataclass(frozen=True)
class Study:
    """Coordinates and geometries are in km of the working CRS, `crs`, which is None for a plane."""

    title: str = "Untitled study"
    credit: str = ""
    stations: pd.DataFrame = field(default_factory=station_table)
    records: xr.Dataset | None = None
    year: int | None = None
    crs: str | None = None
    model: Any = field(default_factory=lambda: BrownResnick(range=25, smooth=1))
    margins: Margins = field(default_factory=UnitFrechet)
    fit: Any = None
    ranking: list[Any] = field(default_factory=list)
    validation: Any = None
    cells: int = 50
    extent: Bounds | None = None
    region: Any = None
    rasters: dict[str, Any] = field(default_factory=dict)
    catchments: dict[str, Any] = field(default_factory=dict)
    draws: int = 1000
    seed: int = 1
    method: str = "auto"
    settings: dict[str, Any] = field(default_factory=dict)

    @property
    def event(self) -> pd.DataFrame:
        """The included stations, less those whose record has a gap in the chosen year."""
        chosen = self.stations[self.stations["included"]]
        if self.year is None or self.records is None:
            return chosen
        return chosen[~(chosen["value"].isna() & chosen.index.isin(self.records["station"].to_numpy()))]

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
        chosen = self.settings.get("catchment.threshold")
        return float(chosen if isinstance(chosen, int | float) else f"{self.event['value'].median():.2g}")

    def axes(self) -> tuple[np.ndarray, np.ndarray]:
        grid = Grid.over(self.bounds, self.cells)
        return grid.x, grid.y

    def grid(self) -> Grid:
        """The targets: masked by the region, with the rasters as covariates."""
        grid = Grid.over(self.bounds, self.cells, self.crs)
        if self.region is not None:
            grid = replace(grid, mask=shapely.contains_xy(self.region, *np.meshgrid(grid.x, grid.y)))
        needed = [name for name in self.margins.covariates if name in self.rasters]
        return replace(grid, covariates={name: raster_on_grid(self.rasters[name], grid) for name in needed})

    def same_simulation(self, other: "Study") -> bool:
        """Whether both studies would give the same draws."""
        plain = ("crs", "cells", "bounds", "region", "draws", "seed", "method")
        return (
            all(getattr(self, name) == getattr(other, name) for name in plain)
            and self.event.equals(other.event)
            and self.model.to_dict() == other.model.to_dict()
            and (self.margins is other.margins or self.margins.to_dict() == other.margins.to_dict())
            and all(self.rasters.get(name) is other.rasters.get(name) for name in self.margins.covariates)
        )

    def simulation(self) -> Simulation:
        event = self.event
        return Simulation(
            self.model,
            self.grid(),
            stations=event.drop(columns=["value", "included"]),
            values=event["value"].to_numpy(),
            n=self.draws,
            seed=self.seed,
            method=self.method,
            margins=self.margins,
        )
