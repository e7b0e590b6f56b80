"""Covariates such as elevation, from GeoTIFF, NetCDF or ESRI ASCII grids."""

from condsim.io.rasters.reading import read_raster

__all__ = ["read_raster"]
