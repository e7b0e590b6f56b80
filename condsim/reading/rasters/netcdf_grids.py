"""A map in a NetCDF file. GDAL takes no part: `open_netcdf` refuses files that refer to others."""

from typing import Any

import numpy as np
import xarray as xr

from condsim.core import limits
from condsim.core.errors import InputError
from condsim.geo.projection import LONLAT
from condsim.reading.cf_attributes import declared_crs, km_per_axis_unit, outside_valid_range
from condsim.reading.netcdf_series import open_netcdf
from condsim.reading.options import AmbiguityError
from condsim.reading.rasters.layer import Layer
from condsim.reading.sources import Source

_LONGITUDE = {"lon", "long", "longitude", "degrees_east", "degree_east"}
_EAST = _LONGITUDE | {"x", "e", "east", "easting", "rlon", "projection_x_coordinate", "grid_longitude"}
_NORTH = {"lat", "latitude", "degrees_north", "degree_north"}
_NORTH |= {"y", "n", "north", "northing", "rlat", "projection_y_coordinate", "grid_latitude"}


def read_netcdf_grid(source: Source, variable: str | None) -> Layer:
    with open_netcdf(source) as data:
        x, y = _axis(data, _EAST), _axis(data, _NORTH)
        if x is None or y is None or x.dims == y.dims:
            raise InputError(
                f"{source.name} has no x and y, or longitude and latitude, axes. Save the map as GeoTIFF."
            )
        field = _field(data, (*y.dims, *x.dims), variable, source.name)
        limits.check_limit(
            4 * field.size, limits.UNPACKED_BYTES, f"bytes unpacked in {source.name}", "Crop it."
        )
        try:
            values = np.array(field, np.float32)
        except (OSError, ValueError, TypeError):
            raise InputError(f"{source.name} is damaged or cut short. Download or save it again.") from None
        values[outside_valid_range(field, values)] = np.nan
        mapping = str(field.attrs.get("grid_mapping", "")).partition(":")[0]
        km = km_per_axis_unit(x)
        crs = declared_crs(data, (mapping, "crs", "spatial_ref"), km)
        if crs is None and mapping in data.variables and "grid_mapping_name" in data[mapping].attrs:
            raise InputError(f"The projection of {source.name} is not known. Save the map as GeoTIFF.")
        if _labels(x) & _LONGITUDE and np.abs(x).max() <= 360 and not _labels(x) & {"rlon", "grid_longitude"}:
            crs = LONLAT  # whatever projection the file's other variables are in
        name = "" if str(field.name).startswith(("Band", "__")) else str(field.name)
        return Layer(values, np.array(x, float), np.array(y, float), name, crs, km)


def _labels(axis: xr.DataArray) -> set[str]:
    marks = (axis.attrs.get(key) for key in ("standard_name", "axis", "units"))
    return {str(label).lower() for label in (axis.name, *marks)}


def _axis(data: xr.Dataset, names: set[str]) -> xr.DataArray | None:
    """A dimension's own coordinate comes before any other variable, such as the stations' x."""
    found = [
        data[name] for name, item in data.variables.items() if item.ndim == 1 and item.dtype.kind in "fiu"
    ]
    found = [axis for axis in found if _labels(axis) & names]
    return min(found, key=lambda axis: axis.name not in data.dims, default=None)


def _field(data: xr.Dataset, dims: tuple[Any, ...], variable: str | None, file_name: str) -> xr.DataArray:
    maps = {
        str(name): field
        for name, field in data.data_vars.items()
        if set(dims) <= set(field.dims)
        and field.dtype.kind in "fiu"
        and not _labels(field) & (_EAST | _NORTH)
    }
    if not maps:
        raise InputError(f"{file_name} has axes but no variable on them. Save one that holds the covariate.")
    if len(maps) > 1 and variable not in maps:
        raise AmbiguityError(f"{file_name} holds {len(maps)} maps.", "variable", maps)
    field = maps[variable] if variable in maps else next(iter(maps.values()))
    for dim, size in field.sizes.items():
        if dim not in dims and size != 1:
            raise InputError(
                f"{file_name}: {field.name} has {size} layers along {dim}. Save one of them alone."
            )
    return field.isel({dim: 0 for dim in field.dims if dim not in dims}).transpose(*dims)
