"""Where the sea is."""

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from condsim.core.checks import Floats
from condsim.geo.atlas import bundled
from condsim.geo.atlas.shapes import shapes_in
from condsim.geo.projection import LONLAT, from_km

COAST_ERROR = 2.0  # km by which the bundled coast may be off
AROUND_GAUGES = 3.0  # km that count as land around every gauge, whatever the coast says


def on_land(
    x: ArrayLike, y: ArrayLike, crs: str | None, gauges: ArrayLike | None = None, within: float = 0.0
) -> NDArray[np.bool_]:
    """False only in the open sea. Lakes count as land, and so does all of a plane.

    Args:
        x, y: The points, in km.
        crs: Their CRS, or None for a plane.
        gauges: An (n, 2) array in km. Their surroundings are kept, as an island may be too small to be known.
        within: Points this many km from land or a gauge are kept too. Give the size of a grid's cells.
    """
    from scipy.spatial import KDTree

    east, north = np.broadcast_arrays(np.asarray(x, float), np.asarray(y, float))
    known = np.isfinite(east + north)
    if crs is None or not known.any():
        return np.ones(east.shape, bool)
    reach = within + COAST_ERROR
    low, high = np.array([[f(east[known]), f(north[known])] for f in (np.min, np.max)])
    box = (*(low - 2 * reach), *(high + 2 * reach))
    lon, lat = from_km(east, north, crs, LONLAT)
    land = np.array(~shapely.intersects_xy(_sea_tiles(lon, lat), lon, lat))
    coast = shapely.segmentize(shapes_in("coasts", box, crs, 0), reach / 2)
    sites = np.reshape(np.asarray([] if gauges is None else gauges, float), (-1, 2))
    for points, km in ((shapely.get_coordinates(coast), reach), (sites, within + AROUND_GAUGES)):
        tree = KDTree(points[np.isfinite(points).all(axis=1)])
        at_sea = np.column_stack([east[~land], north[~land]])
        land[~land] = np.isfinite(tree.query(at_sea, distance_upper_bound=km)[0])
    return land


def _sea_tiles(lon: Floats, lat: Floats) -> shapely.Geometry:
    tiles, boxes, _ = bundled.shapes("sea")
    west, east, south, north = (
        f(axis, initial=start, where=np.isfinite(axis))
        for axis in (lon, lat)
        for f, start in ((np.min, 180), (np.max, -180))
    )
    near = (boxes[:, :2] <= (east, north)).all(axis=1) & (boxes[:, 2:] >= (west, south)).all(axis=1)
    return shapely.MultiPolygon(list(tiles[near]))
