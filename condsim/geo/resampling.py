"""A raster's values at stations and at the centres of a grid's cells.

A raster is a (y, x) DataArray on increasing axes, in the units of `attrs["crs"]`. If that is None, the axes
are in the study's own CRS: in its units, or in km where `attrs["in_km"]` is set.
"""

from typing import Any

import numpy as np
import xarray as xr

from condsim.core.checks import Floats
from condsim.core.errors import InputError
from condsim.geo.grid import Grid
from condsim.geo.projection import from_km, km_per_unit, parse_crs


def raster_on_grid(raster: xr.DataArray, grid: Grid) -> Floats:
    """A raster's values at the centres of a grid's cells, for `Grid(covariates=...)`.

    Args:
        raster: What `read_raster` gives, in any CRS.
        grid: The cells, in km.

    Returns:
        A (y, x) array in the raster's units, interpolated bilinearly, with NaN where it has no data.

    Examples:
        >>> text = b"ncols 2\\nnrows 2\\nxllcorner 0\\nyllcorner 0\\ncellsize 10\\n500 700\\n400 600"
        >>> condsim.raster_on_grid(condsim.read_raster(("height.asc", text)), condsim.Grid([5, 10], [5]))
        array([[400., 500.]])
    """
    x, y = np.meshgrid(grid.x, grid.y)
    values = raster_at(raster, x, y, grid.crs)
    if np.isnan(values).all():
        advice = "Check its coordinate system" if raster.attrs.get("crs") else "Give it a coordinate system"
        raise InputError(
            f"The raster {raster.name!r} has no data in the mapped area. {advice}, or use one that covers it."
        )
    return values


def raster_at(raster: xr.DataArray, x_km: Any, y_km: Any, crs: str | None) -> Floats:
    """Bilinear between the pixels that have data. NaN in a pixel that has none, and off the raster."""
    x, y = _in_raster_units(raster, np.asarray(x_km, float), np.asarray(y_km, float), crs)
    pixels = raster.to_numpy()
    row, up, on_rows = _locate(raster["y"].to_numpy(), y)
    column, right, on_columns = _locate(raster["x"].to_numpy(), x)
    total, weight = np.zeros(x.shape), np.zeros(x.shape)
    for rows, row_weight in ((row, 1 - up), (row + 1, up)):
        for columns, column_weight in ((column, 1 - right), (column + 1, right)):
            corner = pixels[rows, columns]
            total += np.nan_to_num(corner) * row_weight * column_weight
            weight += np.isfinite(corner) * row_weight * column_weight
    known = on_rows & on_columns & np.isfinite(pixels[row + (up > 0.5), column + (right > 0.5)])
    return np.divide(total, weight, out=np.full(x.shape, np.nan), where=known)


def _in_raster_units(raster: xr.DataArray, x: Floats, y: Floats, crs: str | None) -> tuple[Floats, Floats]:
    own = raster.attrs.get("crs")
    if not own:
        return from_km(x, y, None if raster.attrs.get("in_km") else crs)
    if parse_crs(own).is_projected:
        return from_km(x, y, crs, own) if crs else (x / km_per_unit(own), y / km_per_unit(own))
    if crs is None:
        raise InputError(
            f"The raster {raster.name!r} is in degrees, but the stations have no coordinate system. "
            "Read the stations again with theirs."
        )
    lon, lat = from_km(x, y, crs, own)
    # Longitudes may run from 0 to 360.
    middle = float(raster["x"][0] + raster["x"][-1]) / 2
    with np.errstate(invalid="ignore"):
        return middle + (lon - middle + 180) % 360 - 180, lat


def _locate(axis: Floats, points: Floats) -> tuple[Any, Floats, Any]:
    """The pixel centre before each point, the share of the way to the next, and whether a pixel covers it."""
    inside = (points >= 1.5 * axis[0] - 0.5 * axis[1]) & (points <= 1.5 * axis[-1] - 0.5 * axis[-2])
    position = np.interp(np.where(inside, points, axis[0]), axis, np.arange(len(axis)))
    before = np.minimum(position.astype(int), len(axis) - 2)
    return before, position - before, inside
