"""The paper's second application, from the series that MeteoSwiss publishes today."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from condsim.core.errors import InputError
from condsim.examples.assembly import fitted_study, records_from_tables
from condsim.examples.downloads import fetch
from condsim.geo.projection import LONLAT, to_km
from condsim.models import Schlather
from condsim.reading.rdata_file import read_rdata
from condsim.reading.sources import open_sources
from condsim.study.study import Study

CRS = "EPSG:21781"
STATIONS = "ARO RAG BAS BER CHD DAV ENG GSB OTL LUG MVE NEU KOP SAE SMA".split()  # noqa: SIM905
YEARS = range(1961, 2006)
PAPER_MODEL = Schlather(range=260, smooth=0.52)

_ELEVATION = "swissalt.RData"
_LIST_COLUMNS = {
    "station_abbr": "station",
    "station_name": "name",
    "station_height_masl": "altitude",
    "station_coordinates_wgs84_lon": "lon",
    "station_coordinates_wgs84_lat": "lat",
}
_SERIES_COLUMNS = {"reference_timestamp": "start", "tre200yx": "highest"}


def records(_name: str) -> xr.Dataset:
    # The elevation is asked for now, so that one message lists everything that is missing.
    names = [f"ogd-smn_{station.lower()}_y.csv" for station in STATIONS]
    _, listing, *series = fetch(_ELEVATION, "ogd-smn_meta_stations.csv", *names)
    listed = _table(listing, _LIST_COLUMNS).set_index("station")
    listed = listed.loc[[station for station in STATIONS if station in listed.index]]
    x, y = to_km(listed.pop("lon"), listed.pop("lat"), LONLAT, CRS)
    maxima = pd.DataFrame(dict(zip(STATIONS, map(_yearly_highs, series), strict=True))).reindex(YEARS)
    return records_from_tables(maxima, listed.assign(x=x, y=y), "°C", CRS)


def study(_name: str, records: xr.Dataset) -> Study:
    fitted = fitted_study(records, 2003, model="schlather", loc=["altitude"], scale=[], shape=["altitude"])
    altitude = _elevation()
    x, y = altitude["x"].to_numpy() / 1000, altitude["y"].to_numpy() / 1000
    extent = float(x[0]), float(y[0]), float(x[-1]), float(y[-1])
    return replace(fitted, model=PAPER_MODEL, rasters={"altitude": altitude}, extent=extent, cells=96)


def _table(path: Path, columns: dict[str, str]) -> pd.DataFrame:
    try:
        return pd.read_csv(path, sep=";", encoding="cp1252", usecols=list(columns)).rename(columns=columns)
    except ValueError:
        raise InputError(
            f"{path} is not as MeteoSwiss published it, with {', '.join(columns)}. Delete it, and try again."
        ) from None


def _yearly_highs(path: Path) -> pd.Series:
    table = _table(path, _SERIES_COLUMNS)
    return table["highest"].set_axis(table["start"].str.extract(r"(\d{4})")[0].astype(int))


def _elevation() -> xr.DataArray:
    """Its axes are km of the Swiss grid, although they are named lon and lat."""
    stored = read_rdata(open_sources(fetch(_ELEVATION))[0])
    axes = {"y": 1000 * stored["lat.vec"], "x": 1000 * stored["lon.vec"]}
    return xr.DataArray(
        np.asarray(stored["alt.mat"], np.float32).T, axes, ("y", "x"), "altitude", {"crs": CRS}
    )
