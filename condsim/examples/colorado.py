"""The bundled example. condsim/data/README.md says how its files and its model were made."""

import gzip
import json
from dataclasses import replace
from importlib.resources import files
from typing import Any

import xarray as xr

from condsim.examples.assembly import around_station, fitted_study, records_from_files
from condsim.geo.places import in_crs
from condsim.inference import Validation
from condsim.reading.rasters import read_raster
from condsim.study.recommended import with_validation
from condsim.study.study import Study
from condsim.writing.model_file import model_from_json

DENVER = "052220"
# The whole network takes many times longer, and a first click should answer at once.
NEAR_KM = 150


def records(_name: str) -> xr.Dataset:
    return records_from_files(_bundled("maxima.csv"), _bundled("stations.csv"), units="mm")


def study(_name: str, records: xr.Dataset) -> Study:
    fit = model_from_json(_bundled("model.json")[1])
    whole = fitted_study(in_crs(records, fit.crs), 1965, fit)
    rasters = {"elevation": read_raster(_bundled("elevation.tif"))}
    whole = replace(whole, **with_validation(whole, Validation.from_dict(stored_validation())))
    return replace(around_station(whole, DENVER, NEAR_KM), rasters=rasters)


def stored_validation() -> dict[str, Any]:
    return json.loads(gzip.decompress(_bundled("validation.json.gz")[1]))


def _bundled(part: str) -> tuple[str, bytes]:
    return part, files("condsim.data").joinpath(f"colorado_{part}").read_bytes()
