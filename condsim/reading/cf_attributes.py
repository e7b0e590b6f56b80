"""What the attributes of a NetCDF variable say about its place and its values, by the CF conventions."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from pyproj import CRS
from pyproj.exceptions import CRSError

_KM_IN = {
    r"km|kilomet(?:er|re)s?": 1.0,
    r"m|met(?:er|re)s?": 0.001,
    r"ft|f[eo]+t|international_f[eo]+t": 0.0003048,
    r"us[ _]survey[ _]f[eo]+t|us-ft|ftus|f[eo]+t_us": 1.2 / 3937,
}
_LARGEST_OFFSET_KM = 70_000  # Gauss-Krüger writes the number of the zone before its false easting


def km_per_axis_unit(axis: xr.DataArray) -> float | None:
    """From units such as 'm', 'kilometres', 'ft' or '100 km'."""
    unit = str(axis.attrs.get("units", "")).strip().lower()
    for pattern, km in _KM_IN.items():
        if match := re.fullmatch(rf"(\d+(?:\.\d+)?)? ?(?:{pattern})(?:[ _].*)?", unit):
            return float(match[1] or 1) * km
    return None


def declared_crs(data: xr.Dataset, names: Iterable[Any], km_per_unit: float | None) -> Any:
    """The CRS of the first of the variables `names` that is a grid mapping, or else the file's own."""
    for mapping in (dict(data[name].attrs) for name in names if name in data.variables):
        # Text goes to parse_crs, which refuses definitions that name files.
        if text := mapping.get("crs_wkt") or mapping.get("spatial_ref"):
            return text
        if "grid_mapping_name" in mapping:
            try:
                return CRS.from_cf(mapping | _offsets_in_metres(mapping, km_per_unit or 0.001)).to_wkt()
            except (CRSError, KeyError, ValueError, TypeError):
                return mapping.get("epsg_code") or mapping.get("proj4")
    return data.attrs.get("crs") or None


def _offsets_in_metres(mapping: dict[str, Any], km_per_unit: float) -> dict[str, float]:
    """CF has them in the unit of the axes. Many files in km write metres all the same, which their size shows."""
    keys = ["false_easting", "false_northing"]
    offsets = {key: float(mapping[key]) for key in keys if key in mapping}
    if any(abs(offset) * km_per_unit > _LARGEST_OFFSET_KM for offset in offsets.values()):
        return offsets
    return {key: offset * (km_per_unit * 1000) for key, offset in offsets.items()}


def outside_valid_range(variable: xr.DataArray, values: NDArray) -> NDArray[np.bool_]:
    """Which of the variable's unpacked `values` its valid_range, valid_min or valid_max rule out."""
    attrs = variable.attrs
    limits: list[Any] = [attrs.get("valid_min"), attrs.get("valid_max")]
    if np.size(attrs.get("valid_range", ())) == 2:
        limits = list(attrs["valid_range"])
    outside = np.zeros(values.shape, bool)
    for limit, side in zip(limits, (-1, 1), strict=True):
        if np.size(limit) == 1 and (limit := np.ravel(limit)[0:1]).dtype.kind in "fiu":
            edge, direction = _unpacked(limit, side, variable.encoding)
            edge = values.dtype.type(edge) if values.dtype.kind == "f" else edge
            outside |= values > edge if direction > 0 else values < edge
    return outside


def _unpacked(limit: NDArray, side: int, encoding: dict[Any, Any]) -> tuple[float, int]:
    """A limit is in the packed numbers, unless it is a float and they are whole."""
    is_whole = np.dtype(encoding.get("dtype", float)).kind in "iu"
    scale, offset = float(encoding.get("scale_factor", 1)), float(encoding.get("add_offset", 0))
    if encoding.get("_Unsigned") == "true" and limit.dtype.kind == "i" and limit[0] < 0:
        limit = limit.astype(f"u{np.dtype(encoding['dtype']).itemsize}")
    if is_whole and limit.dtype.kind == "f":
        return float(limit[0]) + side * abs(scale) / 2 * (scale != 1), side
    return (float(limit[0]) + side * is_whole / 2) * scale + offset, side * int(np.sign(scale))
