"""The six models of the paper's Table 1, on the square of its Table 2, with standard Gumbel margins."""

import numpy as np
import pandas as pd
import xarray as xr

from condsim.examples.assembly import records_from_tables, study_of_year
from condsim.examples.catalogue import TABLE_1
from condsim.inference.severity import notable_year
from condsim.margins import Gumbel
from condsim.models import BrownResnick, Model, Schlather
from condsim.simulation.simulation import simulate
from condsim.study.study import Study

SIDE_KM = 100 * 2**0.5
STATIONS = 15
YEARS = range(1951, 2001)


def records(name: str) -> xr.Dataset:
    xy = np.random.default_rng(1).uniform(0.05 * SIDE_KM, 0.95 * SIDE_KM, (STATIONS, 2)).round(1)
    stations = pd.DataFrame(xy, [f"S{number + 1}" for number in range(STATIONS)], ["x", "y"])
    draws = simulate(_model(name), xy, n=len(YEARS), seed=1, margins=Gumbel(), workers=1)
    maxima = pd.DataFrame(draws["field"].to_numpy().round(3), YEARS, stations.index)
    return records_from_tables(maxima, stations, Gumbel.units, None)


def study(name: str, records: xr.Dataset) -> Study:
    square = 0.0, 0.0, SIDE_KM, SIDE_KM
    return study_of_year(records, notable_year(records), model=_model(name), margins=Gumbel(), extent=square)


def _model(name: str) -> Model:
    return (Schlather if name.startswith("schlather") else BrownResnick)(*TABLE_1[name])
