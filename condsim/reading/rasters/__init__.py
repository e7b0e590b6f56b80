"""Covariates such as elevation, from GeoTIFF, NetCDF or ESRI ASCII grids."""

from condsim.reading.rasters.reading import read_raster

__all__ = ["read_raster"]
