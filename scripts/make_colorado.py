"""Rebuild the Colorado example from COmonthlyMet.rda of the R package fields, and fit its model.

python scripts/make_colorado.py /path/to/fields/data/COmonthlyMet.rda

Without that file, it only fits the model again.
"""

import gzip
import hashlib
import json
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import rasterio
import rdata

import condsim
from condsim.inference import validate_fit

FOLDER = Path(__file__).parents[1] / "condsim" / "data"
YEARS = range(1948, 1998)
FEWEST_SUMMERS = 45
JUNE_TO_AUGUST = slice(5, 8)
MM_PER_UNIT = 10  # the package's help says mm, but Boulder's mean year is 49.6: they are cm


def write_records(source: dict) -> None:
    # A summer that lacks a month has no maximum.
    wettest = np.asarray(source["CO.ppt"])[:, JUNE_TO_AUGUST].max(axis=1) * MM_PER_UNIT
    ids = pd.Index(source["CO.id"], name="station")
    maxima = pd.DataFrame(wettest, pd.Index(source["CO.years"], name="year"), ids).loc[YEARS]
    stations = pd.DataFrame(
        {
            "name": [name.strip() for name in source["CO.names"]],
            "lon": source["CO.loc"]["lon"].to_numpy(),
            "lat": source["CO.loc"]["lat"].to_numpy(),
            "elevation": source["CO.elev"],
        },
        ids,
    )
    kept = maxima.count() >= FEWEST_SUMMERS
    stations[kept].to_csv(FOLDER / "colorado_stations.csv", float_format="%g", lineterminator="\n")
    maxima.loc[:, kept].to_csv(FOLDER / "colorado_maxima.csv", float_format="%.0f", lineterminator="\n")


def write_elevation(grid: dict) -> None:
    lon, lat, metres = grid["x"], grid["y"], np.rint(np.asarray(grid["z"])).T[::-1].astype(np.int16)
    dx, dy = np.diff(lon).mean(), np.diff(lat).mean()
    layout = {"height": len(lat), "width": len(lon), "count": 1, "dtype": "int16", "crs": "EPSG:4326"}
    corner = rasterio.transform.from_origin(lon[0] - dx / 2, lat[-1] + dy / 2, dx, dy)
    path = FOLDER / "colorado_elevation.tif"
    with rasterio.open(path, "w", transform=corner, compress="deflate", predictor=2, **layout) as file:
        file.write(metres, 1)
        file.set_band_description(1, "elevation")


def write_model() -> None:
    records = condsim.read_records(
        FOLDER / "colorado_maxima.csv", stations=FOLDER / "colorado_stations.csv", units="mm"
    )
    fit = condsim.fit(records, margins="pooled")
    print(fit)
    condsim.write_model(fit, FOLDER / "colorado_model.json")
    write_validation(records, fit)


def write_validation(records, fit: condsim.Fit) -> None:
    result = validate_fit(records, fit)
    print(result)
    stored = replace(result, predictions=result.predictions.round(3)).to_dict()
    stored["model_sha256"] = hashlib.sha256((FOLDER / "colorado_model.json").read_bytes()).hexdigest()
    (FOLDER / "colorado_validation.json.gz").write_bytes(gzip.compress(json.dumps(stored).encode(), mtime=0))


if __name__ == "__main__":
    if sys.argv[1:]:
        source = rdata.read_rda(sys.argv[1], default_encoding="ascii")
        write_records(source)
        write_elevation(source["CO.elevGrid"])
    write_model()
