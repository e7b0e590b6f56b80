"""Coasts, country borders and US state borders, from the bundled data."""

from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

import numpy as np
import shapely

from condsim.geo.projection import LONLAT, from_km, geometry_to_km

_FARTHEST_KM = 2500  # past the box; projections fold over on the far side of the Earth
_DETAIL = 2000  # wiggles below this fraction of the box cannot be seen


def outlines_near(bounds: tuple[float, float, float, float], crs: str | None) -> list[Any]:
    """Lines in km of `crs`, in and well around (west, south, east, north). A plane has none."""
    return [] if crs is None else list(_outlines_near(tuple(bounds), crs))


@lru_cache(maxsize=32)
def _outlines_near(bounds: tuple[float, float, float, float], crs: str) -> tuple[Any, ...]:
    west, south, east, north = bounds
    side = max(east - west, north - south)
    if not 0 < side < np.inf:
        return ()
    reach = min(max(1.5 * side, 100), _FARTHEST_KM)
    view = west - reach, south - reach, east + reach, north + reach
    clipped = [shapely.clip_by_rect(_world(), *box) for box in _degree_boxes(view, crs)]
    lines = geometry_to_km(shapely.get_parts(np.concatenate([[], *clipped])), LONLAT, crs)
    lines = lines[[np.isfinite(shapely.get_coordinates(line)).all() for line in lines]]
    lines = shapely.get_parts(shapely.clip_by_rect(shapely.simplify(lines, side / _DETAIL), *view))
    return tuple(lines[shapely.length(lines) > 10 * side / _DETAIL])


def _degree_boxes(view: tuple[float, float, float, float], crs: str) -> list[tuple[float, ...]]:
    """What covers the view in longitude and latitude: two boxes where it crosses the 180th meridian."""
    x, y = np.meshgrid(np.linspace(view[0], view[2], 41), np.linspace(view[1], view[3], 41))
    lon, lat = from_km(x, y, crs, LONLAT)
    known = np.isfinite(lon) & np.isfinite(lat)
    if not known.any():
        return []
    lon, lat = lon[known], lat[known]
    middle = lon[len(lon) // 2]
    lon = middle + (lon - middle + 180) % 360 - 180
    south, north = lat.min() - 1, lat.max() + 1
    if np.ptp(lon) > 300:  # around a pole
        return [(-181, south, 181, north)]
    return [(lon.min() - 1 + turn, south, lon.max() + 1 + turn, north) for turn in (-360, 0, 360)]


@cache
def _world() -> Any:
    with files("condsim.data").joinpath("outlines.npz").open("rb") as file, np.load(file) as stored:
        points, lengths = stored["moves"].cumsum(axis=1).T * stored["step"], stored["lengths"]
    return shapely.linestrings(points, indices=np.repeat(np.arange(len(lengths)), lengths))
