"""The paper's first application."""

from dataclasses import replace

import numpy as np
import xarray as xr

from condsim.examples.assembly import around_station, fitted_study, records_from_files
from condsim.examples.downloads import fetch
from condsim.models import BrownResnick
from condsim.study.study import Study

ZURICH = "363"
# The paper fitted 51 of the gauges and does not say which, so its estimates cannot be fitted again.
PAPER_MODEL = BrownResnick(range=38, smooth=0.69)


def records(_name: str) -> xr.Dataset:
    found = records_from_files(fetch("rainfall.RData"), crs="EPSG:21781", coordinate_units="km", units="mm")
    return found.rename(alt="altitude").assign_coords(year=np.arange(1962, 2009))


def study(_name: str, records: xr.Dataset) -> Study:
    fitted = fitted_study(records, 2000, loc=["x", "y"], scale=["x", "y"], shape=[])
    x, y = map(float, fitted.stations.loc[ZURICH, ["x", "y"]])
    square = x - 32, y - 32, x + 32, y + 32
    return replace(around_station(fitted, ZURICH, 30), model=PAPER_MODEL, extent=square)
