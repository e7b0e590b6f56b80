"""Seas, lakes, coasts, rivers and borders, cut to a box in any CRS."""

import numpy as np
import shapely
from numpy.typing import NDArray

from condsim.core.checks import Floats
from condsim.geo.atlas import bundled
from condsim.geo.projection import LONLAT, from_km, geometry_to_km, to_km

Box = tuple[float, float, float, float]  # west, south, east, north
KM_PER_DEGREE = 111.2


def degrees_at(x: Floats, y: Floats, crs: str) -> tuple[Floats, Floats]:
    """Longitude and latitude. NaN off the Earth, where some projections go round a second time."""
    lon, lat = from_km(x, y, crs, LONLAT)
    east, north = to_km(lon, lat, LONLAT, crs)
    with np.errstate(invalid="ignore"):
        real = np.hypot(east - x, north - y) < 5
    return np.where(real, lon, np.nan), np.where(real, lat, np.nan)


def degree_box(box: Box, crs: str) -> Box | None:
    """What covers a box of km. Its longitudes run past ±180 where it crosses that meridian."""
    x, y = np.meshgrid(np.linspace(box[0], box[2], 21), np.linspace(box[1], box[3], 21))
    lon, lat = degrees_at(x, y, crs)
    lon, lat = lon[np.isfinite(lon)], lat[np.isfinite(lon)]
    if not lon.size:
        return None
    south, north = lat.min() - 0.02 * np.ptp(lat), lat.max() + 0.02 * np.ptp(lat)
    east_km, north_km = to_km([0, 0], [-90, 90], LONLAT, crs)
    poles = (box[0] <= east_km) & (east_km <= box[2]) & (box[1] <= north_km) & (north_km <= box[3])
    if poles.any():
        return -180, -90 if poles[0] else south, 180, 90 if poles[1] else north
    middle = lon[len(lon) // 2]
    lon = middle + (lon - middle + 180) % 360 - 180
    slack = 0.02 * np.ptp(lon)
    if np.ptp(lon) > 300:
        return -180, max(south, -90), 180, min(north, 90)
    return lon.min() - slack, max(south, -90), lon.max() + slack, min(north, 90)


def shapes_in(layer: str, box: Box, crs: str, detail: float, rank: int = 255) -> NDArray[np.object_]:
    """A layer's polygons or lines in km, true to `detail` km, down to the importance `rank`."""
    degrees = degree_box(box, crs)
    if degrees is None:
        return np.empty(0, object)
    geometries, boxes, ranks = bundled.shapes(layer)
    tolerance, found = detail / KM_PER_DEGREE, []
    wanted = (ranks <= rank) & (boxes[:, 3] > degrees[1]) & (boxes[:, 1] < degrees[3])
    if layer != "sea":
        wanted &= (boxes[:, 2:] - boxes[:, :2]).max(axis=1) > (25 if layer == "lakes" else 3) * tolerance
    for turn in (-360, 0, 360):
        west, east = degrees[0] + turn, degrees[2] + turn
        near = geometries[wanted & (boxes[:, 2] > west) & (boxes[:, 0] < east)]
        found.append(shapely.clip_by_rect(near, west, degrees[1], east, degrees[3]))
    # Simplified tiles of sea would no longer meet, so only the vertices of their shores are thinned.
    parts = shapely.get_parts(np.concatenate(found))
    parts = _thinned(parts, tolerance) if layer == "sea" else shapely.simplify(parts, tolerance)
    return projected(parts, degrees, crs)


def _thinned(polygons: NDArray[np.object_], tolerance: float) -> NDArray[np.object_]:
    if not len(polygons):
        return polygons
    kind, points, (ends, rings) = shapely.to_ragged_array(polygons)
    owner = np.repeat(np.arange(len(polygons)), np.diff(ends[rings]))
    keep = np.isclose(np.tile(points, 2), shapely.bounds(polygons)[owner], rtol=0, atol=1e-9).any(axis=1)
    keep[1:] |= np.diff(points // (2 * tolerance), axis=0).any(axis=1)
    for corner in (ends[:-1], ends[:-1] + 1, ends[1:] - 2, ends[1:] - 1):
        keep[corner] = True
    return shapely.from_ragged_array(kind, points[keep], (np.r_[0, keep.cumsum()][ends], rings))


def projected(parts: NDArray[np.object_], degrees: Box, crs: str) -> NDArray[np.object_]:
    """From degrees to km, with points enough to bend. What the projection tears apart is left out."""
    step = max(degrees[2] - degrees[0], degrees[3] - degrees[1]) / 200
    parts = shapely.get_parts(shapely.segmentize(parts[~shapely.is_empty(parts)], step))
    moved = geometry_to_km(parts, LONLAT, crs)
    with np.errstate(invalid="ignore"):
        return moved[shapely.length(moved) < 12 * KM_PER_DEGREE * shapely.length(parts)]
