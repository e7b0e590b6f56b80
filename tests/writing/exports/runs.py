"""A small study with everything that an export must carry, and awkward text wherever a user can type."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import shapely
import xarray as xr

import condsim
from condsim.study.study import Study, station_table
from condsim.writing.exports import summary_maps

AWKWARD = '=1+1 <script>alert(\'x\')</script> """ $\\frac$ {x}\nraise SystemExit(7) # Zürich'


def small_study(**changes):
    """The stations are at centres of cells, which therefore hold their values."""
    stations = pd.DataFrame(
        {"x": [681.0, 695, 701], "y": [241.0, 253, 245], "value": [40.0, 75, 52], "height": 500.0},
        ["007", AWKWARD, "Säntis"],
    )
    axes = {"y": [200e3, 300e3], "x": [600e3, 800e3]}
    study = Study(
        title=AWKWARD,
        credit=AWKWARD,
        stations=station_table(stations.assign(name=AWKWARD)),
        crs="EPSG:21781",
        margins=condsim.GEV({"intercept": 25, "height": 0.01}, 10, 0.1, units="mm"),
        cells=12,
        extent=(680, 240, 704, 256),
        region=shapely.box(680, 240, 704, 256).difference(shapely.box(680, 252, 684, 256)),
        rasters={
            "height": xr.DataArray(np.full((2, 2), 500.0), axes, ("y", "x"), attrs={"crs": "EPSG:21781"})
        },
        catchments={AWKWARD: shapely.box(690, 244, 700, 250), "Elsewhere": shapely.box(0, 0, 1, 1)},
        draws=150,
        seed=5,
    )
    return replace(study, **changes)


def finished(study):
    simulation = study.simulation()
    draws = condsim.simulate(
        study.model, study.grid(), study.event, n=study.draws, seed=study.seed, margins=study.margins
    )
    summary = condsim.Summary(simulation)
    summary.add(draws)
    maps = summary_maps(simulation, summary)
    return SimpleNamespace(study=study, simulation=simulation, draws=draws, summary=summary, maps=maps)
