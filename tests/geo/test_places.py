"""Whatever CRS places come in, a simulation sees them where they are on Earth."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from pyproj import Geod

import condsim
from condsim import GEV, BrownResnick, Fit, Grid, InputError, Simulation
from condsim.geo.places import crs_of
from condsim.geo.projection import LONLAT, from_km, to_km

LAEA, UTM = "EPSG:3035", "EPSG:32635"
LON, LAT, RAIN = np.array([27.6, 28.3, 28.1]), np.array([64.8, 64.9, 65.25]), [60.0, 30.0, 35.0]
SLOPED = Fit.by_hand(BrownResnick(38, 1), GEV({"intercept": -20, "x": 0.01}, 9, 0.1, "mm"), LAEA)


def gauges(crs):
    x, y = to_km(LON, LAT, LONLAT, crs)
    table = pd.DataFrame({"x": x, "y": y, "value": RAIN})
    table.attrs["crs"] = crs
    return table


def read_gauges(folder):
    path = folder / "event.csv"
    pd.DataFrame({"station": list("abc"), "lon": LON, "lat": LAT, "value": RAIN}).to_csv(path, index=False)
    return condsim.read_stations(path)


FORMS = {
    "table": lambda folder: gauges(UTM),
    "file": read_gauges,
    "file, geometry moved": lambda folder: read_gauges(folder).to_crs(UTM),
    "file, degrees": lambda folder: read_gauges(folder).to_crs(LONLAT),
    "points alone": lambda folder: gpd.GeoDataFrame(
        {"value": RAIN}, geometry=gpd.points_from_xy(LON, LAT), crs=LONLAT
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_stations_and_targets_move_to_the_margins(form, tmp_path):
    event, truth = FORMS[form](tmp_path), gauges(LAEA)[["x", "y"]].to_numpy()
    on_grid = Simulation(SLOPED.model, Grid.around(gauges(LAEA), 4), event, margins=SLOPED.margins)
    at_points = SLOPED.simulation(event, event)
    for places in (on_grid.stations, at_points.stations, at_points.targets, condsim.in_crs(event, LAEA)):
        assert places[["x", "y"]].to_numpy() == pytest.approx(truth, abs=1e-3)


def test_a_grid_takes_its_stations_crs_or_moves_them_to_its_own(tmp_path):
    assert Grid.around(gauges(UTM)).crs == UTM
    assert Grid.around(read_gauges(tmp_path)).crs == crs_of(read_gauges(tmp_path))
    assert Grid.around(gauges(UTM), crs=LAEA).x == pytest.approx(Grid.around(gauges(LAEA)).x)


def test_a_grid_is_refused_where_the_margins_would_be_misplaced():
    grid = Grid.around(gauges(UTM), 4)
    with pytest.raises(InputError, match="grid is in another coordinate system"):
        Simulation(SLOPED.model, grid, gauges(UTM), margins=SLOPED.margins)
    with pytest.raises(InputError, match="grid is in another coordinate system"):
        condsim.return_level_map(SLOPED.margins, grid, 100)


def test_bare_numbers_beside_places_that_must_move_are_refused():
    with pytest.raises(InputError, match="targets have no coordinate system"):
        SLOPED.simulation([[550.0, 7200.0]], gauges(UTM))


def test_an_anisotropic_model_keeps_its_bearing():
    def bearing(crs, angle):
        x, y = to_km(LON.mean(), LAT.mean(), LONLAT, crs)
        lon, lat = from_km(x + np.array([0, np.cos(angle)]), y + np.array([0, np.sin(angle)]), crs, LONLAT)
        return Geod(ellps="WGS84").inv(lon[0], lat[0], lon[1], lat[1])[0]

    fit = Fit.by_hand(BrownResnick(38, 1, ratio=4, angle=30), GEV(30, 9), LAEA)
    turned = fit.simulation(Grid.around(gauges(UTM), 4), gauges(UTM)).model.angle
    assert abs(turned - 30) > 10
    assert bearing(UTM, np.radians(turned)) == pytest.approx(bearing(LAEA, np.radians(30)), abs=0.05)
