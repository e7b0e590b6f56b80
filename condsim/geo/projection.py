"""Coordinates in km, in a projected working CRS.

A CRS travels as a string, `EPSG:n` or WKT. None stands for a plane whose coordinates are already km.
"""

import re
from functools import lru_cache
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from pyproj import CRS, Transformer
from pyproj.exceptions import CRSError

from condsim.core.errors import InputError

LONLAT = "EPSG:4326"
CRSLike = str | int | CRS
Coordinates = tuple[NDArray[np.float64], NDArray[np.float64]]

DISTORTION_TOLERANCE = 0.05  # national grids are true to 0.001, and the best for a continent to about 0.04
_MEASURED_POINTS = 500
# Web maps' coordinates are no one's working CRS, even at the equator, where they are true.
_WEB_MERCATOR = "Popular Visualisation Pseudo Mercator"


def parse_crs(crs: Any) -> CRS:
    """The horizontal CRS that a code, a name, a PROJ string or WKT describes."""
    return crs.to_2d() if isinstance(crs, CRS) else _parse(str(crs).strip())


@lru_cache(maxsize=64)
def _parse(text: str) -> CRS:
    remedy = "Give an EPSG code, such as EPSG:4326 for longitude and latitude."
    if _names_a_file(text):
        raise InputError(f"The coordinate system refers to another file, which is not followed. {remedy}")
    try:
        crs = CRS.from_user_input(re.sub(r"(?i)^(?:epsg ?)?(?=\d+$)", "EPSG:", text)).to_2d()
    except CRSError:
        raise InputError(f"{text[:60]!r} is not a known coordinate system. {remedy}") from None
    # PROJ takes any part of a name, so that 'UTM' or 'Swiss' would become some system or other.
    if not re.search(r"[:=\[{]|^(?i:epsg)? ?\d+$", text) and _squeezed(text) != _squeezed(crs.name):
        raise InputError(f"{text[:60]!r} is not the full name of a coordinate system. {remedy}")
    if not (crs.is_projected or crs.is_geographic):
        raise InputError(f"{crs.name!r} is neither a map projection nor longitude and latitude. {remedy}")
    return crs


def _squeezed(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


def _names_a_file(text: str) -> bool:
    """PROJ opens the grids and init files that a definition names."""
    text = text.lower().replace("nadgrids=@null", "").replace("init=epsg:", "")
    return any(word in text for word in ("grids", "init=", "file=", "parameterfile"))


def crs_string(crs: Any) -> str:
    """`EPSG:n` where the CRS has such a code, and WKT otherwise."""
    parsed = parse_crs(crs)
    code = parsed.to_epsg(min_confidence=70) if parsed.name != "unknown" else None
    return f"EPSG:{code}" if code else parsed.to_wkt()


def working_crs(source_crs: Any, x: ArrayLike, y: ArrayLike) -> str:
    """A projected CRS keeps its axes, unless it distorts distances at the points and a local one would not."""
    source = parse_crs(source_crs)
    operation = source.coordinate_operation
    if source.is_geographic or (operation and operation.method_name == _WEB_MERCATOR):
        return _local_crs(source, x, y)
    error = distortion(*to_km(x, y, source, source), source)
    if error > DISTORTION_TOLERANCE:
        local = _local_crs(source, x, y)
        if distortion(*to_km(x, y, source, local), local) < error / 2:
            return local
    return crs_string(source)


def distortion(x_km: ArrayLike, y_km: ArrayLike, crs: Any) -> float:
    """The largest relative error of a short distance on the map, at any of the points and in any direction."""
    projected = parse_crs(crs)
    geographic, ellipsoid = projected.geodetic_crs, projected.get_geod()
    x, y = np.ravel(x_km).astype(float), np.ravel(y_km).astype(float)
    if geographic is None or ellipsoid is None or not projected.is_projected or not x.size:
        return 0.0
    x, y = (axis[:: 1 + x.size // _MEASURED_POINTS, None] for axis in (x, y))
    steps = np.r_[0, np.exp(1j * np.linspace(0, np.pi, 12, endpoint=False))]  # of 1 km, from each point
    to_degrees = np.degrees(geographic.axis_info[0].unit_conversion_factor)
    lon, lat = np.multiply(from_km(x + steps.real, y + steps.imag, projected, geographic), to_degrees)
    with np.errstate(invalid="ignore", divide="ignore"):
        start_lon, start_lat = (np.broadcast_to(axis[:, :1], axis.shape) for axis in (lon, lat))
        metres = ellipsoid.inv(start_lon, start_lat, lon, lat)[2][:, 1:]
        errors = np.abs(1000 / metres - 1)
    return float(errors[np.isfinite(errors)].max(initial=0))


def distortion_remark(x_km: ArrayLike, y_km: ArrayLike, crs: Any) -> str:
    """What to tell a user whose places are in a CRS that is not true to scale there, or else ''."""
    if crs is None or (error := distortion(x_km, y_km, crs)) <= DISTORTION_TOLERANCE:
        return ""
    name = parse_crs(crs).name
    return (
        f"{'The projection' if name == 'unknown' else name} distorts distances here by up to {error:.0%}, "
        "and with them ranges and areas. Use a local projection, such as a UTM zone, or a smaller region."
    )


def _local_crs(source: CRS, x: ArrayLike, y: ArrayLike) -> str:
    """An equidistant projection around the points."""
    lon, lat = _transform(x, y, source, LONLAT)
    known = np.isfinite(lon) & np.isfinite(lat) & (np.abs(lat) <= 90)
    if not known.any():
        raise InputError("No point has a usable longitude and latitude. Check the coordinate system.")
    # Averaging directions keeps a network across the 180th meridian in one piece.
    centre_lon = np.degrees(np.angle(np.exp(1j * np.radians(lon[known])).mean()))
    centre_lat = (lat[known].min() + lat[known].max()) / 2
    local = f"+proj=aeqd +lon_0={centre_lon:.2f} +lat_0={centre_lat:.2f} +datum=WGS84 +units=m"
    return CRS.from_proj4(local).to_wkt()


def km_per_unit(crs: Any) -> float:
    """The length of one unit of a projected CRS: 0.001 for metres, 1 for a plane."""
    if crs is None:
        return 1.0
    parsed = parse_crs(crs)
    if not parsed.is_projected:
        raise InputError(f"{parsed.name} is in degrees, and distances need a projected coordinate system.")
    return float(parsed.axis_info[0].unit_conversion_factor) / 1000


def to_km(x: ArrayLike, y: ArrayLike, source_crs: Any, crs: Any) -> Coordinates:
    """From the units of `source_crs` (longitude first) to km in the working `crs`."""
    east, north = _transform(x, y, source_crs, crs)
    units_per_km = 1 / km_per_unit(crs)
    return east / units_per_km, north / units_per_km


def from_km(x_km: ArrayLike, y_km: ArrayLike, crs: Any, target_crs: Any = None) -> Coordinates:
    """From km in the working `crs` to `target_crs`, or by default to the working CRS's own units."""
    units_per_km = 1 / km_per_unit(crs)
    east, north = np.asarray(x_km, float) * units_per_km, np.asarray(y_km, float) * units_per_km
    return _transform(east, north, crs, target_crs)


def geometry_to_km(geom: Any, source_crs: Any, crs: Any) -> Any:
    """A shapely geometry, or an array of them, in km in the working `crs`."""
    return shapely.transform(geom, lambda xy: np.column_stack(to_km(xy[:, 0], xy[:, 1], source_crs, crs)))


def _transform(x: ArrayLike, y: ArrayLike, source: Any, target: Any) -> Coordinates:
    east, north = np.broadcast_arrays(np.asarray(x, float), np.asarray(y, float))
    if source is None or target is None or parse_crs(source) == parse_crs(target):
        return east.copy(), north.copy()
    # pyproj would take an array of one for a number, at which NumPy warns.
    xs, ys = (axis.item() if axis.size == 1 else axis.ravel() for axis in (east, north))
    moved = _transformer(parse_crs(source), parse_crs(target)).transform(xs, ys)
    return np.reshape(moved[0], east.shape), np.reshape(moved[1], east.shape)


@lru_cache(maxsize=32)
def _transformer(source: CRS, target: CRS) -> Transformer:
    return Transformer.from_crs(source, target, always_xy=True)
