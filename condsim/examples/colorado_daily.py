"""Daily rain along Colorado's Front Range, with the flood of September 2013."""

from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from condsim.examples.assembly import fitted_study, records_from_files
from condsim.examples.downloads import fetch
from condsim.geo.projection import LONLAT
from condsim.reading.rdata_file import read_rdata
from condsim.reading.sources import open_sources
from condsim.study.study import Study

_FILE = "COprcp.rda"


def records(_name: str) -> xr.Dataset:
    stored = _stored(*fetch(_FILE))
    stations = stored["COprcp_meta"].rename(columns={"id": "station", "elev": "elevation"})
    rain = stored["COprcp"].pivot(index="date", columns="meta_row", values="prcp")
    rain.columns = stations["station"].to_numpy()[rain.columns.to_numpy(int) - 1]
    return records_from_files(rain, stations, units="mm", season="Apr-Oct", completeness=0.9)


def study(_name: str, records: xr.Dataset) -> Study:
    grid = _stored(*fetch(_FILE))["COelev"]
    heights = np.asarray(grid["z"], np.float32).T
    elevation = xr.DataArray(
        heights, {"y": grid["y"], "x": grid["x"]}, ("y", "x"), "elevation", {"crs": LONLAT}
    )
    return replace(fitted_study(records, 2013, margins="pooled"), rasters={"elevation": elevation})


@lru_cache(maxsize=1)
def _stored(path: Path) -> dict[str, Any]:
    return read_rdata(open_sources(path)[0])
