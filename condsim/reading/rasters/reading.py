"""From a file in any raster format to the one form that `geo.resampling` takes."""

from pathlib import PurePosixPath

import numpy as np
import xarray as xr

from condsim.core.errors import InputError
from condsim.geo.projection import CRSLike, crs_string, km_per_unit, parse_crs
from condsim.reading.netcdf_series import is_netcdf
from condsim.reading.rasters.gdal_formats import gdal_driver, read_with_gdal
from condsim.reading.rasters.layer import UNDECLARED_GAPS, Layer
from condsim.reading.rasters.netcdf_grids import read_netcdf_grid
from condsim.reading.sources import Files, open_sources

# A raster lives in the study and its file, so a larger one is averaged down.
KEPT_PIXELS = 16_000_000


def read_raster(files: Files, crs: CRSLike | None = None, variable: str | None = None) -> xr.DataArray:
    """Read the map of a covariate from a GeoTIFF, NetCDF or ESRI ASCII file.

    Args:
        files: A path or a (name, bytes) upload, alone or with its .prj and world file.
        crs: Overrides the file's coordinate system.
        variable: The NetCDF variable, or the band by name or number, where there are several.

    Returns:
        A (y, x) array on rising axes in the units of `attrs["crs"]`, with NaN for no data.

    Examples:
        >>> text = b"ncols 2\\nnrows 2\\nxllcorner 8\\nyllcorner 47\\ncellsize 1\\n500 700\\n400 -9999"
        >>> condsim.read_raster(("height.asc", text), crs="EPSG:4326").values.tolist()
        [[400.0, nan], [500.0, 700.0]]
    """
    sources = open_sources(files)
    rasters = [source for source in sources if is_netcdf(source) or gdal_driver(source)]
    rasters = [source for source in rasters if source.suffix not in (".ovr", ".msk")]
    if not rasters:
        name = sources[0].name if sources else "The file"
        raise InputError(f"{name} is not a GeoTIFF, NetCDF or ESRI ASCII grid. Save the raster as GeoTIFF.")
    if len(rasters) > 1:
        raise InputError(f"{rasters[0].name} and {rasters[1].name} are two rasters. Give one at a time.")
    source = rasters[0]
    layer = (
        read_netcdf_grid(source, variable) if is_netcdf(source) else read_with_gdal(source, sources, variable)
    )
    layer = layer._replace(name=layer.name or PurePosixPath(source.name).stem, crs=crs or layer.crs)
    return _tidy(layer, source.name)


def _tidy(layer: Layer, file_name: str) -> xr.DataArray:
    values, x, y = layer.values, np.asarray(layer.x, float), np.asarray(layer.y, float)
    for row in values:
        row[np.isin(row, UNDECLARED_GAPS) | (np.abs(row) > 1e30)] = np.nan
    if np.isnan(values).all():
        raise InputError(f"{file_name} holds no data: every pixel is missing. Use another file or band.")
    crs = crs_string(layer.crs) if layer.crs else None
    in_degrees = crs is not None and parse_crs(crs).is_geographic
    if in_degrees:
        x = np.unwrap(x, period=360)
    elif layer.km_per_unit:
        x, y = (axis * layer.km_per_unit / km_per_unit(crs) for axis in (x, y))
    for axis in (x, y):
        if len(axis) < 2 or not ((np.diff(axis) > 0).all() or (np.diff(axis) < 0).all()):
            raise InputError(f"{file_name} needs at least 2 × 2 pixels, on ordered axes. Save it as GeoTIFF.")
    attrs = {"crs": crs} | ({"in_km": True} if layer.km_per_unit and crs is None else {})
    raster = xr.DataArray(values, {"y": y, "x": x}, ("y", "x"), layer.name, attrs)
    if (factor := min(int(np.ceil(np.sqrt(values.size / KEPT_PIXELS))), min(values.shape) // 2)) > 1:
        raster = raster.coarsen(y=factor, x=factor, boundary="trim").mean()  # type: ignore[attr-defined]
    return raster.sortby(["y", "x"]).assign_attrs(attrs)
