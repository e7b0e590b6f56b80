"""A user's own map as a covariate."""

from os import PathLike

import numpy as np
import xarray as xr

from condsim.core.errors import InputError
from condsim.geo.places import crs_of
from condsim.geo.resampling import raster_at
from condsim.margins.sample import as_sample

_RESERVED = (
    "x",
    "y",
    "lon",
    "lat",
    "value",
    "station",
    "year",
    "date",
    "name",
    "intercept",
    "lower",
    "upper",
)


def add_covariate(
    records: xr.Dataset, raster: xr.DataArray | str | PathLike[str], name: str | None = None
) -> xr.Dataset:
    """The records with a map's value at each station, such as the mean annual rainfall.

    Pooled margins then use it unasked, and `Fit.covariate_table` says whether it helped. Give the targets
    the same map, with `raster_on_grid`.

    Args:
        records: What `read_records` gives.
        raster: What `read_raster` gives, or a file that it reads.
        name: The covariate's name; by default the raster's. If the stations have it, only its gaps are filled.

    Returns:
        New records with that coordinate, which is NaN at a station off the map.

    Examples:
        >>> example = condsim.load_example("colorado")
        >>> records = condsim.add_covariate(example.records, example.rasters["elevation"], "terrain")
        >>> round(float(records["terrain"].max()), -2)
        3500.0
    """
    if not isinstance(raster, xr.DataArray):
        from condsim.reading.rasters import read_raster

        raster = read_raster(raster)
    name, sites = name or str(raster.name or "map"), as_sample(records).sites
    if name in _RESERVED or (name in records.variables and name not in sites):
        raise InputError(
            f"A covariate cannot be called {name!r}, which means something else. Give it a name."
        )
    values = raster_at(raster, sites["x"], sites["y"], crs_of(records))
    if np.isnan(values).all():
        raise InputError(f"The raster {name!r} has no data at any station. Check its coordinate system.")
    if name in sites:
        values = np.where(sites[name].isna(), values, sites[name])
    return records.assign_coords({name: ("station", values)})
