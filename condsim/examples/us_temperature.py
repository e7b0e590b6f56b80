"""A national network."""

from dataclasses import replace

import shapely
import xarray as xr

from condsim.examples.assembly import fitted_study, records_from_files
from condsim.examples.downloads import fetch
from condsim.study.study import Study

MARGIN_KM = 100


def records(_name: str) -> xr.Dataset:
    return records_from_files(fetch("USHCNTemp.RData"), value_column="maxima.summer", units="°F")


def study(_name: str, records: xr.Dataset) -> Study:
    # No plane in x and y fits a continent's climate.
    fitted = fitted_study(records, 1936, margins="station")
    network = shapely.concave_hull(shapely.MultiPoint(fitted.stations[["x", "y"]].to_numpy()), 0.3)
    return replace(fitted, region=network.buffer(MARGIN_KM), cells=100)
