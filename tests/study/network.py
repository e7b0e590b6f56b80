"""A made-up network with daily rain, small enough to fit in a moment."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import shapely

import condsim
from condsim.study.edits import choose_day
from condsim.study.recommended import recommended_fit, storm_refit
from condsim.study.setup import study_from_data

CRS = "EPSG:21781"
GAUGES = pd.DataFrame(
    {"x": [680.0, 692, 704, 684, 697, 709], "y": [240.0, 243, 239, 256, 252, 258]},
    pd.Index(list("ABCDEF"), name="station"),
)
BASIN = shapely.box(689, 240, 700, 254)  # holds B and E
FLOOD = "2003-07-15"


@cache
def daily_rain():
    """Each day has one storm, a bump of random place, width and height. The flood is the wettest day."""
    rng, days = np.random.default_rng(0), pd.date_range("1991-01-01", "2010-12-31", name="date")
    centres = rng.uniform([650, 210], [740, 290], (len(days), 1, 2))
    distance = np.linalg.norm(GAUGES.to_numpy() - centres, axis=2) / rng.uniform(10, 40, (len(days), 1))
    depth = (
        rng.gamma(0.4, 14, (len(days), 1)) * np.exp(-(distance**2)) * rng.lognormal(0, 0.2, distance.shape)
    )
    rain = pd.DataFrame(depth.round(1), days, GAUGES.index)
    rain.loc[FLOOD] = [110, 160, 120, 90, 130, 0]
    return rain


def write_files(folder):
    daily_rain().to_csv(folder / "daily.csv")
    (1000 * GAUGES).to_csv(folder / "stations.csv")
    (folder / "basin.geojson").write_text(shapely.to_geojson(shapely.transform(BASIN, lambda km: 1000 * km)))


@cache
def guessed_study():
    records = condsim.read_records(daily_rain(), (1000 * GAUGES).reset_index(), crs=CRS, units="mm")
    return replace(
        study_from_data("Rain", None, records, CRS), cells=8, draws=60, catchments={"Basin": BASIN}
    )


@cache
def fitted_study():
    return replace(guessed_study(), **recommended_fit(guessed_study()))


@cache
def storm_study():
    study = replace(fitted_study(), **choose_day(fitted_study()))
    return replace(study, **storm_refit(study))
