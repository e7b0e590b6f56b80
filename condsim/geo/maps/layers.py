"""The part of the world that a map shows, and the three kinds of things drawn on it. All lengths are km."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from condsim.geo.atlas.shapes import Box

Path = NDArray[np.float32]  # (n, 2), with a row of NaN after each line or ring
Marks = dict[str, list[Any]]  # dots or labels: the columns x and y, and others


class Frame(NamedTuple):
    box: Box
    crs: str | None
    width: int  # in pixels

    @classmethod
    def holding(cls, box: Box, crs: str | None, width: int, height: int) -> "Frame":
        """The smallest frame of so many pixels around `box`."""
        west, south, east, north = box
        km = max((east - west) / width, (north - south) / height) / 2
        x, y = (west + east) / 2, (south + north) / 2
        return cls((x - km * width, y - km * height, x + km * width, y + km * height), crs, width)

    @property
    def km_per_pixel(self) -> float:
        return (self.box[2] - self.box[0]) / self.width

    @property
    def height(self) -> int:
        return max(1, round((self.box[3] - self.box[1]) / self.km_per_pixel))

    def widened(self, share: float) -> Box:
        west, south, east, north = self.box
        across, up = share * (east - west), share * (north - south)
        return west - across, south - up, east + across, north + up

    def pixels(self, x: ArrayLike, y: ArrayLike) -> np.ndarray:
        """(n, 2), from the lower left corner."""
        return (np.column_stack([x, y]) - self.box[:2]) / self.km_per_pixel


class Shapes(NamedTuple):
    """Lines, or areas whose holes wind the other way. `fills` gives each path a colour of its own."""

    paths: Sequence[Path] = ()
    fills: Sequence[str] = ()


class Picture(NamedTuple):
    png: bytes
    box: Box


def joined(points: np.ndarray, ends: ArrayLike) -> Path:
    return np.insert(points.astype(np.float32), np.asarray(ends, int), np.nan, axis=0)


def shapes_of(geometries: Any) -> Shapes:
    """Shapely lines or polygons as one path."""
    parts = shapely.get_parts(shapely.get_parts(geometries))
    rings, owner = shapely.get_rings(parts, return_index=True)
    outer = np.diff(owner, prepend=-1) > 0
    rings = np.where(shapely.is_ccw(rings) == outer, rings, shapely.reverse(rings))
    lines = np.concatenate([rings, parts[shapely.get_dimensions(parts) == 1]])
    points = shapely.get_coordinates(lines)
    return Shapes([joined(points, shapely.get_num_coordinates(lines).cumsum())] if len(points) else [])
