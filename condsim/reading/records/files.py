"""The ways in: two public readers, and one function for any mix of files."""

import warnings
from typing import Any

import geopandas as gpd
import xarray as xr

from condsim.core.errors import DataWarning, InputError
from condsim.reading.options import AmbiguityError, ReadOptions
from condsim.reading.records.pipeline import Pipeline
from condsim.reading.records.result import Reading


def read_stations(files: Any, **options: Any) -> gpd.GeoDataFrame:
    """Stations, or an event, from a path, a folder, a (name, bytes) upload or a list of those.

    The result is indexed by station id and has `x` and `y` in km, `name` and an event's `value` where the
    file has them, and its other numeric columns as covariates. `attrs["report"]` says what was assumed and
    left out, and suspects are issued as a DataWarning.

    The options, such as `crs`, `x_column` and `y_column`, are those of `condsim inspect --help`.
    """
    reading = _read(files, ReadOptions(**options), None, only_stations=True)
    if reading.error:
        raise reading.error
    assert reading.stations is not None
    reading.stations.attrs["report"] = _announce(reading)
    return reading.stations


def read_records(files: Any, stations: Any = None, **options: Any) -> xr.Dataset:
    """Block maxima, as `value` (year, station), from annual, monthly or daily records in any layout.

    The station list is among `files`, or in `stations` as files or a table. Its `x` and `y` in km and its
    covariates become coordinates. Dated records also give the `date` of each maximum. `attrs["report"]` says
    what was assumed and left out, and suspects are issued as a DataWarning.

    The options, such as `crs`, `value_column` and `season`, are those of `condsim inspect --help`.
    """
    reading = read_files(files, ReadOptions(**options), stations)
    if reading.records is None:
        table = reading.tables[0]
        cause = (
            f"{table.name} lists stations but has no records: no column has years or dates for each station."
        )
        raise AmbiguityError(cause, "time_column", table.columns)
    reading.records.attrs["report"] = _announce(reading)
    return reading.records


def inspect_files(files: Any, options: ReadOptions | None = None, stations: Any = None) -> Reading:
    """Sort any mix of files into stations and records. Bad input is returned in `.error`, not raised."""
    return _read(files, options or ReadOptions(), stations, only_stations=False)


def read_files(files: Any, options: ReadOptions | None = None, stations: Any = None) -> Reading:
    """Like `inspect_files`, but bad input raises InputError."""
    reading = inspect_files(files, options, stations)
    if reading.error:
        raise reading.error
    return reading


def _read(files: Any, options: ReadOptions, stations: Any, only_stations: bool) -> Reading:
    reading = Reading()
    pipeline = Pipeline(reading, options)
    try:
        pipeline.run(files, stations, only_stations)
    except InputError as error:
        # A traceback would keep every table alive for as long as the preview is.
        reading.error, reading.stations, reading.records = error.with_traceback(None), None, None
    reading.show(pipeline.plans)
    return reading


def _announce(reading: Reading) -> str:
    if reading.report.suspects:
        warnings.warn("\n".join(reading.report.suspects), DataWarning, stacklevel=3)
    return reading.report.to_text()
