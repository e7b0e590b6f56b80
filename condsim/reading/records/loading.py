"""Every table in a set of files. A format is told by content, whatever the file is called."""

from typing import Any

import pandas as pd

from condsim.core.errors import InputError
from condsim.reading.netcdf_series import is_netcdf, netcdf_tables
from condsim.reading.options import ReadOptions
from condsim.reading.rasters.gdal_formats import gdal_driver
from condsim.reading.rdata_file import is_rdata, rdata_tables
from condsim.reading.records.provided import Provided
from condsim.reading.records.reshaping import reshape
from condsim.reading.report import Report
from condsim.reading.sources import Source, open_sources
from condsim.reading.tables.json_rows import is_json, json_table
from condsim.reading.tables.table import NotATable, Table
from condsim.reading.tables.text import text_tables
from condsim.reading.tables.typed import table_from_frame
from condsim.reading.tables.workbook import is_workbook, workbook_tables
from condsim.reading.vectors import SHAPEFILE_PARTS, is_vector, read_vector


def load_tables(
    files: Any, options: ReadOptions, report: Report, provided: Provided, are_stations: bool = False
) -> list[Table]:
    """`files` is whatever `open_sources` takes, or a DataFrame. Those in a known format go to `provided`."""
    if isinstance(files, pd.DataFrame):
        return reshape(table_from_frame("the table", files))
    sources = open_sources(files)
    tables: list[Table] = []
    refusals = []
    for source in sources if are_stations else provided.take_series(sources):
        if provided.take_other(source):
            continue
        if source.suffix in SHAPEFILE_PARTS:
            refusals.append(f"{source.name} is one part of a shapefile. Zip all its parts together.")
            continue
        try:
            found = _tables_in(source, sources, options, report)
            if not found:
                raise NotATable("no table of stations or records was found")
            tables += [part for table in found for part in reshape(table)]
        except NotATable as reason:
            refusals.append(f"{source.name}: {reason}.")
            report.leave_out(f"{reason}.", source.name)
    if not (tables or provided.has_any):
        raise InputError(refusals[0] if refusals else "There are no files to read.")
    return tables


def _tables_in(source: Source, sources: list[Source], options: ReadOptions, report: Report) -> list[Table]:
    if gdal_driver(source):
        raise NotATable("this is a raster. Give it as the map of a covariate (--raster)")
    if is_workbook(source):
        return workbook_tables(source)
    if is_netcdf(source):
        return netcdf_tables(source, options)
    if is_rdata(source):
        return rdata_tables(source, options, report)
    if is_json(source) and not is_vector(source):
        if b'"condsim-model"' in source.data[:200]:
            raise NotATable("this is a model file. Give it as the model (--model)")
        return [json_table(source)]
    if is_vector(source):
        features = read_vector(source, sources, options.sheet)
        return [table_from_frame(source.name, features)] if len(features) else []
    return text_tables(source, options.encoding)
