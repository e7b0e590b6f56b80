"""Coarse elevation and shaded relief at any points."""

import numpy as np
from numpy.typing import ArrayLike

from condsim.core.checks import Floats
from condsim.geo.atlas import bundled
from condsim.geo.projection import LONLAT, from_km

RELIEF_KM = 3.7  # the height of its cells


def elevation_at(x: ArrayLike, y: ArrayLike, crs: str | None) -> Floats:
    """Metres above the sea, bilinear on a grid of about 9 km: 0 at sea, and NaN on a plane."""
    lon, lat = from_km(x, y, crs, LONLAT)
    if crs is None:
        return np.full(lon.shape, np.nan)
    return _bilinear(bundled.elevation(), 12 * (lat + 90), 12 * lon)


def relief_at(lon: Floats, lat: Floats) -> Floats:
    """From −1 in deep shadow to 1 in full light."""
    return np.nan_to_num(_bilinear(bundled.relief(), 30 * (90 - lat) - 0.5, 30 * (lon + 180) - 0.5) / 128 - 1)


def _bilinear(world: np.ndarray, rows: Floats, columns: Floats) -> Floats:
    height, width = world.shape
    known = np.isfinite(rows) & np.isfinite(columns)
    rows, columns = np.where(known, rows, 0).clip(0, height - 1.001), np.where(known, columns, 0)
    row, column = rows.astype(int), np.floor(columns).astype(int)
    down, right = rows - row, columns - column
    upper, lower = (
        world[r, column % width] * (1 - right) + world[r, (column + 1) % width] * right
        for r in (row, row + 1)
    )
    return np.where(known, upper * (1 - down) + lower * down, np.nan)
