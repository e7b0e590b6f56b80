"""Results as files that other tools open. Every function may be called from any thread."""

from condsim.io.exports.figures import maps_png
from condsim.io.exports.geotiff import geotiff_bytes
from condsim.io.exports.maps import LEVELS, summary_maps
from condsim.io.exports.netcdf import write_netcdf
from condsim.io.exports.report import report_html
from condsim.io.exports.script import run_script
from condsim.io.exports.tables import csv_bytes, maps_table, stations_table

__all__ = [
    "LEVELS",
    "csv_bytes",
    "geotiff_bytes",
    "maps_png",
    "maps_table",
    "report_html",
    "run_script",
    "stations_table",
    "summary_maps",
    "write_netcdf",
]
