"""Web tiles placed on a map in km.

Tiles come in Web Mercator. Over one tile that differs from the working CRS by little more than a turn
and a change of scale, so each tile is placed on its own. The browser fetches them; the server does not.
"""

import math
import os

import numpy as np

from condsim.geo.projection import from_km, to_km
from condsim.study.study import Bounds

DEFAULT_URL = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
CREDIT = "© OpenStreetMap contributors"
NO_TILES: dict[str, list] = {"url": [], "x": [], "y": [], "w": [], "h": [], "angle": []}

MERCATOR = "EPSG:3857"
HALF_WORLD = math.pi * 6_378_137
TILES_ACROSS = 3
ZOOMS = (4, 18)
MOST_TILES = 64


def tiles_for(bounds: Bounds, crs: str) -> dict[str, list]:
    """The address, centre, size and angle of each tile that covers `bounds`."""
    west, south, east, north = bounds
    outline = np.meshgrid(np.linspace(west, east, 3), np.linspace(south, north, 3))
    x, y = from_km(outline[0].ravel(), outline[1].ravel(), crs, MERCATOR)
    if not (np.isfinite(x).all() and np.isfinite(y).all() and np.ptp(x) > 0):
        return dict(NO_TILES)
    zoom = int(np.clip(round(math.log2(TILES_ACROSS * 2 * HALF_WORLD / np.ptp(x))), *ZOOMS))
    size = 2 * HALF_WORLD / 2**zoom

    def indices(offsets: np.ndarray) -> np.ndarray:
        first, last = np.clip([offsets.min() // size, offsets.max() // size], 0, 2**zoom - 1).astype(int)
        return np.arange(first, last + 1)

    columns, rows = indices(x + HALF_WORLD), indices(HALF_WORLD - y)
    if columns.size * rows.size > MOST_TILES:
        return dict(NO_TILES)
    column, row = (index.ravel() for index in np.meshgrid(columns, rows))

    def point(right: float, down: float) -> np.ndarray:
        mercator = (column + right) * size - HALF_WORLD, HALF_WORLD - (row + down) * size
        x_km, y_km = to_km(*mercator, MERCATOR, crs)
        return x_km + 1j * y_km

    top, bottom = point(0.5, 0), point(0.5, 1)
    centre, across = (top + bottom) / 2, point(1, 0.5) - point(0, 0.5)
    url = os.environ.get("CONDSIM_TILE_URL", DEFAULT_URL)
    return {
        "url": [url.format(z=zoom, x=i, y=j) for i, j in zip(column, row, strict=True)],
        "x": centre.real.tolist(),
        "y": centre.imag.tolist(),
        "w": np.abs(across).tolist(),
        "h": np.abs(top - bottom).tolist(),
        "angle": np.angle(across).tolist(),
    }
