"""Places know their CRS. This is the one way to ask for it, and to move places to another.

Grids, records, tables of sites, shapes, models and margins all measure x and y in km of some projected
CRS. None means that it is not known, and such places are taken to be in the CRS of whatever they meet.
"""

from copy import copy
from typing import Any, Self, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from condsim.core.checks import Floats
from condsim.core.errors import InputError

Places = TypeVar("Places")


class Placed:
    """Something whose numbers refer to x and y, as a trend or a direction does."""

    crs: str | None = None

    def placed(self, crs: str | None) -> Self:
        """The same numbers, declared to be in `crs`."""
        if crs == self.crs:
            return self
        twin = copy(self)
        object.__setattr__(twin, "crs", crs)
        return twin


def crs_of(places: Any) -> str | None:
    """The CRS of the x and y of a grid, records, a table or a GeoDataFrame."""
    if own := getattr(places, "attrs", {}).get("crs"):
        return str(own)
    if not isinstance(places, pd.DataFrame):
        own = getattr(places, "crs", None)
        return own if isinstance(own, str) else None
    # Only a GeoDataFrame has the property; a column that is named crs says nothing.
    own = getattr(places, "crs", None) if hasattr(type(places), "crs") else None
    return None if own is None else _crs_of_geometry(places, own)


def _crs_of_geometry(table: Any, crs: Any) -> str | None:
    from condsim.geo.projection import crs_string, km_per_unit

    if not crs.is_projected or not {"x", "y"} <= set(table):
        return None
    # `to_crs` moves the geometry and leaves x and y behind, which are then in a CRS that nobody knows.
    geometry = table.geometry.bounds[["minx", "miny"]].to_numpy() * km_per_unit(crs)
    agree = np.isclose(geometry, table[["x", "y"]].to_numpy(float), atol=0.01, rtol=0).all(axis=1)
    return crs_string(crs) if agree.any() else None


def located(places: Any) -> Any:
    """A GeoDataFrame that has no x and y in a known CRS takes them from its points. Other places stay."""
    if not isinstance(places, pd.DataFrame) or not hasattr(type(places), "crs") or crs_of(places):
        return places
    if places.crs is None or not (places.geom_type == "Point").all():
        return places
    from condsim.geo.projection import to_km, working_crs

    crs = working_crs(places.crs, places.geometry.x, places.geometry.y)
    x, y = to_km(places.geometry.x, places.geometry.y, places.crs, crs)
    table = places.assign(x=x, y=y)
    table.attrs["crs"] = crs
    return table


def same_crs(first: str | None, second: str | None) -> bool:
    """Whether x and y can be shared as they are, which holds too where either CRS is unknown."""
    if not first or not second or first == second:
        return True
    from condsim.geo.projection import parse_crs

    return bool(parse_crs(first) == parse_crs(second))


def xy_in(x: ArrayLike, y: ArrayLike, crs: str | None, target: str | None) -> tuple[Floats, Floats]:
    """From km in `crs` to km in `target`."""
    if same_crs(crs, target):
        return np.asarray(x, float), np.asarray(y, float)
    from condsim.geo.projection import from_km, to_km

    east, north = to_km(*from_km(x, y, crs), crs, target)
    if (np.isinf(east + north) & np.isfinite(np.add(x, y))).any():
        raise InputError(
            "The places lie outside the coordinate system that they must be moved to. "
            "Check that the stations, the grid and the model belong to one region."
        )
    return east, north


def shape_in(shape: Any, crs: str | None, target: str | None) -> Any:
    """A shapely geometry, from km in `crs` to km in `target`."""
    import shapely

    return shapely.transform(shape, lambda xy: np.column_stack(xy_in(xy[:, 0], xy[:, 1], crs, target)))


def angle_in(degrees: float, near: ArrayLike, crs: str | None, target: str | None) -> float:
    """A direction that counts from the x axis of `crs`, counted from that of `target` at the point `near` in it."""
    x, y = xy_in(np.take(near, 0), np.take(near, 1), target, crs)
    step = np.array([0.0, 1.0])
    east, north = xy_in(
        x + step * np.cos(np.radians(degrees)), y + step * np.sin(np.radians(degrees)), crs, target
    )
    turn = np.degrees(np.arctan2(north[1] - north[0], east[1] - east[0])) - degrees
    return float(degrees + (turn + 180) % 360 - 180)


def in_crs(records: Places, crs: str | None) -> Places:
    """Records, or a table of stations or targets, with x and y in another CRS.

    Simulations move their stations and targets themselves; this is for work of your own.

    Args:
        records: What `read_records`, `read_stations` or `select_event` gives. Places whose CRS is not known
            come back as they are.
        crs: A projected CRS, such as `fit.crs` or `"EPSG:2056"`.

    Returns:
        The same kind of object, with x and y in km of `crs`.

    Examples:
        >>> gauges = pd.DataFrame({"x": [600.0], "y": [200.0]})
        >>> gauges.attrs["crs"] = "EPSG:21781"
        >>> condsim.in_crs(gauges, "EPSG:2056").round().values.tolist()
        [[2600.0, 1200.0]]
    """
    places: Any = located(records)
    own = crs_of(places)
    if same_crs(own, crs):
        return places
    if not hasattr(places, "attrs"):
        raise InputError("A grid cannot be moved, as its cells would turn. Lay a new one in that CRS.")
    x, y = xy_in(places["x"].values, places["y"].values, own, crs)
    if not isinstance(places, pd.DataFrame):
        return places.assign_coords(x=("station", x), y=("station", y)).assign_attrs(crs=crs)
    moved = (places.to_crs(crs) if hasattr(type(places), "to_crs") else places).assign(x=x, y=y)
    moved.attrs["crs"] = crs
    return moved
