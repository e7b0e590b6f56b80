"""Maps as the bands of one GeoTIFF."""

import numpy as np
import xarray as xr

from condsim.core.errors import InputError
from condsim.geo.projection import from_km, parse_crs


def geotiff_bytes(maps: xr.Dataset, crs: str | None, in_km: bool = True) -> bytes:
    """`maps` are (y, x), in km of `crs` or else in its own unit. The file is in that unit; on a plane, km."""
    import rasterio

    if min(maps.sizes["y"], maps.sizes["x"]) < 2:
        raise InputError("A GeoTIFF needs a grid of at least 2 × 2 cells.")
    maps = maps.sortby("x").sortby("y", ascending=False).transpose("y", "x")
    rows, columns = maps.sizes["y"], maps.sizes["x"]
    (west, east), (north, south) = from_km(maps["x"][[0, -1]], maps["y"][[0, -1]], crs if in_km else None)
    dx, dy = (east - west) / (columns - 1), (north - south) / (rows - 1)
    profile = {
        "width": columns,
        "height": rows,
        "count": len(maps),
        "crs": parse_crs(crs).to_wkt() if crs else None,
        # A cell's value belongs to its centre, and the transform to its corner.
        "transform": rasterio.Affine(dx, 0, west - dx / 2, 0, -dy, north + dy / 2),
    }
    with rasterio.MemoryFile() as memory:
        with memory.open(
            driver="GTiff", dtype="float32", nodata=np.nan, compress="deflate", **profile
        ) as file:
            file.update_tags(**{key: maps.attrs[key] for key in ("shows", "trust") if key in maps.attrs})
            for band, (name, layer) in enumerate(maps.items(), 1):
                with np.errstate(over="ignore"):
                    file.write(layer.to_numpy().astype(np.float32), band)
                file.set_band_description(band, str(name))
                file.set_band_unit(band, layer.attrs.get("units", ""))
                file.update_tags(
                    band, long_name=layer.attrs.get("long_name", name), **layer.attrs.get("tags", {})
                )
        return memory.read()
