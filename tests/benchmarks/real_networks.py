"""Ten real networks, read as a user would read them."""

import os
import warnings

import numpy as np
from scipy.spatial import KDTree

import condsim
from tests.conftest import SHARED

DATA = SHARED / "data"
SHORTEST_RECORD, MOST_STATIONS = 10, 90


def _folder(path, **options):
    return lambda: condsim.read_records(DATA / path / "maxima.csv", DATA / path / "stations.csv", **options)


def _example(name):
    os.environ.setdefault("CONDSIM_DATA", str(DATA / "rdata"))
    return lambda: condsim.load_example(name).records


NETWORKS = {
    "colorado-daily": _folder("networks/colorado-daily"),
    # Its projection is not published; any one in metres gives the same distances near its origin.
    "us-northeast": _folder("networks/us-northeast", crs="+proj=aeqd +lon_0=-74 +lat_0=42 +datum=WGS84"),
    "france-hourly": _folder("networks/france-hourly"),
    "melbourne-heat": _folder("networks/melbourne-heat"),
    "norway": lambda: condsim.read_records(DATA / "wild/norway_long"),
    "brazil": lambda: condsim.read_records(DATA / "wild/brazil_ana_wide"),
    "us-temperature": _folder("us-temperature"),
    "dutch-wind": _example("dutch-wind"),
    "colorado": _example("colorado"),
    "swiss-rainfall": _folder("swiss-rainfall", crs="EPSG:21781"),
}


def densest_part(name):
    """The stations with long enough records, or the tightest cluster of them. A maximum of 0 is a gap."""
    with warnings.catch_warnings(action="ignore"):
        records = NETWORKS[name]()
    records["value"] = records["value"].where(records["value"] > 0)
    records = records.isel(station=(records["value"].count("year") >= SHORTEST_RECORD).to_numpy())
    xy, rows = np.unique(np.column_stack([records["x"], records["y"]]), axis=0, return_index=True)
    distances, neighbours = KDTree(xy).query(xy, min(MOST_STATIONS, len(xy)))
    return records.isel(station=np.sort(rows[neighbours[distances[:, -1].argmin()]]))
