"""Wind gusts, in records with many gaps."""

import xarray as xr

from condsim.examples.assembly import fitted_study, records_from_files
from condsim.examples.downloads import fetch
from condsim.study.study import Study


def records(_name: str) -> xr.Dataset:
    found = records_from_files(fetch("wind.RData"), units="m/s").rename(alt="altitude")
    # The source says km/h, but values from 175 to 480 make sense only as tenths of m/s.
    return found.assign(value=found["value"] / 10)


def study(_name: str, records: xr.Dataset) -> Study:
    # Exposure differs from one mast to the next, which no trend can follow.
    return fitted_study(records, 1990, margins="ranks")
