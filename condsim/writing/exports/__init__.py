"""Results as files that other tools open. Every function may be called from any thread."""

from condsim.writing.exports.figures import maps_png
from condsim.writing.exports.geotiff import geotiff_bytes
from condsim.writing.exports.maps import LEVELS, summary_maps
from condsim.writing.exports.netcdf import write_netcdf
from condsim.writing.exports.report import report_html
from condsim.writing.exports.script import run_script
from condsim.writing.exports.tables import csv_bytes, maps_table, stations_table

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
