"""Steps that the examples share."""

from dataclasses import replace
from typing import Any

import pandas as pd
import xarray as xr

from condsim.inference import Fit, fit
from condsim.reading.options import ReadOptions
from condsim.reading.records import read_files
from condsim.study.edits import choose_year, include_near
from condsim.study.setup import study_from_data
from condsim.study.study import Study


def records_from_files(files: Any, stations: Any = None, **options: Any) -> xr.Dataset:
    """`read_records` without its warnings: what it finds odd in an example is nothing a user can mend."""
    records = read_files(files, ReadOptions(**options), stations).records
    assert records is not None
    return records


def records_from_tables(
    maxima: pd.DataFrame, stations: pd.DataFrame, units: str, crs: str | None
) -> xr.Dataset:
    """`maxima` has years down and the `stations` across."""
    coords = {name: ("station", column.to_numpy()) for name, column in stations.items()}
    return xr.Dataset(
        {"value": (("year", "station"), maxima[stations.index].to_numpy(float))},
        {"year": maxima.index.to_numpy(), "station": stations.index.to_numpy(object), **coords},
        {"units": units, "minima": 0} | ({"crs": crs} if crs else {}),
    )


def study_of_year(records: xr.Dataset, year: int, **fields: Any) -> Study:
    study = study_from_data("", None, records, records.attrs.get("crs"))
    return replace(study, **choose_year(study, year), settings={}, mask_sea=False, **fields)


def fitted_study(records: xr.Dataset, year: int, result: Fit | None = None, **settings: Any) -> Study:
    """With the given fit, or else a new one with these `settings`."""
    result = result or fit(records, **settings)
    return study_of_year(records, year, model=result.model, margins=result.margins, fit=result)


def around_station(study: Study, station: str, km: float) -> Study:
    """Only the stations this near to one of them are included."""
    x, y = study.stations.loc[station, ["x", "y"]]
    return replace(study, **include_near(study, x, y, km))
