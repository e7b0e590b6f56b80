"""The ways in: two public readers, and one function for any mix of files."""

import warnings
from typing import Any

import geopandas as gpd
import pandas as pd
import xarray as xr

from condsim.core.errors import DataWarning, InputError
from condsim.reading.options import AmbiguityError, ReadOptions
from condsim.reading.records.pipeline import Pipeline
from condsim.reading.records.result import Reading
from condsim.reading.sources import Files


def read_stations(files: Files | pd.DataFrame, **options: Any) -> gpd.GeoDataFrame:
    """Read a list of stations, or one event.

    Args:
        files: A path, a folder, a (name, bytes) upload, a list of those, or a table.
        **options: Those of `condsim inspect --help`, such as `crs`, `x_column` and `y_column`.

    Returns:
        A table indexed by station id, with `x` and `y` in km of `attrs["crs"]`, `name` and an event's `value`
        where the file has them, and its other numbers as covariates. Cells such as `>150`, `<5` or `80–120`
        become `lower` and `upper`, with the value NaN, and a column of dates becomes `date`.
        `attrs["report"]` says what was assumed and left out; what looks wrong is also a `DataWarning`.

    Examples:
        >>> event = condsim.read_stations(("event.csv", b"id,lon,lat,rain\\nA,8.5,47.4,61\\nB,8.7,47.3,48"))
        >>> event["value"].to_dict()
        {'A': 61.0, 'B': 48.0}
    """
    reading = _read(files, ReadOptions(**options), None, only_stations=True)
    if reading.error:
        raise reading.error
    assert reading.stations is not None
    reading.stations.attrs["report"] = _announce(reading)
    return reading.stations


def read_records(
    files: Files | pd.DataFrame, stations: Files | pd.DataFrame | None = None, **options: Any
) -> xr.Dataset:
    """Read block maxima from annual, monthly, daily or hourly records in any layout.

    Args:
        files: A path, a folder, a (name, bytes) upload, a list of those, or a table.
        stations: The list of stations, unless it is among `files`.
        **options: Those of `condsim inspect --help`, such as `crs`, `value_column` and `season`.

    Returns:
        `value` by (year, station), in the files' units, and the `date` of each where the records have dates.
        The stations' `x` and `y`, in km of `attrs["crs"]`, and their covariates are coordinates.
        `attrs["report"]` says what was assumed and left out; what looks wrong is also a `DataWarning`.

    Examples:
        >>> maxima = pd.DataFrame({"year": range(2001, 2011), "A": range(40, 50), "B": range(52, 42, -1)})
        >>> gauges = pd.DataFrame({"id": ["A", "B"], "lon": [8.5, 8.7], "lat": [47.4, 47.3]})
        >>> float(condsim.read_records(maxima, gauges).value.sel(station="B", year=2003))
        50.0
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
    reading.show(pipeline.provided.plans + pipeline.plans)
    return reading


def _announce(reading: Reading) -> str:
    if reading.report.suspects:
        warnings.warn("\n".join(reading.report.suspects), DataWarning, stacklevel=3)
    return reading.report.to_text()
