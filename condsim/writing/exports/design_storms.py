"""Design storms as files for a runoff model."""

import io
import os
from pathlib import Path

import xarray as xr

from condsim.core.atomic import write_atomically
from condsim.core.errors import InputError
from condsim.core.version import __version__
from condsim.geo.grid import Grid
from condsim.writing.exports.geotiff import geotiff_bytes
from condsim.writing.exports.netcdf import GridWriter, describe

FORMAT = "condsim-design-storms"
VERSION = 1
_MOST_BANDS = 65_535


def write_design_storms(
    path: str | os.PathLike[str], storms: xr.Dataset, *, title: str = "", credit: str = ""
) -> None:
    """Save design storms, each labelled with its return period and depth.

    Args:
        path: Ends in .nc for CF NetCDF, or in .tif for a GeoTIFF with a band for each storm. An existing file
            is replaced once the new one is complete.
        storms: What `design_storms` gives, or a selection of its storms.
        title: For the NetCDF file.
        credit: Likewise: whose data they come from.

    Examples:
        >>> model, rain = condsim.BrownResnick(25, 1), condsim.GEV(loc=30, scale=10, shape=0.1, units="mm")
        >>> storms = condsim.design_storms(model, rain, condsim.Grid([0, 5, 10], [0, 5]), years=50, n=2)
        >>> condsim.write_design_storms("storms.nc", storms)
    """
    suffix = Path(path).suffix.lower()
    if suffix not in (".nc", ".tif", ".tiff"):
        raise InputError(f"The format of {Path(path).name} is not known. End its name in .nc or .tif.")
    write_atomically(
        path, design_netcdf_bytes(storms, title, credit) if suffix == ".nc" else design_geotiff_bytes(storms)
    )


def design_netcdf_bytes(storms: xr.Dataset, title: str = "", credit: str = "") -> bytes:
    import h5netcdf

    storms, content = _checked(storms), io.BytesIO()
    with h5netcdf.File(content, "w") as file:
        writer = GridWriter(file, Grid(storms["x"].values, storms["y"].values, crs=storms.attrs.get("crs")))
        file.dimensions["storm"] = storms.sizes["storm"]
        for name in ("storm", "return_period", "depth", "weight", "field"):
            labels = {"coordinates": "return_period depth"} if name == "field" else {}
            writer.add(name, storms[name].dims, storms[name].to_numpy(), storms[name].attrs | labels)
        about = {"Conventions": "CF-1.10", "title": title or "Design storms", "credit": credit}
        version = {"source": f"condsim {__version__}", "format": FORMAT, "format_version": VERSION}
        describe(file, about | version | storms.attrs)
    return content.getvalue()


def design_geotiff_bytes(storms: xr.Dataset) -> bytes:
    storms, bands = _checked(storms), {}
    if storms.sizes["storm"] > _MOST_BANDS:
        raise InputError(f"A GeoTIFF holds at most {_MOST_BANDS:,} storms. Save them as NetCDF.")
    units = storms.attrs.get("units", "")
    labels = (storms[name].values for name in ("storm", "return_period", "depth", "field"))
    for number, years, depth, field in zip(*labels, strict=True):
        label = f"Storm {number}: {years:.6g} years, {depth:.4g} {units}".rstrip()
        bands[label] = ("y", "x"), field, {"units": units, "tags": {"return_period": years, "depth": depth}}
    return geotiff_bytes(
        xr.Dataset(bands, {"y": storms["y"].values, "x": storms["x"].values}, storms.attrs),
        storms.attrs.get("crs"),
    )


def _checked(storms: xr.Dataset) -> xr.Dataset:
    if not isinstance(storms, xr.Dataset) or not {"field", "weight", "return_period", "depth"} <= set(
        storms.variables
    ):
        raise InputError("These are not design storms. Give what design_storms returns.")
    if not storms.sizes.get("storm"):
        raise InputError(
            "Select the storms with a list or a slice that is not empty, as in storms.sel(storm=[1])."
        )
    return storms
